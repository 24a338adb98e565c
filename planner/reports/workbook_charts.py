"""Charts and heat maps that the spreadsheet draws itself, so they follow their cells."""

import math
from datetime import date, time
from typing import Any

from planner.reports.cells import INK, Cells, Measure, measure_of
from planner.reports.document import Chart, HeatMap, Series
from planner.reports.formatting import finite
from planner.reports.svg.chart import y_scale

_MOST_POINTS = 32_000
_LINES = (("#1B5BA6", "solid"), ("#D0630E", "dash"), ("#12806F", "round_dot"), ("#8146A8", "dash_dot"))
_FILLS = ("#8FB0D9", "#F2B584", "#5FB5A8", "#D5BDE6")
_FONT = {"color": INK["soft"], "size": 9}


def add_chart(cells: Cells, sheet: Any, first: int, chart: Chart) -> tuple[Any, int]:
    """Write a chart's data from column `first`. Returns the chart, if it has any series, and the next free column."""
    x = chart.x[-_MOST_POINTS:]
    parts = _parts(chart)
    across = measure_of(x, chart.x_unit)
    up = measure_of([value for series, _ in parts for value in series.values], chart.y_unit)
    cells.column(sheet, first, chart.x_label or "Time", chart.x_unit, x, across)
    sheet.freeze_panes(1, 0)
    numeric = all(finite(value) is not None for value in x) and all(s.style != "bar" for s, _ in parts)
    layers: dict[str, Any] = {}
    for column, (series, look) in enumerate(parts, first + 1):
        cells.column(sheet, column, series.name, chart.y_unit, series.values[-_MOST_POINTS:], up)
        kind = "scatter" if numeric else {"bar": "column", "area": "area"}.get(series.style, "line")
        # A workbook chart joins two types at most.
        if kind != "line":
            kind = next((other for other in layers if other != "line"), kind)
        if kind not in layers:
            layers[kind] = cells.book.add_chart({"type": kind, **({"subtype": "straight"} if numeric else {})})
        layers[kind].add_series(
            {
                "name": [sheet.name, 0, column],
                "categories": [sheet.name, 1, first, len(x), first],
                "values": [sheet.name, 1, column, len(x), column],
                **(look if kind in ("line", "scatter") else _fill(column - first - 1)),
            }
        )
    after = first + len(parts) + 2
    if not layers:
        return None, after
    drawn, *others = sorted(layers.values(), key=lambda layer: layer is layers.get("line"))
    for other in others:
        drawn.combine(other)
    _style_axes(drawn, chart, across, up, numeric)
    drawn.set_legend({"position": "bottom", "font": _FONT} if len(parts) > 1 else {"none": True})
    return drawn, after


def _fill(number: int) -> dict[str, Any]:
    return {"fill": {"color": _FILLS[number % len(_FILLS)]}, "border": {"none": True}, "gap": 40}


def _parts(chart: Chart) -> list[tuple[Series, dict[str, Any]]]:
    """Each series with its look as a line. A band becomes its two edges, and a level rule a flat series."""
    parts: list[tuple[Series, dict[str, Any]]] = []
    lines = 0
    for series in chart.series:
        colour, dash = _LINES[lines % len(_LINES)]
        if series.low is not None:
            faint = {"line": {"color": _FILLS[0], "width": 0.75}}
            parts.append((Series(f"{series.name}, low", series.low), faint))
            parts.append((Series(f"{series.name}, high", series.values), faint))
        elif series.style == "points":
            marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"none": True}}
            parts.append((series, {"line": {"none": True}, "marker": marker}))
        else:
            parts.append((series, {"line": {"color": colour, "width": 1.25, "dash_type": dash}}))
        if series.low is None and series.style not in ("area", "bar"):
            lines += 1
    ruled = {"line": {"color": INK["plain"], "width": 1, "dash_type": "long_dash"}}
    return parts + [(Series(rule.label, [rule.y] * len(chart.x)), ruled) for rule in chart.rules if rule.y is not None]


def _words(text: str) -> str:
    """XlsxWriter reads a title as a formula when it looks like `Sheet!A1`, unless a word joiner is in the way."""
    return Cells.text(text)[:250].replace("!", "!\u2060").lstrip("=")


