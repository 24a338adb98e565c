"""The rules that can be set for everyone, for a contract or for one person."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from planner import units
from planner.demand.reading.options import Hours
from planner.errors import InvalidError, did_you_mean, shown
from planner.jobs.base import Input
from planner.jobs.calendar_fields import OpeningHours
from planner.jobs.fields import Count, Duration, Number, as_list, parsed
from planner.jobs.table_fields import Name, parse_day, parse_span
from planner.jobs.workforce.shift_fields import MAX_COST, HourlyCost
from planner.jobs.workforce.skills.parts import Skills

SoftRule = Literal[
    "min_hours",
    "max_hours",
    "min_hours_per_week",
    "max_hours_per_week",
    "max_days_per_week",
    "min_rest",
    "min_weekly_rest",
    "max_days_in_row",
    "min_days_in_row",
    "min_days_off_in_row",
    "max_weekends",
    "max_shifts",
    "start_spread",
    "not_followed_by",
    "shifts",
    "available",
    "unavailable",
]


class Absence(NamedTuple):
    """Leave from one date to another, both included: all day, or with `hours` for that part of each day."""

    first: date
    last: date
    hours: Hours | None = None

    def __str__(self) -> str:
        days = str(self.first) if self.first == self.last else f"{self.first} to {self.last}"
        return f"{days} {self.hours}" if self.hours else days


def parse_absence(value: Any) -> Absence:
    """Leave from `2027-01-04`, `2027-01-04 to 2027-01-08`, either with hours after it, or from, to and hours."""
    if isinstance(value, Absence):
        return value
    if isinstance(value, Mapping):
        if "from" not in value or set(value) - {"from", "to", "hours"}:
            raise InvalidError(f"{shown(value)} is not leave. Give from, and perhaps to and hours.")
        first, last, hours = value["from"], value.get("to") or value["from"], value.get("hours")
    elif isinstance(value, date):
        first, last, hours = value, value, None
    else:
        # The dates, then perhaps a span of hours such as 13:00-17:00.
        days, hours = re.fullmatch(
            r"(?s)(.*?)(?:\s+(\d\d?:\d\d\s*[-–]\s*\d\d?:\d\d))?", str(value).strip()[:200]
        ).groups()  # type: ignore[union-attr]
        # Two dates are parted by "to", by two dots or by a dash between spaces.
        ends = re.split(r"\s+(?:to|[-–])\s+|\s*\.\.\s*", days, maxsplit=1)
        first, last = ends[0], ends[-1]
    absence = Absence(parse_day(first), parse_day(last), Hours(*parse_span(hours)) if hours else None)
    if absence.last < absence.first:
        raise InvalidError(f"the leave {absence} ends before it begins. Swap the dates.")
    return absence


def _hours(value: Any) -> float:
    """A number of hours, or a duration such as 37h30min."""
    has_unit = isinstance(value, str) and re.search(r"[A-Za-z]", value)
    return units.parse_duration(value) / units.HOUR if has_unit else units.parse_number(value)


def _names(value: Any) -> Any:
    return (
        [name for name in re.split(r"\s*[,;|]\s*", value.strip()) if name] if isinstance(value, str) else as_list(value)
    )


def _soft(value: Any) -> Any:
    for rule in value if isinstance(value, Mapping) else ():
        if rule not in get_args(SoftRule):
            raise InvalidError(f"{shown(rule)} is not a rule. {did_you_mean(str(rule), get_args(SoftRule))}")
    return value


PaidHours = Annotated[float, parsed(_hours, float, {"type": ["number", "string"], "examples": [37.5]})]
Weight = Annotated[Number, Field(le=MAX_COST)]
Names = Annotated[list[Name], Field(max_length=200), BeforeValidator(_names)]
Absences = Annotated[
    list[Annotated[Absence, parsed(parse_absence, str, {"type": "string", "examples": ["2027-01-04 to 2027-01-08"]})]],
    Field(max_length=2000),
    BeforeValidator(as_list),
]
DayCount = Annotated[Count, Field(le=10_000)]
RuleTime = Annotated[Duration, Field(le=7 * units.DAY)]


class Terms(Input):
    """Terms of work. A person's own value replaces their contract's, which replaces the one for everyone."""

    rule_set: Literal["eu-working-time"] | None = Field(
        None, description="A named set of rules, which any rule given beside it replaces."
    )
    cost_per_hour: Annotated[HourlyCost, Field(le=MAX_COST)] | None = Field(
        None, description="The cost of a paid hour, in place of the shift's."
    )
    shifts: Names | None = Field(None, description="The types of shift allowed; by default all.")
    skills: Skills | None = Field(
        None, description="With several queues, those that are served: a list, or each one's priority from 1."
    )
    unavailable: Absences = Field(
        [], description="Dates or ranges on which no shift starts, or with hours, parts of days that none overlaps."
    )
    available: OpeningHours | None = Field(
        None, description="The hours that a shift lies within, for every day or by weekday."
    )
    min_hours: PaidHours | None = Field(None, description="The fewest paid hours over the whole roster.")
    max_hours: PaidHours | None = Field(None, description="The most paid hours over the whole roster.")
    min_hours_per_week: PaidHours | None = Field(
        None, description="The fewest paid hours from Monday to Sunday. Each unavailable day lowers it by its share."
    )
    max_hours_per_week: PaidHours | None = Field(None, description="The most paid hours from Monday to Sunday.")
    max_days_per_week: Annotated[Count, Field(le=7)] | None = Field(
        None, description="The most days worked from Monday to Sunday."
    )
    min_rest: RuleTime | None = Field(None, description="From the end of one shift to the start of the next.")
    min_weekly_rest: RuleTime | None = Field(None, description="One unbroken rest within each Monday to Sunday.")
    max_days_in_row: DayCount | None = Field(None, description="The longest run of working days.")
    min_days_in_row: DayCount | None = Field(
        None, description="The shortest run of working days, unless it touches an end of the roster."
    )
    min_days_off_in_row: DayCount | None = Field(
        None, description="The shortest run of days off, unless it touches an end of the roster."
    )
    max_weekends: DayCount | None = Field(
        None, description="The most weekends with work on Saturday or Sunday, over the whole roster."
    )
    max_shifts: dict[Name, Count] | None = Field(None, description="The most of each type of shift, by its name.")
    start_spread: RuleTime | None = Field(None, description="The most that start times differ within a week.")
    overtime_after: PaidHours | None = Field(None, description="The paid hours in a week after which overtime begins.")
    overtime_premium: Annotated[HourlyCost, Field(le=MAX_COST)] | None = Field(
        None, description="What an hour of overtime costs on top of the usual pay."
    )
    soft: Annotated[dict[SoftRule, Weight | None], BeforeValidator(_soft)] = Field(
        {},
        description="Rules that may be broken, each with the weight of an hour, day, shift or weekend too many or few.",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for measure in ("hours", "hours_per_week", "days_in_row"):
            least, most = getattr(self, f"min_{measure}"), getattr(self, f"max_{measure}")
            is_soft = any(self.soft.get(f"{end}_{measure}") is not None for end in ("min", "max"))  # type: ignore[call-overload]
            if least is not None and most is not None and least > most and not is_soft:
                raise InvalidError(f"{least:g} is more than max_{measure}, {most:g}.", field=f"min_{measure}")
        return self


def merged_terms(levels: Sequence[Terms]) -> dict[str, Any]:
    """Each level's values replace those of the one before. Leave adds up, and `soft` is replaced rule by rule."""
    terms = {name: getattr(level, name) for level in levels for name in level.model_fields_set}
    terms["unavailable"] = [absence for level in levels for absence in level.unavailable]
    weights = {rule: weight for level in levels for rule, weight in level.soft.items()}
    terms["soft"] = {rule: weight for rule, weight in weights.items() if weight is not None}
    return terms
