"""Days that may come, given a forecast and its errors.

The logarithm of the true rate over the forecast is a level for the day, plus an Ornstein-Uhlenbeck process that
drifts through it. A scenario draws both as normal, and is then conditioned on a total from the backtest's own
distribution, which need not be normal. Overdispersion and Poisson noise come on top.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from planner.arrays import Floats
from planner.demand.forecast_errors import ForecastErrors
from planner.demand.series import instants, wall_seconds
from planner.units import DAY, HOUR

_LEAST_LEVEL_SHARE = 0.1
"""The level keeps this share of the total's variance, even where the drift alone would explain it all."""


@dataclass(frozen=True, eq=False)
class DayErrors:
    """The errors of one day, whose intervals begin at `start` and expect `volume`."""

    errors: ForecastErrors
    start: pd.DatetimeIndex
    volume: Floats

    @cached_property
    def share(self) -> Floats:
        """Each interval's share of the day."""
        volume = self.volume + 1e-9
        return np.asarray(volume / volume.sum())

    @cached_property
    def total_errors(self) -> Floats:
        """Equally likely errors of the day's log volume, in ascending order."""
        return np.sort(self.errors.day_errors) * self.errors.day_factors.get(self.start[0].date(), 1.0)

    def total_error(self, levels: Floats) -> Floats:
        """The quantiles of that error. Beyond those on record, the tails are normal."""
        points = self.total_errors
        scores = ndtri((np.arange(len(points)) + 0.5) / len(points))
        wanted = ndtri(levels)
        beyond = wanted - np.clip(wanted, scores[0], scores[-1])
        return np.asarray(np.interp(wanted, scores, points) + beyond * points.std())

    @cached_property
    def _drift_sd(self) -> Floats:
        hours = wall_seconds(self.start) % DAY / HOUR
        return np.asarray(np.interp(hours, np.arange(24) + 0.5, self.errors.shape_sd, period=24))

    @cached_property
    def _drift_covariance(self) -> Floats:
        seconds = instants(self.start)
        correlation = np.exp(-np.abs(seconds[:, None] - seconds) / self.errors.correlation_time)
        return np.asarray(correlation * np.outer(self._drift_sd, self._drift_sd))

    @cached_property
    def _level_variance(self) -> float:
        total = float(self.total_errors.var())
        drift = float(self.share @ self._drift_covariance @ self.share)
        return max(total - drift, _LEAST_LEVEL_SHARE * total, 1e-12)

    @cached_property
    def covariance(self) -> Floats:
        """Between the log rates of the intervals."""
        return self._level_variance + self._drift_covariance

    @cached_property
    def slopes(self) -> Floats:
        """How far each interval's error is expected to move with that of the total."""
        with_total = self.covariance @ self.share
        return np.asarray(with_total / (self.share @ with_total))

    @cached_property
    def shape_variance(self) -> Floats:
        """The variance left in each interval's log rate once the total is known."""
        explained = self.slopes**2 * (self.share @ self.covariance @ self.share)
        return np.asarray(np.maximum(np.diag(self.covariance) - explained, 0))

    def rates(self, levels: Floats, random: np.random.Generator) -> Floats:
        """A row of expected volumes for each of `levels`, which say at what quantile its total lies."""
        by_rank = np.array(self.errors.shape_factors)[np.argsort(self.errors.day_errors, kind="stable")]
        drift = self._drift(len(levels), random)
        drift -= np.outer(drift @ self.share, self.slopes)
        drift *= by_rank[(levels * len(by_rank)).astype(int), None]
        total = self.total_error(levels)
        shape = self.share * np.exp(np.clip(drift + np.outer(total, self.slopes - 1), -20, 20))
        rates = shape * (self.volume.sum() * np.exp(np.minimum(total, 5)) / shape.sum(axis=1))[:, None]
        if extra := self.errors.overdispersion:
            rates = random.gamma(rates / extra, extra)
        return np.asarray(rates * (self.volume > 0))

    def _drift(self, count: int, random: np.random.Generator) -> Floats:
        kept = np.exp(-np.diff(instants(self.start)) / self.errors.correlation_time)
        drift = random.standard_normal((len(self.start), count))
        for interval, share in enumerate(kept, 1):
            drift[interval] = share * drift[interval - 1] + np.sqrt(1 - share**2) * drift[interval]
        return np.asarray(drift.T * self._drift_sd)
