"""Days by time of day. Darker is more volume, or worse service. A missed interval carries a cross."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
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
_MOST_SEAMS = 64
_SHORTFALLS = (0.05, 0.15, 0.3)
"""How far under its target a service level may be, in each shade but the darkest."""
_LEVELS = (0.9, 0.8, 0.6, 0.4)
"""The least service level in each shade but the darkest, where there is no target."""
_ROUNDING = 1e-9

Cells = dict[tuple[date, int], float]


@dataclass(frozen=True)
class _Shading:
    """The CSS class of each value, and the legend's words for some of the classes."""

    class_of: Callable[[float], str]
    key: dict[str, str]


def draw_heatmap(heatmap: HeatMap) -> Markup:
    """A row for each day, and a column for each time of day that is ever open."""
    cells = _cells(heatmap)
    if not cells:
        return tag("p", "There is nothing to draw.", class_="caption")
    every_day = sorted({day for day, _ in cells})
    rows = {day: number for number, day in enumerate(every_day[-MOST_DAYS:])}
    cells = {key: value for key, value in cells.items() if key[0] in rows}
    columns = {clock: number for number, clock in enumerate(sorted({clock for _, clock in cells}))}
    shading = _by_service(heatmap.aim) if heatmap.unit == "fraction" else _by_amount(heatmap, cells.values())
    shapes: dict[str, list[str]] = defaultdict(list)
    crosses = []
    tips = []
    arm = min(0.6, len(columns) / 70)
    for (day, clock), value in cells.items():
        x, y = columns[clock], rows[day]
        shapes[shading.class_of(value)].append(f"M{x} {y}h1v1h-1z")
        if heatmap.misses(value):
            crosses.append(f"M{x + 0.5 - arm / 2:g} {y}.3l{arm:g} .4m0-.4l-{arm:g} .4")
        if len(cells) <= _MOST_TIPS:
            words = f"{format_day(day)} {format_clock(clock)}: {format_value(value, heatmap.unit)}"
            tips.append(tag("rect", tag("title", words), x=x, y=y, width=1, height=1, class_="tip"))
    row_height = _row_height(len(rows))
    seams = [f"M0 {y}H{len(columns)}" for y in range(1, len(rows))]
    if len(columns) <= _MOST_SEAMS:
        seams += [f"M{x} 0V{len(rows)}" for x in range(1, len(columns))]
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
    return tag(
        "div",
        tag("div", tag("span", cut, class_="axis"), _key(heatmap, shading, len(crosses)), class_="key"),
        tag("div", drawing, class_="panels gutter-6"),
        class_="drawing",
    )


def _row_height(days: int) -> int:
    if days <= 10:
        return 26
    return 16 if days <= 35 else 7


def _cells(heatmap: HeatMap) -> Cells:
    cells: Cells = {}
    for start, value in zip(heatmap.start, heatmap.values, strict=True):
        if (number := finite(value)) is not None:
            # The hour that repeats when the clocks go back shows its lower value, so no miss is hidden.
            key = (start.date(), _clock(start))
            cells[key] = min(number, cells.get(key, math.inf))
    return cells


def _clock(moment: datetime) -> int:
    return moment.hour * HOUR + moment.minute * 60


def _by_amount(heatmap: HeatMap, values: Collection[float]) -> _Shading:
    """Even steps from the least value to the most."""
    low, high = min(values), max(values)
    middle = _SHADES // 2
    if high == low:
        return _Shading(lambda value: f"h{middle}", {f"h{middle}": format_value(low, heatmap.unit)})
    key = {
        f"h{shade}": format_value(low + (high - low) * shade / (_SHADES - 1), heatmap.unit)
        for shade in (0, middle, _SHADES - 1)
    }
    return _Shading(lambda value: f"h{min(_SHADES - 1, int((value - low) / (high - low) * _SHADES))}", key)


def _by_service(target: float | None) -> _Shading:
    """Fixed bands, so that one colour means the same in any two reports with the same target."""
    if target is None:
        edges = list(_LEVELS)
        classes = ["h0", "h1", "h3", "h4", "h6"]
    else:
        edges = [target, *(target - short for short in _SHORTFALLS if target - short > _ROUNDING)]
        classes = ["h0", "under1", "under2", "under3", "under4"]
    shown = [format_value(round(edge, 9), "fraction") for edge in edges]
    words = [f"{shown[0]} or more" if target is None else f"On target, {shown[0]} or more"]
    words += [f"Under {edge}" for edge in shown]

    def class_of(level: float) -> str:
        # The edges fall, so their negatives are in order.
        return classes[bisect_left(edges, -level - _ROUNDING, key=lambda edge: -edge)]

    return _Shading(class_of, dict(zip(classes, words, strict=False)))


def _labels(days: list[date], clocks: list[int], row_height: int) -> Iterator[Markup]:
    for row in range(0, len(days), 1 if row_height > 12 else 7):
        yield tag("text", format_day(days[row]), x=-8, y=_TOP + (row + 0.5) * row_height + 4, class_="tick end")
    hours = [(column, clock) for column, clock in enumerate(clocks) if clock % HOUR == 0] or list(enumerate(clocks))
    for number, (column, clock) in enumerate(hours[:: math.ceil(len(hours) / 14)]):
        classes = "tick start minor" if number % 3 else "tick start"
        yield tag("text", format_clock(clock), x=across(column / len(clocks)), y=_TOP - 7, class_=classes)


def _key(heatmap: HeatMap, shading: _Shading, missed: int) -> Markup:
    entries = [(swatch(f"cell {name}"), words) for name, words in shading.key.items()]
    if missed:
        cross = tag("path", d="M9 3l6 6m0-6l-6 6", class_="cross")
        entries.append((cross, f"Misses {format_value(heatmap.floor, heatmap.unit)} ({missed:,})"))
    return legend(*entries)
