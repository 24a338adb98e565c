"""The cheapest hires, by integer programme. `docs/hiring.md` has the formulation.

The integers are the running totals of hires, not each week's. Moving one hire by a week changes the cost very little,
so a branch on a week's hires hardly moves the bound, while a branch on a total settles how many there are by then.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.solver import Programme, Solution
from planner.workforce.hiring.supply import NEGLIGIBLE_HOURS, Supply, Team
from planner.workforce.hiring.tuning import TUNING

_LEAST_SECONDS = 2.0
_LEAST_HOURS = 1e-6
"""A recruit who gives less than this in a week is not counted on."""


@dataclass(frozen=True, eq=False)
class Hires:
    """The people who start in each week. No plan that covers as much costs less than `bound`."""

    counts: Ints
    bound: float
    timed_out: bool


def cheapest_hires(team: Team, need: Floats, deadline: Deadline, cover: Floats | None = None, gap: float = 0) -> Hires:
    """The cheapest hires that meet the `need`, and that could stretch to `cover` with overtime and outsourcing.

    Where that cannot be done, they leave the fewest hours of need short, and then the fewest of cover.
    """
    model = _Model(team, need, cover)
    solution = model.solve(deadline, gap)
    if solution.status == "infeasible":
        model.allow_least_shortfall(deadline)
        solution = model.solve(deadline, gap)
    if solution.values is None:
        raise deadline.expired()
    totals = solution.values[model.totals].astype(np.int64)
    return Hires(np.diff(totals, prepend=0), solution.bound, solution.status == "stopped")


class _Model:
    def __init__(self, team: Team, need: Floats, cover: Floats | None) -> None:
        self._team = team
        self._programme = Programme()
        self._costs: dict[int, float] = {}
        self._shortfalls: list[list[int]] = []
        self._start: dict[int, float] | None = None
        self._settled = Supply(team, np.zeros(len(team)))
        hours = team.recruits.remaining * team.recruits.output * team.full_hours
        self._hours = np.where(hours < _LEAST_HOURS, 0.0, hours)

        most = self._most_hires(need if cover is None else np.maximum(need, cover))
        weekly_wage = team.hours_per_week * team.prices.wage
        self._variable(1, 1, weekly_wage * self._settled.staff.sum())
        costs = team.prices.hire + weekly_wage * team.recruits.remaining.sum(axis=1)
        self._hires = [self._variable(0, limit, cost) for limit, cost in zip(most, costs, strict=True)]
        self.totals = self._running_totals(self._hires)
        if team.min_class > 1 or team.class_gap > 1 or team.prices.each_class:
            self._form_classes(most)
        self._meet_need(need)
        if cover is not None:
            self._keep_reserve(cover - team.most_outsourced(need))

    def solve(self, deadline: Deadline, gap: float) -> Solution:
        return self._programme.solve(max(deadline.left, _LEAST_SECONDS), gap=gap, start=self._start)

    def allow_least_shortfall(self, deadline: Deadline) -> None:
        """Find the least shortfall of each kind in turn, and allow that much."""
        programme = self._programme
        for variable in self._costs:
            programme.set_cost(variable, 0)
        for variable in (variable for shortfall in self._shortfalls for variable in shortfall):
            programme.limit(variable, 0, None)
        for shortfall in self._shortfalls:
            for variable in shortfall:
                programme.set_cost(variable, 1)
            solution = self.solve(deadline.share(0.4), 0)
            if solution.values is None or solution.objective is None:
                raise deadline.expired()
            self._start = dict(enumerate(solution.values))
            programme.constrain(_sum_of(shortfall), high=solution.objective + NEGLIGIBLE_HOURS / 2)
            for variable in shortfall:
                programme.set_cost(variable, 0)
        for variable, cost in self._costs.items():
            programme.set_cost(variable, cost)

    def _variable(self, low: float, high: float | None, cost: float) -> int:
        variable = self._programme.variable(low, high, cost=cost)
        self._costs[variable] = cost
        return variable

    def _most_hires(self, wanted: Floats) -> Ints:
        """By week, what the rules allow, and no more than would fill the hardest week alone."""
        team = self._team
        lacking = np.maximum(wanted - self._settled.hours, 0)
        enough = np.divide(lacking, self._hours, out=np.zeros_like(self._hours), where=self._hours > 0).max(axis=1)
        most = np.where(enough > 0, np.clip(np.ceil(enough), team.min_class, TUNING.most_hires), 0)
        if team.max_hires is not None:
            most = np.minimum(most, np.maximum(team.max_hires - team.agreed_by_week, 0))
        weeks = np.arange(len(team))
        most[weeks < team.lead_time] = 0
        for agreed in team.agreed:
            most[(abs(weeks - agreed) < team.class_gap) & (team.agreed_by_week == 0)] = 0
        return most.astype(np.int64)

    def _running_totals(self, variables: list[int]) -> list[int]:
        totals: list[int] = []
        for variable in variables:
            total = self._programme.variable(integer=True)
            self._programme.constrain([*_sum_of([*totals[-1:], variable]), (total, -1)], 0, 0)
            totals.append(total)
        return totals

    def _form_classes(self, most: Ints) -> None:
        """Hires start in a class, or join one that is agreed. A new one has a least size, a cost and a distance."""
        team = self._team
        programme = self._programme
        classes = []
        for week, hires in enumerate(self._hires):
            can_open = most[week] > 0 and not team.agreed_by_week[week]
            opens = self._variable(0, int(can_open), team.prices.each_class)
            programme.set_integer(opens, True)
            classes.append(opens)
            if can_open:
                programme.constrain([(hires, 1), (opens, -most[week])], high=0)
                programme.constrain([(hires, 1), (opens, -team.min_class)], low=0)
        if team.class_gap > 1:
            for week in range(len(team)):
                programme.constrain(_sum_of(classes[week : week + team.class_gap]), high=1)

    def _meet_need(self, need: Floats) -> None:
        """The hours delivered, with overtime and outsourcing up to their limits, reach the need."""
        team = self._team
        shortfalls = self._new_shortfalls()
        for week, most_outsourced in enumerate(team.most_outsourced(need)):
            settled = self._settled.hours[week]
            overtime = self._variable(0, math.inf if team.max_overtime else 0, team.prices.overtime)
            outsourced = self._variable(0, most_outsourced, team.prices.outsourced or 0.0)
            terms = [*self._delivered(week), *_sum_of([overtime, outsourced, shortfalls[week]])]
            self._programme.constrain(terms, low=need[week] - settled)
            if team.max_overtime:
                allowed = [*self._delivered(week, team.max_overtime), (overtime, -1)]
                self._programme.constrain(allowed, low=-team.max_overtime * settled)

    def _keep_reserve(self, hours: Floats) -> None:
        """With all its overtime, the team could deliver these hours. They cost nothing until they are worked."""
        stretch = 1 + self._team.max_overtime
        for week, shortfall in enumerate(self._new_shortfalls()):
            terms = [*self._delivered(week, stretch), (shortfall, 1)]
            self._programme.constrain(terms, low=hours[week] - stretch * self._settled.hours[week])

    def _new_shortfalls(self) -> list[int]:
        self._shortfalls.append([self._programme.variable(0, 0) for _ in self._hires])
        return self._shortfalls[-1]

    def _delivered(self, week: int, factor: float = 1.0) -> list[tuple[int, float]]:
        return [(self._hires[start], factor * hours) for start, hours in enumerate(self._hours[:, week]) if hours]


def _sum_of(variables: Iterable[int]) -> list[tuple[int, float]]:
    return [(variable, 1.0) for variable in variables]
