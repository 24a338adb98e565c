"""Kind `read`: how a forecast file is understood."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from planner.jobs.base import Output, Result
from planner.jobs.context import Context
from planner.jobs.demand.fields import WindowFields, read_options, shaped
from planner.jobs.fields import TableField
from planner.jobs.rows import Rows, TakesRows, WritesRows
from planner.tables.zone_names import name_of_zone
from planner.units import DAY, counted, format_duration, format_number

if TYPE_CHECKING:
    from planner.demand.series import Demand


class ReadJob(WindowFields):
    """Show how a forecast file is read."""

    kind: Literal["read"] = "read"
    forecast: TableField = Field(description="The table of demand to read.")


class ReadInterval(Output):
    start: datetime
    volume: float
    aht: float | None = None


class ReadColumn(Output):
    heading: str
    role: str | None = Field(None, description="The role that the column was given, as `columns` names it.")
    example: str = ""


class ReadResult(Result):
    kind: Literal["read"] = "read"
    interval: float
    volume: float = Field(description="The volume of all intervals together.")
    aht: float | None = Field(None, description="The mean handle time of all calls.")
    volume_cv: float | None = None
    timezone: str | None = None
    queue: str | None = None
    queues: list[str] = Field([], description="Every queue in the table.")
    sheets: list[str] = Field([], description="Every sheet in the workbook.")
    date_order: str | None = Field(
        None, description="The order of day, month and year, where dates could have another."
    )
    filled: int = Field(0, description="The number of intervals whose volume is an estimate for missing data.")
    columns: list[ReadColumn] = Field([], description="Every column of the table.")
    intervals: Annotated[Sequence[ReadInterval], TakesRows, WritesRows]


def run(job: ReadJob, context: Context) -> ReadResult:
    from planner.demand.reading.queues import pooled
    from planner.demand.reading.reader import read

    reading = read(context.open(job.forecast, "forecast"), replace(read_options(job), first=job.from_, days=job.days))
    demand = shaped(job, pooled(reading.demands), context)
    if demand.interval == DAY:
        demand = demand.noting(
            "These are daily totals. To plan from them, give a profile that spreads them over the day."
        )
    return ReadResult(
        summary=_summary(demand),
        notes=list(demand.notes),
        interval=demand.interval,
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
    count, first, last = len(demand.start), demand.start[0].date(), demand.start[-1].date()
    what = (
        counted(count, "daily total")
        if demand.interval == DAY
        else f"{counted(count, 'interval')} of {format_duration(demand.interval)}"
    )
    when = f"on {first}" if first == last else f"from {first} to {last}"
    queue = f" for {demand.queue[:100]}" if demand.queue else ""
    handle = f" and a mean handle time of {format_duration(aht)}" if (aht := _mean_aht(demand)) else ""
    return f"Read {what}{queue} {when}, with a volume of {format_number(demand.volume.sum())}{handle}."
