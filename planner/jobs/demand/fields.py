"""The job fields that say how a table of demand is read and which part of it is wanted."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from planner import units
from planner.demand.options import ROLES, Hours, ReadOptions
from planner.errors import InvalidError, shown
from planner.jobs.base import Job
from planner.jobs.context import Context
from planner.jobs.demand.pairs import columns_by_role
from planner.jobs.fields import Count, Table, parsed
from planner.tables.names import key, zone_named

if TYPE_CHECKING:
    from planner.demand.series import Demand

MAX_DAYS = 3660
_OTHER_SPELLINGS = {
    "offered": "volume",
    "calls": "volume",
    "handled": "answered",
    "handletime": "aht",
    "timestamp": "start",
    "datetime": "start",
}


def _day(value: Any) -> date:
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
    ends = value if isinstance(value, list | tuple) else re.split(r"[-–—]|\bto\b", str(value)[:100])
    if len(ends) != 2:
        raise InvalidError(f"{shown(value)} is not a span of hours. Write it like 07:00-21:00 or 22:00-06:00.")
    opens, closes = (units.parse_clock(end) for end in ends)
    return Hours(opens % units.DAY, closes)


def _interval(value: Any) -> float:
    seconds = units.parse_duration(value)
    if seconds < 1 or seconds % 1 or units.DAY % seconds:
        raise InvalidError(f"{shown(value)} does not divide a day into whole seconds. Try 15min, 30min or 1h.")
    return seconds


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not 0 < len(str(value).strip()) <= 300:
        raise InvalidError(f"{shown(value)} is not a name. Give text of 1 to 300 characters.")
    return str(value).strip()


def _columns(value: Any) -> dict[str, str]:
    return columns_by_role(value, ROLES, "volume=Offered", **_OTHER_SPELLINGS)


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


Day = Annotated[date, _text(_day, "2027-01-04")]
OpenHours = Annotated[Hours, _text(_hours, "07:00-21:00")]
Interval = Annotated[float, _text(_interval, "15min", lambda seconds: f"{seconds:.0f}s")]
Timezone = Annotated[str, _text(lambda value: str(zone_named(value)), "Europe/Berlin")]
Name = Annotated[str, _text(_name, "Sales")]
DateOrder = Annotated[str, _one_of("dmy", "mdy", "ymd", dayfirst="dmy", monthfirst="mdy", yearfirst="ymd")]
DecimalMark = Annotated[str, _one_of(".", ",", point=".", dot=".", comma=",")]
TimeUnit = Annotated[str, _one_of("ms", "s", "min", "h", "day", seconds="s", sec="s", minutes="min", hours="h")]
Columns = Annotated[
    dict[str, str],
    parsed(
        _columns,
        dict,
        {"type": "object", "additionalProperties": {"type": "string"}, "examples": [{"volume": "Offered"}]},
    ),
]


class ReadFields(Job):
    """How a table of demand is read."""

    queue: Name | None = Field(
        None, description="The queue to use when the table has several; 'A + B' or 'all' adds queues together."
    )
    interval: Interval | None = Field(None, description="The interval to work in, if not the table's own.")
    timezone: Timezone | None = Field(
        None, description="The local time zone: plain times are in it, and times with an offset are moved to it."
    )
    date_order: DateOrder | None = Field(None, description="The order of day, month and year in dates like 03/04/26.")
    columns: Columns | None = Field(
        None, description="The heading or number of the column for a role, such as volume; 'none' leaves a role out."
    )
    sheet: Name | None = Field(None, description="The sheet to read when a workbook has several.")
    decimal: DecimalMark | None = Field(
        None, description="The decimal mark, for numbers like 1.204 that do not show it."
    )
    aht_unit: TimeUnit | None = Field(None, description="The unit of the table's handle times, if it does not say.")
    profile: Table | None = Field(
        None, description="Shares by time of day, or a history by interval, with which daily totals are spread."
    )


class WindowFields(ReadFields):
    """Which days and hours of the demand are wanted."""

    from_: Day | None = Field(None, alias="from", description="The first day.")
    days: Annotated[Count, Field(ge=1, le=MAX_DAYS)] | None = Field(None, description="The number of calendar days.")
    hours: OpenHours | None = Field(None, description="The opening hours, which may cross midnight.")


def read_options(job: ReadFields) -> ReadOptions:
    """What the job says about reading."""
    return ReadOptions(
        job.queue, job.interval, job.timezone, job.date_order, job.columns or {}, job.sheet, job.decimal, job.aht_unit
    )


def load_demand(job: ReadFields, table: Any, field: str, context: Context, *, window: bool = True) -> "Demand":
    """The demand in a job's `field`, in the job's interval and hours and, with `window`, on its days.

    A window is for staffing, so it refuses daily totals that no profile spreads.
    """
    from planner.demand.reading import read_demand

    options = replace(read_options(job), actual=field != "forecast")
    if window and isinstance(job, WindowFields):
        options = replace(options, first=job.from_, days=job.days)
    demand = shaped(job, read_demand(context.open(table, field), options), context, window=window)
    if window and demand.interval >= units.DAY:
        raise InvalidError(
            f"{field}: these are daily totals, and staffing needs the shape of the day. "
            "Give a profile: a table of shares by time of day, or a history by interval.",
            field="profile",
        )
    return demand


def shaped(job: ReadFields, demand: "Demand", context: Context, *, window: bool = True) -> "Demand":
    """`demand` spread by the job's profile, cut to its window and put in its interval."""
    from planner.demand.window import cut_days, reshape

    hours = job.hours if isinstance(job, WindowFields) else None
    if job.profile is not None:
        from planner.demand.profiles import spread

        demand = spread(demand, context.open(job.profile, "profile"), read_options(job))
    if window and isinstance(job, WindowFields):
        demand = cut_days(demand, job.from_, job.days, hours)
    return reshape(demand, job.interval, hours)
