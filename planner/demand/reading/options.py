"""What a user may say about a forecast file. Light to import, so that a job is checked without pandas."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from planner.days import WEEKDAY_NAMES
from planner.units import DAY, format_clock

MAX_INTERVALS = 5_000_000

Period = Literal["day", "week", "month"]
TOTALS = {"day": "daily total", "week": "weekly total", "month": "monthly total"}

ROLES = {
    "start": "the date and time at which an interval starts",
    "date": "the date",
    "time": "the time of day",
    "end": "the end of an interval",
    "length": "the length of an interval",
    "year": "the year",
    "month": "the month",
    "minute": "the minute of the hour",
    "weekday": "the day of the week",
    "queue": "the queue",
    "channel": "the channel",
    "volume": "offered volume",
    "answered": "calls answered",
    "abandoned": "calls abandoned",
    "aht": "mean handle time",
    "talk": "mean talk time",
    "hold": "mean hold time",
    "wrap": "mean wrap-up time",
    "total_handle": "total handle time",
    "total_talk": "total talk time",
    "total_hold": "total hold time",
    "total_wrap": "total wrap-up time",
}


@dataclass(frozen=True)
class ReadOptions:
    """`interval` serves only where the table cannot show its own.

    `first` and `days` are the dates wanted: they date a table that has no dates, and notes on gaps keep
    to them. With `actual`, a table that has both forecast and actual figures gives the actual ones.
    With `shares`, the table is a profile, whose figures may be percentages. Rows from the day `before`
    on are left out before any gap is filled, so that nothing is learnt from them. Totals by week or month are
    refused, except with `long_periods`. With `head_counts`, the figures wanted are people and not calls.
    """

    queue: str | None = None
    interval: float | None = None
    timezone: str | None = None
    date_order: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    decimal: str | None = None
    aht_unit: str | None = None
    first: date | None = None
    days: int | None = None
    actual: bool = False
    shares: bool = False
    before: date | None = None
    long_periods: bool = False
    head_counts: bool = False

    @property
    def how_to_date(self) -> str:
        """The advice for a table with no dates. For a history, `from` is where its forecast begins."""
        return "Add a date column." if self.actual else "Add a date column, or give the first day as from."


class Hours(NamedTuple):
    """Opening hours in seconds after midnight. They cross midnight when `closes` is not after `opens`."""

    opens: int
    closes: int

    @property
    def length(self) -> int:
        return (self.closes - self.opens) % DAY or DAY

    @property
    def cross_midnight(self) -> bool:
        return self.opens + self.length > DAY

    def __str__(self) -> str:
        return f"{format_clock(self.opens)}-{format_clock(self.closes)}"


@dataclass(frozen=True)
class WeekHours:
    """Opening hours for each day of the week from Monday, and for `dates` that differ. None is closed.

    Hours that cross midnight belong to the day on which they open.
    """

    week: tuple[Hours | None, ...]
    dates: tuple[tuple[date, Hours | None], ...] = ()

    @property
    def usual(self) -> Hours:
        """One span that says where a day begins: the earliest that crosses midnight, or else the whole day."""
        return min((hours for hours in self.week if hours and hours.cross_midnight), default=Hours(0, DAY))

    def __str__(self) -> str:
        parts = []
        for hours, run in itertools.groupby(zip(WEEKDAY_NAMES, self.week, strict=True), key=lambda pair: pair[1]):
            first, *others = (name[:3].lower() for name, _ in run)
            if hours:
                parts.append(f"{first}-{others[-1]} {hours}" if others else f"{first} {hours}")
        return ", ".join([*parts, *(f"{day} {hours or 'closed'}" for day, hours in self.dates)])
