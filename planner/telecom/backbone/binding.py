"""Why each link is no smaller: the target, the failure and the time that its next option down would miss."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.arrays import Floats
from planner.queueing.targets import Target
from planner.telecom.backbone.delays import DelayLimit
from planner.telecom.backbone.provision import Provision
from planner.telecom.backbone.rules import Rules
from planner.telecom.backbone.study import Study


@dataclass(frozen=True)
class Binding:
    """`target` would be missed at `time` with link `failed` down."""

    target: Target
    failed: int | None
    time: int


def bindings(study: Study, rules: Rules, chosen: Provision) -> list[Binding | None]:
    """For each link, what rules out its next smaller option. None where it has none, or nothing does."""
    capacities = np.array([option.capacity for option in chosen.options])
    smaller = np.array([(less or option).capacity for less, option in zip(chosen.smaller, chosen.options, strict=True)])
    found: list[Binding | None] = [
        None if rules.utilization.holds(peak.load / capacity) else Binding(rules.utilization, peak.failed, peak.time)
        for peak, capacity in zip(study.peaks, smaller, strict=True)
    ]
    for limit in rules.delays:
        links = [link for link, less in enumerate(chosen.smaller) if less and not found[link]]
        for link, binding in _by_delay(study, limit, capacities, smaller, links).items():
            found[link] = binding
    return found


def _by_delay(
    study: Study, limit: DelayLimit, capacities: Floats, smaller: Floats, links: Sequence[int]
) -> dict[int, Binding]:
    """Each link's worst miss. Only the demands that cross a link feel its change, so only they are worked again."""
    worst: dict[int, tuple[float, Binding]] = {}
    for routes in study.states if links else ():
        before, after = (limit.on_arcs(study, routes, speeds) for speeds in (capacities, smaller))
        delays = limit.end_to_end(routes, before)
        by_arc = routes.shares.tocsc()
        for link, back in product(links, (0, 1)):
            arc = 2 * link + back
            entries = slice(*by_arc.indptr[arc : arc + 2])
            if entries.start == entries.stop:
                continue
            shares = by_arc.data[entries, None] if limit.target.percentile is None else 1.0
            slower = (delays[by_arc.indices[entries]] + shares * (after[arc] - before[arc])).max(axis=0)
            if not limit.target.holds(slower.max()) and slower.max() > worst.get(link, (0.0,))[0] * (1 + 1e-12):
                worst[link] = float(slower.max()), Binding(limit.target, routes.failed, int(slower.argmax()))
    return {link: binding for link, (_, binding) in worst.items()}
