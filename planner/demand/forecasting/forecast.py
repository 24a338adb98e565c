"""From a history of demand to a forecast of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.days import date_of, day_number, weekdays
from planner.deadline import Deadline
from planner.demand.forecasting import notes
from planner.demand.forecasting.backtest import Trial, run_trials
from planner.demand.forecasting.calendar import Calendar, learn_calendar
from planner.demand.forecasting.error_fit import fit_errors
from planner.demand.forecasting.history import History, ratio, to_grid
from planner.demand.forecasting.model import Model, whole_days
from planner.demand.forecasting.tuning import TUNING
from planner.demand.forecasting.uncertainty import calibrate
from planner.demand.reading.options import Hours, WeekHours
from planner.demand.series import Demand, wall_seconds
from planner.errors import InvalidError, TimeLimitError, TooLargeError
from planner.progress import Progress, silent
from planner.units import DAY, MINUTE, format_duration

MIN_HISTORY_DAYS = 3
MAX_DAYS_AHEAD = 731
MAX_FORECAST_INTERVALS = 110_000


class DayForecast(NamedTuple):
    """One open day's total and its 90% band."""

    date: date
    volume: float
    low: float
    high: float
    aht: float | None


@dataclass(frozen=True, eq=False)
class Forecast:
    """`low` and `high` bound 90% of the intervals of `demand`. `trials` are its backtest, oldest first.

    Each interval belongs to a `day`, whose total should lie between `day_low` and `day_high` times its forecast.
    """

    demand: Demand
    low: Floats
    high: Floats
    day: Ints
    day_low: Floats
    day_high: Floats
    trials: list[Trial]

    @property
    def days(self) -> list[DayForecast]:
        """Each open day."""
        days, first, row = np.unique(self.day, return_index=True, return_inverse=True)
        totals = np.bincount(row, self.demand.volume)
        ahts = [None] * len(days)
        if self.demand.aht is not None:
            work = np.bincount(row, self.demand.volume * self.demand.aht)
            ahts = [aht or None for aht in ratio(work.astype(float), totals).tolist()]
        rows = zip(
            days, totals.tolist(), totals * self.day_low[first], totals * self.day_high[first], ahts, strict=True
        )
        return [DayForecast(date_of(day), total, low, high, aht) for day, total, low, high, aht in rows]


def forecast(
    past: Demand,
    first: date | None,
    count: int,
    *,
    hours: Hours | WeekHours | None = None,
    holidays: Sequence[date] = (),
    excluded: Bools | None = None,
    spread_out: bool = False,
    progress: Progress = silent,
    max_seconds: float = math.inf,
) -> Forecast:
    """`count` calendar days from `first`, or from the day after the history, using only what came before.

    Nothing is learnt from the intervals `excluded`, apart from opening hours.
    `spread_out` says that the history was counted in longer intervals than it now has.
    """
    deadline = Deadline(max_seconds)

    def report(done: float) -> None:
        if deadline.passed:
            raise TimeLimitError("The forecast ran out of time. Use a longer interval or a shorter history.")
        progress(0.1 + 0.8 * done, "Testing the forecast on past weeks")

    earlier = _earlier(past, first)
    past = past.take(earlier)
    excluded = np.zeros(len(past.start), bool) if excluded is None else excluded[earlier]
    _check_size(past, count)
    history, totals, calendar = _prepared(past, excluded, hours, holidays, first)
    start = day_number(first) if first else int(history.cells(past.start[-1:])[0][0]) + 1
    end = int(history.days[-1]) + 1
    _check_reach(end, start, count)
    wanted = np.arange(start, start + count)
    days = _open_days(wanted, calendar)
    model = Model(history, totals, calendar, days)
    trials = run_trials(model, start - end, count, report)
    prediction = model.predict(end, days)
    uncertainty = calibrate(trials)
    low, high = (uncertainty.with_counting_noise() if spread_out else uncertainty).band(prediction)

    times = history.times(start, count, past.start)
    day, column = history.cells(times)
    kept = np.isin(day, days) & calendar.hours[weekdays(day), column]
    cells = np.searchsorted(days, day[kept]), column[kept]
    demand = Demand(
        times[kept],
        past.interval,
        prediction.volume[cells],
        None if prediction.aht is None else prediction.aht[cells],
        uncertainty.volume_cv(prediction),
        past.queue,
        (*past.notes, *notes.describe(model, wanted, len(trials))),
        errors=fit_errors(trials, uncertainty, prediction, spread_out).model_copy(update={"queue": past.queue}),
        is_pooled=past.is_pooled,
    )
    day_low, day_high = uncertainty.day_band(prediction)
    return Forecast(demand, low[cells], high[cells], day[kept], day_low[cells[0]], day_high[cells[0]], trials)


