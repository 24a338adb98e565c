import math

import numpy as np
import pytest

from planner.search import boundary, doubling, first_passing, least, least_each, least_real, lowest


def test_doubling_runs_both_ways_and_ends_on_the_end():
    assert list(doubling(0, 10)) == [0, 1, 3, 7, 10]
    assert list(doubling(10, 0)) == [10, 9, 7, 3, 0]
    assert list(doubling(4, 4)) == [4]


@pytest.mark.parametrize("guess", [None, -9, 0, 7, 20, 99])
def test_least_agrees_with_a_scan_and_tests_nothing_twice(guess):
    for turn in range(-5, 24):
        tried = []

        def passes(n, turn=turn, tried=tried):
            tried.append(n)
            return n >= turn

        assert least(passes, -2, 20, guess) == next((n for n in range(-2, 21) if n >= turn), None)
        assert len(tried) == len(set(tried))
        assert set(tried) <= set(range(-2, 21))


def test_first_passing_takes_its_ends_on_trust():
    assert first_passing(lambda n: False, 3, 9) == 9
    assert first_passing(lambda n: True, 3, 9) == 4


def test_many_searches_side_by_side():
    turns = np.array([1.0, 5, 1000, 77])
    found = least_each(lambda counts, at: counts >= turns[at], np.zeros(4), np.array([50.0, 5, 3, 78]))
    assert found.tolist() == turns.tolist()


def test_real_answers_are_on_the_passing_side_and_round_where_they_can_be():
    root = least_real(lambda x: x * x >= 200, 1.0, math.inf)
    assert root * root >= 200
    assert root == pytest.approx(math.sqrt(200), rel=1e-12)
    assert boundary(lambda x: x <= 0.1, 0.0, 1.0) == 0.1


def test_lowest_takes_the_first_of_a_level_floor():
    assert lowest(lambda n: max(abs(n - 12), 2), list(doubling(0, 40))) == 10
