import itertools

import numpy as np
import pytest

from planner.solver import Programme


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