def _prepared(
    past: Demand, excluded: Bools, hours: Hours | WeekHours | None, holidays: Sequence[date], first: date | None
) -> tuple[History, Floats, Calendar]:
    grid = to_grid(past, hours)
    _check_length(len(grid.days), first)
    last_day = int(grid.cells(past.start[-1:])[0][0])
    holiday_numbers = np.array([day_number(day) for day in holidays], np.int64)
    calendar = learn_calendar(grid, holiday_numbers, last_day, grid.cells(past.start[excluded])[0])
    if excluded.any():
        grid = _without(past, excluded, hours)
        still_seen = np.isin(np.arange(7), weekdays(grid.days))
        calendar = replace(calendar, hours=calendar.hours & still_seen[:, None])
    if not calendar.hours.any():
        raise InvalidError(
            f"history: no weekday has figures in even half of the last {TUNING.recent_weeks} weeks, so there is no "
            "pattern to follow. Give a history with fewer missing days.",
            field="history",
        )
    history, totals = whole_days(grid, calendar)
    _check_length(len(history.days), first)
    return history, totals, calendar


def _without(past: Demand, excluded: Bools, hours: Hours | WeekHours | None) -> History:
    grid = to_grid(replace(past, filled=excluded if past.filled is None else past.filled | excluded), hours)
    if len(grid.days) < MIN_HISTORY_DAYS:
        raise InvalidError(
            f"exclude: it leaves {len(grid.days)} days of the history, and a forecast needs {MIN_HISTORY_DAYS}. "
            "Leave less out.",
            field="exclude",
        )
    return grid


def _open_days(wanted: Ints, calendar: Calendar) -> Ints:
    if not (is_open := calendar.is_open(wanted)).any():
        raise InvalidError(
            f"from: every day from {date_of(wanted[0])} to {date_of(wanted[-1])} is a holiday or a weekday "
            "on which the history is closed. Set from or days to reach an open day.",
            field="from",
            closed=True,
        )
    return wanted[is_open]


def _earlier(past: Demand, first: date | None) -> Bools:
    if first is None:
        return np.ones(len(past.start), bool)
    earlier = wall_seconds(past.start) < day_number(first) * DAY
    if not earlier.any():
        raise InvalidError(
            f"from: a forecast uses only the history before {first}, and this history begins on "
            f"{past.start[0].date()}. Choose a later day.",
            field="from",
        )
    return earlier


def _check_size(past: Demand, count: int) -> None:
    if past.interval < MINUTE or count * DAY / past.interval > MAX_FORECAST_INTERVALS:
        raise TooLargeError(
            f"interval: {count} days in steps of {format_duration(past.interval)} are past the limit. A forecast has "
            f"steps of a minute or more, and at most {MAX_FORECAST_INTERVALS:,}. Choose a longer interval.",
            field="interval",
        )


def _check_length(days: int, first: date | None) -> None:
    if days < MIN_HISTORY_DAYS:
        raise InvalidError(
            f"history: a forecast needs at least {MIN_HISTORY_DAYS} days of figures"
            f"{f' before {first}' if first else ''}, and this history has {days}. Four weeks or more is best.",
            field="history",
        )


def _check_reach(end: int, start: int, count: int) -> None:
    if start + count - end > MAX_DAYS_AHEAD:
        raise InvalidError(
            f"from: the history ends on {date_of(end - 1)}, and a forecast reaches at most {MAX_DAYS_AHEAD} days "
            f"past that, not to {date_of(start + count - 1)}. Choose earlier days or give a newer history.",
            field="from",
        )
