import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from mpmath import mpf
from scipy import stats
from scipy.integrate import simpson

from planner.errors import UnsupportedError
from planner.queueing import two_moment
from planner.queueing.disciplines import CustomerClass
from planner.queueing.distributions import (
    Gamma,
    Hyperexponential,
    Lognormal,
    deterministic,
    discrete,
    exponential,
)
from planner.queueing.general_service import finite_buffer, pollaczek_khinchine
from planner.queueing.models import evaluate
from planner.queueing.system import System
from planner.simulation.queue import simulate
from tests.queueing import oracles

IMIX = {40: 7, 576: 4, 1500: 1}
MIX = discrete([1, 3, 8], [7, 4, 1])
MEANS = ("utilization", "p_empty", "p_wait", "p_loss", "mean_wait", "mean_in_system", "var_in_queue", "var_in_system")


@pytest.mark.parametrize("sizes", [{1: 1}, IMIX, {1: 999, 300: 1}])
@pytest.mark.parametrize(("load", "places"), [(0.001, 5), (0.5, 2), (0.5, 45), (0.9, 110), (1, 70), (1.3, 40), (30, 6)])
def test_finite_buffer_matches_mpmath_down_to_tiny_losses(sizes, load, places):
    law = discrete(list(sizes), list(sizes.values()))
    rate, total = load / law.mean, sum(sizes.values())

    def counts(j):
        return (
            sum(w * mpmath.exp(-mpf(rate) * s) * (mpf(rate) * s) ** j for s, w in sizes.items()) / total / mpmath.fac(j)
        )

    expected = oracles.finite_buffer_states(
        counts, lambda: mpf(rate) * sum(s * w for s, w in sizes.items()) / total, places
    )
    found = evaluate(System(rate, law, 1, places))
    assert found.states(places) == pytest.approx(expected, rel=1e-9, abs=0)
    assert found.p_loss == pytest.approx(expected[-1], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("load", "places"), [(0.8, None), (0.01, 4), (0.8, 2), (0.8, 150), (1, 3000), (1.4, 60), (50, 9)]
)
def test_general_formulas_reduce_to_the_markovian_ones(load, places):
    system = System(load / 3, exponential(3), 1, places)
    general, markovian = (finite_buffer if places else pollaczek_khinchine)(system), evaluate(system)
    for name in (*MEANS, "p50_sojourn", "p99.5_wait", "p99_sojourn"):
        assert general.value(name) == pytest.approx(markovian.value(name), rel=1e-8, abs=0), name
    assert general.states(20) == pytest.approx(markovian.states(20), rel=1e-9, abs=0)


@pytest.mark.parametrize("time", [0.2, 1, 2.5, 3, 7.99, 8, 30.3])
@pytest.mark.parametrize("chances", [{2: 1}, {1: 7, 3: 4, 8: 1}])
@pytest.mark.parametrize("places", [None, 400])
def test_waits_with_a_mix_of_sizes_match_erlangs_series(time, chances, places):
    found = evaluate(System(0.35, discrete(list(chances), list(chances.values())), 1, places))
    assert found.wait_tail(time) == pytest.approx(oracles.lattice_wait_tail(0.35, chances, time), abs=1e-7)


@pytest.mark.parametrize(
    "law", [deterministic(2), MIX, discrete(np.arange(1, 41)), Gamma(2, 1 / 4), Gamma(2, 1.5), Hyperexponential(2, 3)]
)
@pytest.mark.parametrize(("load", "places"), [(0.7, 2), (0.7, 7), (2.0, 30)])
def test_the_tails_of_a_finite_buffer_integrate_to_its_means(law, load, places):
    found = evaluate(System(load / law.mean, law, 1, places))
    for tail, name, error in ((found.wait_tail, "wait", 1e-4), (found.sojourn_tail, "sojourn", 5e-3)):
        times = np.linspace(0, found.value(f"p99.9999_{name}"), 301)
        assert simpson([tail(time) for time in times], x=times) == pytest.approx(found.value(f"mean_{name}"), rel=error)


def test_a_percentile_that_falls_on_a_packet_size_is_that_size():
    assert evaluate(System(0.001, MIX, 1, 10)).value("p80_sojourn") == 3
    assert evaluate(System(0.01, deterministic(2), 3)).value("p95_sojourn") == 2


@pytest.mark.parametrize(("load", "servers"), [(0.001, 2), (1.2, 2), (3, 10), (9.5, 10), (95, 100), (998_000, 10**6)])
def test_constant_service_matches_pollaczeks_series(load, servers):
    """Spitzer's identity, term by term: the mean queue is the sum of E[max(Poisson(n load) - n servers, 0)] / n."""
    mp, total, n = oracles.mp, 0, 1
    while True:
        mean, level = mp.mpf(load) * n, servers * n
        k = np.arange(1, 100 + 12 * math.isqrt(level))
        first = float(mp.exp(level * mp.log(mean) - mean - mp.loggamma(level + 1)))
        term = first * float(k @ np.cumprod(float(mean) / (level + k))) / n
        total, n = total + term, n + 1
        if term < 1e-13 * total:
            break
    assert evaluate(System(load, deterministic(1), servers)).mean_in_queue == pytest.approx(total, rel=1e-9, abs=0)


