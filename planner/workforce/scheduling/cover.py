"""The integer programme: the cheapest shifts whose head counts satisfy some linear model of the service."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.arrays import Bools, Floats, Ints
from planner.deadline import Deadline
from planner.solver import Programme, Solution
from planner.units import DAY
from planner.workforce.scheduling.catalogue import Catalogue, Rule

_WHOLE_DAYS = 2
"""A programme over more days than this is rounded to whole people one day at a time."""


@dataclass(frozen=True, eq=False)
class Plane:
    """A linear stand-in for one target's slack in one interval: `constant + slopes @ duty[intervals]`."""

    target: int
    interval: int
    intervals: Ints
    slopes: Floats
    constant: float


@dataclass(frozen=True)
class Effort:
    """Where a solve may stop. No limit depends on the machine's speed, so results repeat.

    With a `width`, each count is sought only between the whole numbers on either side of its fractional optimum,
    widened by that many. That is many times quicker, and seldom more than a little dearer.
    """

    gap: float
    nodes: int
    width: int | None = None


class Cover:
    """Its columns are the catalogue's, then the number on duty in each interval, then any that are added."""

    def __init__(self, catalogue: Catalogue, floors: Ints) -> None:
        centre = catalogue.centre
        self.catalogue, self.shift_columns = catalogue, len(catalogue.cost)
        self.duty = self.shift_columns + np.arange(len(centre))
        self.cost = [*catalogue.cost, *np.zeros(len(centre))]
        self.low = [*np.zeros(self.shift_columns), *floors.astype(float)]
        self.high = [math.inf] * len(self.cost)
        self.integer = [True] * self.shift_columns + [centre.shrinkage > 0] * len(centre)
        self.rules = list(catalogue.rules())
        self._slacks: dict[tuple[int, int], int] = {}
        self._days: dict[tuple[int, int], int] = {}
        self._link_duty_to_shifts()

    def _link_duty_to_shifts(self) -> None:
        presence, seats, kept = self.catalogue.presence, self.catalogue.max_staff, 1 - self.catalogue.centre.shrinkage
        for interval, column in enumerate(self.duty.tolist()):
            row = slice(presence.indptr[interval], presence.indptr[interval + 1])
            columns, factors = presence.indices[row], presence.data[row]
            rounded_off = 0 if kept == 1 else 1 - 1e-5
            self.rules.append(Rule([*columns, column], [*factors * kept, -1], 0, rounded_off))
            if seats is not None:
                self.rules.append(Rule(list(columns), list(factors), -math.inf, seats))

    def variable(self, low: float, high: float, *, cost: float = 0, integer: bool = False) -> int:
        """Add a column and return its index."""
        self.cost.append(cost)
        self.low.append(low)
        self.high.append(high)
        self.integer.append(integer)
        return len(self.cost) - 1

    def at_least(self, floors: Ints) -> None:
        """Raise the least number on duty in each interval."""
        for column, floor in zip(self.duty, floors, strict=True):
            self.low[column] = max(self.low[column], float(floor))

    def require(self, plane: Plane) -> None:
        """The plane is not negative."""
        scale = np.abs(plane.slopes).max()
        columns = list(self.duty[plane.intervals])
        self.rules.append(Rule(columns, list(plane.slopes / scale), -plane.constant / scale, math.inf))

    def slack(self, target: int, interval: int) -> int:
        """The column for a daily target's slack in one interval."""
        if (target, interval) not in self._slacks:
            self._slacks[target, interval] = self.variable(-math.inf, math.inf)
        return self._slacks[target, interval]

    def cap(self, plane: Plane) -> None:
        """The slack is at most the plane."""
        columns = [*self.duty[plane.intervals], self.slack(plane.target, plane.interval)]
        self.rules.append(Rule(columns, [*plane.slopes, -1], -plane.constant, math.inf))

    def require_day(self, target: int, intervals: Ints, margin: float = 0.0) -> None:
        """These intervals' slacks add up to `margin` or more. This replaces any earlier margin."""
        rule = Rule([self.slack(target, int(i)) for i in intervals], [1] * len(intervals), margin, math.inf)
        place = self._days.setdefault((target, int(intervals[0])), len(self.rules))
        self.rules[place : place + 1] = [rule]

    @property
    def is_long(self) -> bool:
        """Whether the programme is too long to solve in whole people at once."""
        return len(self.duty) * self.catalogue.centre.step > _WHOLE_DAYS * DAY and self.shift_columns > 300

    def relaxed(self, deadline: Deadline) -> Solution:
        """The optimum in fractions of people."""
        everything = np.ones(len(self.cost), bool)
        return self._solve(self._matrix(), np.zeros(len(self.cost)), everything, ~everything, deadline, Effort(0, 0))

    def solve(self, deadline: Deadline, effort: Effort, below: float | None = None) -> Solution:
        """The optimum in whole people, as far as `effort` goes, among schedules that cost no more than `below`."""
        if self.is_long:
            solution = self.relaxed(deadline)
            if solution.values is None:
                return solution
            values = self.resolve(solution.values, range(len(self.duty)), deadline, effort)
            if values is not None:
                return Solution("stopped", values, float(values @ self.cost), solution.bound)
            if below is not None:
                return Solution("stopped", None, None, solution.bound)
        everything = np.ones(len(self.cost), bool)
        return self._solve(self._matrix(), np.zeros(len(self.cost)), everything, everything, deadline, effort, below)

    def resolve(self, values: Floats, intervals: Iterable[int], deadline: Deadline, effort: Effort) -> Floats | None:
        """`values` with the shifts at work in `intervals` chosen again a day at a time, or None if a day cannot be.

        The shifts of one day are whole numbers. Those of the next may move too while they are still fractions.
        """
        matrix, values = self._matrix(), np.pad(values, (0, len(self.cost) - len(values)))
        per_day = max(round(DAY / self.catalogue.centre.step), 1)
        wanted, first = np.zeros(len(self.duty)), self.catalogue.first
        wanted[list(intervals)] = 1
        moving = np.isin(first, first[np.asarray(abs(self.catalogue.presence).T @ wanted) > 0])
        day = np.full(len(values), -9)
        day[np.flatnonzero(moving)] = first[moving] // per_day
        days = np.unique(day[day >= 0])
        for today in days:
            whole = day == today
            free = whole | ((day == today + 1) & (today + 1 in days))
            solution = self._solve(matrix, values, self._reach(matrix[0], free), self._settled(whole), deadline, effort)
            if solution.values is None:
                return None
            values = solution.values
        return values

    def _reach(self, matrix: sparse.csr_array, shifts: Bools) -> Bools:
        """These shifts, the head counts that they touch, and the added columns that depend on those."""
        free = shifts.copy()
        free[self.duty] = abs(self.catalogue.presence) @ shifts[: self.shift_columns] > 0
        added = self.duty[-1] + 1
        free[added:] = (abs(matrix).T @ (abs(matrix) @ free))[added:] > 0
        return free

    def _settled(self, shifts: Bools) -> Bools:
        """These shifts, and the head counts that no shift of a later day can touch."""
        whole = shifts.copy()
        later = self.catalogue.first > self.catalogue.first[shifts[: self.shift_columns]].max()
        whole[self.duty] = abs(self.catalogue.presence) @ later == 0
        return whole

    def _matrix(self) -> tuple[sparse.csr_array, Floats, Floats]:
        rules = self.rules
        entries = (
            np.array([factor for rule in rules for factor in rule.factors], float),
            np.array([column for rule in rules for column in rule.columns], int),
            np.cumsum([0, *(len(rule.columns) for rule in rules)]),
        )
        matrix = sparse.csr_array(entries, shape=(len(rules), len(self.cost)))
        matrix.eliminate_zeros()
        return matrix, np.array([rule.low for rule in rules], float), np.array([rule.high for rule in rules], float)

    def _solve(
        self,
        rules: tuple[sparse.csr_array, Floats, Floats],
        values: Floats,
        free: Bools,
        whole: Bools,
        deadline: Deadline,
        effort: Effort,
        below: float | None = None,
    ) -> Solution:
        """Solve for the `free` columns with the others held at `values`."""
        deadline.check()
        matrix, low, high = rules
        programme, held, part = Programme(), matrix @ np.where(free, 0, values), matrix[:, free]
        for column in np.flatnonzero(free):
            bounds = _finite(self.low[column]), _finite(self.high[column])
            programme.variable(*bounds, cost=self.cost[column], integer=self.integer[column] and whole[column])
        columns, factors = part.indices.tolist(), part.data.tolist()
        for row in range(len(low)) if free.all() else np.flatnonzero(np.diff(part.indptr)):
            terms = slice(part.indptr[row], part.indptr[row + 1])
            pairs = zip(columns[terms], factors[terms], strict=True)
            programme.constrain(pairs, _finite(low[row] - held[row]), _finite(high[row] - held[row]))
        if below is not None:
            programme.constrain(enumerate(self.cost[: self.shift_columns]), high=below)
        shifts = np.flatnonzero((whole & (np.arange(len(free)) < self.shift_columns))[free])
        solution = _searched(programme, shifts, deadline, effort, must_find=below is None)
        if solution.values is None:
            return solution
        values = values.copy()
        values[free] = solution.values
        return Solution(solution.status, values, float(values @ self.cost), solution.bound)


def _searched(programme: Programme, shifts: Ints, deadline: Deadline, effort: Effort, must_find: bool) -> Solution:
    """The solution near the fractional one. If there is none there and one is needed, the search widens."""
    if effort.width is not None:
        relaxed = programme.solve(deadline.left, relax=True)
        if relaxed.values is None:
            return relaxed
        for index, count in zip(shifts, relaxed.values[shifts].round(6), strict=True):
            programme.limit(index, max(math.floor(count) - effort.width, 0), math.ceil(count) + effort.width)
        near = programme.solve(deadline.left, gap=effort.gap, nodes=effort.nodes)
        if near.values is not None or not must_find:
            return Solution("stopped", near.values, near.objective, relaxed.bound)
        for index in shifts:
            programme.limit(index, 0, None)
    solution = programme.solve(deadline.left, gap=effort.gap, nodes=effort.nodes or None)
    if solution.values is None and solution.status == "stopped" and must_find and deadline.left > 0:
        return programme.solve(deadline.left, gap=0.02)
    return solution


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None
