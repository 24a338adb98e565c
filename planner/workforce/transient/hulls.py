"""Convex hull cuts: valid cuts that join an interval to its neighbours, which cannot all be at their best at once.

The interval is evaluated on a grid of head counts in a window around it, with the best case outside the window.
Where more staff can only help, the result at a grid point bounds the whole cell below it, so every feasible staffing
lies above the cells' lower corners. The facets of their convex hull are the cuts.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from planner.arrays import Floats, Ints
from planner.workforce.centre import UNLIMITED
from planner.workforce.evaluation import CutPool
from planner.workforce.transient.marginal import Influence, Trial, influence, interval_targets
from planner.workforce.transient.queue import TimeVaryingQueue
from planner.workforce.transient.relaxation import QueueRelaxation
from planner.workforce.transient.state import State

_FEWEST_SAMPLES = 4
_OWN_SAMPLES = 16
_TRIALS_TO_FIND_A_NEED = 2.5


class _Cell(NamedTuple):
    """The head counts from `low` to `high` in one interval."""

    low: int
    high: int


class Neighbourhood:
    """The window around one interval, as wide and as finely sampled as a number of `trials` allows."""

    def __init__(
        self, queue: TimeVaryingQueue, relaxation: QueueRelaxation, guess: Ints, interval: int, trials: float
    ) -> None:
        self._queue = queue
        self._relaxation = relaxation
        self._guess = guess
        self._interval = interval
        self._test = interval_targets(queue)
        self._daily = [
            row for row, target in enumerate(queue.targets) if target.per_day and target.metric != "utilization"
        ]
        self._own_cells = self._cells(interval, _OWN_SAMPLES)
        grid_points = trials / (len(self._own_cells) if self._daily else _TRIALS_TO_FIND_A_NEED)
        period, place = queue.positions[interval]
        back, ahead = _affordable(influence(queue), grid_points)
        if period.cyclic and len(period) <= back + ahead:
            back = ahead = 0
        self._before: list[int] = period.intervals[period.following(place - back, back)].tolist()
        self._after: list[int] = period.intervals[period.following(place + 1, ahead)].tolist()
        neighbours = self._before + self._after
        samples = max(int(grid_points ** (1 / max(len(neighbours), 1))), _FEWEST_SAMPLES)
        self._grid = {neighbour: self._cells(neighbour, samples - 1) for neighbour in neighbours}

    def pools(self) -> Iterator[CutPool]:
        """The cuts for the targets in every interval, and those for each daily one."""
        window = np.array([*self._before, *self._after, self._interval])
        corners, corners_with_slacks = self._sampled()
        if len(window) < 2 or not len(corners):
            return
        normals, heights = _lower_hull(corners)
        if len(normals):
            yield CutPool(None, self._interval, window, normals, -heights)
        if not len(corners_with_slacks):
            return
        for column, target in enumerate(self._daily, len(window)):
            # The slack's upper hull is the lower hull of its negative.
            shortfall = -np.maximum(corners_with_slacks[:, column], -1e9)
            normals, heights = _lower_hull(np.column_stack([corners_with_slacks[:, : len(window)], shortfall]))
            sloped = normals[:, -1] * np.ptp(shortfall) > 1e-3
            if sloped.any():
                scale = normals[sloped, -1]
                slopes = normals[sloped, :-1] / scale[:, None]
                yield CutPool(target, self._interval, window, slopes, -heights[sloped] / scale)

    def _sampled(self) -> tuple[Floats, Floats]:
        """The lower corners of the cells that may pass, and finer ones with the most slack that each may have."""
        corners = []
        corners_with_slacks = []
        floor = int(self._relaxation.floors[self._interval])
        need = guess = int(self._guess[self._interval])
        for corner, trial in self._trials():
            need = trial.least_passing(floor, need)
            if need == UNLIMITED:
                need = guess
                continue
            corners.append([*corner, need])
            if self._daily:
                corners_with_slacks += [
                    [*corner, max(cell.low, need), *trial.outcome(cell.high).slack[self._daily]]
                    for cell in self._own_cells
                    if cell.high >= need
                ]
        return np.array(corners, float), np.array(corners_with_slacks, float)

    def _trials(self) -> Iterator[tuple[list[int], Trial]]:
        """For each cell of the neighbours' grid, its lower corner and a trial of the interval at its upper one."""
        duty = self._relaxation.ceilings.copy()
        first = self._before[0] if self._before else self._interval
        for corner, state in self._lead_ups(self._before, self._relaxation.states[first]):
            for cells in itertools.product(*(self._grid[neighbour] for neighbour in self._after)):
                duty[self._after] = [cell.high for cell in cells]
                trial = Trial(self._queue, self._interval, state, duty, self._test)
                yield [*corner, *(cell.low for cell in cells)], trial

    def _lead_ups(self, intervals: list[int], state: State) -> Iterator[tuple[list[int], State]]:
        """Each way through these intervals that passes: its lower corner, and the state in which it ends."""
        if not intervals:
            yield [], state
            return
        trial = Trial(self._queue, intervals[0], state, self._relaxation.ceilings, self._test)
        for cell in self._grid[intervals[0]]:
            if trial.passes(cell.high):
                for corner, final in self._lead_ups(intervals[1:], trial.outcome(cell.high).final):
                    yield [cell.low, *corner], final

    def _cells(self, interval: int, count: int) -> list[_Cell]:
        """Cells of head counts from the floor to the ceiling, narrowest where one person matters most."""
        centre = self._queue.centre
        floor = int(self._relaxation.floors[interval])
        ceiling = int(self._relaxation.ceilings[interval])
        spread = max(np.sqrt(centre.load[interval]) / centre.concurrency, 1.5)
        base = max(floor, self._guess[interval] - 2.2 * spread)
        width = max(self._guess[interval] + 1.2 * spread - base, 2)
        near = base + np.maximum(width * np.linspace(0, 1, count) ** 1.5, np.minimum(np.arange(count), width))
        far = [floor, base / 2, base - 2 * spread]
        highs = np.unique(np.clip(np.round([*far, *near, ceiling]), floor, ceiling)).astype(int).tolist()
        lows = [floor, *(high + 1 for high in highs[:-1])]
        return list(map(_Cell, lows, highs))


def _affordable(felt: Influence, grid_points: float) -> Influence:
    """The widest window, up to three back and two ahead, that leaves about five samples for each neighbour."""
    ahead = min(felt.ahead, 2 if grid_points > 200 else 1)
    depths = [depth for depth in range(1, min(felt.back, 3) + 1) if grid_points >= 5 ** (depth + ahead)]
    return Influence(max(depths, default=1), ahead)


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
