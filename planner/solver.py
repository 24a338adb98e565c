"""Mixed-integer programmes. The only file that knows how PuLP drives HiGHS."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
import pulp

from planner.arrays import Floats
from planner.errors import PlannerError

Terms = Iterable[tuple[int, float]]
"""Pairs of a variable's index and its coefficient. A variable appears at most once."""

_LEAN: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
"""In a search of a few nodes, restarts, these heuristics and strong branching cost more than they save."""

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_AT_A_LIMIT = (_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit)
_VERDICTS = (_Status.kOptimal, *_INFEASIBLE, *_AT_A_LIMIT)
"""Any other status says nothing about the programme."""


class SolverError(PlannerError):
    """The solver did not run, or broke down. It says nothing about whether a solution exists."""


@dataclass(frozen=True)
class Solution:
    """What a solve found. `values` is None when it found no point; `bound` holds either way."""

    status: Literal["optimal", "stopped", "infeasible"]
    values: Floats | None
    objective: float | None
    bound: float


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    """PuLP ignores a warm start for HiGHS, and reads back values and statuses that may not be real."""

    start: dict[int, float] | None = None

    def callSolver(self, lp: Any) -> None:
        model = lp.solverModel
        self._run(model)
        shares_pool = model.getModelStatus() == _Status.kNotset
        if shares_pool:
            # HiGHS has one pool of threads, and refuses a solve that asks for another size. The host program has made
            # a larger one, so use that and leave it standing.
            model.setOptionValue("threads", 0)
            self._run(model)
        if model.getModelStatus() == _Status.kUnboundedOrInfeasible or model.getModelStatus() not in _VERDICTS:
            # Presolve cannot tell those two apart, and is the usual source of numerical trouble.
            model.clearSolver()
            model.setOptionValue("presolve", "off")
            self._run(model)
        if not shares_pool:
            # Our pool of one would make HiGHS refuse the host's next solve in the same way.
            highspy.Highs.resetGlobalScheduler(True)

    def _run(self, model: Any) -> None:
        if self.start:
            columns = np.fromiter(self.start, np.int32)
            model.setSolution(len(columns), columns, np.fromiter(self.start.values(), float))
        model.run()

    def findSolutionValues(self, lp: Any) -> tuple[int, int]:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


class Programme:
    """A minimisation that can gain variables and constraints between solves."""

    def __init__(self) -> None:
        self._problem = pulp.LpProblem("programme", pulp.LpMinimize)
        self._variables: list[Any] = []
        self._costs: list[float] = []
        self._integers: list[int] = []
        self._contradicted = False

    def variable(
        self, low: float | None = 0, high: float | None = None, *, cost: float = 0, integer: bool = False
    ) -> int:
        """Add a variable and return its index."""
        index = len(self._variables)
        category = pulp.LpInteger if integer else pulp.LpContinuous
        # PuLP orders columns by name, so padded names keep column and index the same.
        self._variables.append(self._problem.add_variable(f"x{index:08}", low, high, category))
        self._costs.append(float(cost))
        if integer:
            self._integers.append(index)
        return index

    def limit(self, variable: int, low: float, high: float | None) -> None:
        """Change a variable's bounds."""
        self._variables[variable].bounds(low, high)

    def constrain(self, terms: Terms, low: float | None = None, high: float | None = None) -> None:
        """Require `low <= sum of terms <= high`."""
        pairs = [(self._variables[index], float(factor)) for index, factor in terms]
        if not pairs:
            self._contradicted |= (low is not None and low > 0) or (high is not None and high < 0)
            return
        sides = {pulp.LpConstraintEQ: low} if low == high else {pulp.LpConstraintGE: low, pulp.LpConstraintLE: high}
        for sense, side in sides.items():
            if side is not None:
                self._problem.addConstraint(pulp.LpConstraint(pulp.LpAffineExpression(pairs), sense, rhs=float(side)))

    def solve(
        self,
        time_limit: float,
        *,
        gap: float = 0.0,
        nodes: int | None = None,
        start: dict[int, float] | None = None,
        relax: bool = False,
    ) -> Solution:
        """Solve to a relative `gap`, from the values in `start`. With `relax`, integers may take any value.

        A limit on `nodes` stops the search at the same point on every run, which a time limit does not.
        Raises `SolverError` if the solver reaches neither an answer nor a limit.
        """
        if self._contradicted:
            return Solution("infeasible", None, None, math.inf)
        if not self._variables:
            return Solution("optimal", np.zeros(0), 0.0, 0.0)
        self._problem.setObjective(pulp.LpAffineExpression(zip(self._variables, self._costs, strict=True)))
        options = {} if nodes is None else {**_LEAN, "mip_max_nodes": nodes}
        # One thread: a threaded solve before a fork hangs the child.
        solver = _Highs(mip=not relax, msg=False, threads=1, gapRel=gap, timeLimit=max(time_limit, 0.01), **options)
        solver.start = start
        self._problem.solve(solver)
        return self._read(self._problem.solverModel, [] if relax else self._integers)

    def _may_be_unbounded(self) -> bool:
        return any(
            (cost > 0 and variable.lowBound is None) or (cost < 0 and variable.upBound is None)
            for variable, cost in zip(self._variables, self._costs, strict=True)
        )

    def _read(self, model: Any, integers: list[int]) -> Solution:
        status, info = model.getModelStatus(), model.getInfo()
        if status not in _VERDICTS or (status == _Status.kUnboundedOrInfeasible and self._may_be_unbounded()):
            raise SolverError(
                f"The solver HiGHS gave no answer (its status is '{model.modelStatusToString(status)}'). "
                "That does not mean that no solution exists. Run the job again in a process of its own."
            )
        if status in _INFEASIBLE:
            return Solution("infeasible", None, None, math.inf)
        finished = status == _Status.kOptimal
        bound = -math.inf
        if integers and info.valid:
            bound = info.mip_dual_bound
        elif finished:
            bound = info.objective_function_value
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Solution("stopped", None, None, bound)
        values = np.array(model.getSolution().col_value)
        values[integers] = np.round(values[integers])
        return Solution("optimal" if finished else "stopped", values, float(values @ self._costs), bound)
