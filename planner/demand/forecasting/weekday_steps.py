"""Finding where the weekly pattern changed: one weekday moved against the others, and stayed there."""

from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.days import weekdays
from planner.demand.forecasting.steps import MAD_TO_SD
from planner.demand.forecasting.tuning import TUNING


class WeekdayStep(NamedTuple):
    """From the day at `position` on, the log volume of `weekday` is higher by `size`."""

    position: int
    weekday: int
    size: float


def find_weekday_steps(logs: Floats, days: Ints, holidays: Ints) -> list[WeekdayStep]:
    """The steps in a series of log volumes, oldest first. Holidays count neither for a step nor against it."""
    weekday = weekdays(days)
    ordinary = ~np.isin(days, holidays)
    # Each day is measured against the week around it, so that a change in the level of all days moves none.
    series = pd.Series(logs)
    series -= series.groupby(weekday).transform("median")
    week = 7 if len(np.unique(weekday)) > 5 else 5
    relative = (series - series.rolling(week, center=True, min_periods=1).median()).to_numpy()
    common_noise = _noise(relative[ordinary])
    steps = []
    for number in np.unique(weekday):
        positions = np.flatnonzero(ordinary & (weekday == number))
        if len(positions) < 2 * TUNING.repeats:
            continue
        own = relative[positions]
        noise = max(common_noise, _noise(own))
        # A count of n has a relative standard deviation of 1 / sqrt(n), however steady the past was.
        counting = np.exp(-logs[positions] / 2)
        least = np.maximum(TUNING.step_deviations * np.maximum(noise, counting), TUNING.smallest_step)
        steps += [WeekdayStep(int(positions[start]), int(number), size) for start, size in _steps_in(own, least)]
    return sorted(steps)


def _noise(values: Floats) -> float:
    """A standard deviation from the differences between neighbours, which a step hardly affects."""
    if len(values) < 2:
        return 0.0
    return float(MAD_TO_SD * np.median(np.abs(np.diff(values))) / np.sqrt(2))


def _steps_in(values: Floats, least: Floats) -> list[tuple[int, float]]:
    """Where each new level of one weekday's values begins, and how far it is from the level before."""
    steps = []
    level_began = 0
    for start in range(TUNING.repeats, len(values) - TUNING.repeats + 1):
        if start < level_began + TUNING.repeats:
            continue
        before = values[max(level_began, start - TUNING.weeks_before_step) : start].tolist()
        old_level = median(before)
        moves = values[start : start + TUNING.repeats] - old_level
        size = median(moves.tolist())
        # Each repeat is clear of the old level, and nearer to the new one.
        clear = np.abs(moves) > least[start : start + TUNING.repeats]
        alike = np.abs(moves - size) < abs(size) / 2
        # The old level must have been a pattern too.
        repeats_before = sum(abs(value - old_level) < abs(size) / 2 for value in before)
        if clear.all() and alike.all() and repeats_before >= TUNING.repeats:
            steps.append((start, size))
            level_began = start
    return steps


def without_steps(logs: Floats, days: Ints, steps: list[WeekdayStep]) -> Floats:
    """The log volumes as they would be had the weekly pattern stayed as it began."""
    steady = logs.copy()
    for step in steps:
        steady[(weekdays(days) == step.weekday) & (days >= days[step.position])] -= step.size
    return steady
