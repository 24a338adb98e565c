import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.queueing.distributions import deterministic, discrete, exponential
from planner.queueing.targets import parse_target
from planner.simulation.trace import Trace, replay
from planner.telecom.link.bursts import OnOff
from planner.telecom.link.dimension import least_places
from planner.telecom.link.poisson import Poisson
from planner.telecom.link.port import Port
from planner.telecom.link.replayed import Replayed
from tests.telecom.oracles import IMIX, on_off_trace, poisson_trace, send

LAWS = {
    "fixed": ({1500: 1.0}, deterministic(1500)),
    "exponential": (1000, exponential(1000)),
    "imix": (IMIX, discrete(list(IMIX), list(IMIX.values()))),
}


@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(1, 9)), min_size=1, max_size=120),
    st.none() | st.integers(1, 20),
    st.none() | st.integers(1, 70),
)
def test_replay_is_the_plain_loop_even_where_times_tie(packets, places, buffer):
    gaps, sizes = np.array(packets, float).T
    times = np.cumsum(gaps // 2)
    expected = send(times, sizes, 8, places, buffer)
    played = replay(Trace(times, sizes.copy()), 8, places, buffer, keep_waits=True)
    assert [None if np.isnan(wait) else wait for wait in played.waits] == expected
    assert played.lost == expected.count(None)
    assert played.total_wait == sum(filter(None, expected))


@pytest.mark.parametrize("buffer", [1500, 2900, 3100, 9000])
def test_a_long_replay_in_bytes_is_the_plain_loop(buffer):
    trace = poisson_trace(buffer, 10_000, 0.97e6, IMIX)
    assert replay(trace, 1e6, None, buffer).lost == send(trace.times, trace.sizes, 1e6, None, buffer).count(None) > 0


def test_packets_at_exactly_the_line_rate_need_one_place():
    assert replay(Trace(np.arange(100_000) * 0.0012, np.full(100_000, 1500.0)), 1e7, 1).lost == 0


def test_losses_in_one_busy_period_are_one_episode():
    played = replay(Trace(np.array([0, 0, 0, 0, 10, 20, 20, 20.0]), np.ones(8)), 8, 2)
    assert (played.lost, played.episodes) == (3, 2)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("load", "places"), [(0.8, 8), (0.6, None), (1.3, 20)])
def test_replay_of_poisson_traffic_agrees_with_the_formulas(law, load, places):
    trace = poisson_trace(1, 1_000_000, load * 1e9, LAWS[law][0])
    port = Port(1e9, trace.bitrate, places)
    measured, formula = Replayed(trace).perform(port), Poisson(LAWS[law][1]).perform(port)
    for metric in ("p_loss", "utilization", "p_wait", "mean_wait", "mean_in_system", "p95_wait", "p99_sojourn"):
        assert measured.value(metric, tolerance=1e-4) == pytest.approx(formula.value(metric, tolerance=1e-4), rel=0.04)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("load", "packets"), [(0.5, 10), (0.9, 35), (1.2, 30)])
def test_the_formula_for_a_buffer_in_bytes_is_near_the_replay(law, load, packets):
    trace, sizes = poisson_trace(2, 1_000_000, load * 1e9, LAWS[law][0]), LAWS[law][1]
    port = Port(1e9, trace.bitrate, buffer=sizes.mean * packets * (0.4 if law == "fixed" else 1) // 1500 * 1500)
    measured, formula = Replayed(trace).perform(port), Poisson(sizes).perform(port)
    assert formula.method == ("exact" if law == "fixed" else "approximation")
    assert formula.p_loss == pytest.approx(measured.p_loss, rel=0.12)
    for metric in ("utilization", "mean_sojourn", "p95_wait", "p95_sojourn"):
        assert formula.value(metric, tolerance=1e-4) == pytest.approx(measured.value(metric, tolerance=1e-4), rel=0.04)


@pytest.mark.parametrize(("load", "peak", "places"), [(0.4, 2, 150), (0.7, 10, 400), (0.5, 4, None)])
def test_the_on_off_model_is_near_a_replay_of_such_bursts(load, peak, places):
    burst = 60 * 12000 / (peak * 1e9)
    trace = on_off_trace(3, 40_000, load * 1e9, peak * 1e9, burst, 1500)
    port = Port(1e9, trace.bitrate, places)
    measured, model = Replayed(trace).perform(port), OnOff(deterministic(1500), peak * 1e9, burst).perform(port)
    for metric in ("p_loss", "utilization", "mean_sojourn", "p90_wait"):
        assert model.value(metric, tolerance=1e-4) == pytest.approx(measured.value(metric, tolerance=1e-4), rel=0.12)


def test_the_on_off_model_is_continuous_at_full_load():
    model = OnOff(deterministic(1500), 4e9, 1e-3)
    below, at, above = (model.perform(Port(1e9, rate, 500)) for rate in (1e9 - 1, 1e9, 1e9 + 1))
    for near in (below, above):
        assert (near.p_loss, near.mean_wait) == pytest.approx((at.p_loss, at.mean_wait), rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_buffer_for_a_trace_is_the_smallest_of_all_that_meet_the_target(seed):
    trace = poisson_trace(seed, 3000, 0.95e6, IMIX)
    least = next(places for places in range(1, 3000) if replay(trace, 1e6, places).lost <= 30)
    found = least_places(Replayed(trace), Port(1e6, trace.bitrate), [parse_target("p_loss<=1%")])
    assert found.places == least


def test_many_sizes_are_merged_without_changing_their_mean_or_spread():
    trace = poisson_trace(4, 50_000, 1e6, 1000)
    sizes = Replayed(trace).sizes
    assert sizes.mean == pytest.approx(trace.sizes.mean())
    assert sizes.scv == pytest.approx(trace.sizes.var() / trace.sizes.mean() ** 2, rel=0.005)
