"""Kind `forecast`: volume and handle time to come, from their history."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from planner.days import date_of
from planner.deadline import Deadline
from planner.demand.forecast_errors import ForecastErrors
from planner.errors import InvalidError, TooLargeError, did_you_mean, listed, shown
from planner.jobs.base import Result
from planner.jobs.context import Context, table_name
from planner.jobs.demand.adjustments import Adjustment, AppliedAdjustment, Exclusion
from planner.jobs.demand.fields import staffable
from planner.jobs.demand.forecast_rows import (
    Backtest,
    BacktestDay,
    ForecastDay,
    ForecastInterval,
    MethodErrors,
    QueueForecast,
)
from planner.jobs.demand.history import HistoryFields, Made, make_forecast, read_history
from planner.jobs.fields import TableField, parsed
from planner.jobs.table_fields import parse_day
from planner.tables.zone_names import name_of_zone
from planner.units import counted, format_number

if TYPE_CHECKING:
    from planner.demand.forecasting.backtest import Trial
    from planner.demand.series import Demand

MAX_QUEUES = 50
_NOTABLE_BIAS = 0.05


def _day_or_moment(value: Any) -> date:
    """A date, or a datetime if it has a time other than midnight."""
    try:
        moment = datetime.fromisoformat(str(value).strip())
    except ValueError:
        return parse_day(value)
    day = parse_day(moment.date())
    return day if moment.time() == time() else moment


DayOrMoment = Annotated[
    date,
    parsed(
        _day_or_moment,
        lambda when: when.isoformat(),
        {"type": "string", "examples": ["2027-01-04", "2027-01-04T10:00"]},
    ),
]


class ForecastJob(HistoryFields):
    """Forecast demand from its history."""

    kind: Literal["forecast"] = "forecast"
    history: TableField = Field(description="Past volume, and handle time if known, by interval or by day.")
    from_: DayOrMoment | None = Field(
        None,
        alias="from",
        description="The first day to forecast, by default the one after the history ends. "
        "With a time, the rest of that day, given the day so far.",
    )


class ForecastResult(Result):
    """A forecast. It can stand as the `forecast` of a plan."""

    kind: Literal["forecast"] = "forecast"
    interval: float = Field(description="The length of an interval, in seconds.")
    timezone: str | None = Field(None, description="The time zone of the intervals, if known.")
    queue: str | None = Field(None, description="The queue that was forecast, if the history names one.")
    volume: float = Field(description="The expected total over all days.")
    source: str | None = Field(None, description="The name of the history, unless it was given inline.")
    volume_cv: float = Field(description="The relative error of a day's total, measured out of sample.")
    intervals: list[ForecastInterval] = Field(description="The forecast for each open interval, queue by queue.")
    days: list[ForecastDay] = Field(description="The forecast for each open day, of all queues together.")
    backtest: Backtest = Field(description="How the same method did on past weeks.")
    adjustments: list[AppliedAdjustment] = Field([], description="The adjustments that fell on these days.")
    queues: list[QueueForecast] = Field(
        [], description="Each queue, if the history has several and the job names none."
    )
    errors: list[ForecastErrors] = Field(
        [], description="The whole error of each queue's forecast, and of their sum. A plan's confidence rests on it."
    )


def forecast_demand(job: HistoryFields, context: Context) -> "Demand":
    """The forecast to staff for, for any job that has a `history`."""
    (read,) = read_history(job, dict(job)["history"], context)
    made = make_forecast(job, read, context).forecast
    return staffable(made.demand, "history").noting(_accuracy(_backtest(made.trials), made.demand))


def run(job: ForecastJob, context: Context) -> ForecastResult:
    """Answer the job."""
    queues = read_history(job, job.history, context, every_queue=True)
    if len(queues) == 1:
        return _result(job, make_forecast(job, queues[0], context))
    return _every_queue(job, queues, context)


def _result(job: ForecastJob, made: Made) -> ForecastResult:
    demand = made.forecast.demand
    backtest = _backtest(made.forecast.trials)
    days = [ForecastDay(**day._asdict(), holiday=day.date in made.holidays) for day in made.forecast.days]
    total = float(demand.volume.sum())
    notes = list(demand.notes)
    if backtest.methods and abs(bias := backtest.methods[0].bias) > _NOTABLE_BIAS:
        notes.append(
            f"In the backtest, total volume was forecast {abs(bias):.0%} too {'low' if bias < 0 else 'high'}. "
            "The forecast is of an ordinary day, and cannot foresee a surge or an outage. "
            "Give a plan a confidence to allow for them."
        )
    when = _when(job, days, demand.start[0])
    is_part_of_a_day = isinstance(job.from_, datetime) and len(days) == 1
    accuracy = _accuracy(backtest, demand, "That total") if is_part_of_a_day else _accuracy(backtest, demand)
    return ForecastResult(
        summary=f"Expect a volume of {format_number(total)} {when}. {accuracy}",
        notes=notes,
        interval=demand.interval,
        timezone=name_of_zone(demand.start.tz),
        queue=demand.queue,
        source=table_name(job.history),
        volume=total,
        volume_cv=demand.volume_cv or 0.0,
        intervals=list(_intervals(made)),
        days=days,
        backtest=backtest,
        adjustments=made.applied,
        errors=[demand.errors] if demand.errors else [],
    )


def _when(job: ForecastJob, days: list[ForecastDay], begins: datetime) -> str:
    if isinstance(job.from_, datetime):
        until = "" if len(days) == 1 else f" to {days[-1].date}"
        return f"from {begins:%H:%M} on {begins.date()}{until}"
    return f"on {days[0].date}" if len(days) == 1 else f"from {days[0].date} to {days[-1].date}"


def _intervals(made: Made) -> Iterator[ForecastInterval]:
    forecast = made.forecast
    demand = forecast.demand
    for n, start in enumerate(demand.start.to_pydatetime()):
        yield ForecastInterval(
            start=start,
            volume=demand.volume[n],
            low=forecast.low[n],
            high=forecast.high[n],
            aht=None if demand.aht is None else demand.aht[n],
            unadjusted=made.unadjusted[n] if made.applied else None,
        )


def _every_queue(job: ForecastJob, queues: "list[Demand]", context: Context) -> ForecastResult:
    """Each queue is forecast alone. A forecast of their sum gives only the errors of the total."""
    from planner.demand.reading.queues import pooled

    if len(queues) > MAX_QUEUES:
        raise TooLargeError(
            f"queue: the history has {len(queues):,} queues, and one job forecasts at most {MAX_QUEUES}. "
            "Set queue to one of them, or to 'all' to add them together.",
            field="queue",
        )
    deadline = Deadline(context.max_seconds)

    def alone(own_job: ForecastJob, history: "Demand", number: int) -> ForecastResult:
        def progress(done: float, step: str) -> None:
            context.progress((number + done) / (len(queues) + 1), step)

        own_context = replace(context, progress=progress, max_seconds=deadline.left)
        return _result(own_job, make_forecast(own_job, history, own_context))

    names = [str(history.queue) for history in queues]
    warnings = list(_unknown_queues(job, names))
    together = alone(_entries_for(job, None).model_copy(update={"adjustments": []}), pooled(queues), 0)
    results = {}
    for number, (name, history) in enumerate(zip(names, queues, strict=True), 1):
        try:
            results[name] = alone(_entries_for(job, name), history, number)
        except InvalidError as error:
            if error.details.get("field") not in ("history", "from") or (number == len(names) and not results):
                raise
            warnings.append(f"Warning: {shown(name)} has no forecast. {error.message}")
    return _joined(job, together, results, warnings)


def _entries_for(job: ForecastJob, queue: str | None) -> ForecastJob:
    """The job without the adjustments and exclusions of other queues."""
    own = {name: [entry for entry in getattr(job, name) if entry.is_for(queue)] for name in ("adjustments", "exclude")}
    return job.model_copy(update=own)


def _unknown_queues(job: ForecastJob, names: list[str]) -> Iterator[str]:
    entries: list[Adjustment | Exclusion] = [*job.adjustments, *job.exclude]
    for entry in entries:
        if not any(map(entry.is_for, names)):
            yield (
                f"Warning: the history has no queue {shown(entry.queue)}, so {shown(entry.reason or 'exclude')} did "
                f"not apply. {did_you_mean(str(entry.queue), names)}"
            )


def _joined(
    job: ForecastJob, together: ForecastResult, results: dict[str, ForecastResult], warnings: list[str]
) -> ForecastResult:
    total = sum(result.volume for result in results.values())
    days = list(_days_together(together, [day for result in results.values() for day in result.days]))
    when = _when(job, days, together.intervals[0].start)
    changes = {
        "summary": f"Expect a volume of {format_number(total)} in {counted(len(results), 'queue')} {when}. "
        f"A day's total is typically out by {together.volume_cv:.1%}.",
        "notes": [*warnings, *_notes_by_queue(results)],
        "queue": None,
        "volume": total,
        "days": days,
        "intervals": [row.model_copy(update={"queue": name}) for name in results for row in results[name].intervals],
        "adjustments": [
            row.model_copy(update={"queue": name}) for name in results for row in results[name].adjustments
        ],
        "queues": [
            QueueForecast(name=name, volume=own.volume, volume_cv=own.volume_cv, days=own.days, backtest=own.backtest)
            for name, own in results.items()
        ],
        "errors": [
            *(record for result in results.values() for record in result.errors),
            *(record.model_copy(update={"queue": None}) for record in together.errors),
        ],
    }
    return together.model_copy(update=changes)


def _days_together(together: ForecastResult, rows: list[ForecastDay]) -> Iterator[ForecastDay]:
    """The queues' days added up, each with the relative band of the forecast of their sum."""
    bands = {day.date: day for day in together.days if day.volume}
    for day in sorted({row.date for row in rows}):
        parts = [row for row in rows if row.date == day]
        volume = sum(part.volume for part in parts)
        low, high = sum(part.low for part in parts), sum(part.high for part in parts)
        if band := bands.get(day):
            low, high = volume * band.low / band.volume, volume * band.high / band.volume
        timed = volume and all(part.aht is not None or not part.volume for part in parts)
        aht = sum(part.volume * (part.aht or 0) for part in parts) / volume if timed else None
        yield ForecastDay(date=day, volume=volume, low=low, high=high, aht=aht, holiday=parts[0].holiday)