def _style_axes(drawn: Any, chart: Chart, across: Measure, up: Measure, numeric: bool) -> None:
    drawn.set_title({"name": _words(chart.title), "name_font": {"size": 12, "color": INK["plain"]}})
    drawn.set_chartarea({"border": {"color": INK["line"]}})
    common = {"num_font": _FONT, "name_font": {**_FONT, "bold": False}, "line": {"color": "#B6BFCB"}}
    x_axis: dict[str, Any] = {**common, "label_position": "low"}
    if isinstance(chart.x[0], date):
        every = max(1, math.ceil(min(len(chart.x), _MOST_POINTS) / 7))
        # LibreOffice fits in as many labels as it can, so each carries its own margins.
        pattern = '"    "' + ("ddd d mmm hh:mm" if chart.x_unit == "time" else "d mmm yyyy") + '"    "'
        x_axis |= {"major_tick_mark": "none"}
        # A text axis leaves out closed hours, where a date axis would merge each day into one point.
        x_axis |= {"text_axis": True, "num_format": pattern, "interval_unit": every, "interval_tick": every}
    else:
        x_axis |= {"name": _words(across.titled(chart.x_label)), "num_format": "General"}
    if numeric:
        numbers = [number * across.factor for value in chart.x if (number := finite(value)) is not None]
        x_axis |= {"log_base": 10} if chart.log_x else {"min": min(numbers), "max": max(numbers)}
        x_axis |= {"num_format": across.pattern}
    drawn.set_x_axis(x_axis)
    pattern = "0E+00" if chart.log_y else _tick_pattern(up)
    y_axis: dict[str, Any] = {**common, "name": _words(up.titled(chart.y_label)), "num_format": pattern}
    y_axis |= {"major_gridlines": {"visible": True, "line": {"color": INK["line"]}}, "line": {"none": True}}
    if chart.log_y:
        y_axis["log_base"] = 10
    elif chart.y_unit == "fraction":
        # Left to itself, a spreadsheet runs a service level from 0% to 120%.
        scale = y_scale(chart)
        y_axis |= {"min": scale.low, "max": scale.high}
    drawn.set_y_axis(y_axis)


def _tick_pattern(measure: Measure) -> str:
    if measure.pattern == "0.0%":
        return "0%"
    return measure.pattern if "%" in measure.pattern else "General"


def _shading(heatmap: HeatMap) -> dict[str, Any]:
    """More is darker, but a service level is white from its aim upwards and darker the worse it is."""
    if heatmap.unit != "fraction":
        return {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#8FB8E6"}
    worst = {"min_type": "num", "min_value": 0, "min_color": "#EE8A4C"}
    met = {"max_type": "num", "max_value": heatmap.aim or 1, "max_color": "#FFFFFF"}
    return {"type": "2_color_scale", **worst, **met}


def add_heatmap(cells: Cells, sheet: Any, heatmap: HeatMap) -> None:
    """Times of day down the side and days across, shaded by the sheet's own colour scale."""
    days = {day: n for n, day in enumerate(sorted({start.date() for start in heatmap.start})[-366:], 1)}
    clocks: dict[time, int] = {clock: n for n, clock in enumerate(sorted({s.time() for s in heatmap.start}), 1)}
    measure = measure_of(heatmap.values, heatmap.unit)
    cells.write(sheet, 0, 0, measure.titled(heatmap.title), cells.heading(text_wrap=True))
    for day, column in days.items():
        cells.write(sheet, 0, column, day, cells.heading(num_format="ddd d mmm", align="center"))
    for clock, row in clocks.items():
        sheet.write_datetime(row, 0, clock, cells.style(num_format="hh:mm", align="left"))
    for start, value in zip(heatmap.start, heatmap.values, strict=True):
        if start.date() in days:
            marked = {"bold": True, "font_color": INK["bad"], "underline": 1} if heatmap.misses(value) else {}
            style = cells.style(num_format=measure.pattern, align="center", **marked)
            cells.write(sheet, clocks[start.time()], days[start.date()], value, style, measure.factor)
    sheet.conditional_format(1, 1, len(clocks), len(days), _shading(heatmap))
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, len(days), 12)
    sheet.set_row(0, 32)
    sheet.repeat_rows(0)
    sheet.freeze_panes(1, 1)
