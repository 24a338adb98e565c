import itertools
import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest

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
assert host_solves(), "our solve spoilt the host's"
beside = cover(3, 12, 0)[0].solve(60)
assert (beside.status, beside.objective) == ("optimal", alone.objective)
assert cover(3, 12, 0)[0].solve(60, relax=True).status == "optimal"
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
