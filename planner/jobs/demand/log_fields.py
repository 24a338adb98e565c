"""The job fields that say how a call log is read and which part of it is wanted."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from planner.demand.logs.options import OUTCOMES, ROLES, LogOptions
from planner.errors import InvalidError, shown
from planner.jobs.base import Job
from planner.jobs.context import Context
from planner.jobs.demand.pairs import columns_by_role, pairs
from planner.jobs.fields import Duration, TableField, parsed
from planner.jobs.table_fields import (
    DateOrderField,
    Day,
    DaysField,
    DecimalMark,
    Name,
    OpenHours,
    SheetField,
    TimeUnit,
    TimezoneField,
)
from planner.tables.names import key
from planner.units import format_duration

if TYPE_CHECKING:
    from planner.demand.logs.calls import Calls


def _columns(value: Any) -> dict[str, str]:
    return columns_by_role(value, ROLES, "wait=QueueTime")


def _outcomes(value: Any) -> dict[str, list[str]]:
    chosen: dict[str, list[str]] = {}
    meanings: dict[str, str] = {}
    for outcome, word in pairs(value, OUTCOMES, "an outcome", "abandoned=HANG"):
        if meanings.setdefault(key(word), outcome) != outcome:
            raise InvalidError(f"{shown(word)} is both {meanings[key(word)]} and {outcome}. Choose one.")
        chosen.setdefault(outcome, []).append(word)
    return chosen


_TEXT = {"type": "string"}
LogColumns = Annotated[
    dict[str, str],
    parsed(_columns, dict, {"type": "object", "additionalProperties": _TEXT, "examples": [{"wait": "QueueTime"}]}),
]
Outcomes = Annotated[
    dict[str, list[str]],
    parsed(
        _outcomes,
        dict,
        {
            "type": "object",
            "additionalProperties": {"type": ["string", "array"], "items": _TEXT},
            "examples": [{"abandoned": ["HANG"]}],
        },
    ),
]


class LogFields(Job):
    """A call log, how to read it, and which of its calls count."""

    log: TableField = Field(description="A table with one row for each call, or for each event of a call.")
    columns: LogColumns | None = Field(
        None, description="The heading or number of the column for a role, such as wait; 'none' leaves a role out."
    )
    outcomes: Outcomes | None = Field(
        None, description="The log's words for answered, abandoned, diverted and ignored, or for arrived and ended."
    )
    short_abandon: Duration = Field(0.0, description="Callers who hang up within this time are not counted at all.")
    queue: Name | None = Field(None, description="The queue to fit, or 'A + B'; without one, all are taken together.")
    from_: Day | None = Field(None, alias="from", description="The first day.")
    days: DaysField = None
    hours: OpenHours | None = Field(None, description="The opening hours; calls outside them are left out.")
    timezone: TimezoneField = None
    date_order: DateOrderField = None
    sheet: SheetField = None
    decimal: DecimalMark | None = Field(
        None, description="The decimal mark, for numbers like 1.204 that do not show it."
    )
    time_unit: TimeUnit | None = Field(None, description="The unit of waits and handle times, if the log does not say.")


def load_calls(job: LogFields, context: Context) -> "Calls":
    """The offered calls of a job's log, on its days and in its hours."""
    from planner.demand.logs.intervals import within
    from planner.demand.logs.reading import read_calls

    options = LogOptions(
        job.columns or {},
        job.outcomes or {},
        job.queue,
        job.timezone,
        job.date_order,
        job.sheet,
        job.decimal,
        job.time_unit,
        job.from_,
    )
    calls = read_calls(context.open(job.log, "log"), options)
    why = f"that hung up within {format_duration(job.short_abandon)}"
    calls = calls.without(
        calls.abandoned & (calls.wait <= job.short_abandon),
        why if job.short_abandon else "that hung up before queueing",
    )
    if not len(calls):
        raise InvalidError(f"log: no call reached the queue or an agent. {' '.join(calls.notes[-2:])}", field="log")
    return within(calls, job.from_, job.days, job.hours)
