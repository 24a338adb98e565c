"""The service that a staffing delivers, with the queue carried from each interval into the next."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.errors import TooLargeError
from planner.progress import Progress
from planner.queueing.targets import Target
from planner.workforce.centre import Centre, Period
from planner.workforce.transient import chain
from planner.workforce.transient.backlog import LONGEST_WAIT
from planner.workforce.transient.chain import State
from planner.workforce.transient.handling import mix_history, slice_edges
from planner.workforce.transient.interval import BUSY, LEVELS, SERVED_WAIT, WAIT, play

Item = TypeVar("Item")
Found = TypeVar("Found")

_MOST_LAPS, _MOST_THREADS, _SMALL_PLAY = 50, 4, 1000
IDLE_PASSES = ("utilization", "mean_wait_served")
"""With nobody on duty these metrics are 0/0, which must not pass while there are calls."""


class Track:
    """One opening period, ready to be played. A place is an interval's position in the period."""

    def __init__(self, evaluator: "Evaluator", period: Period) -> None:
        centre = evaluator.centre
        self.evaluator, self.intervals, self.ring = evaluator, period.intervals, period.ring
        self.abandon = 1 / centre.patience if centre.patience else 0.0
        size, ahead = len(period.intervals), int(LONGEST_WAIT / centre.step) + 1
        self._arrival = centre.volume[period.intervals] / centre.step
        aht, laps = centre.aht[period.intervals], 2 if period.ring else 1
        self._history = mix_history(np.tile(self._arrival, laps), np.tile(aht, laps), centre.step)
        self._opens = float(centre.step) * np.arange(size * (laps - 1), size * laps)
        # The chance of an answer in time jumps where an answer window first reaches into another interval. Waits of
        # every length count towards the served wait, which bends most near both ends.
        kinks = centre.step - evaluator.thresholds % centre.step
        cuts = np.union1d(kinks, np.array([0, 0.1, 0.9, 1] if evaluator.with_served else [0, 1]) * centre.step)
        self._cuts = [np.union1d(cuts, slice_edges(one, centre.step)) for one in aht] if np.ptp(aht) else [cuts] * size
        # A ring has no close, so its callers look ahead into the next lap.
        self._coming, self._ahead = period.intervals[np.arange(size + ahead * period.ring) % size], ahead

    def __len__(self) -> int:
        return len(self.intervals)

    def play(self, place: int, state: State, duty: Ints, abandon: float | None = None) -> tuple[State, Floats]:
        """One interval from `state`, where `duty` has those on duty in every interval of the centre."""
        judge = self.evaluator
        judge.deadline.check()
        try:
            return self._play(place, state, duty, self.abandon if abandon is None else abandon)
        except MemoryError:
            raise TooLargeError(
                f"The head count falls by too many at {judge.centre.start[self.intervals[place]]:%Y-%m-%d %H:%M} to "
                "follow the calls still in progress. Lower it in steps, or use kind simulate."
            ) from None

    def _play(self, place: int, state: State, duty: Ints, abandon: float) -> tuple[State, Floats]:
        judge = self.evaluator
        return play(
            state,
            self._arrival[place],
            abandon,
            duty[self._coming[place : place + self._ahead]] * judge.centre.concurrency,
            self._cuts[place],
            self._history,
            self._opens[place],
            judge.thresholds,
            judge.with_waits,
            judge.with_served,
        )

    def following(self, place: int, count: int) -> list[int]:
        """Up to `count` places from `place` on. Those outside the period are left out, or in a ring wrap round."""
        if self.ring:
            return [(place + offset) % len(self) for offset in range(min(count, len(self)))]
        return list(range(max(place, 0), min(place + count, len(self))))


@dataclass(frozen=True, eq=False)
class Service:
    """A staffing played out: each interval's figures, and the state in which each began."""

    evaluator: "Evaluator"
    duty: Ints
    figures: Floats
    states: list[State]

    def metric(self, target: Target, intervals: Ints | None = None) -> Floats:
        """The target's metric in each interval, or for some intervals together. NaN where it has no meaning."""
        above, below = self.evaluator.ratio(target, self.figures, self.duty, slice(None))
        if intervals is not None:
            above, below = above[intervals].sum(keepdims=True), below[intervals].sum(keepdims=True)
        return np.asarray(np.divide(above, below, out=np.full(len(above), np.nan), where=below > 0))

    def scores(self, target: Target) -> Floats:
        """The metric wherever the target must hold: in each interval, or for each of the centre's `groups`."""
        days = self.evaluator.centre.groups
        return np.concatenate([self.metric(target, day) for day in days]) if target.per_day else self.metric(target)

    @cached_property
    def slack(self) -> Floats:
        """By target and interval, how far the target is beaten."""
        return self.evaluator.slack(self.figures, self.duty, slice(None))

    @cached_property
    def missed(self) -> list[tuple[int, Ints]]:
        """Each target that is missed, by its position, with the interval or the day's intervals where it is."""
        missed: list[tuple[int, Ints]] = []
        for row, target in enumerate(self.evaluator.targets):
            if target.per_day:
                missed += [(row, day) for day in self.evaluator.centre.groups if self.slack[row, day].sum() < 0]
            else:
                missed += [(row, np.array([interval])) for interval in np.flatnonzero(self.slack[row] < 0)]
        return missed


