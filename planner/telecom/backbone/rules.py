"""A network's targets, sorted by what they apply to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.queueing.distributions import Distribution
from planner.queueing.targets import Target
from planner.telecom.backbone.delays import DelayLimit
from planner.telecom.backbone.study import Study

_NOT_OVERLOADED = Target("utilization", 1 - 1e-9, text="a link that is not overloaded")


@dataclass(frozen=True)
class Rules:
    """The tightest target on each link's utilization and loss, and every target on end-to-end delay."""

    utilization: Target
    loss: Target | None
    delays: tuple[DelayLimit, ...]


def rules_for(targets: Sequence[Target], sizes: Distribution, study: Study) -> Rules:
    """The rules that a job's targets set."""

    def tightest(metric: str) -> Target | None:
        return min((target for target in targets if target.metric == metric), key=lambda t: t.limit, default=None)

    delays = [target for target in targets if target.metric.endswith(("wait", "sojourn"))]
    hops = _most_hops(study) if any(target.percentile for target in delays) else 1
    limits = tuple(DelayLimit(target, sizes, hops) for target in delays)
    return Rules(tightest("utilization") or _NOT_OVERLOADED, tightest("p_loss"), limits)


def _most_hops(study: Study) -> int:
    steps = np.ones((len(study.topology.tails), 1))
    return max(int(routes.slowest(steps).max()) for routes in study.states)
