"""Shifts as bars. Those with the same name and hours share a bar, notched by the share of them on a break."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import pairwise

from markupsafe import Markup

from planner.reports.document import Span, Timeline
from planner.reports.formatting import format_day
from planner.reports.svg.markup import across, legend, stretched, swatch, tag
from planner.units import HOUR, counted, format_clock

MOST_BARS = 1500
_DAYS_SHOWN = 8
_TOP, _ROW, _BAR = 20, 15, 11


@dataclass(frozen=True)
class _Bar:
    """Times are in hours after the midnight before the shift starts."""

    label: str
    start: float
    end: float
    spans: Sequence[Span]
    away: Sequence[tuple[float, float, int]]

    @property
    def people(self) -> int:
        return sum(span.count for span in self.spans)


def draw_timeline(timeline: Timeline) -> Markup:
    """A panel for each day. Days after the first week are folded away."""
    days = _days(timeline.spans)
    bars = [bar for day in days.values() for bar in day]
    if not bars:
        return tag("p", "There are no shifts.", class_="caption")
    hours = range(math.floor(min(bar.start for bar in bars)), math.ceil(max(bar.end for bar in bars)) + 1)
    names = list(dict.fromkeys(bar.label for bar in sorted(bars, key=lambda bar: bar.start - bar.end)))
    panels, drawn = [], 0
    for day, rows in days.items():
        if drawn < MOST_BARS:
            panels.append(_day(day, rows, hours, names))
        drawn += len(rows)
    keys = [(swatch(f"shift s{number % 6}"), name) for number, name in enumerate(names[:12])]
    if any(bar.away for bar in bars):
        keys.append((swatch("shift s0") + tag("path", d="M8 0h8v8h-8z", class_="away"), "Share on a break"))
    first, rest = (panels, []) if len(panels) <= _DAYS_SHOWN else (panels[:7], panels[7:])
    more = tag("details", tag("summary", f"{len(rest)} more days"), tag("div", *rest, class_="days"), class_="prints")
    cut = f"The first {len(panels)} of {len(days)} days are drawn. The workbook has every shift."
    return tag(
        "div",
        tag("div", tag("span", "People, and their hours", class_="axis"), legend(*keys), class_="key"),
        tag("div", *first, class_="days"),
        more if rest else "",
        tag("p", cut, class_="caption") if len(panels) < len(days) else "",
        class_="drawing",
    )


def _hours(moment: datetime, day: date) -> float:
    return (moment.replace(tzinfo=None) - datetime.combine(day, time())).total_seconds() / HOUR


def _days(spans: Sequence[Span]) -> dict[date, list[_Bar]]:
    alike: dict[tuple[date, float, float, str], list[Span]] = defaultdict(list)
    for span in spans:
        day = span.start.date()
        if span.count > 0:
            alike[day, _hours(span.start, day), _hours(span.end, day), span.label].append(span)
    days: dict[date, list[_Bar]] = defaultdict(list)
    for (day, start, end, label), members in sorted(alike.items(), key=lambda item: item[0]):
        days[day].append(_Bar(label, start, end, members, list(_away(members, day))))
    return days


def _away(spans: list[Span], day: date) -> Iterator[tuple[float, float, int]]:
    """Each stretch of time in which the same number of people are on a break."""
    gaps = [(_hours(start, day), _hours(end, day), span.count) for span in spans for start, end in span.gaps]
    for start, end in pairwise(sorted({edge for gap in gaps for edge in gap[:2]})):
        if people := sum(count for first, last, count in gaps if first <= start < last):
            yield start, end, people


def _clock(hours: float) -> str:
    return format_clock(round(hours % 24 * HOUR))


def _day(day: date, bars: list[_Bar], hours: range, names: list[str]) -> Markup:
    length, height = max(1, len(hours) - 1), _ROW * len(bars)
    parts = []
    for number, hour in enumerate(hours[:: math.ceil(length / 7)]):
        x = across((hour - hours[0]) / length)
        parts.append(tag("line", x1=x, x2=x, y1=_TOP - 3, y2=_TOP + height, class_="grid"))
        parts.append(tag("text", _clock(hour), x=x, y=_TOP - 8, class_="tick minor" if number % 2 else "tick"))
    shapes, notches = [], []
    for row, bar in enumerate(bars):
        y = row * _ROW + (_ROW - _BAR) / 2
        period = f"{_clock(bar.start)}–{_clock(bar.end)}"
        breaks = "".join(f" · {people} away {_clock(start)}–{_clock(end)}" for start, end, people in bar.away)
        title = tag("title", f"{bar.people} × {bar.label} {period}{breaks}")
        look = f"shift s{names.index(bar.label) % 6}"
        box = {"x": (bar.start - hours[0]) * 60, "y": y, "width": (bar.end - bar.start) * 60, "height": _BAR}
        shapes.append(tag("rect", title, class_=look, **box))
        for start, end, people in bar.away:
            depth = 2 + (_BAR - 3) * people / bar.people
            notches.append(
                f"M{(start - hours[0]) * 60:g} {y:g}h{(end - start) * 60:g}v{depth:.1f}h{(start - end) * 60:g}z"
            )
        words = (tag("tspan", f"{bar.people:,} ×", class_="strong"), f" {period}")
        parts.append(tag("text", *words, x=-8, y=_TOP + y + 9.5, class_="tick end small"))
    away = tag("path", d="".join(notches), class_="away")
    parts.append(stretched(*shapes, away, columns=length * 60, rows=height, height=height, top=_TOP))
    total = counted(sum(bar.people for bar in bars), "shift")
    drawing = tag(
        "svg", *parts, width="100%", height=_TOP + height, role="img", aria_label=f"{format_day(day)}: {total}"
    )
    heading = tag("h3", format_day(day), " ", tag("small", total))
    return tag("div", heading, tag("div", drawing, class_="panels gutter-8"), class_="day")
