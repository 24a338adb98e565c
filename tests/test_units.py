import contextlib

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from planner import InvalidError, units
from planner.queueing.targets import Target, parse_target

PARSERS = [getattr(units, name) for name in dir(units) if name.startswith("parse_")] + [parse_target]


@pytest.mark.parametrize(
    ("parse", "spellings", "value"),
    [
        (units.parse_duration, ["240s", "4min", "4 min", "4m", "00:04:00", "3min 60s", "4,0 Minutes"], 240),
        (units.parse_duration, ["8h30min", "8h30", "8.5h"], 30600),
        (units.parse_rate, ["200/h", "100/30min", "200 calls per hour"], 200 / 3600),
        (units.parse_bitrate, ["800Mbit/s", "0.8 Gbps", "100MB/s"], 8e8),
        (units.parse_rate, ["100 per half hour", "100 calls a half-hour", "200 cph", "4.8k/day"], 200 / 3600),
        (units.parse_rate, ["500 req/s", "30k rpm", "500 QPS", "1.8M requests an hour", "1,800,000/h"], 500),
        (units.parse_rate, ["5000/month", "60k per year"], 60_000 / (365.25 * 86400)),
        (units.parse_bitrate, ["10G", "10GbE", "10 Gbit", "10 gig", "10000M"], 1e10),
        (units.parse_hourly_cost, ["£14.50", "14,50 €", "$14.50/h", "14.5 USD per hour", 14.5], 14.5),
        (units.parse_number, ["$12,000", "12k", "EUR 12000"], 12000),
        (units.erlangs_in, ["20 erlangs", "20 Erl", "20E"], 20),
        (parse_target, ["blocking<1%", "P.01", "1% blocking", "GoS = 0.01", "loss under 1%"], Target("p_loss", 0.01)),
        (parse_target, ["p99<=300ms", "p99 latency < 0.3s", "latency_p99<300ms"], Target("p99_sojourn", 0.3)),
        (parse_target, ["p999 wait<1s", "99.9th percentile queue time<=1s"], Target("p99.9_wait", 1)),
        (parse_target, ["SL>=80/20", "80% of calls answered in 20 seconds"], Target("service_level", 0.8, True, 20)),
        (units.parse_size, ["1536B", "1.5KiB"], 1536),
        (units.parse_fraction, ["30%", "30 %", 0.3, "0,3"], 0.3),
        (units.parse_clock, ["19:30", "7:30 pm", "19h30"], 70200),
        (parse_target, ["80/20", "80% in 20s", "0.8 within 20 sec"], Target("service_level", 0.8, True, 20)),
        (parse_target, ["asa<=30s per day", "ASA ≤ 0.5min daily"], Target("mean_wait_served", 30, per_day=True)),
    ],
)
def test_spellings_of_one_quantity_agree_exactly(parse, spellings, value):
    assert [parse(text) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("parse", "value", "words"),
    [
        (units.parse_duration, 240, "no unit"),
        (units.parse_duration, "4:30", "could mean"),
        (units.parse_duration, "-4min", "negative"),
        (units.parse_duration, "1e999s", "out of range"),
        (units.parse_rate, "1,200/h", "could mean"),
        (units.parse_rate, "5/0s", "not a rate"),
        (units.parse_fraction, 30, "write 30%"),
        (units.parse_number, float("nan"), "not a number"),
        (units.parse_clock, "25:00", "not a time"),
        (units.parse_rate, "800Mbit/s", "not a rate"),
        (units.parse_rate, "5ms/s", "not a rate"),
        (units.parse_rate, 200, "no unit"),
        (units.parse_bitrate, "1GB", "not a bit rate"),
        (units.parse_number, "€1,200", "could mean"),
        (parse_target, "99% under 300ms", "'p99_sojourn<=300ms' for the wait and the service"),
        (parse_target, "max_wait<=30s", "'p99_wait<=30s'"),
        (parse_target, "mean_wiat<=3s", "Did you mean 'mean_wait'"),
    ],
)
def test_a_doubtful_quantity_is_refused(parse, value, words):
    with pytest.raises(InvalidError, match=words):
        parse(value)


@given(st.text("0123456789.,:/%<=e- hmsBin", max_size=12) | st.floats() | st.none() | st.lists(st.integers()))
def test_anything_else_is_a_quantity_or_a_clear_error(value):
    for parse in PARSERS:
        with contextlib.suppress(InvalidError):
            found = parse(value)
            assert 0 <= getattr(found, "limit", found) <= 1e18


@given(st.floats(1e-6, 3e6))
@example(0.9999)
def test_a_printed_duration_reads_back(seconds):
    assert units.parse_duration(units.format_duration(seconds)) == pytest.approx(seconds, rel=0.01)


def test_a_share_under_one_never_prints_as_all():
    assert units.format_fraction(0.99996) == "99.996%"
