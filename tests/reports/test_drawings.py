"""Drawings are parsed as XML, and their shapes measured against the data."""

import re
from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.reports.document import Chart, HeatMap, Report, Rule, Series, Span, Timeline
from planner.reports.svg.axes import axes_of
from planner.reports.svg.chart import draw_chart
from planner.reports.svg.heatmap import draw_heatmap
from planner.reports.svg.scales import scale_for
from planner.reports.svg.timeline import draw_timeline
from planner.reports.workbook import to_xlsx
from tests.reports.samples import MONDAY, starts

UNITS = st.sampled_from(["count", "number", "cost", "fraction", "duration", "rate", "bitrate", "size"])
AWKWARD = st.one_of(st.none(), st.floats(0, 1e18), st.floats(0, 2), st.sampled_from([float("nan"), float("inf"), -1.0]))


def shapes(drawing, look):
    """The path of each shape with this class, outside the legend."""
    panels = (div for div in ElementTree.fromstring(drawing).iter("div") if "panels" in div.get("class", ""))
    return [path.get("d") for div in panels for path in div.iter("path") if look in path.get("class").split()]


def points(path):
    numbers = [float(number) for number in re.findall(r"-?[\d.]+", path)]
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def over_time(times, values=None):
    return Chart("T", times, "", "time", "", "number", [Series("S", values or [1.0] * len(times))])


def test_a_line_lies_where_its_values_say():
    chart = Chart("T", [10, 0, 5], "x", "number", "y", "number", [Series("S", [100, 0, 20])])
    assert points(shapes(draw_chart(chart), "line")[0]) == [(0, 210), (500, 168), (1000, 0)]


def test_a_log_axis_spaces_powers_of_ten_evenly():
    scale = scale_for([1e-6, 1e-2], "fraction", log=True)
    assert [scale.at(value) for value in (0, 1e-6, 1e-5, 1e-2)] == pytest.approx([0, 0, 0.25, 1])


@pytest.mark.parametrize(
    ("values", "unit", "labels"),
    [
        ([0, 0.93], "fraction", ["0%", "20%", "40%", "60%", "80%", "100%"]),
        ([0, 170], "duration", ["0", "1min", "2min", "3min"]),
        ([0, 190 / 3600], "rate", ["0", "50/h", "100/h", "150/h", "200/h"]),
        ([0, 2], "count", ["0", "1", "2"]),
    ],
)
def test_ticks_are_round_in_the_unit_shown(values, unit, labels):
    assert [tick.label for tick in scale_for(values, unit).ticks] == labels


def test_closed_hours_are_left_out_and_the_line_breaks_there():
    (path,) = shapes(draw_chart(over_time(starts(3))), "line")
    days = [points(part) for part in path.split("M")[1:]]
    assert [len(day) for day in days] == [48, 48, 48]
    assert days[1][0][0] - days[0][-1][0] < 25


def test_a_month_has_a_panel_a_week_at_one_scale():
    axes = axes_of(over_time(starts(31, 0, 24)))
    assert [len(axis.centres) for axis in axes] == [672, 672, 672, 672, 288]
    assert axes[-1].slot == pytest.approx(axes[0].slot)


def test_the_repeated_hour_of_a_clock_change_is_drawn_twice_without_a_break():
    first = datetime(2026, 10, 24, 22, tzinfo=UTC)
    times = [(first + timedelta(minutes=30 * n)).astimezone(ZoneInfo("Europe/Berlin")) for n in range(50)]
    (axis,) = axes_of(over_time(times))
    assert len(set(axis.centres.values())) == 50 and not axis.breaks


def test_a_long_history_is_thinned_but_keeps_its_peak():
    times = starts(365, 0, 24)
    values = [10.0] * len(times)
    values[12_345] = 100
    drawn = points(shapes(draw_chart(over_time(times, values)), "line")[0])
    assert len(drawn) < 2000
    assert min(drawn, key=lambda point: point[1]) == (pytest.approx(1000 * 12_345.5 / len(times), abs=0.1), 0)


def test_a_missed_interval_has_a_cross_as_well_as_a_colour():
    values = [0.9] * 96
    values[50], values[51] = 0.79, 0.8
    drawing = draw_heatmap(HeatMap("T", starts(2), values, "fraction", floor=0.8))
    assert shapes(drawing, "under1") == ["M2 1h1v1h-1z"]
    assert shapes(drawing, "cross")[0].count("M") == 1


def test_worse_service_is_darker_and_a_daily_target_sets_the_shades():
    levels = [0.99, 0.8, 0.76, 0.7, 0.55, 0.1]
    drawing = draw_heatmap(HeatMap("T", starts(1)[:6], levels, "fraction", floor=0.5, target=0.8))
    cells = [shapes(drawing, look)[0].count("M") for look in ("h0", "under1", "under2", "under3", "under4")]
    assert cells == [2, 1, 1, 1, 1]
    assert shapes(drawing, "under4") == ["M5 0h1v1h-1z"] and shapes(drawing, "cross")[0].count("M") == 1
    no_target = draw_heatmap(HeatMap("T", starts(1)[:6], levels, "fraction"))
    assert (shapes(no_target, "h0"), shapes(no_target, "h6")) == (["M0 0h1v1h-1z"], ["M5 0h1v1h-1z"])


def test_each_pattern_of_breaks_has_a_bar_with_its_times_written_on_it():
    def at(hour):
        return MONDAY + timedelta(hours=hour)

    early, late = [(at(25), at(26))], [(at(25.5), at(26.5))]
    spans = [Span("night", at(22), at(30), count, gaps) for count, gaps in ((2, late), (3, early), (1, early))]
    drawing = draw_timeline(Timeline("T", spans))
    tree = ElementTree.fromstring(drawing)
    assert [title.text for title in tree.iter("title")] == [
        "4 × night 22:00–06:00 · break 01:00–02:00",
        "2 × night 22:00–06:00 · break 01:30–02:30",
    ]
    written = ["".join(text.itertext()) for text in tree.iter("text") if text.get("class") == "break-time"]
    assert written == ["01:00–02:00", "01:30–02:30"]
    assert re.findall(r"M(\d+) [\d.]+h(\d+)", shapes(drawing, "away")[0]) == [("180", "60"), ("210", "60")]


@given(st.data(), st.integers(0, 6), UNITS, UNITS, st.booleans(), st.booleans())
def test_any_chart_is_drawn_inside_its_frame(data, size, x_unit, y_unit, log_x, log_y):
    column = st.lists(AWKWARD, min_size=size, max_size=size)
    x = data.draw(st.one_of(column, st.just(starts(1)[:size]), st.just([f"c{n}" for n in range(size)])))
    style = st.sampled_from(["line", "step", "area", "bar", "points"])
    series = data.draw(st.lists(st.builds(Series, st.just("S"), column, style, st.none() | column), max_size=3))
    rules = [Rule("R", x=data.draw(AWKWARD)), Rule("R", y=data.draw(AWKWARD))]
    chart = Chart("T", x, "x", x_unit, "y", y_unit, series, rules, log_x, log_y)
    drawing = draw_chart(chart)
    assert not re.search(r"\b(nan|inf)\b", drawing)
    for x, y in (point for path in shapes(drawing, "line") if "V" not in path for point in points(path)):
        assert 0 <= x <= 1000 and 0 <= y <= 210
    assert to_xlsx(Report("T", "H", blocks=[chart])).startswith(b"PK")
