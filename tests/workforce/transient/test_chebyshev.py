"""The Chebyshev series, and the fall back from it, against a dense matrix exponential."""

import numpy as np
import pytest
from scipy import linalg, stats

from planner.workforce.transient.chain import NO_ABSORPTION, advance
from planner.workforce.transient.chebyshev import chebyshev_sums
from planner.workforce.transient.state import State

SIZE = 330


def rates_down(servers, abandon):
    count = np.arange(SIZE)
    return np.minimum(count, servers) + abandon * np.maximum(count - servers, 0)


def exactly(initial, arrival, down, time):
    """The distribution after `time` and its mean, from the generator with a row that integrates it."""
    generator = np.diag(np.full(SIZE - 1, arrival), 1) + np.diag(down[1:], -1)
    widened = np.zeros((SIZE + 1, SIZE + 1))
    widened[:SIZE, :SIZE] = (generator - np.diag(generator.sum(axis=1))) * time
    widened[SIZE, :SIZE] = initial
    exponential = linalg.expm(widened)
    return initial @ exponential[:SIZE, :SIZE], exponential[SIZE, :SIZE]


@pytest.mark.parametrize(
    ("present", "arrival", "servers", "abandon"),
    [(58, 60.0, 66, 0.0), (60, 60.0, 52, 0.0), (1e-9, 110.0, 120, 0.0), (150, 20.0, 160, 0.0), (70, 70.0, 60, 2.0)],
    ids=["in balance", "overloaded", "filling from empty", "draining", "callers give up"],
)
def test_a_busy_line_moves_as_the_matrix_exponential_does(present, arrival, servers, abandon):
    initial = stats.poisson.pmf(np.arange(SIZE), present)
    state = State(servers, 0, initial[: np.flatnonzero(initial > 1e-12)[-1] + 1], 0, np.zeros((0, 0)))
    moved = advance(state, arrival, np.ones(1), abandon, 3.0, NO_ABSORPTION)
    for found, expected in zip(moved[:2], exactly(initial, arrival, rates_down(servers, abandon), 3.0), strict=True):
        padded = np.pad(found.line, (found.line_from, SIZE))[:SIZE]
        assert np.abs(padded - expected).max() < 1e-8


@pytest.mark.parametrize(("end", "trusted"), [(90, True), (30, False)])
def test_the_series_is_trusted_only_if_its_window_holds_the_mass(end, trusted):
    line = np.pad(stats.poisson.pmf(np.arange(end - 1), 6), (1, 1))
    down = np.pad(np.minimum(np.arange(end - 1), 10) / 20, (1, 1))
    assert chebyshev_sums(line, 50.0, 0.45, 0.55 - down, down, 1, end)[0] == trusted
