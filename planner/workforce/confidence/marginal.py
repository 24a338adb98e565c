"""A day's ladder of staffings for a small team, by marginal allocation (Fox's greedy method).

With G_i(c) the calls that c people answer in time in interval i, by Erlang C or A, averaged over the interval's own
error, each further person goes where G_i(c + 1) - G_i(c) is greatest. In a small team, that choice of whole people is
where hours are saved.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import ndtri

from planner.arrays import Floats, Ints
from planner.demand.forecasting.scenarios import DayErrors
from planner.queueing.erlang import ErlangA, ErlangC, erlang_b
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.confidence.margin import critical_errors
from planner.workforce.confidence.tuning import TUNING


@dataclass(frozen=True, eq=False)
class GreedyLadder:
    """From the head counts `lowest`, the interval that each further person goes to, and the `levels` reached."""

    lowest: Ints
    intervals: Ints
    levels: Floats

    def rung(self, level: float) -> Ints:
        """The head counts that come nearest to a service level."""
        halfway = (self.levels[1:] + self.levels[:-1]) / 2
        added = self.intervals[: np.searchsorted(halfway, level)]
        return self.lowest + np.bincount(added, minlength=len(self.lowest))


def greedy_ladder(
    centre: Centre, intervals: Ints, day: DayErrors, lowest: Ints, target: Target, confidence: float
) -> GreedyLadder:
    """The ladder for a day that is as busy as the confidence allows."""
    nodes = ndtri((np.arange(TUNING.loads) + 0.5) / TUNING.loads)
    extra = np.log1p(day.errors.overdispersion / np.maximum(day.volume, 1.0))
    own = np.outer(np.sqrt(day.shape_variance + extra), nodes / nodes.std())
    factors = np.exp(np.minimum((critical_errors(day, float(ndtri(confidence))) - extra / 2)[:, None] + own, 5))
    # Both have a row for each interval, and a column for each equally likely error.
    calls = day.volume[:, None] * factors
    load = centre.load[intervals, None] * factors
    most = np.maximum((load[:, -1] + 5 * np.sqrt(load[:, -1])) / centre.concurrency, lowest) + 3
    heads = np.round(np.linspace(np.maximum(lowest, 1), most, TUNING.head_counts, axis=1)).astype(float)
    levels = _service_levels(centre, heads[..., None] * centre.concurrency, load[:, None], intervals, target)
    answered = (levels * calls[:, None]).mean(axis=2)
    gains = [_gains(heads[row], answered[row]) if lowest[row] else np.zeros(0) for row in range(len(intervals))]
    goes_to = np.repeat(np.arange(len(intervals)), [len(gain) for gain in gains])
    gain = np.concatenate(gains)
    order = np.argsort(-gain, kind="stable")
    reached = np.cumsum([answered[:, 0].sum(), *gain[order]]) / max(calls.mean(axis=1).sum(), 1e-9)
    return GreedyLadder(lowest, goes_to[order], reached)


def _service_levels(centre: Centre, servers: Floats, load: Floats, intervals: Ints, target: Target) -> Floats:
    servers, load, aht = np.broadcast_arrays(servers, np.maximum(load, 1e-9), centre.aht[intervals, None, None])
    within = target.within or 0.0
    if centre.patience:
        queues = ErlangA(servers.ravel(), load.ravel(), aht.ravel(), np.full(load.size, centre.patience))
        return queues.service_level(within).reshape(load.shape)
    levels = np.zeros(load.shape)
    stable = servers > load
    blocking = erlang_b(servers[stable], load[stable])
    levels[stable] = ErlangC(servers[stable], load[stable], aht[stable], blocking).service_level(within)
    return levels


def _gains(heads: Floats, answered: Floats) -> Floats:
    """The calls that each further person answers in time, along the concave envelope of the table."""
    heads, first = np.unique(heads, return_index=True)
    widths = np.diff(heads)
    slopes = isotonic_regression(np.diff(answered[first]) / widths, weights=widths, increasing=False).x
    return np.asarray(np.interp(np.arange(heads[0], heads[-1]) + 0.5, heads[:-1] + widths / 2, np.maximum(slopes, 0)))
