"""The cutting-plane search for the cheapest schedule of one block.

The master problem proposes, the evaluator evaluates the proposal, and each miss becomes a cut. Those cuts are
tangents, which are close but not certain, so they guide the search and never enter the bound.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.evaluation import Evaluation, Evaluator
from planner.workforce.scheduling.master import MasterProblem
from planner.workforce.scheduling.master_solver import reoptimise, solve_integer, solve_relaxation
from planner.workforce.scheduling.problem import Problem
from planner.workforce.scheduling.tuning import SolverLimits

_JUST_UNDER = 1 - 1e-5


@dataclass(frozen=True, eq=False)
class Incumbent:
    """The cheapest schedule so far that the evaluator has passed."""

    counts: Floats
    cost: float


class _Neighbourhood(NamedTuple):
    """Solver limits that are worth their time once the incumbent is `from_gap` above the linear relaxation."""

    limits: SolverLimits
    from_gap: float


class Search:
    """Keeps an incumbent, so that it can be stopped at any point."""

    def __init__(self, problem: Problem, evaluator: Evaluator[Any]) -> None:
        self.problem = problem
        self.evaluator = evaluator
        self.incumbent: Incumbent | None = None
        self._tuning = problem.tuning
        self._latest: Evaluation | None = None
        self._margins: dict[tuple[int, int], float] = {}

    @property
    def cost(self) -> float:
        """The cost to beat."""
        return self.incumbent.cost if self.incumbent else math.inf

    def evaluate(self, counts: Floats) -> Evaluation:
        """Evaluate a schedule, and make it the incumbent if it is feasible and the cheapest so far."""
        evaluation: Evaluation = self.evaluator.evaluate(self.problem.duty(counts), self._latest)
        self._latest = evaluation
        cost = float(self.problem.catalogue.cost @ counts)
        if not evaluation.missed and cost < self.cost:
            self.incumbent = Incumbent(counts, cost)
        return evaluation

    def cutting_planes(self, floors: Ints, quick: bool) -> None:
        """Cut the linear relaxation until it settles, then solve in whole people in ever wider neighbourhoods of it."""
        master = MasterProblem(self.problem, floors)
        relaxed_cost = self._cut_relaxation(master, quick)
        if relaxed_cost is None:
            return
        self._cut_integer(master, self._tuning.long_rounding if master.is_long else self._tuning.rounding)
        for limits, from_gap in self._wider_neighbourhoods(master, relaxed_cost):
            if self.incumbent is None or (not quick and self.cost > relaxed_cost * (1 + from_gap)):
                self._cut_integer(master, limits, self.cost * _JUST_UNDER if self.incumbent else None)

    def repair(self, floors: Ints) -> None:
        """Raise the floors wherever the solution misses. Crude, but it soon ends in a feasible schedule."""
        tuning = self._tuning
        master = MasterProblem(self.problem, floors)
        values = solve_integer(master, self.evaluator.deadline, tuning.rounding).values
        for _ in range(tuning.repair_rounds):
            if values is None:
                return
            evaluation = self.evaluate(master.counts(values))
            if not evaluation.missed:
                return
            duty = evaluation.duty
            raised = self.evaluator.raised(evaluation)
            for target, day in evaluation.missed:
                if target in self.problem.daily_targets:
                    count = math.ceil(len(day) * tuning.repair_day_share)
                    worst = day[np.argsort(evaluation.slack[target, day])[:count]]
                    raised[worst] = np.maximum(raised[worst], duty[worst] + 1 + duty[worst] // tuning.repair_step)
            master.raise_floors(np.where(raised > duty, np.minimum(raised, self.problem.ceilings), 0))
            values = self._solve_again(master, values, evaluation, tuning.rounding, None)

    def improve(self, floors: Ints) -> None:
        """Look below the incumbent by raising floors one at a time, since tangents can cut off feasible schedules."""
        if self.problem.daily_targets:
            return
        master = MasterProblem(self.problem, floors)
        if master.is_long:
            return
        for _ in range(self._tuning.integer_rounds):
            values = solve_integer(master, self.evaluator.deadline, self._tuning.near, self.cost * _JUST_UNDER).values
            if values is None:
                return
            evaluation = self.evaluate(master.counts(values))
            master.raise_floors(np.where(evaluation.short, evaluation.duty + 1, 0))

    def _cut_relaxation(self, master: MasterProblem, quick: bool) -> float | None:
        """Add tangents at the fractional optimum until it stalls, and return its cost. None if there is no solution."""
        tuning = self._tuning
        stall = tuning.long_lp_stall if master.is_long else tuning.lp_stall
        self._add_cuts(master, self.evaluator.evaluate(np.maximum(self.problem.required - 1, 0)))
        cost = 0.0
        for _ in range(tuning.quick_lp_rounds if quick else tuning.lp_rounds):
            solution = solve_relaxation(master, self.evaluator.deadline)
            if solution.values is None:
                return None
            if solution.bound <= cost * (1 + stall):
                break
            cost = solution.bound
            self._add_cuts(master, self.evaluator.evaluate(solution.values[master.duty].round().astype(np.int64)))
        return cost

    def _wider_neighbourhoods(self, master: MasterProblem, relaxed_cost: float) -> list[_Neighbourhood]:
        tuning = self._tuning
        if master.is_long:
            return [
                _Neighbourhood(tuning.long_near, tuning.long_near_from_gap),
                _Neighbourhood(tuning.unrestricted, math.inf),
            ]
        catalogue = self.problem.catalogue
        few_starts = len(catalogue.starts) <= tuning.few_starts
        few_people = relaxed_cost <= tuning.few_people * catalogue.cost.max(initial=0)
        from_gap = tuning.unrestricted_from_gap
        if few_starts or few_people or self.problem.daily_targets:
            from_gap = tuning.small_unrestricted_from_gap
        return [_Neighbourhood(tuning.near, tuning.near_from_gap), _Neighbourhood(tuning.unrestricted, from_gap)]

    def _cut_integer(self, master: MasterProblem, limits: SolverLimits, cutoff: float | None = None) -> None:
        """Solve in whole people, evaluate and cut, until a solution is feasible or no cheaper than the incumbent."""
        self._margins.clear()
        master.require_daily_targets(self._margins)
        values = solve_integer(master, self.evaluator.deadline, limits, cutoff).values
        rounds = self._tuning.integer_rounds
        if limits.width is None and self.incumbent:
            rounds = self._tuning.unrestricted_rounds
        for done in range(rounds):
            if values is None or master.counts(values) @ self.problem.catalogue.cost >= self.cost:
                return
            evaluation = self.evaluate(master.counts(values))
            if not evaluation.missed or done + 1 == rounds:
                return
            self._widen_margins(evaluation, done / 3)
            self._add_cuts(master, evaluation, evaluation.missed_intervals)
            values = self._solve_again(master, values, evaluation, limits, cutoff)

    def _widen_margins(self, evaluation: Evaluation, share: float) -> None:
        """Tangents flatter every point but their own, so a day that keeps missing asks for a share of its shortfall."""
        for target, day in evaluation.missed:
            if target in self.problem.daily_targets:
                key = target, int(day[0])
                self._margins[key] = self._margins.get(key, 0) - share * evaluation.slack[target, day].sum()

    def _solve_again(
        self, master: MasterProblem, values: Floats, evaluation: Evaluation, limits: SolverLimits, cutoff: float | None
    ) -> Floats | None:
        """A long problem is solved again only around its misses, if that works."""
        deadline = self.evaluator.deadline
        if master.is_long:
            mended = reoptimise(master, deadline, limits, values, evaluation.missed_intervals)
            if mended is not None:
                return mended
        return solve_integer(master, deadline, limits, cutoff).values

    def _add_cuts(self, master: MasterProblem, evaluation: Evaluation, daily_in: Ints | None = None) -> None:
        for cut in self.evaluator.tangent_cuts(evaluation, daily_in):
            master.add_cut(cut)
        master.require_daily_targets(self._margins)
