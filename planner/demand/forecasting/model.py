"""Totals, shape and handle time put together."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.days import weekdays
from planner.demand.forecasting.calendar import Calendar
from planner.demand.forecasting.handling import handle_times
from planner.demand.forecasting.history import History, ratio
from planner.demand.forecasting.shape import day_shapes
from planner.demand.forecasting.totals import TotalsModel
from planner.demand.forecasting.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Prediction:
    """A row for each of `days`, like a history's. `spread` is the model's own deviation of each day's log volume."""

    days: Ints
    volume: Floats
    aht: Floats | None
    spread: Floats


def whole_days(history: History, calendar: Calendar) -> tuple[History, Floats]:
    """The days that have at least half their usual volume on record, and their totals with the gaps made up."""
    history = history.take(calendar.open_weekdays[weekdays(history.days)])
    # Any week serves: only the weekdays' shapes are wanted.
    week = history.days[-1] + 1 + np.arange(7)
    plain = Calendar(calendar.hours, calendar.usual, week[:0], week[:0], False)
    shapes = day_shapes(history, plain, week)[(history.days - week[0]) % 7]
    covered = (shapes * np.isfinite(history.volume)).sum(axis=1)
    totals = ratio(np.nansum(history.volume * calendar.hours[weekdays(history.days)], axis=1), covered)
    return history.take(covered >= 0.5), totals[covered >= 0.5]


class Model:
    """Predicts days of the history, or the days in `future`, from the days before a cut. Cuts must ascend."""

    def __init__(self, history: History, totals: Floats, calendar: Calendar, future: Ints) -> None:
        self.history = history
        self.calendar = calendar
        self._days = np.concatenate([history.days, future])
        self._totals = TotalsModel(self._days, totals, calendar)

    def predict(self, cut: int, days: Ints) -> Prediction:
        past = self.history.take(self.history.days < cut)
        totals = self._totals.forecast(len(past.days), np.searchsorted(self._days, days))
        volume = totals.volume[:, None] * day_shapes(past.take(self._in_current_pattern(past)), self.calendar, days)
        return Prediction(days, volume, handle_times(past, days), totals.spread)

    def _in_current_pattern(self, past: History) -> Bools:
        """A weekday that has changed from a day of rest to a working day, or back, has another shape too."""
        current = np.ones(len(past.days), bool)
        for step in self._totals.weekday_steps:
            same_weekday = weekdays(past.days) == step.weekday
            since = past.days >= self._days[step.position]
            calls = np.nansum(past.volume[same_weekday & since])
            intervals = self.calendar.hours[step.weekday].sum()
            if abs(step.size) > TUNING.new_kind_of_day and calls >= TUNING.calls_for_a_shape * intervals:
                current &= ~same_weekday | since
        return current

    @property
    def weekday_steps(self) -> Ints:
        """The days on which the latest prediction saw one weekday begin a new level of its own."""
        return self._days[[step.position for step in self._totals.weekday_steps]]

    @property
    def steps(self) -> Ints:
        """The days on which the latest prediction saw a new level begin."""
        return self._days[self._totals.steps]

    @property
    def outliers(self) -> Ints:
        """The days that the latest prediction all but ignored."""
        return self._days[np.flatnonzero(np.abs(self._totals.standardised_residuals) > TUNING.clear_outlier)]
