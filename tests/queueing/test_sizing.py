from dataclasses import replace

import numpy as np
import pytest

import planner
from planner.errors import InvalidError, TooLargeError, UnattainableError
from planner.queueing.distributions import exponential
from planner.queueing.erlang import ErlangA
from planner.queueing.models import evaluate
from planner.queueing.sizing import scheduled
from planner.queueing.system import System
from planner.queueing.targets import parse_target


@pytest.mark.parametrize("patience", [None, 3.0, 300.0, 30_000.0])
@pytest.mark.parametrize(
    "targets",
    [
        ["80/20"],
        ["45% in 10min"],
        ["p_wait<=0.1%", "mean_in_queue<=2"],
        ["asa<=1s", "occupancy<=93.7%"],
        ["p95_wait<=2s", "p_abandon<=3.3%", "mean_wait<=1.7s"],
        ["mean_sojourn<=241s", "90/60", "p_loss<=0"],
    ],
)
@pytest.mark.filterwarnings("ignore:.*cannot be measured")
def test_each_answer_passes_and_one_less_fails(targets, patience):
    loads = 10 ** np.random.default_rng(3).uniform(-3, 2.5 if "p_loss<=0" in targets else 5.1, 12)
    tests = [parse_target(target) for target in targets]
    for load, servers in zip(loads, planner.min_servers(loads / 240, 240, targets, patience).tolist(), strict=True):
        system = System(load / 240, exponential(240), servers, patience=patience)
        assert all(map(evaluate(system).meets, tests)), load
        if servers > system.stable_servers:
            assert not all(map(evaluate(replace(system, servers=servers - 1)).meets, tests)), load


@pytest.mark.parametrize("load", [0.001, 2.0, 100.0, 1e6])
@pytest.mark.parametrize("patience", [0.01, 1.0, 50.0])
@pytest.mark.parametrize("deviations", [-30, -1, 0, 3])
def test_erlang_a_in_closed_form_equals_the_chain(load, patience, deviations):
    servers, time = max(1, round(load + deviations * load**0.5)), 0.05 / max(1, load**0.25)
    closed = ErlangA(*(np.array([float(value)]) for value in (servers, load, 1, patience)))
    chain = evaluate(System(load, exponential(1), servers, patience=patience))
    for name in ("p_wait", "p_abandon", "mean_wait_served"):
        assert getattr(closed, name)[0] == pytest.approx(chain.value(name), rel=1e-8, abs=0), name
    assert closed.service_level(time)[0] == pytest.approx(chain.service_level(time), abs=1e-9)
    assert closed.wait_tail(time)[0] == pytest.approx(chain.wait_tail(time), abs=1e-9)


def test_shapes_broadcast_and_no_volume_needs_nobody():
    servers = planner.min_servers([[0], [100 / 1800]], [180, 180], "80/20")
    assert servers.tolist() == [[0, 0], [14, 14]]
    assert servers.dtype == np.int64
    assert planner.min_servers([0, 100 / 1800], [np.nan, 180], ["80/20"], [np.nan, 1e9]).tolist() == [0, 14]
    assert planner.min_servers([], 180, ["80/20"]).shape == (0,)
    assert planner.min_servers(100 / 1800, 180, ["80/20"]) == 14


def test_rounding_does_not_cross_an_exact_boundary():
    assert planner.min_servers(100 / 1800, 180, ["utilization<=50%"]) == 20
    assert planner.min_servers(100 / 1800, 180, ["utilization<=100%"]) == 11
    assert planner.min_servers(1000, 1, ["p_abandon<=30%"], 1) == 701
    assert [scheduled(21, 0.3), scheduled(22, 0.3), scheduled(0, 0.3), scheduled(20, 1 / 3)] == [30, 32, 0, 30]


@pytest.mark.parametrize("target", ["100% in 1h", "p_wait<=0", "mean_sojourn<=3min", "utilization<=0", "asa<=0s"])
def test_unattainable_targets_are_refused(target):
    with pytest.raises(UnattainableError):
        planner.min_servers([0.05], 180, [target])


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (([1, -1], 1, ["80/20"]), InvalidError, "arrivals: item 1 is -1"),
        (([1, 1], [1, np.nan], ["80/20"]), InvalidError, "service: item 1"),
        ((1, 1, ["80/20"], 0), InvalidError, "patience"),
        (([1, 2], [1, 2, 3], ["80/20"]), InvalidError, "shapes"),
        (("200/h", 1, ["80/20"]), InvalidError, "plain numbers"),
        ((1, 1, []), InvalidError, "at least one"),
        ((1, 1, None), InvalidError, "not a target"),
        ((1e9, 1, ["80/20"]), TooLargeError, "limit"),
    ],
)
def test_bad_input_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        planner.min_servers(*arguments)


@pytest.mark.parametrize("load", [1e-300, 1e-30, 1e8])
@pytest.mark.parametrize("patience", [None, 1e-9, 1e9])
def test_extreme_loads_are_sized(load, patience):
    servers = planner.min_servers(load, 1, ["80% in 0s", "asa<=1s"], patience)
    assert load * 0.8 < servers <= load * 1.001 + 1
