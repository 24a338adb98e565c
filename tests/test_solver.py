import itertools
import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

from planner.solver import Programme, SolverError


def cover(rows, columns, seed):
    random = np.random.default_rng(seed)
    matrix, costs, programme = random.integers(1, 60, (rows, columns)), random.integers(30, 60, columns), Programme()
    for cost in costs:
        programme.variable(0, 1, cost=cost, integer=True)
    for row in matrix:
        programme.constrain(enumerate(row), low=row.sum() / 2)
    return programme, matrix, costs


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_that_of_exhaustive_search(seed):
    programme, matrix, costs = cover(3, 12, seed)
    choices = np.array(list(itertools.product([0, 1], repeat=12)))
    least = (choices @ costs)[(choices @ matrix.T >= matrix.sum(axis=1) / 2).all(axis=1)].min()
    solution = programme.solve(60)
    assert (solution.status, solution.objective, solution.values @ costs) == ("optimal", least, least)
    assert programme.solve(60, relax=True).bound < least


def test_a_search_that_was_stopped_is_not_called_optimal():
    solution = cover(25, 80, 0)[0].solve(60, nodes=1)
    assert solution.status == "stopped"
    assert solution.bound < solution.objective


@pytest.mark.parametrize("terms", [[], [(0, 1)]])
def test_no_solution_has_no_values(terms):
    programme = cover(1, 3, 0)[0]
    programme.constrain(terms, low=2)
    solution = programme.solve(60)
    assert (solution.status, solution.values, solution.bound) == ("infeasible", None, np.inf)


@pytest.mark.parametrize("seed", range(3))
def test_changes_between_solves_give_the_optimum_and_duals_of_a_new_programme(seed):
    random = np.random.default_rng(seed)
    programme = Programme()
    matrix, needs, costs, most = np.zeros((0, 0)), np.zeros(0), np.zeros(0), np.zeros(0)
    for _ in range(8):
        row, need = random.uniform(0, 1, len(costs)), random.uniform(1, 2)
        assert programme.constrain(enumerate(row), low=need) == len(needs)
        matrix, needs = np.vstack([matrix, row]), np.append(needs, need)
        column, cost = random.uniform(0.1, 1, len(needs)), random.uniform(1, 2)
        programme.variable(cost=cost, integer=True, rows=enumerate(column))
        matrix, costs, most = np.column_stack([matrix, column]), np.append(costs, cost), np.append(most, np.inf)
        changed = random.integers(len(costs))
        costs[changed], needs[changed], most[changed] = random.uniform([1, 1, 30], [2, 2, 40])
        programme.set_cost(changed, costs[changed])
        programme.limit(changed, 0, most[changed])
        programme.limit_constraint(changed, needs[changed], None)
        expected = linprog(costs, -matrix, -needs, bounds=[(0, high) for high in most])
        found = programme.solve(60, relax=True)
        assert found.objective == pytest.approx(expected.fun)
        assert found.duals == pytest.approx(-expected.ineqlin.marginals, abs=1e-7)
        assert found.reduced_costs == pytest.approx(costs - found.duals @ matrix, abs=1e-7)
        whole = programme.solve(60)
        assert whole.objective == pytest.approx(linprog(costs, -matrix, -needs, integrality=1).fun, rel=1e-4)


def test_a_second_relaxed_solve_starts_from_the_basis():
    programme = cover(25, 80, 0)[0]
    programme.solve(60, relax=True)
    first = programme._model.getInfo().simplex_iteration_count
    programme.solve(60, nodes=1)
    programme.limit_constraint(0, None, None)
    assert programme.solve(60, relax=True).status == "optimal"
    assert programme._model.getInfo().simplex_iteration_count < first / 2


HOST = """
import highspy
from tests.test_solver import cover

def host_solves():
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 2)
    model.addVar(0, 1)
    model.run()
    return model.getModelStatus() == highspy.HighsModelStatus.kOptimal

alone = cover(3, 12, 0)[0].solve(60)
kept = cover(3, 12, 0)[0]
kept.limit(0, 0, 0)
kept.solve(60, relax=True)
assert host_solves(), "our solve spoilt the host's"
beside = cover(3, 12, 0)[0].solve(60)
assert (beside.status, beside.objective) == ("optimal", alone.objective)
kept.limit(0, 1, 1)
assert kept.solve(60, relax=True).values[0] == 1
assert host_solves()
"""


def test_it_shares_a_process_with_a_host_that_uses_two_threads():
    # In a process of its own, since a threaded solve here would hang any later fork.
    done = subprocess.run([sys.executable, "-c", HOST], cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


ANSWERS = {"kOptimal", "kInfeasible", "kUnboundedOrInfeasible", "kTimeLimit", "kIterationLimit", "kSolutionLimit"}


@pytest.mark.parametrize("status", sorted(set(highspy.HighsModelStatus.__members__) - ANSWERS))
def test_a_status_that_is_no_answer_is_an_error(monkeypatch, status):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: getattr(highspy.HighsModelStatus, status))
    with pytest.raises(SolverError, match="gave no answer"):
        cover(1, 3, 0)[0].solve(60)


@pytest.mark.parametrize("integer", [False, True])
def test_an_unbounded_programme_is_not_called_infeasible(integer):
    programme = Programme()
    programme.constrain([(programme.variable(0, None, cost=-1, integer=integer), 1)], low=1)
    with pytest.raises(SolverError):
        programme.solve(60)
