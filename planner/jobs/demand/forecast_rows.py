"""The parts of a forecast's result."""

from datetime import date, datetime
from typing import Annotated

from pydantic import Field

from planner.jobs.base import Output


class ForecastInterval(Output):
    """Nine intervals in ten should have a volume from `low` to `high`."""

    start: datetime = Field(description="When the interval begins.")
    volume: float = Field(description="The expected volume.")
    low: float = Field(description="The lower end of its 90% band.")
    high: float = Field(description="The upper end of its 90% band.")
    aht: float | None = Field(None, description="The mean handle time in seconds, if the history has one.")
    queue: str | None = Field(None, description="The queue, where the forecast has several.")
    unadjusted: float | None = Field(None, description="The volume before adjustments, where the forecast has any.")


class ForecastDay(Output):
    """An open day's total, with its own 90% band."""

    date: Annotated[date, Field(description="The day.")]
    volume: float = Field(description="The expected total.")
    low: float = Field(description="The lower end of its 90% band.")
    high: float = Field(description="The upper end of its 90% band.")
    aht: float | None = Field(None, description="The mean handle time in seconds, if the history has one.")
    holiday: bool = Field(False, description="Whether it is a holiday, by the job's list or its country.")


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


class QueueForecast(Output):
    """One of several queues. Its intervals are the result's, under its name."""

    name: str = Field(description="The queue.")
    volume: float = Field(description="The expected total over all days.")
    volume_cv: float = Field(description="The relative error of a day's total, measured out of sample.")
    days: list[ForecastDay] = Field(description="The forecast for each open day.")
    backtest: Backtest = Field(description="How the same method did on past weeks.")
