"""Forecasting past weeks from the history before them, beside the simple methods that planners use."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.days import weekdays
from planner.demand.forecasting.history import History, ratio
from planner.demand.forecasting.model import Model, Prediction

MAX_TRIALS = 26
FORECAST = "forecast"
FOUR_WEEKS = "four-week mean"
BASELINES = {FOUR_WEEKS: 4, "last week": 1}


@dataclass(frozen=True, eq=False)
class Trial:
    """One past forecast, and each baseline's, with what then happened. It used the days before `cut`."""

    cut: int
    actual: History
    methods: dict[str, Prediction]

    @property
    def forecast(self) -> Prediction:
        return self.methods[FORECAST]

    def day_totals(self, method: str = FORECAST) -> tuple[Floats, Floats]:
        """Actual and forecast volume of each day, over the intervals on record."""
        known = np.isfinite(self.actual.volume)
        return np.nansum(self.actual.volume, axis=1), (self.methods[method].volume * known).sum(axis=1)


class Errors(NamedTuple):
    """Absolute error by interval and by day, and signed error, as shares of actual volume; and that of handle time."""

    error: float
    day_error: float
    bias: float
    aht_error: float | None


def run_trials(model: Model, gap: int, count: int, report: Callable[[float], None]) -> list[Trial]:
    """Forecasts a week apart, each of `count` days that begin `gap` days after its history ends.

    Each covers at least a week, and reaches no further ahead than a third of the history allows.
    """
    history = model.history
    end = int(history.days[-1]) + 1
    span = end - int(history.days[0])
    reach = min(gap + max(count, 7), max(7, span // 3))
    length = min(max(count, 7), reach)
    # With under two weeks behind it a trial says little about a long history, so it is a last resort.
    earliest = history.days[0] + (12 if span >= 26 else 5)
    # The latest may overrun the history by a weekend, or the last week would go untested.
    weeks_back = math.ceil((reach - 3) / 7) + np.arange(MAX_TRIALS)[::-1]
    cuts = [cut for cut in end - 7 * weeks_back if cut >= earliest]
    trials = []
    for number, cut in enumerate(cuts):
        report(number / len(cuts))
        first = int(cut + reach - length)
        actual = history.take((history.days >= first) & (history.days < first + length))
        past = history.take(history.days < cut)
        if len(actual.days) and np.isin(weekdays(actual.days), weekdays(past.days)).all():
            actual.volume[~model.calendar.hours[weekdays(actual.days)]] = np.nan
            methods = {name: weekday_mean(past, actual.days, weeks) for name, weeks in BASELINES.items()}
            trials.append(Trial(int(cut), actual, {FORECAST: model.predict(cut, actual.days), **methods}))
    return trials


def weekday_mean(past: History, days: Ints, weeks: int) -> Prediction:
    """Each interval's mean over the latest `weeks` times that it is on record for the same weekday."""
    volume, aht = np.zeros((2, 7, past.volume.shape[1]))
    for number in range(7):
        rows = past.take(weekdays(past.days) == number)
        known = np.isfinite(rows.volume)
        used = known & (np.cumsum(known[::-1], axis=0)[::-1] <= weeks)
        calls = np.where(used, rows.volume, 0.0)
        volume[number] = ratio(calls.sum(axis=0), used.sum(axis=0))
        if rows.aht is not None:
            work = calls * np.nan_to_num(rows.aht)
            timed = calls * (work > 0)
            aht[number] = ratio(work.sum(axis=0), timed.sum(axis=0), float(ratio(work.sum(), timed.sum())))
    weekday = weekdays(days)
    return Prediction(days, volume[weekday], None if past.aht is None else aht[weekday], np.zeros(len(days)))


def errors(trials: list[Trial], method: str) -> Errors:
    """How far one method was out, over all trials."""
    volume = missed = day_missed = excess = work = work_missed = 0.0
    for trial in trials:
        guess = trial.methods[method]
        actual = trial.actual
        actual_days, guessed_days = trial.day_totals(method)
        volume += actual_days.sum()
        missed += np.nansum(np.abs(guess.volume - actual.volume))
        day_missed += np.abs(guessed_days - actual_days).sum()
        excess += (guessed_days - actual_days).sum()
        if guess.aht is not None and actual.aht is not None:
            work += np.nansum(actual.volume * actual.aht)
            work_missed += np.nansum(actual.volume * np.abs(guess.aht - actual.aht))
    volume = volume or 1.0
    return Errors(missed / volume, day_missed / volume, excess / volume, work_missed / work if work else None)
