"""Valid constraints that join an interval to its neighbours, which cannot all be at their best at once.

The interval is played for a grid of head counts in a window around it, with the best case outside the window.
Where more staff can only help, the result at a grid point bounds the whole cell below it, so every valid schedule
lies above the cells' lower corners. The faces of their convex hull are the constraints.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from planner.arrays import Floats, Ints
from planner.workforce.scheduling.catalogue import UNLIMITED
from planner.workforce.scheduling.cover import Plane
from planner.workforce.scheduling.probes import Trial, each_interval, horizons, least
from planner.workforce.scheduling.relaxation import Relaxation
from planner.workforce.transient.chain import State
from planner.workforce.transient.evaluator import Evaluator

_FEWEST_SAMPLES = 4


@dataclass(frozen=True, eq=False)
class Faces:
    """Planes over the head counts of `intervals`. They cap a daily `target`'s slack, or with None are not negative."""

    target: int | None
    interval: int
    intervals: Ints
    slopes: Floats
    constants: Floats

    def lowest(self, duty: Floats) -> tuple[Plane, float]:
        """The plane that is lowest at these head counts, and its height there."""
        heights = self.constants + self.slopes @ duty[self.intervals]
        at = int(heights.argmin())
        return Plane(self.target or 0, self.interval, self.intervals, self.slopes[at], self.constants[at]), heights[at]


class Neighbourhood:
    """The window around one interval, as wide and as finely sampled as a number of `plays` allows."""

    def __init__(self, evaluator: Evaluator, relaxation: Relaxation, guess: Ints, interval: int, plays: float) -> None:
        self._evaluator, self._relaxation, self._guess, self._interval = evaluator, relaxation, guess, interval
        self._judge = each_interval(evaluator)
        self._daily = [row for row, t in enumerate(evaluator.targets) if t.per_day and t.metric != "utilization"]
        self._track, place = evaluator.places[interval]
        self._own = self._samples(interval, 16)
        rest = plays / (len(self._own) if self._daily else 2.5)
        back, ahead = horizons(evaluator)
        ahead = min(ahead, 2 if rest > 200 else 1)
        back = max([1, *(depth for depth in range(1, min(back, 3) + 1) if rest >= 5 ** (depth + ahead))])
        if self._track.ring and len(self._track) <= back + ahead:
            back = ahead = 0
        self._before = [int(self._track.intervals[at]) for at in self._track.following(place - back, back)]
        self._after = [int(self._track.intervals[at]) for at in self._track.following(place + 1, ahead)]
        count = max(int(rest ** (1 / max(len(self._before + self._after), 1))), _FEWEST_SAMPLES)
        self._grid = {other: self._samples(other, count - 1) for other in self._before + self._after}

    def faces(self) -> Iterator[Faces]:
        """The constraints, for the targets in every interval and for each daily one."""
        passing, slacks = [], []
        window, need = np.array([*self._before, *self._after, self._interval]), int(self._guess[self._interval])
        for corner, trial in self._trials():
            need = least(trial.passes, need, int(self._relaxation.floors[self._interval]))
            if need == UNLIMITED:
                need = int(self._guess[self._interval])
                continue
            passing.append([*corner, need])
            for low, count in self._own if self._daily else ():
                if count >= need:
                    slacks.append([*corner, max(low, need), *trial.play(count)[2][self._daily]])
        if len(window) < 2 or not passing:
            return
        normals, heights = _lower_hull(np.array(passing, float))
        if len(normals):
            yield Faces(None, self._interval, window, normals, -heights)
        for column, row in enumerate(self._daily if slacks else (), len(window)):
            points = np.array(slacks, float)
            points = np.column_stack([points[:, : len(window)], -np.maximum(points[:, column], -1e9)])
            normals, heights = _lower_hull(points)
            if (sloped := normals[:, -1] * np.ptp(points[:, -1]) > 1e-3).any():
                scale = normals[sloped, -1]
                yield Faces(
                    row, self._interval, window, normals[sloped, :-1] / scale[:, None], -heights[sloped] / scale
                )

    def _trials(self) -> Iterator[tuple[list[int], Trial]]:
        """For each cell of the neighbours' grid, its lower corner and the interval ready to play at its upper one."""
        duty = self._relaxation.ceilings.copy()
        start = self._relaxation.states[(self._before or [self._interval])[0]]
        for corner, state in self._lead_ups(self._before, start):
            for cells in itertools.product(*(self._grid[other] for other in self._after)):
                duty[self._after] = [count for _, count in cells]
                trial = Trial(self._evaluator, self._interval, state, duty, self._judge)
                yield [*corner, *(low for low, _ in cells)], trial

    def _lead_ups(self, intervals: list[int], state: State) -> Iterator[tuple[list[int], State]]:
        if not intervals:
            yield [], state
            return
        trial = Trial(self._evaluator, intervals[0], state, self._relaxation.ceilings, self._judge)
        for low, count in self._grid[intervals[0]]:
            if trial.passes(count):
                yield from (
                    ([low, *corner], end) for corner, end in self._lead_ups(intervals[1:], trial.play(count)[0])
                )

    def _samples(self, interval: int, count: int) -> list[tuple[int, int]]:
        """Cells of head counts from the floor to the ceiling, narrowest where one person matters most."""
        centre, floor = self._evaluator.centre, int(self._relaxation.floors[interval])
        spread, guess = max(np.sqrt(centre.load[interval]) / centre.concurrency, 1.5), self._guess[interval]
        base, ceiling = max(floor, guess - 2.2 * spread), int(self._relaxation.ceilings[interval])
        reach = max(guess + 1.2 * spread - base, 2)
        tops = base + np.maximum(reach * np.linspace(0, 1, count) ** 1.5, np.minimum(np.arange(count), reach))
        far = [floor, base / 2, base - 2 * spread]
        counts = np.unique(np.clip(np.round([*far, *tops, ceiling]), floor, ceiling)).astype(int).tolist()
        return list(zip([floor, *(top + 1 for top in counts)], counts, strict=False))


def _lower_hull(points: Floats) -> tuple[Floats, Floats]:
    """Normals of no negative entry, and heights, such that `normal @ x >= height` at and above every point."""
    span = np.maximum(np.ptp(points, axis=0), 1e-9)
    unit = (points - points.min(axis=0)) / span
    beyond = [np.where(np.arange(len(span)) == axis, 2.0, unit) for axis in range(len(span))]
    try:
        outward = ConvexHull(np.unique(np.vstack([unit, *beyond, np.full(len(span), 2.0)]), axis=0), qhull_options="QJ")
    except QhullError:
        return np.zeros((0, len(span))), np.zeros(0)
    normals = -outward.equations[:, :-1]
    normals = np.unique(np.maximum(normals[(normals > -1e-5).all(axis=1)], 0).round(4), axis=0)
    normals = normals / np.where(span > 1e-9, span, 1)
    normals /= normals.max(axis=1, keepdims=True)
    # The hull only suggests directions. The heights come from the points, so rounding cannot make one invalid.
    return normals, (normals @ points.T).min(axis=1)
