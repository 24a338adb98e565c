"""Field types that say how a table is read and which part of it is wanted, for every kind that reads one."""

import re
from collections.abc import Callable
from datetime import date, datetime, time
from typing import Annotated, Any

from pydantic import Field

from planner import units
from planner.demand.reading.options import Hours
from planner.errors import InvalidError, shown
from planner.jobs.fields import Count, parsed
from planner.tables.names import key
from planner.tables.zone_names import zone_named

MAX_DAYS = 3660
_ALL_DAY = ("24/7", "24x7", "24h", "24", "24hours", "allday")


def parse_day(value: Any) -> date:
    """The date in `2027-01-04`, or in any other spelling that has one reading."""
    try:
        if isinstance(value, date):
            moment = datetime.fromisoformat(value.isoformat())
        else:
            moment = datetime.fromisoformat(str(value).strip())
    except ValueError:
        moment = datetime.combine(_spelt_day(str(value)), time())
    if moment.time() != time() or not 1900 <= moment.year <= 2200:
        raise InvalidError(f"{shown(str(value))} should be a date from 1900 to 2200 with no time, like 2027-01-04.")
    return moment.date()


def _spelt_day(text: str) -> date:
    from planner.tables.spelling import date_readings

    spelt = date_readings(text) if re.search(r"\d{4}", text) else None
    days = sorted(set(spelt.readings.values())) if spelt else []
    if len(days) != 1:
        problem = f"could be {' or '.join(map(str, days))}" if days else "is not a date"
        raise InvalidError(f"{shown(text)} {problem}. Write it year first, like 2027-01-04.")
    return days[0]


def _hours(value: Any) -> Hours:
    if isinstance(value, Hours):
        return value
    return Hours(*parse_span(value))


def parse_span(value: Any) -> tuple[int, int]:
    """The seconds after midnight at which `07:00-21:00`, `9-17` or `9am to 5pm` begins and ends."""
    if str(value).lower().replace(" ", "") in _ALL_DAY:
        return 0, units.DAY
    ends = value if isinstance(value, list | tuple) else re.split(r"[-–—]|\bto\b", str(value)[:100])
    if len(ends) != 2:
        raise InvalidError(f"{shown(value)} is not a span of hours. Write it like 07:00-21:00 or 22:00-06:00.")
    opens, closes = (units.parse_clock(_with_minutes(end)) for end in ends)
    first, last = (str(end).strip() for end in ends)
    # 9-5 is an office day to most and twenty hours to a 24-hour clock. So is 1-5pm four hours, or sixteen.
    twelve = 12 * units.HOUR
    if re.fullmatch(r"[1-9]|1[0-2]", last) and closes <= opens <= twelve:
        raise InvalidError(
            f"{shown(value)} could end in the afternoon or the next morning. Write "
            f"{units.format_clock(opens)}-{units.format_clock(closes + twelve)} or "
            f"{units.format_clock(opens)}-{units.format_clock(closes)}."
        )
    if re.fullmatch(r"[1-9]|1[0-2]", first) and last.lower().endswith("pm") and opens + twelve < closes:
        raise InvalidError(f"{shown(value)} could start at either {first}. Write {first}am-{last} or {first}pm-{last}.")
    return opens % units.DAY, closes


def _with_minutes(end: Any) -> Any:
    """One end of a span of hours, with `9`, `9h` and `0900` written as times of day."""
    if bare := re.fullmatch(r"(\d{1,2})h?|(\d\d)(\d\d)", str(end).strip()):
        return f"{bare[1]}:00" if bare[1] else f"{bare[2]}:{bare[3]}"
    return end


def _interval(value: Any) -> float:
    seconds = units.parse_duration(value)
    if seconds < 1 or seconds % 1 or units.DAY % seconds:
        raise InvalidError(f"{shown(value)} does not divide a day into whole seconds. Try 15min, 30min or 1h.")
    return seconds


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not 0 < len(str(value).strip()) <= 300:
        raise InvalidError(f"{shown(value)} is not a name. Give text of 1 to 300 characters.")
    return str(value).strip()


def _one_of(*choices: str, **spellings: str) -> Any:
    def parse(value: Any) -> str:
        text = str(value).strip().lower()
        text = spellings.get(key(text), text)
        if text not in choices:
            raise InvalidError(f"{shown(value)} will not do. Choose from {', '.join(map(repr, choices))}.")
        return text

    return parsed(parse, str, {"type": "string", "enum": list(choices)})


def _text(parse: Callable[[Any], Any], example: str, write: Callable[[Any], str] = str) -> Any:
    return parsed(parse, write, {"type": "string", "examples": [example]})


Day = Annotated[date, _text(parse_day, "2027-01-04")]
OpenHours = Annotated[Hours, _text(_hours, "07:00-21:00")]
Interval = Annotated[float, _text(_interval, "15min", lambda seconds: f"{seconds:.0f}s")]
Timezone = Annotated[str, _text(lambda value: str(zone_named(value)), "Europe/Berlin")]
Name = Annotated[str, _text(_name, "Sales")]
DateOrder = Annotated[str, _one_of("dmy", "mdy", "ymd", dayfirst="dmy", monthfirst="mdy", yearfirst="ymd")]
DecimalMark = Annotated[str, _one_of(".", ",", point=".", dot=".", comma=",")]
TimeUnit = Annotated[str, _one_of("ms", "s", "min", "h", "day", seconds="s", sec="s", minutes="min", hours="h")]

TimezoneField = Annotated[
    Timezone | None,
    Field(description="The local time zone: plain times are in it, and times with an offset are moved to it."),
]
DateOrderField = Annotated[
    DateOrder | None, Field(description="The order of day, month and year in dates like 03/04/26.")
]
SheetField = Annotated[Name | None, Field(description="The sheet to read when a workbook has several.")]
DaysField = Annotated[
    Annotated[Count, Field(ge=1, le=MAX_DAYS)] | None, Field(description="The number of calendar days.")
]
