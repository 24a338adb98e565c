"""Shifts as bars. People with the same shift, hours and breaks share a bar, on which each break is a dark block."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from markupsafe import Markup

from planner.reports.document import Span, Timeline
from planner.reports.formatting import format_day
from planner.reports.svg.markup import across, legend, stretched, swatch, tag
from planner.units import HOUR, counted, format_clock

MOST_BARS = 1500
_DAYS_SHOWN = 8
_COLOURS = 6
_TOP = 20
_ROW = 17
_BAR = 14
_BASELINE = 10.8
# The share of the axis that a break's label needs, for its start alone or for its start and end.
_ROOM_FOR_START = 0.15
_ROOM_FOR_START_IF_WIDE = 0.1
_ROOM_FOR_BOTH = 0.23


@dataclass(frozen=True, order=True)
class _Period:
    """In hours after the midnight before the shift starts."""

    start: float
    end: float

    def __str__(self) -> str:
        return f"{_clock(self.start)}–{_clock(self.end)}"


@dataclass(frozen=True, order=True)
class _Bar:
    hours: _Period
    label: str
    breaks: tuple[_Period, ...]


def draw_timeline(timeline: Timeline) -> Markup:
    """A panel for each day. Days after the first week are folded away."""
    days = _days(timeline.spans)
    bars = [bar for day in days.values() for bar in day]
    if not bars:
        return tag("p", "There are no shifts.", class_="caption")
    axis = _Period(math.floor(min(bar.hours.start for bar in bars)), math.ceil(max(bar.hours.end for bar in bars)))
    longest_first = sorted(bars, key=lambda bar: bar.hours.start - bar.hours.end)
    names = dict.fromkeys(bar.label for bar in longest_first)
    looks = {name: f"shift s{number % _COLOURS}" for number, name in enumerate(names)}
    panels = []
    drawn = 0
    for day, people in days.items():
        if drawn >= MOST_BARS:
            break
        panels.append(_day(day, people, axis, looks))
        drawn += len(people)
    keys = [(swatch(look), name) for name, look in looks.items()][:12]
    if any(bar.breaks for bar in bars):
        keys.append((swatch("away"), "Break"))
    shown = len(panels) if len(panels) <= _DAYS_SHOWN else 7
    parts = [
        tag("div", tag("span", "Agents, and their hours", class_="axis"), legend(*keys), class_="key"),
        tag("div", *panels[:shown], class_="days"),
    ]
    if rest := panels[shown:]:
        summary = tag("summary", f"{len(rest)} more days")
        parts.append(tag("details", summary, tag("div", *rest, class_="days"), class_="prints"))
    if len(panels) < len(days):
        cut = f"The first {len(panels)} of {len(days)} days are drawn. The workbook has every shift."
        parts.append(tag("p", cut, class_="caption"))
    return tag("div", *parts, class_="drawing")


def _days(spans: Sequence[Span]) -> dict[date, Counter[_Bar]]:
    """How many people each bar stands for, by day."""
    days: dict[date, Counter[_Bar]] = defaultdict(Counter)
    for span in spans:
        if span.count > 0:
            day = span.start.date()
            breaks = tuple(sorted(_period(start, end, day) for start, end in span.gaps))
            days[day][_Bar(_period(span.start, span.end, day), span.label, breaks)] += span.count
    return dict(sorted(days.items()))


def _period(start: datetime, end: datetime, day: date) -> _Period:
    midnight = datetime.combine(day, time())
    return _Period(*((moment.replace(tzinfo=None) - midnight).total_seconds() / HOUR for moment in (start, end)))


def _clock(hours: float) -> str:
    return format_clock(round(hours % 24 * HOUR))


def _day(day: date, people: Counter[_Bar], axis: _Period, looks: dict[str, str]) -> Markup:
    length = max(1, int(axis.end - axis.start))
    height = _ROW * len(people)
    grid = []
    for number, hour in enumerate(range(0, length + 1, math.ceil(length / 7))):
        x = across(hour / length)
        grid.append(tag("line", x1=x, x2=x, y1=_TOP - 3, y2=_TOP + height, class_="grid"))
        look = "tick minor" if number % 2 else "tick"
        grid.append(tag("text", _clock(axis.start + hour), x=x, y=_TOP - 8, class_=look))
    shapes = []
    blocks = []
    labels = []
    for row, (bar, count) in enumerate(sorted(people.items())):
        y = row * _ROW + (_ROW - _BAR) / 2
        breaks = "".join(f" · break {pause}" for pause in bar.breaks)
        title = tag("title", f"{count} × {bar.label} {bar.hours}{breaks}")
        left, width = _minutes(bar.hours, axis)
        shapes.append(tag("rect", title, class_=looks[bar.label], x=left, y=y, width=width, height=_BAR))
        for pause in bar.breaks:
            left, width = _minutes(pause, axis)
            blocks.append(f"M{left:g} {y:g}h{width:g}v{_BAR}h{-width:g}z")
        words = (tag("tspan", f"{count:,} ×", class_="strong"), f" {bar.hours}")
        labels.append(tag("text", *words, x=-8, y=_TOP + y + _BASELINE, class_="tick end small"))
        labels += _break_times(bar, axis.start, length, _TOP + y + _BASELINE)
    away = tag("path", d="".join(blocks), class_="away")
    layer = stretched(*shapes, away, columns=length * 60, rows=height, height=height, top=_TOP)
    total = counted(people.total(), "shift")
    about = f"{format_day(day)}: {total}"
    drawing = tag("svg", *grid, layer, *labels, width="100%", height=_TOP + height, role="img", aria_label=about)
    heading = tag("h3", format_day(day), " ", tag("small", total))
    return tag("div", heading, tag("div", drawing, class_="panels gutter-8"), class_="day")


def _minutes(period: _Period, axis: _Period) -> tuple[float, float]:
    """Where a period starts on the axis, and its width."""
    return (period.start - axis.start) * 60, (period.end - period.start) * 60


def _break_times(bar: _Bar, origin: float, length: float, y: float) -> Iterator[Markup]:
    """Each break's time, after its block where it fits. The first may go before its block, where no other is."""
    limits = [*(pause.start for pause in bar.breaks[1:]), origin + length]
    for number, (pause, limit) in enumerate(zip(bar.breaks, limits, strict=False)):
        room_before = (pause.start - origin) / length if number == 0 else 0
        room_after = (limit - pause.end) / length
        before = room_after < _ROOM_FOR_BOTH and room_before > room_after
        room = room_before if before else room_after
        if room < _ROOM_FOR_START_IF_WIDE:
            continue
        end = tag("tspan", f"–{_clock(pause.end)}", class_="minor") if room >= _ROOM_FOR_BOTH else ""
        look = "break-time" if room >= _ROOM_FOR_START else "break-time minor"
        if before:
            yield tag("text", _clock(pause.start), end, x=across(room_before), dx=-3, y=y, class_=f"{look} end")
        else:
            yield tag("text", _clock(pause.start), end, x=across((pause.end - origin) / length), dx=3, y=y, class_=look)
