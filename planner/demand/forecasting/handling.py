"""Handle time: its recent level, times how each interval and weekday usually differs from that level."""

import numpy as np
from scipy.ndimage import convolve1d

from planner.arrays import Bools, Floats, Ints
from planner.days import weekdays
from planner.demand.forecasting.history import History, ratio
from planner.demand.forecasting.tuning import TUNING


def handle_times(history: History, days: Ints) -> Floats | None:
    """A row of mean handle times for each of `days`, or None where the history has none."""
    if history.aht is None:
        return None
    aht = np.nan_to_num(history.aht)
    calls = np.where(aht > 0, np.nan_to_num(history.volume), 0.0)
    if not calls.any():
        return None
    age = history.days[-1] - history.days
    weekday = weekdays(history.days)
    nearby = _running_level(aht, calls)
    relative = aht / nearby[:, None]
    calls = calls * _plausible(relative, calls)
    weight = calls * 0.5 ** (age / TUNING.aht_pattern_half_life)[:, None]
    common = _factor(relative, weight, TUNING.common_calls)
    own = [_factor(relative[weekday == w] / common, weight[weekday == w], TUNING.weekday_calls) for w in range(7)]
    pattern = common * np.array(own)
    # A day of ten times the usual volume has handle times of its own, so no day counts for more than a usual one.
    totals = calls.sum(axis=1)
    usual = np.minimum(1, ratio(np.median(totals[totals > 0]), totals))
    recent = calls * (usual * 0.5 ** (age / TUNING.aht_level_half_life))[:, None]
    level = (recent * relative * nearby[:, None]).sum() / (recent * pattern[weekday]).sum()
    forecast: Floats = level * pattern[weekdays(days)]
    return forecast


def _running_level(aht: Floats, calls: Floats) -> Floats:
    """The median of the daily means over the four weeks around each day."""
    rows = np.flatnonzero(calls.any(axis=1))
    daily = (aht * calls).sum(axis=1)[rows] / calls.sum(axis=1)[rows]
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(daily, 14, mode="reflect"), 29)
    return np.asarray(np.interp(np.arange(len(aht)), rows, np.median(windows, axis=1)))


def _plausible(relative: Floats, calls: Floats) -> Bools:
    """Within four deviations of the interval's median, where a mean of few calls may stray much further."""
    logs = np.log(np.where(calls > 0, relative, 1.0))
    usual = np.nanmedian(np.where((calls > 0) | ~calls.any(axis=0), logs, np.nan), axis=0)
    plausible: Bools = np.abs(logs - usual) <= 4 * np.sqrt(ratio(np.array(1.5), calls) + 0.2**2)
    return plausible if calls[plausible].any() else calls > 0


def _factor(relative: Floats, weight: Floats, enough: float) -> Floats:
    """Each interval's mean of `relative`, drawn towards its neighbours and the whole day where calls are few."""
    work = (relative * weight).sum(axis=0)
    calls = weight.sum(axis=0)
    whole = (work.sum() + enough) / (calls.sum() + enough)
    around = np.ones(2 * max(1, len(calls) // 24) + 1)
    near = (convolve1d(work, around) + enough * whole) / (convolve1d(calls, around) + enough)
    factor: Floats = (work + 2 * enough * near) / (calls + 2 * enough)
    return factor
