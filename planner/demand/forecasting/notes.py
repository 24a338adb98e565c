"""What a forecast assumed, in sentences."""

from collections.abc import Iterator

import numpy as np

from planner.arrays import Ints
from planner.days import WEEKDAY_NAMES, date_of, weekdays
from planner.demand.forecasting.model import Model
from planner.errors import listed
from planner.units import counted

_FEW_TRIALS = 4


def _dates(days: Ints) -> str:
    return listed((str(date_of(day)) for day in days), 6)


def describe(model: Model, wanted: Ints, trials: int) -> Iterator[str]:
    """Notes on the history used and on the days `wanted`."""
    days = model.history.days
    calendar = model.calendar
    yield f"Learnt from {counted(len(days), 'day')} of history, {date_of(days[0])} to {date_of(days[-1])}."
    if (gap := wanted[0] - days[-1] - 1) > 7:
        yield f"The history ends {gap} days before the forecast begins. A newer one would give a closer forecast."
    if closed := [WEEKDAY_NAMES[w] + "s" for w in np.unique(weekdays(wanted)) if not calendar.open_weekdays[w]]:
        yield f"{listed(closed, 7)} count as closed, since the latest weeks have few or no figures for them."
    if len(calendar.missing):
        yield f"Took days with no volume for holidays on which it was closed: {_dates(calendar.missing[::-1])}."
    yield from _holidays(model, wanted)
    if len(model.steps):
        yield f"Volume moved to a new level on {_dates(model.steps[::-1])}. The forecast follows the latest level."
    if len(model.weekday_steps):
        changes = (f"{WEEKDAY_NAMES[weekdays(day)]}s from {date_of(day)}" for day in model.weekday_steps[::-1])
        yield f"The weekly pattern changed: {listed(changes, 7)}. The forecast follows the latest pattern."
    if len(model.outliers):
        yield f"Gave little weight to {counted(len(model.outliers), 'unusual day')}: {_dates(model.outliers[::-1])}."
    if not trials:
        yield "The history is too short for a backtest, so the band and volume_cv are typical values, not measured."
    elif trials < _FEW_TRIALS:
        yield f"The backtest has only {counted(trials, 'forecast')}, so the band and volume_cv are rough."


def _holidays(model: Model, wanted: Ints) -> Iterator[str]:
    calendar = model.calendar
    coming = wanted[calendar.is_holiday(wanted) & calendar.open_weekdays[weekdays(wanted)]]
    if not len(coming):
        return
    seen = int(calendar.is_holiday(model.history.days).sum())
    if calendar.closes_on_holidays:
        yield f"Holidays count as closed, like the history's other days off: {_dates(coming)}."
    elif seen:
        yield f"Forecast holidays from the {counted(seen, 'holiday')} in the history: {_dates(coming)}."
    else:
        yield (
            f"Forecast holidays like the quietest day of the week: {_dates(coming)}. "
            "List past holidays too, and their effect will be learnt."
        )
