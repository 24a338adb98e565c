"""What every job with a `history` shares: the fields that steer its forecast, and the making of that forecast."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, model_validator

from planner.demand.reading.options import Hours, WeekHours
from planner.errors import InvalidError, listed
from planner.jobs.context import Context
from planner.jobs.demand.adjustments import AppliedAdjustment, Dates, Exclusions, adjusted, excluded
from planner.jobs.demand.fields import AdjustedFields, read_options, shaped
from planner.jobs.table_fields import Name

if TYPE_CHECKING:
    from planner.arrays import Floats
    from planner.demand.forecasting.forecast import Forecast
    from planner.demand.series import Demand

DEFAULT_DAYS = 7


class HistoryFields(AdjustedFields):
    """What a forecast should know beside its history."""

    holidays: Dates = Field([], description="The dates of holidays, both in the history and to come.")
    country: Name | None = Field(None, description="The country whose public holidays are added, such as DE.")
    region: Name | None = Field(None, description="Its state or province, such as BY, for the holidays there.")
    exclude: Exclusions = Field([], description="Parts of the history not to learn from, such as an outage.")

    @model_validator(mode="after")
    def _region_has_a_country(self) -> Self:
        if self.region and not self.country:
            raise InvalidError("a region needs its country, such as country = 'DE'.", field="country")
        return self


@dataclass(frozen=True, eq=False)
class Made:
    """One queue's `forecast` as adjusted, with the volumes that it had before, and each holiday's name or None."""

    forecast: "Forecast"
    unadjusted: "Floats"
    applied: list[AppliedAdjustment]
    holidays: dict[date, str | None]


def read_history(job: HistoryFields, history: Any, context: Context, *, every_queue: bool = False) -> "list[Demand]":
    """What is on record before the job's `from`: for its queue, or if it names none, perhaps for `every_queue`."""
    from planner.demand.reading.reader import read_demand, read_queues

    context.progress(0.0, "Reading the history")
    before = job.from_.date() + timedelta(1) if isinstance(job.from_, datetime) else job.from_
    options = replace(read_options(job), actual=True, before=before)
    source = context.open(history, "history")
    return read_queues(source, options) if every_queue and job.queue is None else [read_demand(source, options)]


def make_forecast(job: HistoryFields, read: "Demand", context: Context) -> Made:
    """The forecast from one queue's history: adjusted, and then updated by the day so far if `from` has a time."""
    from threadpoolctl import threadpool_limits

    from planner.demand.forecasting import revision
    from planner.demand.forecasting.forecast import forecast

    now = _local(job.from_, read) if isinstance(job.from_, datetime) else None
    night = _night_hours(job)
    first = _day_of(now, night) if now else job.from_
    count = job.days or (1 if now else DEFAULT_DAYS)
    past = shaped(job, _ended_by(read, now) if now else read, context, window=False)
    left_out, notes = excluded(past, job.exclude)
    holidays = _holidays(job, past, first, count)
    # The matrices are small, and threads that spin on them slow a forecast badly beside other jobs.
    with threadpool_limits(1, "blas"):
        plain = forecast(
            past.noting(*notes),
            first,
            count,
            hours=job.hours,
            holidays=list(holidays),
            excluded=left_out,
            spread_out=past.interval < read.interval,
            progress=context.progress,
            max_seconds=context.max_seconds,
        )
        changes = adjusted(plain.demand.noting(*_named(holidays, plain.demand, count)), job.adjustments, job.given_aht)
        made = revision.with_demand(plain, changes.demand)
        if now is None:
            return Made(made, plain.demand.volume, changes.applied, holidays)
        if made.demand.period:
            raise InvalidError(
                f"from: {now:%H:%M} asks for the rest of a day, and this forecast is of whole days. "
                "Give a date alone, or a history by interval.",
                field="from",
            )
        rest = revision.from_now(made, past.take(~left_out), now, night.closes if night else 0)
    return Made(rest.forecast, plain.demand.volume[rest.positions] * rest.factors, changes.applied, holidays)


def _local(moment: datetime, history: "Demand") -> datetime:
    """The moment as the history's clock shows it."""
    if moment.tzinfo is not None and history.start.tz is not None:
        moment = moment.astimezone(history.start.tz)
    return moment.replace(tzinfo=None)


def _night_hours(job: HistoryFields) -> Hours | None:
    """The opening hours, if they cross midnight."""
    hours = job.hours.usual if isinstance(job.hours, WeekHours) else job.hours
    return hours if hours and hours.cross_midnight else None


def _day_of(now: datetime, night: Hours | None) -> date:
    """Hours that cross midnight belong to the day on which they open."""
    return (now - timedelta(seconds=night.closes if night else 0)).date()


def _ended_by(history: "Demand", now: datetime) -> "Demand":
    from planner.days import day_number
    from planner.demand.series import wall_seconds
    from planner.units import DAY

    clock = day_number(now.date()) * DAY + (now - datetime.combine(now, time())).total_seconds()
    ended = wall_seconds(history.start) + history.interval <= clock
    if not ended.any():
        raise InvalidError(
            f"from: the history has no figures before {now:%Y-%m-%d %H:%M}. Choose a later day.", field="from"
        )
    return history.take(ended)


def _holidays(job: HistoryFields, past: "Demand", first: date | None, count: int) -> dict[date, str | None]:
    holidays: dict[date, str | None] = dict.fromkeys(job.holidays)
    if job.country:
        from planner.demand.forecasting.public_holidays import public_holidays

        last = (first or past.start[-1].date()) + timedelta(count + 1)
        holidays |= public_holidays(job.country, job.region, range(past.start[0].year, last.year + 1))
    return holidays


def _named(holidays: dict[date, str | None], demand: "Demand", count: int) -> list[str]:
    """A note on the public holidays around the days forecast."""
    first, last = demand.start[0].date(), demand.start[-1].date()
    spare = timedelta(count - 1) - (last - first)
    names = [f"{name} on {day}" for day, name in holidays.items() if name and first - spare <= day <= last + spare]
    return [f"Public holidays: {listed(names)}."] if names else []
