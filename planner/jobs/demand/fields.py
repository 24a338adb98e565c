"""The job fields that say how a table of demand is read and which part of it is wanted."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from planner import units
from planner.demand.reading.options import ROLES, TOTALS, ReadOptions
from planner.errors import InvalidError
from planner.jobs.base import Job
from planner.jobs.calendar_fields import OpeningHours
from planner.jobs.context import Context
from planner.jobs.demand.adjustments import Adjustments, adjusted
from planner.jobs.demand.pairs import columns_by_role
from planner.jobs.fields import TableField, parsed
from planner.jobs.table_fields import (
    DateOrderField,
    Day,
    DaysField,
    DecimalMark,
    Interval,
    Name,
    SheetField,
    TimeUnit,
    TimezoneField,
)

if TYPE_CHECKING:
    from planner.demand.series import Demand

_OTHER_SPELLINGS = {
    "offered": "volume",
    "calls": "volume",
    "handled": "answered",
    "handletime": "aht",
    "timestamp": "start",
    "datetime": "start",
}


def _columns(value: Any) -> dict[str, str]:
    return columns_by_role(value, ROLES, "volume=Offered", **_OTHER_SPELLINGS)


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
    timezone: TimezoneField = None
    date_order: DateOrderField = None
    columns: Columns | None = Field(
        None, description="The heading or number of the column for a role, such as volume; 'none' leaves a role out."
    )
    sheet: SheetField = None
    decimal: DecimalMark | None = Field(
        None, description="The decimal mark, for numbers like 1.204 that do not show it."
    )
    aht_unit: TimeUnit | None = Field(None, description="The unit of the table's handle times, if it does not say.")
    profile: TableField | None = Field(
        None, description="Shares by time of day, or a history by interval, which spreads totals by day, week or month."
    )


class WindowFields(ReadFields):
    """Which days and hours of the demand are wanted."""

    centre_name: Name | None = Field(
        None, alias="centre", description="A saved centre, as NAME or NAME@VERSION. It gives what the job leaves out."
    )
    from_: Day | None = Field(None, alias="from", description="The first day.")
    days: DaysField = None
    hours: OpeningHours | None = Field(
        None, description="The opening hours, which may cross midnight, and may differ by day of the week or date."
    )


class AdjustedFields(WindowFields):
    """Changes to a forecast, whether it is given or made from a history."""

    adjustments: Adjustments = Field([], description="Changes to the forecast, made in order, each with its reason.")

    @property
    def given_aht(self) -> float | None:
        """The handle time that the job puts in place of the forecast's."""
        return None


def read_options(job: ReadFields) -> ReadOptions:
    """What the job says about reading."""
    return ReadOptions(
        job.queue, job.interval, job.timezone, job.date_order, job.columns or {}, job.sheet, job.decimal, job.aht_unit
    )


def load_demand(job: ReadFields, table: Any, field: str, context: Context, *, window: bool = True) -> "Demand":
    """The demand in a job's `field`, in the job's interval and hours and, with `window`, on its days.

    A window is for staffing, so it refuses daily totals that no profile spreads.
    """
    from planner.demand.reading.reader import read_demand

    options = replace(read_options(job), actual=field != "forecast")
    if window and isinstance(job, WindowFields):
        options = replace(options, first=job.from_, days=job.days, long_periods=True)
    demand = shaped(job, read_demand(context.open(table, field), options), context, window=window)
    if window and isinstance(job, AdjustedFields) and job.adjustments:
        demand = adjusted(demand, job.adjustments, job.given_aht).demand
    return staffable(demand, field) if window else demand


def staffable(demand: "Demand", field: str) -> "Demand":
    """The demand from `field`, unless it has only totals by day, week or month, which cannot be staffed."""
    if demand.period:
        raise InvalidError(
            f"{field}: these are {TOTALS[demand.period]}s, and staffing needs the shape of the day. "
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
    elif demand.interval > units.DAY and job.interval == units.DAY:
        demand = reshape(demand, job.interval)
    if window and isinstance(job, WindowFields):
        demand = cut_days(demand, job.from_, job.days, hours)
    return reshape(demand, job.interval, hours)
