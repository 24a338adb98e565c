"""Kind `read`: how a forecast file is understood."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from planner.demand.reading.options import TOTALS, Period
from planner.jobs.base import Output, Result
from planner.jobs.context import Context
from planner.jobs.demand.fields import WindowFields, read_options, shaped
from planner.jobs.fields import TableField
from planner.jobs.rows import Rows, TakesRows, WritesRows
from planner.tables.zone_names import name_of_zone
from planner.units import counted, format_duration, format_number

if TYPE_CHECKING:
    from planner.demand.series import Demand


class ReadJob(WindowFields):
    """Show how a forecast file is read."""

    kind: Literal["read"] = "read"
    forecast: TableField = Field(description="The table of demand to read.")


class ReadInterval(Output):
    """One interval in which the queue is open, or one day, week or month."""

    start: datetime = Field(description="When the interval starts, in local time.")
    volume: float = Field(description="The calls offered in the interval.")
    aht: float | None = Field(None, description="Their mean handle time in seconds, if the table gives one.")


class ReadColumn(Output):
    """One column of the table, and what it was read as."""

    heading: str = Field(description="The column's heading, or `column 1` and so on where it has none.")
    role: str | None = Field(None, description="The role that the column was given, as `columns` names it.")
    example: str = Field("", description="The column's first value.")


class ReadResult(Result):
    """The demand in a table, and how it was found. It can stand as the `forecast` of a plan."""

    kind: Literal["read"] = "read"
    interval: float = Field(description="The length of an interval in seconds. For months, it is their mean length.")
    period: Period | None = Field(None, description="What each figure is the total of, unless it is by time of day.")
    volume: float = Field(description="The volume of all intervals together.")
    aht: float | None = Field(None, description="The mean handle time of all calls, in seconds.")
    volume_cv: float | None = Field(
        None, description="The forecast error of a day's volume, as a share of it, if the table came with one."
    )
    timezone: str | None = Field(None, description="The time zone of the starts, if one is known.")
    queue: str | None = Field(None, description="The queue that was read, or those that were added together.")
    queues: list[str] = Field([], description="Every queue in the table.")
    sheets: list[str] = Field([], description="Every sheet in the workbook.")
    date_order: str | None = Field(
        None, description="The order of day, month and year, where dates could have another."
    )
    filled: int = Field(0, description="The number of intervals whose volume is an estimate for missing data.")
    columns: list[ReadColumn] = Field([], description="Every column of the table.")
    intervals: Annotated[Sequence[ReadInterval], TakesRows, WritesRows] = Field(
        description="Every open interval, in order of time."
    )


def run(job: ReadJob, context: Context) -> ReadResult:
    from planner.demand.reading.queues import pooled
    from planner.demand.reading.reader import read

    options = replace(read_options(job), first=job.from_, days=job.days, long_periods=True)
    reading = read(context.open(job.forecast, "forecast"), options)
    demand = shaped(job, pooled(reading.demands), context)
    if demand.period:
        demand = demand.noting(
            f"These are {TOTALS[demand.period]}s. To plan from them, give a profile that spreads them over the day."
        )
    return ReadResult(
        summary=_summary(demand),
        notes=list(demand.notes),
        interval=demand.interval,
        period=demand.period,
        volume=float(demand.volume.sum()),
        aht=_mean_aht(demand),
        volume_cv=demand.volume_cv,
        timezone=name_of_zone(demand.start.tz),
        queue=demand.queue,
        queues=reading.queues,
        sheets=reading.sheets,
        date_order=reading.date_order,
        filled=0 if demand.filled is None else int(demand.filled.sum()),
        columns=[ReadColumn(**asdict(column)) for column in reading.columns],
        intervals=Rows(ReadInterval, len(demand.start), partial(_intervals, demand)),
    )


def _intervals(demand: "Demand", part: slice) -> dict[str, list[Any]]:
    volumes = demand.volume[part].tolist()
    ahts = [None] * len(volumes) if demand.aht is None else demand.aht[part].tolist()
    return {"start": demand.start[part].to_pydatetime().tolist(), "volume": volumes, "aht": ahts}


def _mean_aht(demand: "Demand") -> float | None:
    if demand.aht is None or not demand.volume.any():
        return None
    return float((demand.aht * demand.volume).sum() / demand.volume.sum())


def _summary(demand: "Demand") -> str:
    count = len(demand.start)
    first = demand.start[0].date()
    last = demand.start[-1].date()
    what = (
        counted(count, TOTALS[demand.period])
        if demand.period
        else f"{counted(count, 'interval')} of {format_duration(demand.interval)}"
    )
    when = f"on {first}" if first == last else f"from {first} to {last}"
    queue = f" for {demand.queue[:100]}" if demand.queue else ""
    handle = f" and a mean handle time of {format_duration(aht)}" if (aht := _mean_aht(demand)) else ""
    return f"Read {what}{queue} {when}, with a volume of {format_number(demand.volume.sum())}{handle}."
