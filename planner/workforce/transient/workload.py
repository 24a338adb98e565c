"""Workload cuts: valid cuts for a slow answer target, where the queue links intervals that are hours apart.

For a caller to be answered in time, the staff on duty since some earlier moment must have had the time to end nearly
all the calls that came since then. `docs/method.md` has the argument. It holds only if nobody gives up.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from planner.arrays import Floats, sums_by
from planner.queueing.targets import Target
from planner.workforce.evaluation import Cut, WorkloadPool
from planner.workforce.transient.queue import TimeVaryingQueue
from planner.workforce.transient.relaxation import QueueRelaxation
from planner.workforce.transient.state import State

_SLOW_FROM = 0.2
"""An answer time of this share of an interval, or of the handle time, is slow."""
_LONGEST_WINDOW = 192
_CALLERS_COUNTED = np.array([0.1, 0.4, 1.0])
"""Each cut rests on the interval's first callers: those whom the target may miss, and this share of the rest."""
_NODES = np.arange(1, 9) / 8
_BERRY_ESSEEN = 0.5
"""A difference of Poisson variables is within this, over its standard deviation, of the normal distribution."""
_RARE = 1e-3
_BISECTIONS = 14
_NEVER_BINDS = 1e9


def workload_pools(queue: TimeVaryingQueue, relaxation: QueueRelaxation) -> Iterator[WorkloadPool]:
    """One for each slow service level that holds in every interval, and each interval with calls."""
    centre = queue.centre
    if centre.patience is not None:
        return
    surely_there = np.array([_fewest_likely(relaxation.states[interval]) for interval in range(len(centre))])
    present = np.minimum(surely_there, relaxation.floors * centre.concurrency)
    for target in queue.targets:
        is_slow = (target.within or 0) >= _SLOW_FROM * min(centre.step, centre.aht.max())
        if target.metric == "service_level" and not target.per_day and is_slow:
            for interval in np.flatnonzero(centre.volume).tolist():
                yield _Windows(queue, target, interval, relaxation.floors.astype(float), present)


def _fewest_likely(state: State) -> int:
    """A number in the system that it falls below only rarely."""
    return min(state.line_from + int(np.searchsorted(np.cumsum(state.line), _RARE)), state.servers)


class _Windows(WorkloadPool):
    """The windows that end at the deadline of one of an interval's callers.

    Arrays have a row for each such deadline, and a column for each interval in which a window may begin.
    """

    def __init__(self, queue: TimeVaryingQueue, target: Target, interval: int, floors: Floats, present: Floats) -> None:
        centre = queue.centre
        period, place = queue.positions[interval]
        wait = (target.within or 0.0) / centre.step
        back = min(_LONGEST_WINDOW, len(period) if period.cyclic else place)
        places = np.arange(place - back, place + math.ceil(wait) + 2)
        # The closing staff stay on for whoever still waits.
        places = places % len(period) if period.cyclic else np.minimum(places, len(period) - 1)
        self._interval = interval
        self._intervals = period.intervals[places]
        self._concurrency = centre.concurrency

        share = 1 - target.limit * (1 - _CALLERS_COUNTED)
        until_deadline = (back + share + wait)[:, None] - np.arange(len(places))
        pace = centre.step / centre.aht[period.intervals].min()  # The calls that a server ends in an interval.
        self._ends = np.clip(until_deadline, 0, 1) * pace * centre.concurrency
        is_a_boundary = np.diff(places, prepend=-1) != 0
        self._joins = np.where((until_deadline >= 0) & is_a_boundary, float(centre.concurrency), 0.0)
        self._begins = back + 1

        volume = centre.volume[self._intervals[: self._begins]]
        calls = _from_each(volume) - (1 - share[:, None]) * volume[-1]
        fewest_ends = _from_each(pace * centre.concurrency * floors[self._intervals[: self._begins]])
        fewest_ends -= fewest_ends[-1]
        # An earlier caller has fewer ahead, but loses some of the time in which those could be served.
        relief = max(volume[-1] - pace * centre.concurrency * floors[self._intervals[back:]].min(), 0)
        fewest_calls = calls - share[:, None] * volume[-1]
        margin = _least_margin(target.limit, share, relief, fewest_calls + fewest_ends, calls)
        self._needs = calls + margin + present[self._intervals[: self._begins]] + 1

    def deepest(self, duty: Floats, joining: Floats) -> Cut:
        duty, joining = duty[self._intervals], joining[self._intervals]
        servers = self._concurrency * duty[: self._begins]
        later_joins = _from_each(self._joins * joining)[:, 1 : self._begins + 1]
        capacity = _from_each(self._ends * duty)[:, : self._begins] + servers + later_joins
        row, begin = np.unravel_index(np.argmin(capacity - self._needs), capacity.shape)
        slopes = self._ends[row, begin:].copy()
        slopes[0] += self._concurrency
        joins = np.append(0, self._joins[row, begin + 1 :])
        intervals, same = np.unique(self._intervals[begin:], return_inverse=True)
        constant = -float(self._needs[row, begin])
        return Cut(None, self._interval, intervals, sums_by(same, slopes), constant, sums_by(same, joins))


def _from_each(values: Floats) -> Floats:
    """The sums from each position to the end."""
    return np.flip(np.cumsum(np.flip(values, -1), -1), -1)


def _least_margin(limit: float, share: Floats, relief: float, least_variance: Floats, calls: Floats) -> Floats:
    """By how much capacity must exceed the mean number of `calls`, for the service level to reach `limit`.

    The first `share` of callers are bounded on a grid of their times, and all the rest are counted as answered.
    """
    narrowest = np.sqrt(np.maximum(least_variance, 1e-9))[..., None]
    reach = 8 * np.sqrt(2 * calls + 64)
    widest = np.sqrt(2 * calls + reach)[..., None]
    eased = (relief * share[:, None] * _NODES)[:, None, :]
    low, high = -reach - relief, reach
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        room = middle[..., None] + eased
        chance = special.ndtr(np.maximum(room / narrowest, room / widest)) + _BERRY_ESSEEN / narrowest + _RARE
        level = 1 - share[:, None] * (1 - np.minimum(chance, 1).mean(axis=-1))
        misses = level < limit
        low = np.where(misses, middle, low)
        high = np.where(misses, high, middle)
    return np.where(low > -reach - relief, low, -calls - _NEVER_BINDS)
