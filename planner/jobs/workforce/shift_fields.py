"""Shift types as a job describes them."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, model_validator

from planner import units
from planner.days import WEEKDAY_NAMES
from planner.errors import InvalidError, shown
from planner.jobs.base import Input
from planner.jobs.fields import Count, Duration, PositiveDuration, TimeOfDay, parsed
from planner.jobs.table_fields import Name, parse_span

if TYPE_CHECKING:
    from planner.workforce.scheduling.shifts import BreakRule, ShiftType

_WEEK = [name.lower() for name in WEEKDAY_NAMES]
_SPANS = {"weekdays": "mon-fri", "weekends": "sat-sun", "weekend": "sat-sun", "all": "mon-sun", "daily": "mon-sun"}
MAX_COST = 1e9


def _weekday(word: str) -> int:
    found = [number for number, name in enumerate(_WEEK) if len(word) > 1 and name.startswith(word.rstrip("."))]
    if len(found) != 1:
        raise InvalidError(f"{shown(word)} is not a day of the week. Write days like ['mon', 'tue'] or 'mon-fri'.")
    return found[0]


def _weekdays(value: Any) -> frozenset[int]:
    text = ",".join(map(str, value[:50])) if isinstance(value, list | tuple) else str(value)[:200]
    days: set[int] = set()
    spans = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", text.lower())  # "Mon to Fri" becomes "mon-fri".
    for part in re.split(r"[,;/\s]+", spans.strip(" ,")):
        first, _, last = _SPANS.get(part, part).partition("-")
        begin = _weekday(first)
        days |= {(begin + ahead) % 7 for ahead in range((_weekday(last or first) - begin) % 7 + 1)}
    return frozenset(days)


Weekdays = Annotated[
    frozenset[int],
    parsed(
        _weekdays,
        lambda days: [_WEEK[day][:3] for day in sorted(days)],
        {"type": ["array", "string"], "items": {"type": "string"}, "examples": ["mon-fri"]},
    ),
]


HourlyCost = Annotated[
    float, parsed(units.parse_hourly_cost, float, {"type": ["number", "string"], "examples": [14.5]})
]


class Break(Input):
    """A break that the optimiser places."""

    length: PositiveDuration = Field(description="How long the break is.")
    earliest: Duration | None = Field(
        None, description="The earliest that it may start, counted from the shift's start."
    )
    latest: Duration | None = Field(
        None, description="The latest that it may start. With neither, breaks are spaced evenly, give or take an hour."
    )
    paid: bool = Field(False, description="Whether the break is paid.")

    @model_validator(mode="before")
    @classmethod
    def _from_length(cls, value: Any) -> Any:
        return {"length": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.earliest is not None and self.latest is not None and self.earliest > self.latest:
            earliest = units.format_duration(self.earliest)
            latest = units.format_duration(self.latest)
            raise InvalidError(f"{latest} is before the earliest start, {earliest}. Swap them.", field="latest")
        return self

    def rule(self, shift_length: float, middle: float) -> "BreakRule":
        """The break's window, where `middle` is its place when breaks are spaced evenly."""
        from planner.workforce.scheduling.shifts import BreakRule

        earliest = self.earliest or 0.0
        latest = shift_length if self.latest is None else self.latest
        if self.earliest is None and self.latest is None:
            leeway = min(units.HOUR, shift_length / 4)
            earliest = max(middle - self.length / 2 - leeway, 0)
            latest = middle - self.length / 2 + leeway
        return BreakRule(self.length, earliest, latest, self.paid)


class Shift(Input):
    """A type of shift."""

    name: Name | None = Field(None, description="The name in the results; by default, the length.")
    length: PositiveDuration = Field(description="From start to end, breaks included.")
    start_every: PositiveDuration | None = Field(
        None, description="Starts are multiples of this, counted from midnight; by default, any interval."
    )
    cost_per_hour: HourlyCost = Field(1.0, description="The cost of a paid hour.")
    earliest_start: TimeOfDay | None = Field(None, description="The earliest time of day to start.")
    latest_start: TimeOfDay | None = Field(
        None, description="The latest time of day to start, which may be past midnight."
    )
    days: Weekdays | None = Field(None, description="The days of the week on which it may start.")
    min_count: Count = Field(0, description="The fewest such shifts on each day when it can start.")
    max_count: Count | None = Field(None, description="The most such shifts that start on one day.")
    breaks: list[Break] = Field([], max_length=8, description="Its breaks, taken in the order of their windows.")

    @model_validator(mode="before")
    @classmethod
    def _from_shorthand(cls, value: Any) -> Any:
        """A shift may be just its length, such as `8h`, or its hours, such as `06:00-14:00`."""
        shift = {"length": value} if isinstance(value, str) else value
        if not isinstance(shift, Mapping):
            return value
        if isinstance(shift.get("breaks"), str | Mapping):
            shift = {**shift, "breaks": [shift["breaks"]]}
        if not isinstance(length := shift.get("length"), str) or not re.search(r"\w ?[-–] ?\d", length):
            return shift
        opens, closes = parse_span(length)
        start = units.format_clock(opens)
        seconds = (closes - opens) % units.DAY or units.DAY
        return {"name": length, "earliest_start": start, "latest_start": start, **shift, "length": f"{seconds}s"}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        length = units.format_duration(self.length)
        if self.length > 2 * units.DAY:
            raise InvalidError(f"{length} is more than the limit of 48h.", field="length")
        if self.cost_per_hour > MAX_COST:
            raise InvalidError(f"{self.cost_per_hour:g} is more than the limit of {MAX_COST:g}.", field="cost_per_hour")
        if self.min_count > 100_000:
            raise InvalidError(f"{self.min_count:,} is more than the limit of 100,000.", field="min_count")
        if self.max_count is not None and self.min_count > self.max_count:
            raise InvalidError(f"{self.min_count} is more than max_count, {self.max_count}.", field="min_count")
        if sum(pause.length for pause in self.breaks) >= self.length:
            raise InvalidError(f"they fill the whole {length} shift. Shorten them.", field="breaks")
        for number, pause in enumerate(self.breaks):
            if (pause.earliest or 0) + pause.length > self.length:
                raise InvalidError(
                    f"the break would end after the {length} shift does. Count from the shift's start.",
                    field=f"breaks.{number}.earliest",
                )
        return self

    @property
    def label(self) -> str:
        """The name, given or not."""
        return self.name or units.format_duration(self.length)

    def shift_type(self) -> "ShiftType":
        """The shift as the optimiser takes it."""
        from planner.workforce.scheduling.shifts import EVERY_DAY, ShiftType

        gap = self.length / (len(self.breaks) + 1)
        return ShiftType(
            self.label,
            self.length,
            self.cost_per_hour,
            self.start_every,
            (self.earliest_start or 0) % units.DAY,
            units.DAY if self.latest_start is None else self.latest_start,
            self.days or EVERY_DAY,
            self.min_count,
            self.max_count,
            tuple(pause.rule(self.length, gap * number) for number, pause in enumerate(self.breaks, 1)),
        )
