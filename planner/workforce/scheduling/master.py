"""The master problem: the cheapest shifts whose head counts satisfy the cuts so far. `docs/method.md` states it.

A new rule on the schedule is one more function here, or in `catalogue.py` if it is about the shifts alone, that yields
its linear constraints. The search, the bound and the textbook plan then all obey it.
"""

import math
from collections.abc import Iterator

import numpy as np

from planner.arrays import Floats, Ints
from planner.units import DAY
from planner.workforce.evaluation import Cut
from planner.workforce.scheduling.catalogue import Catalogue, LinearConstraint
from planner.workforce.scheduling.problem import Problem


class MasterProblem:
    """Its columns are the catalogue's, then the number on `duty` in each interval, then any that are added."""

    def __init__(self, problem: Problem, floors: Ints) -> None:
        catalogue = problem.catalogue
        shrinkage = problem.centre.shrinkage
        self.problem = problem
        self.cost: list[float] = []
        self.low: list[float] = []
        self.high: list[float] = []
        self.integer: list[bool] = []
        self.shift_columns = len(catalogue)
        for cost in catalogue.cost:
            self.variable(0, math.inf, cost=cost, integer=True)
        # With no shrinkage, whole shifts make whole head counts by themselves.
        self.duty = np.array([self.variable(float(floor), math.inf, integer=shrinkage > 0) for floor in floors])
        self.constraints = list(catalogue.constraints())
        for interval, column in enumerate(self.duty.tolist()):
            self.constraints += _duty_is_scheduled_less_shrinkage(catalogue, interval, column, shrinkage)
            self.constraints += _scheduled_fit_the_seats(catalogue, interval, problem.max_staff)
        self._slack_columns: dict[tuple[int, int], int] = {}
        self._day_rows: dict[tuple[int, int], int] = {}

    @property
    def is_long(self) -> bool:
        """Whether it is too long to solve in whole people at once."""
        tuning = self.problem.tuning
        days = len(self.duty) * self.problem.centre.step / DAY
        return days > tuning.long_days and self.shift_columns > tuning.long_columns

    def counts(self, values: Floats) -> Floats:
        """The catalogue's part of a solution."""
        return values[: self.shift_columns]

    def variable(self, low: float, high: float, *, cost: float = 0, integer: bool = False) -> int:
        """Add a column and return its index."""
        self.cost.append(cost)
        self.low.append(low)
        self.high.append(high)
        self.integer.append(integer)
        return len(self.cost) - 1

    def slack(self, target: int, interval: int) -> int:
        """The column for a daily target's slack in one interval."""
        if (target, interval) not in self._slack_columns:
            self._slack_columns[target, interval] = self.variable(-math.inf, math.inf)
        return self._slack_columns[target, interval]

    def raise_floors(self, floors: Ints) -> None:
        """Raise the least number on duty in each interval."""
        for column, floor in zip(self.duty, floors, strict=True):
            self.low[column] = max(self.low[column], float(floor))

    def add_cut(self, cut: Cut) -> None:
        """Require that the cut is not negative, or for a daily target that the slack is at most the cut."""
        columns = list(self.duty[cut.intervals])
        if cut.target is None:
            scale = np.abs(cut.slopes).max()
            constraint = LinearConstraint(columns, list(cut.slopes / scale), low=-cut.constant / scale)
        else:
            slack = self.slack(cut.target, cut.interval)
            constraint = LinearConstraint([*columns, slack], [*cut.slopes, -1], low=-cut.constant)
        self.constraints.append(constraint)

    def require_daily_targets(self, margins: dict[tuple[int, int], float]) -> None:
        """Each day's slacks add up to 0, or to its margin by target and first interval, in place of any earlier one."""
        for target in self.problem.daily_targets:
            for day in self.problem.centre.target_days:
                key = target, int(day[0])
                slacks = [self.slack(target, interval) for interval in day.tolist()]
                constraint = LinearConstraint(slacks, [1] * len(slacks), low=margins.get(key, 0.0))
                if key in self._day_rows:
                    self.constraints[self._day_rows[key]] = constraint
                else:
                    self._day_rows[key] = len(self.constraints)
                    self.constraints.append(constraint)


def _scheduled_terms(catalogue: Catalogue, interval: int) -> tuple[Ints, Floats]:
    """The columns and factors whose sum is the number scheduled."""
    coverage = catalogue.coverage
    row = slice(coverage.indptr[interval], coverage.indptr[interval + 1])
    return coverage.indices[row].astype(np.int64), coverage.data[row]


def _duty_is_scheduled_less_shrinkage(
    catalogue: Catalogue, interval: int, duty: int, shrinkage: float
) -> Iterator[LinearConstraint]:
    """`0 <= (1 - shrinkage) * scheduled - duty < 1`, which rounds down."""
    columns, factors = _scheduled_terms(catalogue, interval)
    rounded_off = 1 - 1e-5 if shrinkage else 0
    yield LinearConstraint([*columns, duty], [*factors * (1 - shrinkage), -1], low=0, high=rounded_off)


def _scheduled_fit_the_seats(catalogue: Catalogue, interval: int, seats: int | None) -> Iterator[LinearConstraint]:
    if seats is not None:
        columns, factors = _scheduled_terms(catalogue, interval)
        yield LinearConstraint(list(columns), list(factors), high=seats)
