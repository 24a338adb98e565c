"""What kind of day each date is: its weekday, a holiday, the day after one, or closed."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.days import weekdays
from planner.demand.forecasting.history import History, opening_hours
from planner.demand.forecasting.tuning import TUNING
from planner.demand.forecasting.weekday_steps import find_weekday_steps


@dataclass(frozen=True, eq=False)
class Calendar:
    """`hours` holds the open intervals of each weekday, and `usual` its median volume.

    `missing` are the days without figures that are taken for holidays, besides the `holidays` given.
    """

    hours: Bools
    usual: Floats
    holidays: Ints
    missing: Ints
    closes_on_holidays: bool

    @property
    def open_weekdays(self) -> Bools:
        return np.asarray(self.hours.any(axis=1))

    @property
    def working_weekdays(self) -> Bools:
        """The open weekdays, less any weekend on which volume falls away."""
        return self.open_weekdays & (self.usual >= 0.75 * np.median(self.usual[self.open_weekdays]))

    @property
    def rest_day(self) -> int | None:
        """The weekday that an open holiday resembles: the quietest, where every day is open."""
        return int(self.usual.argmin()) if self.open_weekdays.all() else None

    @property
    def first_day(self) -> int | None:
        """The weekday that takes the weekend's backlog, if the busiest day is one that follows a quiet day."""
        busiest = int(self.usual.argmax())
        return busiest if self.usual[busiest - 1] <= np.median(self.usual) else None

    def is_holiday(self, days: Ints) -> Bools:
        return np.isin(days, self.holidays)

    def is_open(self, days: Ints) -> Bools:
        """Whether each of these days to come will be open."""
        return self.open_weekdays[weekdays(days)] & ~(self.is_holiday(days) & self.closes_on_holidays)

    def working_day(self, days: Ints, direction: int) -> Ints:
        """The next (1) or previous (-1) day that falls on a working weekday."""
        working = self.working_weekdays
        steps = [next(ahead for ahead in range(1, 8) if working[(day + direction * ahead) % 7]) for day in range(7)]
        return np.asarray(days + direction * np.array(steps)[weekdays(days)])

    def follows_holiday(self, days: Ints) -> Bools:
        """The first working day after a holiday."""
        after = np.isin(self.working_day(days, -1), np.union1d(self.holidays, self.missing))
        return after & self.working_weekdays[weekdays(days)] & ~self.is_holiday(days)

    def acts_like(self, days: Ints) -> Ints:
        """The weekday whose pattern each day follows."""
        like = weekdays(days)
        if self.rest_day is not None:
            like[self.is_holiday(days)] = self.rest_day
        if self.first_day is not None:
            like[self.follows_holiday(days)] = self.first_day
        return like


def learn_calendar(history: History, holidays: Ints, last_day: int, excluded: Ints) -> Calendar:
    """The weekly pattern of `history`, whose record runs to `last_day`, and what it shows of holidays.

    A day that the user `excluded` is not taken for a holiday, even if it has no volume.
    """
    hours = opening_hours(history, last_day)
    weekday = weekdays(history.days)
    is_open = np.asarray(hours.any(axis=1))
    usual = _usual_volumes(history, is_open, holidays)
    span = np.arange(history.days[0], history.days[-1] + 1)
    # A weekday is expected only from the first time that it was open.
    since = np.array([history.days[weekday == w].min(initial=span[-1] + 1) for w in range(7)])
    expected = span[is_open[weekdays(span)] & (span >= since[weekdays(span)])]
    expected = np.setdiff1d(expected, excluded)
    absent = ~np.isin(expected, history.days)
    listed = np.isin(expected, holidays)
    never_closes = bool(hours.all()) and hours.shape[1] > 1
    missing = expected[absent & ~listed & _in_short_run(absent) & (not never_closes)]
    ever_closes = not is_open.all() or len(missing) > 0
    closes = bool(absent[listed].mean() >= 0.5) if listed.any() else ever_closes
    return Calendar(hours, usual, holidays, missing, closes)


def _usual_volumes(history: History, is_open: Bools, holidays: Ints) -> Floats:
    """Each weekday's median volume, since the latest change in its place in the weekly pattern."""
    totals = np.nansum(history.volume, axis=1)
    weekday = weekdays(history.days)
    steps = find_weekday_steps(np.log(totals + TUNING.log_offset), history.days, holidays)
    latest_step = {step.weekday: step.position for step in steps}
    usual = np.zeros(7)
    for number in np.flatnonzero(is_open).tolist():
        first = latest_step.get(number, 0)
        usual[number] = np.median(totals[first:][weekday[first:] == number][-TUNING.usual_weeks :])
    return usual


def _in_short_run(absent: Bools) -> Bools:
    run = np.cumsum(~absent)
    return np.bincount(run, absent)[run] <= TUNING.longest_holiday


def month_and_day(days: Ints) -> tuple[Ints, Ints, Ints]:
    """The month since 1970, the day within it from 0, and the month's length."""
    month = days.astype("datetime64[D]").astype("datetime64[M]")
    first, following = (m.astype("datetime64[D]").astype(np.int64) for m in (month, month + 1))
    return month.astype(np.int64), days - first, following - first


def days_apart_in_year(lag: Ints) -> Floats:
    """How far apart in the calendar year two dates are, given the days between them."""
    return np.asarray(np.abs((lag + 182.625) % 365.25 - 182.625))