class Evaluator:
    """Plays staffings at one centre. It works out only what its targets need, unless asked for `everything`."""

    def __init__(self, centre: Centre, targets: Sequence[Target], deadline: Deadline, everything: bool = False) -> None:
        self.centre, self.targets, self.deadline = centre, targets, deadline
        self.thresholds = np.unique([target.within for target in targets if target.within is not None]).astype(float)
        self.with_waits = everything or any(t.metric not in ("service_level", "utilization") for t in targets)
        self.with_served = centre.patience is not None and any(t.metric == "mean_wait_served" for t in targets)
        # A play's work is its steps, which go with the calls, times its states, which go with the root of the load.
        self.sizes = centre.volume * np.sqrt(centre.load) / _SMALL_PLAY
        self.heavy = bool(self.sizes.mean() > 1)
        self.tracks = [Track(self, period) for period in centre.periods]
        self.places = {int(i): (track, place) for track in self.tracks for place, i in enumerate(track.intervals)}

    def evaluate(self, duty: Ints, like: Service | None = None) -> Service:
        """The service with `duty` on duty. Periods staffed just as in `like` are not played again."""
        figures = like.figures.copy() if like else np.zeros((len(duty), LEVELS + len(self.thresholds)))
        states = list(like.states) if like else [chain.empty()] * len(duty)
        for track in self.tracks:
            if like is None or not np.array_equal(like.duty[track.intervals], duty[track.intervals]):
                self._play(track, duty, figures, states)
        return Service(self, duty, figures, states)

    def _play(self, track: Track, duty: Ints, figures: Floats, states: list[State]) -> None:
        state, queues = chain.empty(), []
        for lap in range(_MOST_LAPS if track.ring else 1):
            for place, interval in enumerate(track.intervals):
                if lap and alike(state, states[interval]):
                    return
                states[interval] = state
                state, figures[interval] = track.play(place, state, duty)
            queues.append(chain.means(state)[1])
            if track.ring and not track.abandon and self._diverges(track, duty, queues):
                break
        if track.ring:
            # The backlog grows from lap to lap, so in the long run nobody is answered in time.
            figures[track.intervals, WAIT], figures[track.intervals, LEVELS:] = math.inf, 0.0

    def _diverges(self, track: Track, duty: Ints, queues: list[float]) -> bool:
        """Whether a ring has more work than its staff could do, or its `queues` after each lap keep up their growth."""
        centre, heads = self.centre, duty[track.intervals]
        # Everyone who goes off duty may still finish one call.
        leaving = np.maximum(heads - np.roll(heads, -1), 0).sum() * centre.aht.max() / centre.step
        growth = np.diff(queues[-3:])
        overloaded = centre.load[track.intervals].sum() > (heads.sum() + leaving) * centre.concurrency
        return bool(overloaded or (len(growth) == 2 and growth[1] > 0.9 * growth[0] > 0.01))

    def each(self, work: Callable[[Item], Found], items: Iterable[Item]) -> list[Found]:
        """`work` on every item. Plays release the interpreter's lock, so threads share those that are long enough."""
        if not self.heavy:
            return list(map(work, items))
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            return list(pool.map(work, items))

    def ratio(self, target: Target, figures: Floats, duty: Ints, at: Ints | slice | int) -> tuple[Floats, Floats]:
        """The target's metric as numerator and denominator, each of which adds up over intervals."""
        centre = self.centre
        volume = centre.volume[at]
        wait = np.where(volume > 0, figures[..., WAIT], 0.0)
        gone = np.minimum(wait / centre.patience, 1) if centre.patience else 0.0
        match target.metric:
            case "service_level":
                level = figures[..., LEVELS + np.searchsorted(self.thresholds, target.within or 0.0)]
                return volume * np.minimum(level, 1), volume
            case "utilization":
                return figures[..., BUSY], np.asarray(duty[at] * centre.concurrency, np.float64)
            case "p_abandon":
                return volume * gone, volume
            case "mean_wait_served" if centre.patience:
                return volume * figures[..., SERVED_WAIT], volume * (1 - gone)
        return volume * wait, volume

    def slack(self, figures: Floats, duty: Ints, at: Ints | slice | int) -> Floats:
        """For each target, a margin that adds up over intervals and is negative just when the target is missed."""
        margins = []
        for target in self.targets:
            above, below = self.ratio(target, figures, duty, at)
            margin = above - target.limit * below if target.at_least else (target.limit * below - above)
            if target.metric in IDLE_PASSES and not target.per_day:
                margin = np.where((duty[at] == 0) & (self.centre.volume[at] > 0), -1.0, margin)
            margins.append(np.maximum(margin, -1e15))
        return np.array(margins)


def warm_up(progress: Progress) -> None:
    """Load the compiled evaluator, or on first use compile it, so that no time limit pays for that."""
    progress(0.0, "Loading the evaluator (the first run compiles it)")
    one = np.ones(1)
    play(chain.empty(), 1.0, 0.0, np.ones(1, np.int64), np.arange(2.0), np.ones((3, 1)), 0.0, one, True, False)


def alike(one: State, other: State) -> bool:
    """Whether two states have the same head count, and all but the same numbers busy and waiting."""
    (busy, waiting), (other_busy, other_waiting) = chain.means(one), chain.means(other)
    return one[0] == other[0] and abs(busy - other_busy) + abs(waiting - other_waiting) < 1e-6 * (1 + busy) ** 0.5
