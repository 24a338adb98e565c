import math
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner.errors import InvalidError, TimeLimitError, UnattainableError, UnstableError
from planner.jobs.context import Context
from planner.jobs.runner import run_job
from planner.jobs.telecom.fields import IMIX as IMIX_SIZE
from planner.telecom.link.poisson import EXACT_PLACES, Poisson
from planner.telecom.link.port import Port
from tests.telecom.oracles import IMIX, on_off_trace, poisson_trace, send

MM1 = {"packet_size": "exponential 1000B"}
BURSTS = {"packet_size": "1500B", "peak": "4Gbit/s", "burst": "100kB"}


def link(**fields):
    return planner.run({"kind": "link", **fields})


def inline(trace):
    return {"time": trace.times.tolist(), "size": trace.sizes.tolist()}


def series(rates, minutes=60, heading="Mbit/s"):
    start = datetime(2027, 1, 4)
    return {"time": [str(start + timedelta(minutes=minutes * n)) for n in range(len(rates))], heading: rates}


def mm1n_loss(load, places):
    return (1 - load) * load**places / (1 - load ** (places + 1))


def test_capacity_and_traffic_follow_the_mm1_formulas():
    assert link(**MM1, traffic="800Mbit/s", targets="mean_sojourn<=0.1ms").capacity == 880e6
    assert link(**MM1, capacity="1Gbit/s", targets="mean_sojourn<=0.1ms").traffic == 920e6
    assert link(**MM1, traffic="100kpps", targets=["utilization<=80%", "mean_sojourn<=1ms"]).capacity == 1e9
    tail = link(**MM1, traffic="800Mbit/s", targets="p99_sojourn<=1ms")
    assert tail.capacity == pytest.approx(8e8 + 8000 * math.log(100) / 1e-3, rel=1e-9)
    assert (tail.places, tail.drain_time, tail.method) == (None, None, "exact")


def test_the_buffer_and_its_inverses_follow_the_mm1n_formula():
    result = link(**MM1, traffic="800Mbit/s", capacity="1Gbit/s", targets="p_loss<=1e-9")
    assert mm1n_loss(0.8, result.places) <= 1e-9 < mm1n_loss(0.8, result.places - 1)
    assert [point.p_loss for point in result.loss_curve] == pytest.approx(
        [mm1n_loss(0.8, point.places) for point in result.loss_curve]
    )
    for point in result.trade_off:
        assert mm1n_loss(8e8 / point.capacity, point.places) <= 1e-9 < mm1n_loss(8e8 / point.capacity, point.places - 1)
    for loss in (1e-6, 0.3):
        most = link(**MM1, capacity="1Gbit/s", places=20, targets=f"p_loss<={loss}").traffic
        least = link(**MM1, traffic="1Gbit/s", places=20, targets=f"p_loss<={loss}").capacity
        assert (mm1n_loss(most / 1e9, 20), mm1n_loss(1e9 / least, 20)) == pytest.approx((loss, loss))


@pytest.mark.parametrize("size", ["imix", {"40B": 7, "576B": 4, "1500B": 1}, "40B:7, 576B:4, 1500B:1", None])
def test_ways_to_write_imix(size):
    result = link(traffic="900Mbit/s", capacity="1Gbit/s", packet_size=size, targets="p_loss<=1e-6", percentiles=[])
    assert (result.places, result.packet_size) == (138, pytest.approx(4084 / 12))
    assert any("IMIX is assumed" in note for note in result.notes) == (size is None)


def test_a_buffer_in_bytes_holds_whole_packets_and_is_set_beside_the_rules_for_tcp():
    fields = {"traffic": "900Mbit/s", "capacity": "1Gbit/s", "packet_size": "1500B"}
    result = link(**fields, buffer="64kB", rtt="100ms", flows=400)
    assert (result.places, result.drain_time) == (42, pytest.approx(512e-6))
    assert result.metrics == link(**fields, places=42).metrics
    assert [(rule.buffer, rule.drain_time) for rule in result.tcp] == [(12.5e6, 0.1), (625e3, 0.005)]
    assert any("not to back off" in note for note in result.notes)


def test_a_routers_deep_buffer_is_as_good_as_unbounded():
    fields = {"traffic": "90Gbit/s", "capacity": "100Gbit/s"}
    deep = link(**fields, buffer="2.5GB").metrics
    assert (deep.p_loss, deep.mean_wait) == (0, pytest.approx(link(**fields).metrics.mean_wait))


