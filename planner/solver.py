"""Mixed-integer programmes. The only file that knows how PuLP drives HiGHS.

PuLP holds the model. Its own driver builds a new HiGHS model for each solve, which loses the basis. So one HiGHS model
is kept here, and is sent only what has changed.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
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

_INTERIOR_POINT_FROM = 3000
"""With more rows and no basis to start from, the interior point method is several times quicker than simplex."""
_INFINITE = 1e30
"""PuLP takes only finite sides. HiGHS reads this one as no side."""

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_AT_A_LIMIT = (_Status.kTimeLimit, _Status.kIterationLimit, _Status.kSolutionLimit)
_VERDICTS = (_Status.kOptimal, *_INFEASIBLE, *_AT_A_LIMIT)
"""Any other status says nothing about the programme."""


class SolverError(PlannerError):
    """The solver did not run, or broke down. It says nothing about whether a solution exists."""


@dataclass(frozen=True)
class Solution:
    """What a solve found. `values` is None when it found no point; `bound` holds either way.

    An optimum in fractions has `duals`, by constraint: what the objective gains if the side that binds rises by one.
    A variable's reduced cost is its cost less the sum of its coefficients times those duals.
    """

    status: Literal["optimal", "stopped", "infeasible"]
    values: Floats | None
    objective: float | None
    bound: float
    duals: Floats | None = None
    reduced_costs: Floats | None = None


@dataclass
class _Row:
    """`low <= expression <= high`. PuLP has a constraint for each side, and HiGHS one row."""

    expression: Any
    low: float = -math.inf
    high: float = math.inf
    sides: dict[int, Any] = field(default_factory=dict)


class Programme:
    """A minimisation that can change between solves. A relaxed solve starts from the basis of the one before."""

    def __init__(self) -> None:
        self._problem = pulp.LpProblem("programme", pulp.LpMinimize)
        self._problem.setObjective(pulp.LpAffineExpression())
        self._variables: list[Any] = []
        self._rows: list[_Row] = []
        self._model = _new_model()
        # What the model has not been sent, besides the variables and rows past its own.
        self._changed_variables: set[int] = set()
        self._changed_rows: set[int] = set()
        self._entries_in_sent_rows: dict[int, list[tuple[int, float]]] = {}

    def variable(
        self,
        low: float | None = 0,
        high: float | None = None,
        *,
        cost: float = 0,
        integer: bool = False,
        rows: Terms = (),
    ) -> int:
        """Add a variable and return its index. `rows` pairs constraints that exist with its coefficient in each."""
        index = len(self._variables)
        category = pulp.LpInteger if integer else pulp.LpContinuous
        variable = self._problem.add_variable(f"x{index:08}", _finite(low), _finite(high), category)
        variable.index = index
        self._variables.append(variable)
        self._problem.objective[variable] = float(cost)
        for row, factor in rows:
            self._rows[row].expression[variable] = float(factor)
            if row < self._model.getNumRow():
                self._entries_in_sent_rows.setdefault(index, []).append((row, factor))
        return index

    def constrain(self, terms: Terms, low: float | None = None, high: float | None = None) -> int:
        """Require `low <= sum of terms <= high`, and return the constraint's index. Terms may join it later."""
        pairs = [(self._variables[index], float(factor)) for index, factor in terms]
        self._rows.append(_Row(pulp.LpAffineExpression(pairs)))
        self.limit_constraint(len(self._rows) - 1, low, high)
        return len(self._rows) - 1

    def limit(self, variable: int, low: float | None, high: float | None) -> None:
        """Change a variable's bounds."""
        self._variables[variable].bounds(_finite(low), _finite(high))
        self._changed_variables.add(variable)

    def set_cost(self, variable: int, cost: float) -> None:
        """Change a variable's cost."""
        self._problem.objective[self._variables[variable]] = float(cost)
        self._changed_variables.add(variable)

    def set_integer(self, variable: int, integer: bool) -> None:
        """Change whether a variable must be whole."""
        self._variables[variable].cat = pulp.LpInteger if integer else pulp.LpContinuous

    def limit_constraint(self, constraint: int, low: float | None, high: float | None) -> None:
        """Change a constraint's sides. With neither it has no effect."""
        row = self._rows[constraint]
        row.low = _or(low, -math.inf)
        row.high = _or(high, math.inf)
        for sense, side in ((pulp.LpConstraintGE, row.low), (pulp.LpConstraintLE, row.high)):
            if sense in row.sides:
                row.sides[sense].changeRHS(min(max(side, -_INFINITE), _INFINITE))
            elif math.isfinite(side):
                row.sides[sense] = pulp.LpConstraint(row.expression, sense, rhs=side)
                self._problem.addConstraint(row.sides[sense])
        self._changed_rows.add(constraint)

    def solve(
        self,
        time_limit: float,
        *,
        gap: float = 0.0,
        nodes: int | None = None,
        start: dict[int, float] | None = None,
        relax: bool = False,
        whole: Sequence[int] | None = None,
    ) -> Solution:
        """Solve to a relative `gap`, from the values in `start`. With `relax`, integers may take any value.

        With `whole`, just those variables are integers in this solve.
        A limit on `nodes` stops the search at the same point on every run, which a time limit does not.
        Raises `SolverError` if the solver reaches neither an answer nor a limit.
        """
        if not self._variables:
            if any(row.low > 0 or row.high < 0 for row in self._rows):
                return Solution("infeasible", None, None, math.inf)
            return Solution("optimal", np.zeros(0), 0.0, 0.0, np.zeros(len(self._rows)), np.zeros(0))
        self._send_changes()
        if whole is None:
            whole = [] if relax else [one.index for one in self._variables if one.cat == pulp.LpInteger]
        integers = list(whole)
        model = self._integer_model(integers, gap, nodes) if integers else self._model
        if not integers:
            is_large_and_new = len(self._rows) > _INTERIOR_POINT_FROM and not model.getBasis().valid
            model.setOptionValue("solver", "ipm" if is_large_and_new else "choose")
        # A model's clock runs on through all its solves.
        model.setOptionValue("time_limit", model.getRunTime() + max(time_limit, 0.01))
        _run(model, start if integers else None)
        return self._read(model, integers)

    def _send_changes(self) -> None:
        model = self._model
        columns_sent = model.getNumCol()
        rows_sent = model.getNumRow()
        if changed := sorted(index for index in self._changed_variables if index < columns_sent):
            costs, low, high = self._costs_and_bounds([self._variables[index] for index in changed])
            model.changeColsCost(len(changed), np.array(changed, np.int32), costs)
            model.changeColsBounds(len(changed), np.array(changed, np.int32), low, high)
        for index in sorted(index for index in self._changed_rows if index < rows_sent):
            model.changeRowBounds(index, self._rows[index].low, self._rows[index].high)
        if variables := self._variables[columns_sent:]:
            entries = _packed(self._entries_in_sent_rows.get(one.index, []) for one in variables)
            _accepted(model.addCols(len(variables), *self._costs_and_bounds(variables), *entries))
        if rows := self._rows[rows_sent:]:
            entries = _packed([(one.index, factor) for one, factor in row.expression.items()] for row in rows)
            sides = np.array([row.low for row in rows]), np.array([row.high for row in rows])
            _accepted(model.addRows(len(rows), *sides, *entries))
        self._changed_variables.clear()
        self._changed_rows.clear()
        self._entries_in_sent_rows.clear()

    def _costs_and_bounds(self, variables: list[Any]) -> tuple[Floats, Floats, Floats]:
        return (
            np.array([self._problem.objective[one] for one in variables]),
            np.array([_or(one.lowBound, -math.inf) for one in variables]),
            np.array([_or(one.upBound, math.inf) for one in variables]),
        )

    def _integer_model(self, integers: list[int], gap: float, nodes: int | None) -> Any:
        """A copy, since branch and bound would leave the kept model without its basis."""
        model = _new_model()
        model.passModel(self._model.getLp())
        whole = np.full(len(integers), highspy.HighsVarType.kInteger.value, np.uint8)
        model.changeColsIntegrality(len(integers), np.array(integers, np.int32), whole)
        options = {} if nodes is None else {**_LEAN, "mip_max_nodes": nodes}
        for name, value in {"mip_rel_gap": float(gap), **options}.items():
            model.setOptionValue(name, value)
        return model

    def _may_be_unbounded(self) -> bool:
        return any(
            (cost > 0 and variable.lowBound is None) or (cost < 0 and variable.upBound is None)
            for variable, cost in self._problem.objective.items()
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
        bound = info.mip_dual_bound if integers and info.valid else -math.inf
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Solution("stopped", None, None, bound)
        found = model.getSolution()
        values = np.array(found.col_value)
        values[integers] = np.round(values[integers])
        objective = float(values @ np.fromiter(self._problem.objective.values(), float))
        if finished and not integers:
            return Solution("optimal", values, objective, objective, np.array(found.row_dual), np.array(found.col_dual))
        return Solution("optimal" if finished else "stopped", values, objective, bound)


def _new_model() -> Any:
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    return model


def _run(model: Any, start: dict[int, float] | None) -> None:
    def attempt(threads: int) -> Any:
        model.setOptionValue("threads", threads)
        if start:
            model.setSolution(len(start), np.fromiter(start, np.int32), np.fromiter(start.values(), float))
        return model.run()

    # One thread: a threaded solve before a fork hangs the child.
    threads = 1
    shares_pool = attempt(threads) == highspy.HighsStatus.kError
    if shares_pool:
        # HiGHS has one pool of threads, and refuses a solve that asks for another size. The host program has made
        # a larger one, so use that and leave it standing.
        threads = 0
        attempt(threads)
    if model.getModelStatus() == _Status.kUnboundedOrInfeasible or model.getModelStatus() not in _VERDICTS:
        # Presolve cannot tell those two apart. It and an old basis are the usual sources of numerical trouble.
        model.clearSolver()
        model.setOptionValue("presolve", "off")
        attempt(threads)
    if not shares_pool:
        # Our pool of one would make HiGHS refuse the host's next solve in the same way.
        highspy.Highs.resetGlobalScheduler(True)


def _packed(vectors: Iterable[list[tuple[int, float]]]) -> tuple[int, Any, Any, Floats]:
    """Sparse vectors as HiGHS takes them: the number of entries, where each vector starts, indices and values."""
    starts = []
    entries: list[tuple[int, float]] = []
    for vector in vectors:
        starts.append(len(entries))
        entries += vector
    indices = np.array([index for index, _ in entries], np.int32)
    return len(entries), np.array(starts, np.int32), indices, np.array([value for _, value in entries], float)


def _accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("The solver HiGHS refused the programme: a coefficient is too large or not a number.")


def _finite(bound: float | None) -> float | None:
    return float(bound) if bound is not None and math.isfinite(bound) else None


def _or(bound: float | None, absent: float) -> float:
    return absent if bound is None else float(bound)
