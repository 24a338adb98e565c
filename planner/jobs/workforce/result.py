"""The results of the kinds plan, staff and evaluate."""

import datetime as dt
from typing import Literal

from pydantic import Field

from planner.jobs.base import Output, Result


class Delivered(Output):
    """The service that some callers get. A wait is None when the queue takes more than three days to clear."""

    service_level: float
    mean_wait: float | None
    utilization: float
    p_abandon: float


class _Interval(Output):
    start: dt.datetime
    volume: float
    aht: float
    required: int | None = Field(description="On duty by steady-state Erlang, for this interval alone.")
    scheduled: int = Field(description="On shift and not on a break.")
    on_duty: int = Field(description="Scheduled, less shrinkage, rounded down.")


class IntervalRow(Delivered, _Interval):
    """One open interval."""

    met: bool = Field(description="Whether the targets for every interval hold here.")


class _Day(Output):
    date: dt.date
    volume: float
    scheduled_hours: float
    peak_staff: int
    shifts: int | None = None
    paid_hours: float | None = None
    cost: float | None = None


class DayRow(Delivered, _Day):
    """One calendar day. A shift counts towards the day on which it starts."""

    met: bool = Field(description="Whether every target holds on this day.")


class Check(Output):
    """One target, at its worst interval or day."""

    target: str
    metric: str
    limit: float
    per_day: bool
    worst: float | None
    at: dt.datetime | None
    missed: int = Field(description="The number of intervals, or days, that miss it.")


class Stress(Output):
    """The same staffing with `volume` times the forecast."""

    volume: float
    service_level: float
    worst_interval: float
    mean_wait: float | None
    missed_intervals: int
    missed_days: int


class StaffingResult(Result):
    """A staffing, played out."""

    method: Literal["exact", "approximation"]
    source: str | None = Field(None, description="The name of the forecast or history, unless it was given inline.")
    queue: str | None = Field(None, description="The queue, where it has a name.")
    interval: float
    within: float = Field(description="The threshold of every service_level here.")
    targets: list[str]
    patience: float | None
    shrinkage: float
    concurrency: int
    cyclic: bool
    met: bool = Field(description="Whether every target holds at the forecast volume.")
    metrics: Delivered
    scheduled_hours: float
    checks: list[Check]
    intervals: list[IntervalRow]
    days: list[DayRow]
    sensitivity: list[Stress]


class BreakRow(Output):
    """When a break is taken."""

    start: dt.datetime
    end: dt.datetime


class ShiftRow(Output):
    """`count` people with the same start and the same breaks."""

    name: str
    start: dt.datetime
    end: dt.datetime
    count: int
    paid_hours: float = Field(description="For all of them together, as is the cost.")
    cost: float
    breaks: list[BreakRow]


class Textbook(Output):
    """The cheapest cover of `required`, played out in the same way."""

    cost: float
    paid_hours: float
    missed_intervals: int
    missed_days: int
    service_level: float
    worst_interval: float
    service_levels: list[float] = Field(description="By interval.")


class ConfidenceStep(Output):
    """What it costs to meet the targets on this share of days, which takes planning for `volume` times the forecast."""

    confidence: float
    volume: float
    cost: float | None
