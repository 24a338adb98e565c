import math
import random

import numpy as np
import pytest

from planner.errors import TooLargeError, UnstableError
from planner.queueing.distributions import Gamma, exponential
from planner.queueing.gamma import log_lower, log_poisson, log_upper
from planner.queueing.geometric import geometric_run
from planner.queueing.models import evaluate
from planner.queueing.system import System
from tests.queueing import oracles
from tests.queueing.oracles import mp


def markovian(load, servers, places=None, population=None, giving_up=0.0):
    return evaluate(System(load, exponential(1), servers, places, population, 1 / giving_up if giving_up else None))


def assert_matches_oracle(within, **queue):
    found = markovian(**queue)
    for name, value in oracles.birth_death(**queue, within=within).items():
        floor = 1e-18 if name in ("service_level", "p_loss", "p_full") and queue["load"] > 100 else 1e-30
        assert found.value(name, within) == pytest.approx(float(value), rel=1e-9, abs=floor), (name, queue)


@pytest.mark.parametrize("load", [0.001, 0.3, 7.5, 143.2, 10_000.5, 1_000_000.0])
@pytest.mark.parametrize("family", ["B", "C", "A", "finite", "finite A"])
def test_metrics_match_mpmath_at_every_scale(load, family):
    if load > 1e5 and family.startswith("finite"):
        load /= 10
    root = math.sqrt(load)
    servers = math.floor(load + 2 * root) + 1 if family == "C" else max(1, round(load - root / 2))
    places = {"B": servers, "finite": servers + 3 + int(root), "finite A": servers + 3 + int(root)}.get(family)
    assert_matches_oracle(
        0.5 / max(root, 1), load=load, servers=servers, places=places, giving_up=1.7 * ("A" in family)
    )


@pytest.mark.parametrize("seed", range(60))
def test_random_queues_match_mpmath(seed):
    draw = random.Random(seed)
    servers = draw.choice([1, 2, 7, 40])
    places = draw.choice([None, servers, servers + 1, servers + 25, servers + 300])
    population = draw.choice([None, None, servers + 1, servers + 20, 600])
    giving_up = draw.choice([0, 0, 10 ** draw.uniform(-1.5, 3)])
    bounded = places or population or giving_up
    share = draw.choice([0.05, 0.9, 1, 1 + 1e-9, 4]) if bounded else draw.uniform(0.05, 0.95)
    load = share * servers / (population or 1)
    queue = {"load": load, "servers": servers, "places": places, "population": population, "giving_up": giving_up}
    assert_matches_oracle(10 ** draw.uniform(-1, 1.5), **queue)


@pytest.mark.parametrize(
    ("load", "servers", "places", "population", "giving_up"),
    [
        (0.8, 1, None, None, 0),
        (3.0, 4, None, None, 0),  # One spare server: the closed form for the sojourn is 0 / 0 here.
        (5.0, 3, 40, None, 0),
        (3.0, 3, 9, None, 0),
        (12.0, 10, None, None, 0.5),
        (12.0, 2, 15, None, 30.0),
        (0.3, 2, None, 12, 0),
        (0.3, 2, 6, 30, 0.4),
        (50.0, 2, 8, 400, 0),
    ],
)
def test_wait_and_sojourn_follow_a_tagged_customer(load, servers, places, population, giving_up):
    found = markovian(load, servers, places, population, giving_up)
    states = found.states(min(places - 1 if places else 150, population or 150))
    seen = states * (population - np.arange(states.size)) if population else states
    for percentile in (60, 99.9):
        for index, name in enumerate(("wait", "sojourn")):
            time = found.value(f"p{percentile}_{name}")
            tail = oracles.tagged_tails(seen / seen.sum(), servers, giving_up, time)[index]
            assert tail == pytest.approx(1 - percentile / 100, rel=1e-9) if time else tail <= 1 - percentile / 100


@pytest.mark.parametrize(("load", "places"), [(2.5, None), (2.5, 9), (3.0, 9), (40.0, 9), (0.001, 3)])
def test_state_probabilities_balance(load, places):
    states = markovian(load, 3, places).states(400)
    last = places or 400
    assert states.sum() == pytest.approx(1, rel=1e-12)
    assert states[1 : last + 1] * np.minimum(np.arange(1, last + 1), 3) == pytest.approx(
        load * states[:last], rel=1e-12
    )


def test_a_buffer_of_any_length_is_summed_in_closed_form():
    found = markovian(1.0, 1, 10**12)
    assert found.p_loss == pytest.approx(1 / (10**12 + 1), rel=1e-12)
    assert found.mean_in_system == pytest.approx(5e11, rel=1e-12)
    assert found.value("p95_wait") == pytest.approx(0.95e12, rel=1e-6)


def test_loss_systems_depend_on_the_mean_alone_but_their_sojourn_does_not():
    general = evaluate(System(8, Gamma(1, 3), 10, 10))
    assert general.p_loss == markovian(8, 10, 10).p_loss
    assert general.sojourn_tail(2.0) == pytest.approx(float(mp.gammainc(1 / 3, 2 / 3, regularized=True)))


def test_overload_says_how_many_servers_would_hold_it():
    with pytest.raises(UnstableError) as caught:
        evaluate(System(100 / 1800, exponential(180), 10))
    assert caught.value.details["min_servers"] == 11


def test_a_queue_with_too_many_states_is_refused():
    with pytest.raises(TooLargeError, match="states"):
        markovian(1e6, 10, giving_up=1e-7)


@pytest.mark.parametrize("shape", [0.01, 1, 19.5, 400, 1e6])
@pytest.mark.parametrize("deviations", [-60, -5, -3.9, 0, 4.1, 5, 60])
def test_incomplete_gamma_keeps_its_digits_in_both_tails(shape, deviations):
    x = shape * math.exp(deviations / math.sqrt(shape + 30))
    log_point = shape * mp.log(x) - x - mp.loggamma(mp.mpf(shape) + 1)
    assert log_poisson(shape, x)[0] == pytest.approx(float(log_point), abs=1e-10)
    if x <= shape:
        exact = log_point + mp.log(mp.hyp1f1(1, mp.mpf(shape) + 1, x, maxterms=10**6))
        assert log_lower(shape, x)[0] == pytest.approx(float(exact), abs=1e-10)
    else:
        integral = mp.quad(lambda t: mp.exp((shape - 1) * mp.log1p(t / x) - t), [0, 1, 10, 100, 1e3, 1e4, 1e5])
        assert log_upper(shape, x)[0] == pytest.approx(float(log_point + mp.log(integral * shape / x)), abs=1e-10)


@pytest.mark.parametrize("decay", [0, 1e-12, 1e-3, 0.0999, 0.11, 1.5, 40])
@pytest.mark.parametrize("length", [2, 7, 300])
def test_geometric_run_equals_its_sum(decay, length):
    k = np.arange(length)
    weights = np.exp(-decay * k)
    mean = np.average(k, weights=weights)
    expected = (weights.sum(), mean, np.average((k - mean) ** 2, weights=weights))
    assert geometric_run(decay, length) == pytest.approx(expected, rel=1e-11, abs=0)
