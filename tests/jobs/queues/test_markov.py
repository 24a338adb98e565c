import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.jobs.runner import parse_job, parse_result

WEATHER = [[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.3, 0.4, 0.3]]


def markov(**fields):
    job = parse_job({"kind": "markov", **fields})
    assert parse_job(job.to_dict()) == job
    result = planner.run(job)
    assert parse_result(result.to_dict()) == result
    return result


def stiff_rates(seed, size):
    """A ring, so that every state is reached, with short cuts, at rates from 1e-8 to 1e4."""
    random = np.random.default_rng(seed)
    linked = np.roll(np.eye(size), 1, axis=1).astype(bool) | (random.random((size, size)) < 0.3)
    return 10 ** random.uniform(-8, 4, (size, size)) * linked * (1 - np.eye(size))


def generator(rates):
    matrix = mpmath.matrix(rates.tolist())
    for state in range(len(rates)):
        matrix[state, state] = -mpmath.fsum(matrix[state, :])
    return matrix


@given(st.integers(0, 10**6), st.integers(2, 7))
def test_stationary_keeps_relative_accuracy_on_stiff_chains(seed, size):
    rates = stiff_rates(seed, size)
    with mpmath.workdps(120):
        equations = generator(rates).T
        equations[0, :] = 1
        exact = mpmath.lu_solve(equations, [1] + [0] * (size - 1))
    assert markov(rates=rates).stationary == pytest.approx([float(x) for x in exact], rel=1e-11, abs=0)


@pytest.mark.parametrize("time", [1e-6, 0.5, 1e4, 1e11])
@pytest.mark.parametrize("seed", range(3))
def test_transient_matches_the_matrix_exponential(seed, time):
    rates = stiff_rates(seed, 5)
    with mpmath.workdps(120):
        exact = [float(x) for x in mpmath.expm(generator(rates) * time)[1, :]]
    assert markov(rates=rates, start=1, time=time).distribution == pytest.approx(exact, rel=1e-9, abs=0)


def test_pure_births_count_a_poisson_process_far_into_its_tail():
    found = markov(births=["6/min"] * 60, deaths=[0] * 60, start=0, time="10s").distribution
    assert found[:60] == pytest.approx([float(1 / mpmath.e / mpmath.factorial(k)) for k in range(60)], rel=1e-9, abs=0)


@pytest.mark.parametrize("steps", [0, 1, 2, 13])
def test_steps_are_powers_of_the_matrix(steps):
    exact = np.array([0.5, 0.25, 0.25]) @ np.linalg.matrix_power(WEATHER, steps)
    assert markov(transitions=WEATHER, start=["50%", "1/4", 0.25], steps=steps).distribution == pytest.approx(exact)


def test_a_trillion_steps_reach_the_equilibrium():
    result = markov(transitions=WEATHER, names=["sun", "cloud", "rain"], start="rain", steps=10**12)
    assert result.distribution == pytest.approx([23 / 62, 25 / 62, 14 / 62], rel=1e-12)
    assert "cloud" in result.summary


def test_steep_chains_do_not_overflow():
    assert markov(births=[10] * 5000, deaths=[1] * 5000).stationary[-2:] == pytest.approx([0.09, 0.9])
    rates = np.diag([1e3] * 199, 1) + np.diag([1.0] * 199, -1)
    rates[0, 2] = 1
    assert markov(rates=rates).stationary[-1] == pytest.approx(0.999)


def test_gamblers_ruin_has_no_unique_equilibrium():
    rows = np.diag([0, 0.4, 0.4, 0.4], 1) + np.diag([0.6, 0.6, 0.6, 0], -1) + np.diag([1, 0, 0, 0, 1])
    result = markov(transitions=rows, start=2)
    wins = (1 - 1.5**2) / (1 - 1.5**4)
    assert result.stationary is None
    assert "no unique equilibrium" in result.summary and "{0}, {4}" in result.summary
    assert result.long_run == pytest.approx([1 - wins, 0, 0, 0, wins])
    assert [state.closed_class for state in result.states] == [1, None, None, None, 2]


def test_passing_states_leave_the_equilibrium_unique():
    result = markov(rates=[[0, 5, 0], [0, 0, 1], [0, 3, 0]])
    assert result.stationary == pytest.approx([0, 0.75, 0.25])
    assert "for good: 0" in result.notes[0]


def test_a_periodic_chain_says_so():
    result = markov(transitions="0 1 0; 0 0 1; 1 0 0", start=0, steps=10**9)
    assert result.distribution == [0, 1, 0]
    assert result.stationary == pytest.approx([1 / 3] * 3)
    assert "multiples of 3 steps" in result.notes[0]
    assert not markov(transitions=WEATHER).notes


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({}, "transitions", "Found none"),
        ({"births": [1]}, "births", "both births and deaths"),
        ({"transitions": [[1]], "rates": [[0]]}, "rates", "Found transitions and rates"),
        ({"births": [1, 1], "deaths": [0, 2, 2]}, "deaths", "one fewer"),
        ({"transitions": [[0.5, 0.5], [1]]}, "transitions.1", "1 entries"),
        ({"transitions": [[0.333] * 3] * 3}, "transitions.0", "0.999"),
        ({"transitions": [[1.5, -0.5], [0, 1]]}, "transitions.0.1", "negative"),
        ({"transitions": [[float("nan")]]}, "transitions.0.0", "not a number"),
        ({"transitions": [0.5, 0.5]}, "transitions.0", "list"),
        ({"rates": [[-2, 1], [1, -1]]}, "rates.0.0", "minus the rest"),
        ({"rates": [[0, -1], [1, 0]]}, "rates.0.1", "negative"),
        ({"rates": [[0, "1/h"], [2, 0]]}, "rates", "no unit"),
        ({"births": ["1/h"], "deaths": ["2/h"], "start": 0, "time": 3}, "time", "no unit"),
        ({"transitions": WEATHER, "steps": 1}, "start", "start from"),
        ({"transitions": WEATHER, "start": 3}, "start", "0 to 2"),
        ({"transitions": WEATHER, "start": [1, 0]}, "start", "3 states"),
        ({"transitions": WEATHER, "start": 0, "time": "1s"}, "time", "Give steps"),
        ({"transitions": WEATHER, "names": ["a", "a", "b"]}, "names", "different"),
        ({"births": [1] * 500, "deaths": [1] * 500, "start": 0}, "start", "500 states"),
    ],
)
def test_bad_chains_are_explained(fields, field, words):
    with pytest.raises(planner.PlannerError, match=words) as caught:
        parse_job({"kind": "markov", **fields})
    assert caught.value.details["field"] == field
