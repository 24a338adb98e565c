"""Systems of queues against brute force and closed forms."""

import itertools
import math

import mpmath
import numpy as np
import pytest

import planner
from planner.deadline import Deadline
from planner.queueing.systems import knapsack
from planner.queueing.systems.analysis import analyse
from planner.queueing.systems.design import Problem, Range, by_knapsack
from planner.queueing.systems.design_search import Search
from planner.queueing.systems.network import Network, RequestClass, Route, Station
from planner.queueing.systems.outcome import Goal
from planner.queueing.systems.schedule import with_few_changes
from planner.queueing.targets import parse_target


def requests(service, **load):
    steps = tuple((i,) for i in range(len(service)))
    return RequestClass("r", Route(np.ones(len(service)), steps), tuple(service), **load)


def by_enumeration(network, most_open=150):
    """The mean number at each of two stations, from the product form summed state by state."""
    closed = [r for r, each in enumerate(network.classes) if each.users]
    splits = [
        [(a, b) for a in range(users + 1) for b in range(users + 1 - a)]
        for users in (network.classes[r].users for r in closed)
    ]
    total = 0.0
    present = np.zeros(2)
    for state in itertools.product(*splits):
        weight = 1.0
        means = np.zeros(2)
        for r, split in zip(closed, state, strict=True):
            thinking = network.classes[r].users - sum(split)
            weight *= network.classes[r].think ** thinking / math.factorial(thinking)
        for i, station in enumerate(network.stations):
            k = sum(split[i] for split in state)
            rates = np.pad(station.rates(), (0, most_open + k), "edge")
            others = np.arange(most_open)
            terms = math.factorial(k) / rates[:k].prod()
            terms *= np.append(
                1, np.cumprod((k + others[1:]) / others[1:] * network.open_load[i] / rates[k + others[:-1]])
            )
            weight *= terms.sum()
            for r, split in zip(closed, state, strict=True):
                weight *= network.demands[r, i] ** split[i] / math.factorial(split[i])
            means[i] = k + terms @ others / terms.sum()
        total += weight
        present += weight * means
    return present / total


@pytest.mark.parametrize("seed", range(12))
def test_closed_and_mixed_networks_match_their_product_form(seed):
    random = np.random.default_rng(seed)
    speeds = [(1.0,), (1.0,), (1.0, 1.7, 1.5)][seed % 3]
    servers = random.integers(1, 6, 2).tolist() if seed % 4 else [1, 1]
    stations = (Station("a", servers[0], shared=True, speeds=speeds), Station("b", servers[1], shared=True))
    classes = [
        requests(random.random(2) * [1, r == 0 or seed < 6], users=3, think=seed % 5) for r in range(1 + seed % 2)
    ]
    if seed % 3 != 1:
        classes.append(requests(random.random(2), arrivals=0.6))
    network = Network(stations, tuple(classes))
    found = analyse(network)
    assert found.method == "exact"
    assert found.in_system == pytest.approx(by_enumeration(network), rel=1e-9)


@pytest.mark.parametrize("users", [2000, 3000, 5000])
def test_hundreds_of_servers_and_thousands_of_users_keep_their_digits(users):
    network = Network((Station("a", 300),), (requests([0.5], users=users, think=4.5),))
    weights = [mpmath.mpf(1)]
    for n in range(1, users + 1):
        weights.append(weights[-1] * (users - n + 1) / 9 / min(n, 300))
    present = mpmath.fsum(n * weight for n, weight in enumerate(weights)) / mpmath.fsum(weights)
    assert analyse(network).in_system[0] == pytest.approx(float(present), rel=1e-8)


@pytest.mark.parametrize("users", [5, 40, 400])
def test_approximate_mean_value_analysis_is_close_and_within_capacity(users):
    stations = (Station("a", 4), Station("b", 1), Station("c", 12))
    network = Network(stations, (requests([0.1, 0.02, 0.25], users=users, think=0.5),))
    rough = analyse(network, most_work=0)
    assert rough.method == "approximation"
    assert rough.throughput == pytest.approx(analyse(network).throughput, rel=0.05)
    assert rough.throughput[0] <= 40 * (1 + 1e-9)