@pytest.mark.parametrize("load", [0.99999, 1, 1.000001, 1.5])
def test_the_approximation_for_vast_buffers_carries_on_from_the_exact_model(load):
    model, port = Poisson(IMIX_SIZE.law), Port(1e9, load * 1e9)
    exact, beyond = (model.perform(replace(port, places=EXACT_PLACES + more)) for more in (0, 1))
    assert (exact.method, beyond.method) == ("exact", "approximation")
    assert (beyond.p_loss, beyond.mean_wait) == pytest.approx((exact.p_loss, exact.mean_wait), rel=0.01)
    assert model.perform(replace(port, buffer=2.5e9)).p_loss <= exact.p_loss * 1.000001


def test_a_delay_target_alone_gives_the_largest_buffer():
    fields = {"traffic": "1200Mbit/s", "capacity": "1Gbit/s", "packet_size": "1500B", "targets": "mean_sojourn<=1ms"}
    places = link(**fields).places
    assert link(**fields, places=places).targets[0].met and not link(**fields, places=places + 1).targets[0].met
    assert "any size" in link(**{**fields, "traffic": "1Mbit/s"}).summary


def test_a_given_link_is_told_which_targets_it_misses():
    result = link(
        **MM1, traffic="900Mbit/s", capacity="1Gbit/s", places=10, targets=["p_loss<=1%", "99% in 1s", "p95_wait<=1ms"]
    )
    assert [check.met for check in result.targets] == [False, False, True]
    assert result.solved is None and "misses p_loss<=1% and 99% in 1s" in result.summary


@settings(max_examples=8)
@given(st.floats(0.1, 0.9), st.integers(5, 400), st.sampled_from(["p_loss<=1e-4", "p95_wait<=20us"]), st.booleans())
def test_a_solved_capacity_meets_its_target_and_a_little_less_does_not(load, places, target, bursty):
    fields = {**(BURSTS if bursty else MM1), "traffic": f"{load}Gbit/s", "places": places, "targets": target}
    capacity = link(**fields).capacity
    met = [link(**fields, capacity=f"{capacity * share!r}bit/s").targets[0].met for share in (1, 0.9999)]
    assert met == [True, False]


def test_bursts_need_the_equivalent_capacity_and_more_buffer_than_poisson():
    # With an unbounded buffer, the share of a two-state fluid that waits longer than t is exp(-z c t).
    result = link(**BURSTS, traffic="400Mbit/s", targets="p99_wait<=2ms")
    capacity, burst = result.capacity, 8e5 / 4e9
    decay = 1 / (burst * (4e9 - capacity)) - 1 / (9 * burst * capacity)
    assert math.exp(-decay * capacity * 2e-3) == pytest.approx(0.01)
    sized = link(**BURSTS, traffic="400Mbit/s", capacity="1Gbit/s", targets="p_loss<=0.1%")
    assert sized.method == "approximation" and sized.places > 50 * sized.poisson.places
    assert sized.notes[0].startswith("Warning: the Poisson formula does not fit these bursts")


def test_a_bursty_trace_is_answered_by_replay_with_a_warning():
    trace = on_off_trace(1, 600, 4e8, 4.1234567e9, 1e-4, 1500)
    result = link(trace=inline(trace), capacity="1Gbit/s", targets="p_loss<=1%")
    lost = [
        send(trace.times, trace.sizes, 1e9, n).count(None)
        for n in (result.places, result.places - 1, result.poisson.places)
    ]
    assert lost[0] == result.trace.lost <= 0.01 * len(trace) < lost[1]
    assert result.poisson.actual.p_loss == lost[2] / len(trace)
    assert result.method == "simulation" and result.notes[0].startswith("Warning: the Poisson formula")


def test_a_poisson_trace_gives_no_warning_unless_it_is_too_short():
    trace = inline(poisson_trace(5, 40_000, 7e8, IMIX))
    result = link(trace=trace, capacity="1Gbit/s", targets="p_loss<=1%")
    assert not any(note.startswith("Warning") for note in result.notes)
    assert any(
        "too short" in note and "100,000,000" in note
        for note in link(trace=trace, capacity="1Gbit/s", targets="p_loss<=1e-6").notes
    )


def test_a_trace_can_be_sized_for_no_loss_and_for_capacity():
    trace = poisson_trace(6, 3000, 7e8, IMIX)
    result = link(trace=inline(trace), capacity="1Gbit/s", targets="p_loss<=0")
    assert None not in send(trace.times, trace.sizes, 1e9, result.places)
    assert None in send(trace.times, trace.sizes, 1e9, result.places - 1)
    assert None not in send(trace.times, trace.sizes, 1e9, buffer=result.buffer)
    assert None in send(trace.times, trace.sizes, 1e9, buffer=result.buffer - 1)
    capacity = link(trace=inline(trace), targets="p90_wait<=10us").capacity
    assert sorted(send(trace.times, trace.sizes, capacity))[2699] == pytest.approx(10e-6)