@pytest.mark.parametrize(("load", "servers"), [(0.4, 3), (2.7, 3), (18, 20)])
def test_constant_service_states_are_a_fixed_point(load, servers):
    found = evaluate(System(load, deterministic(1), servers))
    states, n = found.states(400), np.arange(401)
    waiting = np.append(states[: servers + 1].sum(), states[servers + 1 :])
    assert np.convolve(waiting, stats.poisson.pmf(n, load))[:200] == pytest.approx(states[:200], abs=1e-14)
    assert found.p_wait == pytest.approx(states[servers:].sum(), rel=1e-10)
    assert found.var_in_system == pytest.approx(states @ n**2 - (states @ n) ** 2, rel=1e-9)
    times = np.linspace(0, found.value("p99.9999_wait"), 501)
    assert simpson([found.wait_tail(time) for time in times], x=times) == pytest.approx(found.mean_wait, rel=1e-3)


@pytest.mark.parametrize("phases", [2, 9, None])
@pytest.mark.parametrize("load", [0.02, 0.8, 0.99999])
def test_general_arrivals_solve_their_root_equation(phases, load):
    mp = oracles.mp
    gaps = Gamma(1, 1 / phases) if phases else deterministic(1)

    def transform(free):
        return (1 + free / load / phases) ** -phases if phases else mp.exp(-free / load)

    free = mp.findroot(lambda u: (1 - transform(u)) / u - 1, (1e-9, 1), solver="anderson")
    found = evaluate(System(load, exponential(1), gaps=gaps))
    assert found.mean_wait == pytest.approx(float(transform(free) / free), rel=1e-9, abs=0)


@pytest.mark.parametrize(("load", "places"), [(8, None), (8, 10), (8, 14), (10, 30), (13, 30)])
def test_the_approximation_is_exact_for_a_markovian_queue(load, places):
    system = System(load, exponential(1), 10, places)
    for name in ("p_wait", "p_loss", "mean_wait", "p95_wait", "p90_sojourn"):
        assert two_moment.solve(system).value(name) == pytest.approx(evaluate(system).value(name), rel=1e-9)


BURSTY, REGULAR = Hyperexponential(1, 2), Gamma(1, 1 / 4)
CLASSES = (CustomerClass("a", 0.2, exponential(2)), CustomerClass("b", 0.6, deterministic(0.5)))
EVERY_MODEL = [
    System(8, exponential(1), 10),
    System(12, exponential(1), 10, 14, patience=2),
    System(0.2, exponential(1), 2, 5, 12),
    System(8, Gamma(1, 3), None),
    System(0.7, Lognormal(1, 0.5)),
    System(0.4, MIX, 1, 6),
    System(1.2, deterministic(1), 1, 4),
    System(4, deterministic(1), 5),
    System(0.8, exponential(1), gaps=REGULAR),
    System(0.8, Gamma(1, 0.5), gaps=BURSTY),
    System(8, Gamma(1, 2), 10),
    System(8.5, Gamma(1, 0.5), 10, gaps=BURSTY),
    System(9, Gamma(1, 0.5), 10, 16),
    System(0.7, Gamma(1, 2), discipline="SRPT"),
    System(2.5, Gamma(1, 2), 3, 8, discipline="PS"),
    System(2.5, exponential(1), 3, 8, discipline="LIFO"),
    System(0.8, Gamma(0.875, 1.857142857), discipline="priority", classes=CLASSES),
]


@pytest.mark.parametrize("system", EVERY_MODEL)
def test_littles_law_holds_in_every_model(system):
    found = evaluate(system)
    offered = system.arrivals * (system.population - found.mean_in_system if system.population else 1)
    admitted = offered * (1 - found.p_loss)
    assert found.mean_in_system == pytest.approx(admitted * found.mean_sojourn, rel=1e-12)
    assert found.mean_in_queue == pytest.approx(admitted * found.mean_wait, rel=1e-12)
    assert found.throughput == pytest.approx(admitted - offered * found.p_abandon, rel=1e-12)


@pytest.mark.parametrize("system", EVERY_MODEL)
def test_every_model_agrees_with_the_simulator(system):
    found, run = evaluate(system), simulate(system, customers=400_000, percentiles=[90])
    for name in (*MEANS, "mean_wait_served", "p90_wait", "p90_sojourn"):
        if found.gives(name) and name in run.metrics and not (name == "p_wait" and system.discipline == "PS"):
            seen = run.metrics[name]
            slack = 3 * (seen.half_width or 0) + seen.value * (0.01 if found.method == "exact" else 0.25)
            assert found.value(name) == pytest.approx(seen.value, abs=slack + 1e-9), name


@pytest.mark.parametrize("change", [{"patience": 1.0}, {"population": 9}, {"discipline": "SJF"}])
def test_queues_with_no_formula_are_not_guessed_at(change):
    with pytest.raises(UnsupportedError):
        evaluate(replace(System(1, Gamma(1, 2), 3), **change))
