"""Kind `forecast`: volume and handle time to come, from their history."""

import re
from dataclasses import replace
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal, Protocol, cast

from pydantic import BeforeValidator, Field

from planner.days import date_of
from planner.jobs.base import Output, Result
from planner.jobs.context import Context, table_name
from planner.jobs.demand.fields import WindowFields, read_options, shaped, staffable
from planner.jobs.fields import TableField, as_list
from planner.jobs.table_fields import Day
from planner.tables.zone_names import name_of_zone
from planner.units import format_number

if TYPE_CHECKING:
    from planner.demand.forecasting.backtest import Trial
    from planner.demand.forecasting.forecast import Forecast
    from planner.demand.series import Demand

DEFAULT_DAYS = 7
_NOTABLE_BIAS = 0.05


def _dates(value: Any) -> Any:
    """A list of dates, in which one text may hold several, parted by commas or semicolons."""
    dates = []
    for item in as_list(value):
        dates += re.findall(r"[^,;]+", item) if isinstance(item, str) else [item]
    return dates


Holidays = Annotated[list[Day], Field(max_length=2000), BeforeValidator(_dates)]


class ForecastJob(WindowFields):
    """Forecast demand from its history."""

    kind: Literal["forecast"] = "forecast"
    history: TableField = Field(description="Past volume, and handle time if known, by interval or by day.")
    from_: Day | None = Field(
        None, alias="from", description="The first day to forecast, by default the one after the history ends."
    )
    holidays: Holidays = Field([], description="The dates of holidays, both in the history and to come.")


class ForecastInterval(Output):
    """Nine intervals in ten should have a volume from `low` to `high`."""

    start: datetime = Field(description="When the interval begins.")
    volume: float = Field(description="The expected volume.")
    low: float = Field(description="The lower end of its 90% band.")
    high: float = Field(description="The upper end of its 90% band.")
    aht: float | None = Field(None, description="The mean handle time in seconds, if the history has one.")


class ForecastDay(Output):
    """An open day's total, with its own 90% band."""

    date: Annotated[date, Field(description="The day.")]
    volume: float = Field(description="The expected total.")
    low: float = Field(description="The lower end of its 90% band.")
    high: float = Field(description="The upper end of its 90% band.")
    aht: float | None = Field(None, description="The mean handle time in seconds, if the history has one.")
    holiday: bool = Field(False, description="Whether the job lists it as a holiday.")


class MethodErrors(Output):
    """Absolute errors by interval, by day and in handle time, and signed `bias`, each as a share of the actual."""

    method: str = Field(description="This forecast, the four-week mean, or last week's figures.")
    error: float = Field(description="Absolute error by interval, as a share of volume.")
    day_error: float = Field(description="Absolute error by day, as a share of volume.")
    bias: float = Field(description="Forecast less actual, as a share of volume.")
    aht_error: float | None = Field(
        None, description="Absolute error in handle time, as a share of it, weighted by volume."
    )


class BacktestDay(Output):
    """A past day, as the latest backtest forecast of it and the four-week mean saw it."""

    date: Annotated[date, Field(description="The day.")]
    actual: float = Field(description="The volume that came.")
    forecast: float = Field(description="The volume that was forecast.")
    four_week_mean: float = Field(description="The mean of the four same weekdays before.")


class Backtest(Output):
    """Forecasts of past weeks, each from the history before it."""

    forecasts: int = Field(description="How many were made; 0 when the history is too short.")
    error: float | None = Field(None, description="Absolute error by interval, as a share of volume.")
    baseline_error: float | None = Field(None, description="The same for the mean of the last four same weekdays.")
    coverage: float | None = Field(None, description="The share of the later half inside a band set on the earlier.")
    methods: list[MethodErrors] = Field([], description="The errors of this method, then of the simple ones.")
    days: list[BacktestDay] = Field([], description="Each day that was tested.")


class ForecastResult(Result):
    """A forecast. It can stand as the `forecast` of a plan."""

    kind: Literal["forecast"] = "forecast"
    interval: float = Field(description="The length of an interval, in seconds.")
    timezone: str | None = Field(None, description="The time zone of the intervals, if known.")
    queue: str | None = Field(None, description="The queue that was forecast, if the history names one.")
    volume: float = Field(description="The expected total over all days.")
    source: str | None = Field(None, description="The name of the history, unless it was given inline.")
    volume_cv: float = Field(description="The relative error of a day's total, measured out of sample.")
    intervals: list[ForecastInterval] = Field(description="The forecast for each open interval.")
    days: list[ForecastDay] = Field(description="The forecast for each open day.")
    backtest: Backtest = Field(description="How the same method did on past weeks.")


class _HasHistory(Protocol):
    @property
    def history(self) -> Any: ...
    @property
    def holidays(self) -> list[date]: ...


def forecast_demand(job: WindowFields, context: Context) -> "Demand":
    """The forecast to staff for, for any job that has `history` and `holidays`."""
    made = _forecast(job, context)
    return staffable(made.demand, "history").noting(_accuracy(_backtest(made.trials), made.demand))


def _forecast(job: WindowFields, context: Context) -> "Forecast":
    from threadpoolctl import threadpool_limits

    from planner.demand.forecasting.forecast import forecast
    from planner.demand.reading.reader import read_demand

    fields = cast(_HasHistory, job)
    context.progress(0.0, "Reading the history")
    options = replace(read_options(job), actual=True, before=job.from_)
    read = read_demand(context.open(fields.history, "history"), options)
    past = shaped(job, read, context, window=False)
    # The matrices are small, and threads that spin on them slow a forecast badly beside other jobs.
    with threadpool_limits(1, "blas"):
        return forecast(
            past,
            job.from_,
            job.days or DEFAULT_DAYS,
            hours=job.hours,
            holidays=fields.holidays,
            spread_out=past.interval < read.interval,
            progress=context.progress,
            max_seconds=context.max_seconds,
        )


def run(job: ForecastJob, context: Context) -> ForecastResult:
    made = _forecast(job, context)
    demand = made.demand
    backtest = _backtest(made.trials)
    ahts = [None] * len(demand.start) if demand.aht is None else demand.aht.tolist()
    rows = zip(demand.start.to_pydatetime(), demand.volume, made.low, made.high, ahts, strict=True)
    days = [ForecastDay(**day._asdict(), holiday=day.date in job.holidays) for day in made.days]
    total = float(demand.volume.sum())
    when = f"on {days[0].date}" if len(days) == 1 else f"from {days[0].date} to {days[-1].date}"
    notes = list(demand.notes)
    if backtest.methods and abs(bias := backtest.methods[0].bias) > _NOTABLE_BIAS:
        notes.append(
            f"In the backtest, total volume was forecast {abs(bias):.0%} too {'low' if bias < 0 else 'high'}. "
            "The forecast is of an ordinary day, and cannot foresee a surge or an outage. "
            "Give a plan a confidence to allow for them."
        )
    return ForecastResult(
        summary=f"Expect a volume of {format_number(total)} {when}. {_accuracy(backtest, demand)}",
        notes=notes,
        interval=demand.interval,
        timezone=name_of_zone(demand.start.tz),
        queue=demand.queue,
        source=table_name(job.history),
        volume=total,
        volume_cv=demand.volume_cv or 0.0,
        intervals=[ForecastInterval(start=s, volume=v, low=lo, high=hi, aht=aht) for s, v, lo, hi, aht in rows],
        days=days,
        backtest=backtest,
    )


def _accuracy(backtest: Backtest, demand: "Demand") -> str:
    daily = f"A day's total is typically out by {demand.volume_cv:.1%}"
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