def test_the_levels_of_a_series():
    rates = [100] * 30 + [400] * 12 + [100] * 30 + [900, 800] + [100] * 26
    for size_for, level in (("peak", 900e6), ("busy_hour", 400e6), ("p95", 400e6)):
        result = link(traffic=series(rates, 5), size_for=size_for, targets="utilization<=50%")
        assert (result.traffic, result.capacity) == (level, 2 * level)
    assert result.series.share_above == 0.02
    assert link(traffic=series(list(range(1, 101))), size_for="p95", capacity="1Gbit/s").traffic == 95e6


def test_growth_gives_the_day_on_which_the_link_runs_out():
    fields = {"traffic": series([100, 200, 150]), "targets": "utilization<=80%", "growth": "100%"}
    assert link(**fields, capacity="1Gbit/s").growth.runs_out == date(2027, 1, 4) + timedelta(730)
    assert "already run out" in link(**fields, capacity="220Mbit/s").summary
    assert link(**fields, years=3).capacity == pytest.approx(2e9)
    monthly = link(traffic="100Mbit/s", capacity="1Gbit/s", growth="2%/month").growth
    assert (monthly.lasts / 86400 / 365.25 * 12, monthly.runs_out) == (pytest.approx(math.log(10, 1.02)), None)


@pytest.mark.parametrize(
    ("fields", "error", "message"),
    [
        ({"targets": "p_loss<=1%"}, InvalidError, "capacity: give"),
        ({"traffic": "1Gbit/s"}, InvalidError, "targets: the capacity needs one"),
        ({"traffic": "1Gbit/s", "targets": "p_loss<=1%"}, InvalidError, "nothing is ever lost"),
        ({"traffic": "800", "capacity": "1Gbit/s"}, InvalidError, "not a bit rate"),
        ({"traffic": "800MB", "capacity": "1Gbit/s"}, InvalidError, "not a bit rate"),
        ({"traffic": "1Gbit/s", "trace": [[0, 1]]}, InvalidError, "a trace takes its place"),
        ({"traffic": "1bit/s", "capacity": "1Gbit/s", "places": 1, "buffer": "2kB"}, InvalidError, "not both"),
        ({"traffic": "1bit/s", "capacity": "1Gbit/s", "buffer": "1kB"}, InvalidError, "cannot hold a packet"),
        ({"traffic": "1bit/s", "capacity": "1Gbit/s", "packet_size": 1500}, InvalidError, "not a packet size"),
        ({"traffic": "5Gbit/s", "capacity": "9Gbit/s", **BURSTS}, InvalidError, "more than the mean"),
        ({"traffic": "1Gbit/s", "targets": "p_abandon<=1%"}, InvalidError, "does not apply"),
        ({"traffic": "1Gbit/s", "capacity": "1Gbit/s"}, UnstableError, "grows without limit"),
        ({"traffic": "2Gbit/s", "capacity": "1Gbit/s", "targets": "p_loss<=1%"}, UnattainableError, "50%"),
        ({"capacity": "1Mbit/s", "targets": "mean_sojourn<=1ms"}, UnattainableError, "at best 2.72ms"),
        (
            {"traffic": "900Mbit/s", "capacity": "1Gbit/s", "targets": ["p_loss<=1e-6", "mean_sojourn<=10us"]},
            UnattainableError,
            "both",
        ),
    ],
)
def test_questions_with_no_answer_say_why(fields, error, message):
    with pytest.raises(error, match=message):
        link(**fields)


def test_the_time_allowed_is_kept():
    with pytest.raises(TimeLimitError):
        run_job({"kind": "link", "traffic": "1Mbit/s", "capacity": "1Gbit/s"}, Context(max_seconds=0))


def test_the_bellcore_trace_needs_far_more_than_poisson(real_data):
    result = link(trace=real_data / "ethernet-trace.txt", capacity="3Mbit/s", targets="p_loss<=0.1%")
    assert (result.places, result.poisson.places) == (223, 9)
    assert result.poisson.actual.p_loss == pytest.approx(0.079, abs=0.001)


def test_bits_in_each_hour_become_a_rate(real_data):
    path = real_data / "isp-hourly.csv"
    most = max(int(line.split(",")[1]) for line in path.read_text().splitlines()[1:] if line[:2] == '"2')
    assert link(traffic=path, capacity="100Mbit/s").traffic == pytest.approx(most / 3600)


def test_an_overloaded_link_is_called_that():
    with pytest.raises(planner.UnattainableError, match="800 Gbit/s overloads a link of 1 Gbit/s"):
        link(traffic="800Gbps", capacity="1Gbps", targets=["loss<=0.1%"])
