"""A day's ladder of staffings for all but the smallest teams, by gradient ascent on scenarios of the whole day.

The gradient of a quantile of the service level is the mean gradient over the scenarios that lie at that quantile. So
the best head counts are those at which one more person would save the same calls in every interval, on the days that
only just meet the target. `diffusion.py` gives that gradient, with the backlog that a busy hour leaves to the next.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit, ndtr, ndtri

from planner.arrays import Floats, Ints
from planner.demand.forecasting.scenarios import DayErrors
from planner.queueing.sizing import min_servers
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.confidence.diffusion import late_calls
from planner.workforce.confidence.margin import critical_errors, stratified
from planner.workforce.confidence.tuning import TUNING

_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class DescentLadder:
    """`heads`, which need not be whole, give the service level `limit`. Adding `rise` raises its logit by about 1."""

    lowest: Ints
    heads: Floats
    rise: Floats
    limit: float

    def rung(self, level: float) -> Ints:
        """The head counts for about this service level."""
        heads = self.heads + self.rise * (logit(min(level, 1 - 1e-6)) - logit(self.limit))
        # Each interval rounds at another point, so that the ladder climbs one person at a time.
        rounding = 0.25 + 0.5 * (np.arange(len(heads)) * _GOLDEN % 1)
        return np.where(self.lowest > 0, np.maximum(np.floor(heads + rounding), self.lowest), 0).astype(np.int64)


def suits_diffusion(centre: Centre, intervals: Ints) -> bool:
    """Whether most calls meet a team of some size, in a day that is not too many handle times long."""
    volume = centre.volume[intervals]
    large = volume @ centre.load[intervals] > TUNING.large_load * centre.concurrency * volume.sum()
    return bool(large and _steps(centre, intervals) * len(intervals) <= TUNING.most_steps)


def _steps(centre: Centre, intervals: Ints) -> int:
    """The diffusion's steps in an interval."""
    shortest = min(float(centre.aht[intervals].min()), centre.patience or math.inf)
    return math.ceil(TUNING.steps_per_call * centre.step / shortest)


class _Paths:
    """Scenarios of one day, most of them about as busy as the confidence allows."""

    def __init__(self, centre: Centre, intervals: Ints, day: DayErrors, within: float, confidence: float) -> None:
        random = np.random.default_rng(0)
        steps = _steps(centre, intervals)
        step = centre.step / steps
        # Errors of shape spoil some days too, so the days at the margin have totals a little short of the quantile.
        levels = ndtr(0.8 * ndtri(confidence) + 0.5 * ndtri(stratified(TUNING.paths, random)))
        self._interval = np.repeat(np.arange(len(intervals)), steps)
        expected = day.rates(levels, random)[:, self._interval] / steps
        self._arrived = np.ascontiguousarray(random.poisson(expected), float)
        self._noise = random.standard_normal(expected.shape)
        self._ending = step / centre.aht[intervals]
        self._giving_up = step / centre.patience if centre.patience else 0.0
        self._window = within / step
        self._calls = np.maximum(self._arrived.sum(axis=1), 1)

    def played(self, servers: Floats, weight: Floats) -> tuple[Floats, Floats]:
        """Each path's service level, and its weighted mean's gradient in the servers."""
        saved = np.zeros(len(servers))
        late = late_calls(
            self._arrived,
            self._noise,
            self._interval,
            servers,
            self._ending,
            self._giving_up,
            self._window,
            weight / weight.sum() / self._calls,
            saved,
        )
        return 1 - late / self._calls, saved


def descent_ladder(
    centre: Centre, intervals: Ints, day: DayErrors, lowest: Ints, target: Target, confidence: float
) -> DescentLadder:
    """The ladder around the best head counts for a day that is as busy as the confidence allows."""
    paths = _Paths(centre, intervals, day, target.within or 0.0, confidence)
    factors = np.exp(np.minimum(critical_errors(day, float(ndtri(confidence))), 5))
    load = centre.load[intervals] * factors
    aht = centre.aht[intervals]
    servers = min_servers(load / aht, aht, replace(target, per_day=False), centre.patience).astype(float)
    # The standard deviation of each interval's need, which is the scale on which its service changes.
    width = np.sqrt(load + load**2 * day.shape_variance)
    floor = lowest * centre.concurrency
    weight = np.ones(TUNING.paths)
    for _ in range(TUNING.ascents):
        levels, saved = paths.played(servers, weight)
        middle = float(np.median(levels))
        weight = np.exp(-2 * ((levels - middle) / max(levels.std(), 1e-3)) ** 2) + 1e-9
        typical = max(float(saved @ width / width.sum()), 1e-12)
        # The calls saved fall off about exponentially with the staff, so the step is in logarithms.
        move = np.clip(TUNING.ascent_step * np.log(np.maximum(saved / typical, 1e-3)), -0.3, 0.3)
        lift = np.clip((target.limit - middle) / (typical * width.sum()), -0.5, 0.5)
        servers = np.maximum(servers + width * (move - move @ width / width.sum() + lift), floor)
    rise = width * min(target.limit * (1 - target.limit) / (typical * width.sum()), 2.0)
    return DescentLadder(lowest, servers / centre.concurrency, rise / centre.concurrency, target.limit)
