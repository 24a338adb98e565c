"""The lower bound: a second master problem, which holds only cuts that every feasible schedule obeys."""

import math
from functools import cached_property

import numpy as np

from planner.arrays import Floats
from planner.workforce.centre import UNLIMITED
from planner.workforce.evaluation import CutPool, Relaxation
from planner.workforce.scheduling.incumbent import Incumbency
from planner.workforce.scheduling.master import MasterProblem
from planner.workforce.scheduling.master_solver import solve_integer, solve_relaxation, solve_totals
from planner.workforce.scheduling.no_good import NoGoodCuts
from planner.workforce.scheduling.tuning import SolverLimits

_LEAST_VIOLATION = 1e-3
_COST_SCALE = 1e4  # Costs have a greatest common divisor if they are whole in these units.


class LowerBound:
    """`value` is valid at every moment, and infinite once no schedule can exist."""

    def __init__(self, best: Incumbency) -> None:
        self.value = 0.0
        self._best = best
        self._problem = best.problem
        self._evaluator = best.evaluator
        self._tuning = best.problem.tuning
        self._pools: dict[int, list[CutPool]] = {}
        self._relaxed_values: Floats | None = None
        self._relaxed_cost = 0.0

    @cached_property
    def relaxation(self) -> Relaxation:
        """What each interval needs in the best case."""
        return self._evaluator.relaxation(self._problem.ceilings, self._problem.required)

    @cached_property
    def _master(self) -> MasterProblem:
        master = MasterProblem(self._problem, self.relaxation.floors)
        for cut in self.relaxation.cuts:
            master.add_cut(cut)
        master.require_daily_targets({})
        return master

    @cached_property
    def _cost_gcd(self) -> float:
        """An amount of which every schedule's cost is a multiple, or nearly 0 if there is none."""
        costs = np.unique(self._problem.catalogue.cost) * _COST_SCALE
        if costs.any() and np.abs(costs - costs.round()).max() < 1e-6:
            return math.gcd(*map(int, costs.round())) / _COST_SCALE
        return 1e-6 * max(float(costs.max(initial=0)) / _COST_SCALE, 1e-3)

    @property
    def gap(self) -> float:
        """The share of the incumbent's cost that might yet be saved."""
        return 1 - self.value / self._best.cost if self.value < self._best.cost - 1e-9 else 0.0

    def begin(self) -> None:
        """Bound each interval alone, which may already show that no schedule exists."""
        floors = self.relaxation.floors
        if (floors > self.relaxation.ceilings).any() or (floors == UNLIMITED).any():
            self.value = math.inf
        else:
            self._solve_relaxation()

    def tighten(self) -> None:
        """Close the gap: join intervals to their neighbours, then count in whole people."""
        problem, tuning = self._problem, self._tuning
        # With daily targets alone, the bound is set by giving up on hours at a stretch, which neighbours cannot see.
        if self._evaluator.is_monotone and len(problem.daily_targets) < len(problem.targets):
            self._cut_from_pools()
        if self.gap > tuning.good_gap and len(problem.shifts) > 1 and not self._master.is_long:
            self._raise_to(solve_totals(self._master, self._evaluator.deadline, tuning.totals_nodes).bound)
        intervals = len(problem.centre)
        if intervals <= tuning.tiny_intervals and self._master.shift_columns <= tuning.tiny_columns:
            # Each round rules out less as the intervals grow in number, above all when a day's are judged together.
            all_rounds_up_to = 6 if problem.daily_targets else 12
            rounds = int(tuning.tiny_rounds * min(1.0, all_rounds_up_to / intervals) ** 2)
            fewest = 1 if self._best.incumbent else tuning.undecided_rounds
            self._cut_no_goods(max(rounds, fewest), tuning.tiny_solve)
        elif self._best.incumbent is None:
            self._cut_no_goods(tuning.undecided_rounds, tuning.root_solve)
        elif self.gap > tuning.good_gap and not self._master.is_long:
            self._cut_no_goods(1, tuning.root_solve)

    def _raise_to(self, bound: float) -> None:
        if math.isfinite(bound):
            # Rounded up to a cost that a schedule can have, less the solver's tolerance.
            bound = math.ceil((bound - 1e-7 * abs(bound)) / self._cost_gcd - 1e-3) * self._cost_gcd
        self.value = max(self.value, min(bound, self._best.cost))

    def _solve_relaxation(self) -> float:
        """Solve in fractions of people, and return the share by which that optimum has risen."""
        before = self._relaxed_cost
        solution = solve_relaxation(self._master, self._evaluator.deadline)
        self._relaxed_values = solution.values
        self._relaxed_cost = solution.bound
        self._raise_to(solution.bound)
        return 1 - before / solution.bound if solution.bound > 0 else 0.0

    def _cut_from_pools(self) -> None:
        tuning = self._tuning
        enough = tuning.good_gap / 2
        if self._evaluator.is_slow:
            enough = 2 * tuning.good_gap if self._master.is_long else tuning.good_gap
        for _ in range(tuning.hull_rounds):
            if self.gap <= enough or self._relaxed_values is None or not self._separate(self._relaxed_values):
                return
            if self._solve_relaxation() < tuning.hull_stall:
                return

    def _separate(self, values: Floats) -> bool:
        """Add from each pool the cut that the solution violates most. False if it violates none."""
        master = self._master
        duty = values[master.duty]
        self._fill_pools(duty)
        rows_before = len(master.constraints)
        for pools in self._pools.values():
            for pool in pools:
                cut = pool.deepest(duty)
                least = 0.0 if cut.target is None else values[master.slack(cut.target, cut.interval)]
                if cut.at(duty) < least - _LEAST_VIOLATION:
                    master.add_cut(cut)
        return len(master.constraints) > rows_before

    def _fill_pools(self, duty: Floats) -> None:
        """Pools are dear, so an interval gets its own only once it may need them."""
        if self._problem.daily_targets:
            suspects = np.arange(len(duty))
            work = self._tuning.daily_hull_work
        else:
            suspects = np.flatnonzero(self._evaluator.evaluate(duty.round().astype(np.int64)).short)
            work = self._tuning.hull_work
        new = [interval for interval in suspects.tolist() if interval not in self._pools]
        found = self._evaluator.cut_pools(self.relaxation, self._problem.required, new, work)
        self._pools.update(zip(new, found, strict=True))

    def _cut_no_goods(self, rounds: int, limits: SolverLimits) -> None:
        """Look for a cheaper schedule, rule it out if it misses, and look again. Finding none proves the optimum."""
        best, master = self._best, self._master
        no_goods = NoGoodCuts(master, self._evaluator)
        cheapest_shift = min((start.cost for start in self._problem.catalogue.starts), default=0)
        for done in range(rounds):
            if self.gap == 0:
                return
            cutoff = best.cost - self._cost_gcd * 0.99 if best.incumbent else None
            solution = solve_integer(master, self._evaluator.deadline, limits, cutoff)
            self._raise_to(solution.bound)
            if solution.values is None:
                return
            evaluation = best.evaluate(master.counts(solution.values))
            if not evaluation.missed:
                continue
            most_people = int(best.cost / cheapest_shift) if best.incumbent and cheapest_shift else UNLIMITED
            if done + 1 == rounds or not no_goods.add(evaluation, most_people):
                return
