"""Finding the days on which volume moved to a new level and stayed there."""

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.demand.forecasting.tuning import TUNING

# A normal law's standard deviation over its median absolute deviation.
MAD_TO_SD = 1.4826


def find_steps(logs: Floats, days: Ints) -> list[int]:
    """The positions in a series of log volumes at which a new level begins.

    A step is where the middle half of the next two weeks lies clear of that of the previous two, by well
    more than days usually vary.
    """
    if len(logs) < 2 * TUNING.shortest_run:
        return []
    series = pd.Series(logs)
    series -= (series - series.rolling(7, center=True, min_periods=1).median()).groupby(days % 7).transform("median")
    usual = (
        MAD_TO_SD
        * (series - series.rolling(2 * TUNING.step_window + 1, center=True, min_periods=1).median()).abs().median()
    )
    before = series.shift().rolling(TUNING.step_window, min_periods=TUNING.shortest_run)
    after = series[::-1].rolling(TUNING.step_window, min_periods=TUNING.shortest_run)
    clearance = np.fmax(after.quantile(0.25) - before.quantile(0.75), before.quantile(0.25) - after.quantile(0.75))
    size = (after.mean() - before.mean()).sort_index().to_numpy()
    clear = np.asarray(pd.Series(clearance).sort_index() > max(2.5 * usual, TUNING.smallest_step))
    # A surge of the last two weeks is no step if it has already ebbed, or has not settled at any level.
    ebbed = (series.iloc[-1] - before.median()).to_numpy() * size < size**2 / 2
    scatter = (after.quantile(0.75) - after.quantile(0.25)).sort_index().to_numpy()
    unsettled = scatter > np.maximum(3 * usual, np.abs(size) / 4)
    clear = clear & ~((ebbed | unsettled) & (np.arange(len(logs)) >= len(logs) - TUNING.step_window))
    steps: list[int] = []
    for position in sorted(np.flatnonzero(clear), key=lambda place: -abs(size[place])):
        if all(abs(position - step) >= TUNING.step_window // 2 + 1 for step in steps):
            steps.append(int(position))
    steps.sort()
    return [step for step, seasonal in zip(steps, _seasonal(days[steps], size[steps] > 0), strict=True) if not seasonal]


def _seasonal(days: Ints, rises: Bools) -> Bools:
    """The steps that come back each year, and those that undo them. They are left to the effect of the season."""
    lag = days[:, None] - days
    alike = rises[:, None] == rises
    yearly = (alike & (np.abs(np.abs(lag) - 365) <= 10)).any(axis=1)
    seasonal: Bools = yearly | (~alike & yearly & (lag > 0) & (lag < 100)).any(axis=1)
    return seasonal
