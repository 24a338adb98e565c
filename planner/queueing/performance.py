"""What a model says about a queue."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from planner.arrays import Floats
from planner.queueing.targets import PERCENTILE, Target, share_beyond
from planner.search import least_real

Method = Literal["exact", "approximation", "simulation"]
Curve = Callable[[float], float]


@dataclass(frozen=True, kw_only=True)
class Performance:
    """The steady state of one system. What the model cannot give is None.

    The tails are the shares of admitted customers who take longer than a time. They and `states`, which gives the
    chances of 0 to n in the system, do no work until called. `shaped` names the figures that depend on more of
    the service law than its mean and variance.
    """

    formula: str
    method: Method = "exact"
    shaped: Literal["nothing", "sojourn", "spread", "everything"] = "nothing"

    utilization: float
    throughput: float
    mean_wait: float
    mean_sojourn: float
    mean_in_queue: float
    mean_in_system: float
    mean_wait_served: float | None
    p_wait: float | None
    p_loss: float = 0.0
    p_abandon: float = 0.0
    p_full: float | None = 0.0
    p_empty: float | None = None
    var_in_queue: float | None = None
    var_in_system: float | None = None

    service_level: Curve | None = None
    wait_tail: Curve | None = None
    sojourn_tail: Curve | None = None
    states: Callable[[int], Floats] | None = None
    percentiles: Mapping[str, float] = field(default_factory=dict)
    """Percentiles that were measured, in place of a tail."""
    class_waits: tuple[float, ...] = ()

    def gives(self, metric: str) -> bool:
        """Whether the model has a metric, or `states`, without working it out."""
        if PERCENTILE.fullmatch(metric):
            return metric in self.percentiles or self._tail(metric) is not None
        return getattr(self, metric) is not None

    def value(self, metric: str, within: float | None = None, tolerance: float = 1e-13) -> float:
        """A metric that the model `gives`. A service level needs its threshold."""
        if metric in self.percentiles:
            return self.percentiles[metric]
        if (found := PERCENTILE.fullmatch(metric)) and (tail := self._tail(metric)):
            return _quantile(tail, share_beyond(float(found[1])), self.mean_sojourn, tolerance)
        if metric == "service_level" and self.service_level:
            return min(max(self.service_level(within or 0.0), 0.0), 1.0)
        return float(getattr(self, metric))

    def meets(self, target: Target, exactly: bool = False) -> bool:
        """Whether a target holds. `exactly` makes no allowance for rounding."""
        test, value = self.tested(target)
        if exactly:
            return value >= test.limit if test.at_least else value <= test.limit
        return test.holds(value)

    def tested(self, target: Target) -> tuple[Target, float]:
        """A test that holds just when the target does, and the value that it applies to."""
        if target.percentile is not None and not target.at_least and (tail := self._tail(target.metric)):
            return target.tail, tail(target.limit)
        return target, self.value(target.metric, target.within)

    def _tail(self, metric: str) -> Curve | None:
        return self.wait_tail if metric.endswith("wait") else self.sojourn_tail


def _quantile(tail: Curve, beyond: float, scale: float, tolerance: float) -> float:
    """The least time that no more than a share `beyond` exceed."""

    def passes(time: float) -> bool:
        return tail(time) <= beyond * (1 + 1e-13)

    if passes(0.0):
        return 0.0
    # By Markov's inequality the answer is at most the mean over the share, whatever rounding does to the tail.
    return least_real(passes, scale, scale / beyond, tolerance)
