"""Days by time of day. Darker is more, and a missed interval carries a cross."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from markupsafe import Markup

from planner.reports.document import HeatMap
from planner.reports.formatting import finite, format_day, format_value
from planner.reports.svg.markup import across, legend, stretched, swatch, tag
from planner.units import HOUR, format_clock

MOST_DAYS = 92
_SHADES = 7
_TOP = 20
_MOST_TIPS = 1000

Cells = dict[tuple[date, int], float]


def draw_heatmap(heatmap: HeatMap) -> Markup:
    """A row for each day, and a column for each time of day that is ever open."""
    cells = _cells(heatmap)
    if not cells:
        return tag("p", "There is nothing to draw.", class_="caption")
    every_day = sorted({day for day, _ in cells})
    rows = {day: number for number, day in enumerate(every_day[-MOST_DAYS:])}
    cells = {key: value for key, value in cells.items() if key[0] in rows}
    columns = {clock: number for number, clock in enumerate(sorted({clock for _, clock in cells}))}
    met = [value for value in cells.values() if not heatmap.misses(value)]
    low, high = min(met, default=0), max(met, default=0)
    shapes: dict[str, list[str]] = defaultdict(list)
    crosses, tips, arm = [], [], min(0.6, len(columns) / 70)
    for (day, clock), value in cells.items():
        x, y = columns[clock], rows[day]
        if heatmap.misses(value):
            shapes["missed"].append(f"M{x} {y}h1v1h-1z")
            crosses.append(f"M{x + 0.5 - arm / 2:g} {y}.3l{arm:g} .4m0-.4l-{arm:g} .4")
        else:
            shade = min(_SHADES - 1, int((value - low) / (high - low) * _SHADES)) if high > low else _SHADES // 2
            shapes[f"h{shade}"].append(f"M{x} {y}h1v1h-1z")
        if len(cells) <= _MOST_TIPS:
            words = f"{format_day(day)} {format_clock(clock)}: {format_value(value, heatmap.unit)}"
            tips.append(tag("rect", tag("title", words), x=x, y=y, width=1, height=1, class_="tip"))
    row_height = 26 if len(rows) <= 10 else 16 if len(rows) <= 35 else 7
    seams = [f"M0 {y}H{len(columns)}" for y in range(1, len(rows))]
    seams += [f"M{x} 0V{len(rows)}" for x in range(1, len(columns)) if len(columns) <= 64]
    layer = stretched(
        *(tag("path", d="".join(parts), class_=f"cell {name}") for name, parts in shapes.items()),
        tag("path", d="".join(seams), class_="seam"),
        tag("path", d="".join(crosses), class_="cross"),
        *tips,
        columns=len(columns),
        rows=len(rows),
        height=row_height * len(rows),
        top=_TOP,
    )
    missed = f"{len(crosses):,} of {len(cells):,} intervals missed." if heatmap.floor is not None else ""
    size = {"width": "100%", "height": str(_TOP + row_height * len(rows) + 4)}
    labels = _labels(list(rows), list(columns), row_height)
    drawing = tag("svg", layer, *labels, role="img", aria_label=f"{heatmap.title}. {missed}", **size)
    cut = f"The last {MOST_DAYS} of {len(every_day):,} days" if len(every_day) > MOST_DAYS else ""
    key = _key(heatmap, (low, high) if met else None, len(crosses))
    return tag(
        "div",
        tag("div", tag("span", cut, class_="axis"), key, class_="key"),
        tag("div", drawing, class_="panels gutter-6"),
        class_="drawing",
    )


def _clock(moment: datetime) -> int:
    return moment.hour * HOUR + moment.minute * 60


def _cells(heatmap: HeatMap) -> Cells:
    cells: Cells = {}
    for start, value in zip(heatmap.start, heatmap.values, strict=True):
        if (number := finite(value)) is not None:
            # The hour that repeats when the clocks go back shows its lower value, so no miss is hidden.
            key = (start.date(), _clock(start))
            cells[key] = min(number, cells.get(key, math.inf))
    return cells


def _labels(days: list[date], clocks: list[int], row_height: int) -> Iterator[Markup]:
    for row in range(0, len(days), 1 if row_height > 12 else 7):
        yield tag("text", format_day(days[row]), x=-8, y=_TOP + (row + 0.5) * row_height + 4, class_="tick end")
    hours = [(column, clock) for column, clock in enumerate(clocks) if clock % HOUR == 0] or list(enumerate(clocks))
    for number, (column, clock) in enumerate(hours[:: math.ceil(len(hours) / 14)]):
        classes = "tick start minor" if number % 3 else "tick start"
        yield tag("text", format_clock(clock), x=across(column / len(clocks)), y=_TOP - 7, class_=classes)


def _key(heatmap: HeatMap, span: tuple[float, float] | None, missed: int) -> Markup:
    entries = []
    if missed:
        mark = swatch("cell missed") + tag("path", d="M9 3l6 6m0-6l-6 6", class_="cross")
        entries.append((mark, f"Under {format_value(heatmap.floor, heatmap.unit)} ({missed:,})"))
    if span:
        low, high = span
        shades = (0, _SHADES // 2, _SHADES - 1) if high > low else (_SHADES // 2,)
        values = {shade: low + (high - low) * shade / (_SHADES - 1) for shade in shades}
        if heatmap.unit == "fraction" and high - low > 0.01:
            values = {shade: round(value, 3) for shade, value in values.items()}
        entries += [(swatch(f"cell h{shade}"), format_value(value, heatmap.unit)) for shade, value in values.items()]
    return legend(*entries)