def test_percentiles_of_one_station_are_those_of_erlang_c():
    queue = {"arrivals": "9/s", "percentiles": [50, 99.9]}
    alone = planner.run({"kind": "analyze", "model": "M/M/10", "service": "1s", **queue}).metrics
    found = analyse(Network((Station("a", 10),), (requests([1.0], arrivals=9),)))
    assert found.exact_tails == [True]
    for metric in ("p50_sojourn", "p99.9_sojourn"):
        assert found.value(metric, 0) == pytest.approx(getattr(alone, metric), rel=1e-7)


def test_feedback_to_a_delay_gives_an_exponential_time():
    route = Route.by_chance(np.ones(1), np.array([[0.75]]))
    found = analyse(Network((Station("a", None),), (RequestClass("r", route, (1.0,), arrivals=1),)))
    assert found.value("p99_sojourn", 0) == pytest.approx(4 * math.log(100), rel=1e-7)


def test_a_constant_time_only_shifts_the_percentiles():
    found = analyse(Network((Station("a"), Station("b", None, scv=0)), (requests([0.001, 5.0], arrivals=500),)))
    assert found.value("p99_sojourn", 0) == pytest.approx(5 + 0.002 * math.log(100), rel=1e-8)


def test_several_servers_in_the_middle_of_a_line_allow_overtaking():
    line = (requests([0.5, 0.5, 0.5], arrivals=1),)
    assert analyse(Network((Station("a", 2), Station("b"), Station("c", 2)), line)).exact_tails == [True]
    assert analyse(Network((Station("a"), Station("b", 2), Station("c")), line)).exact_tails == [False]


def test_one_station_with_general_service_has_the_pollaczek_khinchine_mean():
    found = analyse(Network((Station("a", scv=4),), (requests([1.0], arrivals=0.8),)))
    assert found.mean_sojourn[0] == pytest.approx(1 + 0.8 / 0.2 * 5 / 2)


@pytest.mark.parametrize("seed", range(6))
def test_a_design_is_the_cheapest_of_all(seed):
    random = np.random.default_rng(seed)
    load = {"users": 8, "think": 1.0} if seed > 3 else {"arrivals": 1.5}
    classes = tuple(requests(random.uniform(0.2, 1, 3), **load) for _ in range(1 if seed > 3 else 1 + seed % 2))
    network = Network(tuple(Station(name, shared=True) for name in "abc"), classes)
    goals = [Goal(parse_target(f"mean_sojourn<={1.1 * sum(each.service)}s"), r) for r, each in enumerate(classes)]
    problem = Problem(network, [Range(i, random.uniform(1, 5), 1, 7) for i in range(3)], goals)
    designs = sorted(
        itertools.product(*(range(max(1, math.floor(load) + 1), 8) for load in network.open_load)), key=problem.cost
    )
    best = next(each for each in designs if all(map(analyse(problem.sized(each)).meets, goals)))
    found = [Search(problem, analyse, Deadline()).best(problem.keeping_up())]
    if not network.has_users:
        found.append(by_knapsack(problem, Deadline()))
    assert {(each.counts, each.proven) for each in found} == {(best, True)}


def test_a_knapsack_that_nothing_fits_has_no_choice():
    assert knapsack.cheapest([knapsack.Group(np.ones(1), np.array([[0.6]]))] * 2, Deadline()) is None


@pytest.mark.parametrize("seed", range(8))
def test_few_changes_cost_the_least_that_they_can(seed):
    need = np.random.default_rng(seed).integers(1, 4, 7)
    new_day = np.isin(np.arange(7), (0, 4))
    most = seed % 3

    def allowed(servers):
        changed = np.diff(servers) != 0
        return (servers >= need).all() and max(changed[:3].sum(), changed[3:].sum()) <= most

    found = with_few_changes(need, new_day, most)
    assert allowed(found)
    assert found.sum() == min(sum(each) for each in itertools.product((1, 2, 3), repeat=7) if allowed(np.array(each)))
