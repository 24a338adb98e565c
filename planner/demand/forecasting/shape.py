"""The shape of the day: each interval's share of the day's volume.

The shape starts as the mean of all days. Corrections are then added for the kind of day, the part of the
month, the season and the latest weeks. Each is the mean of what the earlier ones left unexplained, with its
noise filtered out, so a short history gets one common shape and a long one gets all the detail it can support.
"""

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import uniform_filter1d

from planner.arrays import Bools, Floats, Ints
from planner.days import weekdays
from planner.demand.forecasting.calendar import Calendar, days_apart_in_year, month_and_day
from planner.demand.forecasting.history import History, ratio
from planner.demand.forecasting.tuning import TUNING


def day_shapes(history: History, calendar: Calendar, days: Ints) -> Floats:
    """A row of shares for each of `days`, adding up to 1 over its open intervals."""
    hours = calendar.hours[weekdays(days)]
    shares = hours.astype(float)
    used = np.flatnonzero(calendar.hours.any(axis=0))
    history = history.take(np.nansum(history.volume[:, used], axis=1) > 0)
    if len(used) > 1 and len(history.days):
        learnt = _corrected(history.volume[:, used], history.days, calendar, days) * hours[:, used]
        shares[:, used] = np.where(learnt.sum(axis=1, keepdims=True) > 0, learnt, hours[:, used])
    return ratio(shares, shares.sum(axis=1, keepdims=True))


def _corrected(volume: Floats, past: Ints, calendar: Calendar, days: Ints) -> Floats:
    known = np.isfinite(volume)
    base, shares = _common_shape(np.nan_to_num(volume), known)
    both = np.concatenate([past, days])
    age = past[-1] - past
    weekday = weekdays(both)
    like = calendar.acts_like(both)
    # A day can borrow the shape of another weekday only if their hours are the same.
    like = np.where((calendar.hours[like] == calendar.hours[weekday]).all(axis=1), like, weekday)
    # Counts vary with the square root of their size, so this scale gives each interval equal noise.
    scale = np.sqrt(base)
    layers = _Layers(ratio(shares - base, scale) * known, known, like[: len(past)], len(days))
    long_run = 0.5 ** (age / TUNING.long_run)
    layers.add_mean(long_run)
    layers.add(calendar.working_weekdays[like].astype(np.int64), long_run)
    layers.add(like, long_run)
    layers.add(calendar.is_holiday(both).astype(np.int64), long_run)
    layers.add(np.minimum(month_and_day(both)[1] // 4, 7), np.ones(len(past)), TUNING.keep_month)
    layers.add_season(past, days)
    # The latest days say less about a day the further off it is.
    fading = 0.5 ** (np.maximum(days - past[-1] - 7, 0) / TUNING.latest_weeks)[:, None]
    layers.add(np.zeros_like(like), 0.5 ** (age / TUNING.latest_days), TUNING.keep_days, fading)
    layers.add(like, 0.5 ** (age / TUNING.latest_weeks), TUNING.keep_weeks)
    return np.maximum(base + layers.forecast * scale, 0.05 * base)


def _common_shape(volume: Floats, known: Bools) -> tuple[Floats, Floats]:
    """One shape for all days, and each day's own shares. A day with gaps is scaled by the part that it has."""
    totals = volume.sum(axis=1)
    levels = totals
    seen = np.flatnonzero(known.any(axis=0))
    for _ in range(4):
        base = ratio(volume.sum(axis=0), levels @ known)
        base = np.interp(np.arange(len(base)), seen, base[seen])
        base /= base.sum()
        levels = totals / (known @ base)
    return base, volume / levels[:, None]


class _Layers:
    """Moves what can be explained from the past days' `residual` into the `forecast`."""

    def __init__(self, residual: Floats, known: Bools, like: Ints, count: int) -> None:
        self.residual = residual
        self.known = known.astype(float)
        self.forecast = np.zeros((count, residual.shape[1]))
        self.reliability = np.ones(len(residual))
        for group in np.unique(like):
            rows = like == group
            # A day far from its weekday's median shape, such as one with an outage, counts for little.
            peers = residual[rows] if rows.sum() > 2 else residual
            distance = (((residual[rows] - np.median(peers, axis=0)) * known[rows]) ** 2).sum(axis=1) + 1e-12
            self.reliability[rows] = np.minimum(1, np.median(distance) / distance) ** 1.5

    def add_mean(self, weight: Floats) -> None:
        weight = weight * self.reliability
        mean = ratio(weight @ self.residual, weight @ self.known)
        self.residual -= mean * self.known
        self.forecast += mean

    def add(self, group: Ints, weight: Floats, keep: float = 1.0, fading: Floats | float = 1.0) -> None:
        """A correction for each group. `group` covers the past days and then the days to come."""
        past, future = np.split(group, [len(self.residual)])
        noise = self._noise()
        change = np.zeros_like(self.forecast)
        for number in np.unique(past):
            rows = past == number
            correction = keep * self._mean(rows, weight, noise)
            self.residual[rows] -= correction * self.known[rows]
            change[future == number] = correction
        self.forecast += change * fading

    def add_season(self, past: Ints, days: Ints) -> None:
        """A correction for each week to come, from the same time of earlier years."""
        noise = self._noise()
        week = (days - days[0]) // 7
        explained = np.zeros_like(self.residual)
        for number in np.unique(week):
            lag = days[0] + 7 * number + 3 - past
            nearness = np.exp(-0.5 * (days_apart_in_year(lag) / TUNING.season_width) ** 2)
            if nearness[lag > 300].sum() > 5:
                correction = TUNING.keep_season * self._mean(lag > 300, nearness, noise)
                self.forecast[week == number] += correction
                if number == 0:
                    explained = np.outer(nearness, correction) * self.known
        self.residual -= explained

    def _noise(self) -> Floats:
        """One day's variance at each frequency."""
        power: Floats = self.reliability @ dct(self.residual, norm="ortho") ** 2 / self.reliability.sum()
        return power

    def _mean(self, rows: Bools, weight: Floats, noise: Floats) -> Floats:
        weight = (weight * self.reliability)[rows] + 1e-100
        mean = weight @ self.residual[rows] / np.maximum(weight @ self.known[rows], 0.3 * weight.sum())
        # Wiener's filter: each frequency keeps the share of its power that noise does not account for.
        waves = dct(mean, norm="ortho")
        expected = uniform_filter1d(noise * (weight @ weight) / weight.sum() ** 2, 5)
        gain = 1 - ratio(0.8 * expected, uniform_filter1d(waves**2, 5), 1.0)
        return np.asarray(idct(waves * np.clip(gain, 0, 1), norm="ortho"))