def _notes_by_queue(results: dict[str, ForecastResult]) -> Iterator[str]:
    """Each note once, with the queues that it is about unless it is about all."""
    for note in dict.fromkeys(note for result in results.values() for note in result.notes):
        names = [name for name, result in results.items() if note in result.notes]
        yield note if len(names) == len(results) else f"{note} ({listed(names)})"


def _accuracy(backtest: Backtest, demand: "Demand", total: str = "A day's total") -> str:
    daily = f"{total} is typically out by {demand.volume_cv:.1%}"
    if backtest.error is None:
        return f"{daily}, though the history is too short to test that."
    return (
        f"{daily}. On past weeks this method's error by interval was {backtest.error:.1%} of volume, "
        f"and that of the four-week mean {backtest.baseline_error:.1%}."
    )


def _backtest(trials: "list[Trial]") -> Backtest:
    from planner.demand.forecasting.backtest import FOUR_WEEKS, errors
    from planner.demand.forecasting.uncertainty import coverage

    if not trials:
        return Backtest(forecasts=0)
    methods = {name: MethodErrors(method=name, **errors(trials, name)._asdict()) for name in trials[0].methods}
    days = {
        day: BacktestDay(date=date_of(day), actual=actual, forecast=forecast, four_week_mean=mean)
        for trial in trials
        for day, actual, forecast, mean in zip(
            trial.actual.days, *trial.day_totals(), trial.day_totals(FOUR_WEEKS)[1], strict=True
        )
    }
    ours, *_ = methods.values()
    return Backtest(
        forecasts=len(trials),
        error=ours.error,
        baseline_error=methods[FOUR_WEEKS].error,
        coverage=coverage(trials),
        methods=list(methods.values()),
        days=list(days.values()),
    )
