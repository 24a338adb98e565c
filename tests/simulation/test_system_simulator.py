"""The simulator of systems against theory."""

import math

import pytest

import planner


def both(stations, *classes, **more):
    job = {"stations": stations, "classes": [{"name": f"c{r}", **each} for r, each in enumerate(classes)], **more}
    return planner.run({"kind": "system", **job}), planner.run({"kind": "simulate", "customers": 200_000, **job})


def simulated(stations, request, **more):
    job = {"kind": "simulate", "customers": 200_000, "stations": stations, "classes": [{"name": "r", **request}]}
    return planner.run(job | more)


def station(name, servers, service, **more):
    return {"name": name, "servers": servers, "service": f"{service}s", **more}


def test_a_mixed_network_of_every_product_form_station_agrees_with_the_formulas():
    slowing = {"name": "d", "servers": 2, "throughput": {1: "4/s", 2: "6/s", 4: "7/s"}}
    stations = [
        station("a", 2, 0.2),
        station("b", 2, 0.3, discipline="PS", service_scv=3),
        station("c", "inf", 1),
        slowing,
    ]
    routed = {"arrivals": "1.5/s", "enters": "a", "routing": {"a": {"b": 0.5, "d": 0.4}, "b": {"a": 0.3}}}
    users = {"users": 8, "think": "1s", "visits": {"a": 1, "b": 1.5, "c": 0.5, "d": 2}, "service": {"b": "0.2s"}}
    exact, run = both(stations, routed, users)
    assert exact.method == "exact"
    for ours, theirs in zip(exact.classes, run.classes, strict=True):
        assert theirs.metrics.mean_sojourn == pytest.approx(ours.mean_sojourn, rel=0.03)
        assert theirs.metrics.throughput == pytest.approx(ours.throughput, rel=0.02)
    for ours, theirs in zip(exact.stations, run.stations, strict=True):
        assert theirs.mean_in_system == pytest.approx(ours.mean_in_system, rel=0.03)
        assert (theirs.utilization or 0) == pytest.approx(ours.utilization or 0, rel=0.03)


def test_the_interval_of_a_percentile_holds_the_exact_one():
    exact, run = both([station("a", 3, 1), station("b", 1, 0.3)], {"arrivals": "2/s"}, percentiles=[95])
    bounds = run.confidence_intervals["p95_sojourn"]
    assert bounds.low < exact.classes[0].p95_sojourn < bounds.high < 1.06 * bounds.low


def test_two_parallel_calls_take_what_flatto_and_hahn_found():
    run = simulated([station("a", 1, 1), station("b", 1, 1)], {"arrivals": "0.5/s", "parallel": ["a", "b"]})
    assert run.metrics.mean_sojourn == pytest.approx((12 - 0.5) / 8 / 0.5, rel=0.02)


def test_a_held_pool_is_one_server_for_both_times():
    stations = [station("pool", 1, 0.5, holds="db"), station("db", 1, 0.5), station("after", "inf", 3)]
    run = simulated(stations, {"arrivals": "0.6/s"})
    assert run.metrics.mean_sojourn == pytest.approx(1 + 0.6 / 0.4 * 1.5 / 2 + 3, rel=0.02)  # M/E2/1, and the delay.
    assert [row.utilization for row in run.stations[:2]] == pytest.approx([0.6, 0.3], rel=0.02)


def test_a_pool_that_its_calls_exhaust_is_unstable():
    with pytest.raises(planner.UnstableError, match=r"'pool'.*3 servers"):
        simulated([station("pool", 2, 0.1, holds="db"), station("db", "inf", 1)], {"arrivals": "2.2/s"})


def test_a_finite_queue_loses_what_the_formula_says():
    exact = planner.run({"kind": "analyze", "model": "M/M/2/5", "arrivals": "2.5/s", "service": "1s"}).metrics
    run = simulated([station("a", 2, 1, places=5)], {"arrivals": "2.5/s"}).metrics
    assert (run.p_loss, run.mean_sojourn) == pytest.approx((exact.p_loss, exact.mean_sojourn), rel=0.02)


def test_retries_fail_only_when_every_attempt_times_out_and_still_take_up_the_servers():
    run = simulated([station("a", 50, 1)], {"arrivals": "2/s", "timeout": "1s", "retries": 2, "backoff": "1s"})
    late = math.exp(-1)
    assert run.metrics.p_loss == pytest.approx(late**3, rel=0.04)
    assert run.stations[0].mean_in_system == pytest.approx(2 * (1 + late + late**2), rel=0.02)


def test_bursty_arrivals_agree_with_the_single_queue():
    exact = planner.run({"kind": "analyze", "model": "G/M/1", "arrivals": "0.5/s", "service": "1s", "arrival_scv": 4})
    run = simulated([station("a", 1, 1)], {"arrivals": "0.5/s", "arrival_scv": 4})
    assert run.metrics.mean_sojourn == pytest.approx(exact.metrics.mean_sojourn, rel=0.04)


def test_a_seed_repeats_and_faults_are_told_once():
    ask = [station("a", 1, 1)], {"arrivals": "0.5/s"}
    assert simulated(*ask, customers=1000) == simulated(*ask, customers=1000) != simulated(*ask, customers=1000, seed=2)
    with pytest.raises(planner.InvalidError) as raised:
        simulated(ask[0], {"arrivals": "fast"})
    assert [each["field"] for each in raised.value.details["problems"]] == ["classes.0.arrivals"]
