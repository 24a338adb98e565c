"""How a backtest's errors run within the day.

Errors of shape are fitted by their variogram. With r the relative error of a step that expects E calls, once the
day's total is allowed for, and T the correlation time:

    Var(r_t - r_u) / 2 = s² (1 - exp(-|t - u| / T)) + (1 + overdispersion) (1 / E_t + 1 / E_u) / 2
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d
from scipy.optimize import nnls

from planner.arrays import Floats, Ints
from planner.demand.forecasting.backtest import Trial
from planner.demand.forecasting.history import ratio
from planner.demand.forecasting.tuning import TUNING
from planner.units import DAY, HOUR

_CHANCE = 4
"""A squared normal error's variance over its squared mean is 2, and about twice that where neighbours go together."""


class ShapeErrors(NamedTuple):
    """The fields of a record that describe errors of shape, and each backtest day's multiple of them."""

    sd_by_hour: Floats
    correlation_time: float
    overdispersion: float
    factors: Floats


def typical_shape(days: int) -> ShapeErrors:
    """What to assume where nothing can be measured."""
    return ShapeErrors(np.full(24, TUNING.typical_shape_error), TUNING.typical_correlation_time, 0.0, np.ones(days))


@dataclass(frozen=True, eq=False)
class _Residuals:
    """By day and step: the relative `error` once the day's total is allowed for, and its Poisson variance.

    `used` is 1 where a step has enough calls to count, and 0 elsewhere.
    """

    error: Floats
    noise: Floats
    used: Floats
    step: int
    offset: int

    def weight(self, variance: float) -> Floats:
        """How much each squared error tells, if errors of shape have this variance."""
        return self.used / (self.noise + variance) ** 2


def _residuals(trials: list[Trial]) -> _Residuals:
    history = trials[0].actual
    actual = np.concatenate([trial.actual.volume for trial in trials])
    forecast = np.concatenate([trial.forecast.volume for trial in trials]) * np.isfinite(actual)
    joined = -(-TUNING.error_step // history.interval)
    edges = np.arange(0, actual.shape[1], joined)
    calls = np.add.reduceat(np.nan_to_num(actual), edges, axis=1)
    expected = np.add.reduceat(forecast, edges, axis=1)
    expected *= ratio(calls.sum(axis=1), expected.sum(axis=1))[:, None]
    used = expected >= TUNING.fewest_calls
    expected = np.where(used, expected, 1.0)
    # Anscombe's transform: close to the logarithm for small errors, with a known variance for small counts too.
    error = 2 * (np.sqrt(calls + 0.375) - np.sqrt(expected + 0.125)) / np.sqrt(expected)
    return _Residuals(error * used, 1 / expected, used.astype(float), joined * history.interval, history.offset)


def fit_shape(trials: list[Trial]) -> ShapeErrors | None:
    """None where the days have too few steps with calls to show how errors go together."""
    residuals = _residuals(trials)
    variogram = _fit_variogram(residuals)
    if variogram is None:
        return None
    variance, correlation_time, overdispersion = variogram
    clock = residuals.offset + residuals.step * np.arange(residuals.error.shape[1])
    # What the fit expects of each step, given that the day's mean error has been taken out.
    share = (residuals.used / residuals.noise).sum(axis=0)
    share /= share.sum()
    correlation = np.exp(-np.abs(clock[:, None] - clock) / correlation_time)
    drift = variance * (1 - 2 * correlation @ share + share @ correlation @ share)
    weight = residuals.weight(variance)
    excess = weight * (residuals.error**2 - (1 + overdispersion) * residuals.noise * (1 - share))
    expected = weight * drift
    scatter = weight * ((1 + overdispersion) * residuals.noise + drift)
    hour = clock % DAY // HOUR
    by_hour = _hour_factors(excess, expected, scatter, hour)
    factors = _day_factors(excess, expected * by_hour[hour], scatter)
    return ShapeErrors(np.sqrt(variance * by_hour), correlation_time, overdispersion, factors)


def _fit_variogram(residuals: _Residuals) -> tuple[float, float, float] | None:
    """The variance of the drifting error, its correlation time and the overdispersion, by weighted least squares."""
    error, noise = residuals.error, residuals.noise
    overall = float((error**2 / noise).sum() / max((residuals.used / noise).sum(), 1))
    points = []
    for lag in range(1, min(TUNING.longest_lag // residuals.step + 1, error.shape[1])):
        pair_noise = (noise[:, lag:] + noise[:, :-lag]) / 2
        weight = residuals.used[:, lag:] * residuals.used[:, :-lag] / (pair_noise + overall) ** 2
        if weight.any():
            half_square = (error[:, lag:] - error[:, :-lag]) ** 2 / 2
            points.append([lag, np.average(half_square, weights=weight), np.average(pair_noise, weights=weight)])
    if len(points) < 3:
        return None
    lags, variogram, counting = np.array(points).T
    # Cressie's weights, with less on long lags, whose pairs overlap and so repeat one another.
    trust = 1 / (np.maximum(variogram, 1e-9) * np.sqrt(lags))
    fits = []
    for correlation_time in np.geomspace(residuals.step, TUNING.longest_lag, 12).tolist():
        terms = np.column_stack([-np.expm1(-lags * residuals.step / correlation_time), counting])
        (variance, overdispersion), misfit = nnls(terms * trust[:, None], (variogram - counting) * trust)
        fits.append((misfit, float(variance), correlation_time, float(overdispersion)))
    return min(fits)[1:]


def _hour_factors(excess: Floats, expected: Floats, scatter: Floats, hour: Ints) -> Floats:
    """Each hour's variance of shape over the usual, smoothed, and drawn towards 1 where chance may explain it."""

    def around(cells: Floats, weights: list[float]) -> Floats:
        return np.asarray(convolve1d(np.bincount(hour, cells.sum(axis=0), 24), weights, mode="wrap"))

    foreseen = around(expected, [1, 2, 1])
    multiple = ratio(around(excess, [1, 2, 1]), foreseen, 1.0)
    chance = ratio(_CHANCE * around(scatter**2, [1, 4, 1]), foreseen**2, 1e6)
    belief = TUNING.spread_of_hours**2 / (TUNING.spread_of_hours**2 + chance)
    return np.asarray(np.clip(1 + belief * (multiple - 1), 0.25, 25))


def _day_factors(excess: Floats, expected: Floats, scatter: Floats) -> Floats:
    """Each day's error of shape over the usual, drawn towards 1 by as much as chance explains their differences."""
    foreseen = expected.sum(axis=1)
    multiple = ratio(excess.sum(axis=1), foreseen, 1.0)
    chance = ratio(_CHANCE * (scatter**2).sum(axis=1), foreseen**2, 1e6)
    real = max(float(np.average((multiple - 1) ** 2 - chance, weights=1 / (1 + chance) ** 2)), 0.0)
    return np.sqrt(np.maximum(1 + (multiple - 1) * real / (real + chance + 1e-12), 0.05))
