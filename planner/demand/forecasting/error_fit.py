"""Learning a forecast's whole error from its backtest: that of the day's total, and that of its shape.

Errors of shape are fitted by their variogram. With r the relative error of a step that expects E calls, once the
day's total is allowed for, and T the correlation time:

    Var(r_t - r_u) / 2 = s² (1 - exp(-|t - u| / T)) + (1 + overdispersion) (1 / E_t + 1 / E_u) / 2
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d
from scipy.optimize import nnls
from scipy.special import ndtri

from planner.arrays import Floats, Ints
from planner.days import date_of
from planner.demand.forecast_errors import ForecastErrors
from planner.demand.forecasting.backtest import Trial
from planner.demand.forecasting.history import ratio
from planner.demand.forecasting.model import Prediction
from planner.demand.forecasting.tuning import TUNING
from planner.demand.forecasting.uncertainty import Uncertainty
from planner.units import DAY, HOUR

_POINTS = 50
"""A record holds this many equally likely days."""
_LEVELS = (np.arange(_POINTS) + 0.5) / _POINTS
_NORMAL = ndtri(_LEVELS) / ndtri(_LEVELS).std()
_DIGITS = 4
_CHANCE = 4
"""A squared normal error's variance over its squared mean is 2, and about twice that where neighbours go together."""


class _Shape(NamedTuple):
    """The fields of a record that describe errors of shape, and each backtest day's multiple of them."""

    sd_by_hour: Floats
    correlation_time: float
    overdispersion: float
    factors: Floats


def typical_errors(volume_cv: float | None = None) -> ForecastErrors:
    """The errors to assume of a forecast that has none on record."""
    cv = TUNING.typical_day_error if volume_cv is None else volume_cv
    return _record(cv, 0, np.sqrt(np.log1p(cv**2)) * _NORMAL, np.ones(_POINTS), _typical_shape(0))


def fit_errors(trials: list[Trial], uncertainty: Uncertainty, coming: Prediction, spread_out: bool) -> ForecastErrors:
    """The errors to expect of `coming`. A history that is `spread_out` shows less error of shape than there is."""
    volume_cv = uncertainty.volume_cv(coming)
    if not trials:
        return typical_errors(volume_cv)
    actual, forecast = np.concatenate([trial.day_totals() for trial in trials], axis=1)
    spread = np.concatenate([trial.forecast.spread for trial in trials])
    misses = np.log((actual + 0.5) / (forecast + 0.5)) / spread
    shape = _fit_shape(trials) or _typical_shape(len(misses))
    if spread_out and shape.sd_by_hour.mean() < TUNING.typical_shape_error:
        shape = _typical_shape(len(misses))
    counting = float(np.mean((1 + shape.overdispersion) / (forecast + 0.5) / spread**2))
    expected = uncertainty.model_spread(coming)
    usual = float(np.median(expected))
    day_errors = np.clip(usual * _day_distribution(misses, counting, len(trials)), -5, 5)
    # Each point of the distribution keeps the errors of shape of the days that it stands for.
    ranked = shape.factors[np.argsort(misses)]
    factors = ranked[(_LEVELS * len(ranked)).astype(int)]
    days = len(np.unique(np.concatenate([trial.actual.days for trial in trials])))
    by_date = {
        date_of(day): round(min(factor, 100), 3)
        for day, factor in zip(coming.days, (expected / usual).tolist(), strict=True)
    }
    record = _record(volume_cv, days, day_errors, factors, shape)
    return record.model_copy(update={"day_factors": by_date, "aht_sd": round(_aht_sd(trials), _DIGITS)})


def _aht_sd(trials: list[Trial]) -> float:
    """The error of a day's log handle time, less what a mean of so many exponential ones has by chance."""
    rows = []
    for trial in trials:
        if trial.actual.aht is not None and trial.forecast.aht is not None:
            aht = np.nan_to_num(trial.actual.aht)
            calls = np.nan_to_num(trial.actual.volume) * (aht > 0)
            rows += np.stack([calls, calls * aht, calls * trial.forecast.aht]).sum(axis=2).T.tolist()
    timed = [row for row in rows if min(row) > 0]
    if not timed:
        return 0.0
    count, work, expected = np.array(timed).T
    return min(float(np.sqrt(max(np.mean(_capped(np.log(work / expected)) ** 2 - 1 / count), 0))), 1.0)


def _capped(misses: Floats) -> Floats:
    """Their sizes. One outage should not widen every plan, so the wildest days count as merely bad ones."""
    return np.asarray(np.minimum(np.abs(misses), 1.5 * np.quantile(np.abs(misses), 0.9)))


def _record(volume_cv: float, days: int, day_errors: Floats, factors: Floats, shape: _Shape) -> ForecastErrors:
    return ForecastErrors(
        volume_cv=volume_cv,
        days_tested=days,
        day_errors=day_errors.round(_DIGITS).tolist(),
        shape_factors=np.minimum(factors, 100).round(2).tolist(),
        shape_sd=np.minimum(shape.sd_by_hour, 2).round(_DIGITS).tolist(),
        correlation_time=round(shape.correlation_time),
        overdispersion=round(min(shape.overdispersion, 1000), 3),
    )


def _typical_shape(days: int) -> _Shape:
    return _Shape(np.full(24, TUNING.typical_shape_error), TUNING.typical_correlation_time, 0.0, np.ones(days))


def _day_distribution(misses: Floats, counting: float, weeks: int) -> Floats:
    """Quantiles of the error in a day's rate, from `misses` in its count. Both are in the model's own deviations."""
    days = len(misses)
    middle = float(np.median(misses))
    # Plotting positions, so that a new day falls under each quantile as often as its level says.
    seen = np.quantile(misses, _LEVELS, method="weibull") - middle
    capped = _capped(misses - middle)
    variance = (float(capped @ capped) + TUNING.prior_days) / (days + TUNING.prior_days)
    belief = days / (days + TUNING.days_to_believe_tails)
    quantiles = belief * seen + (1 - belief) * np.sqrt(variance) * _NORMAL
    lean = middle * weeks / (weeks + TUNING.trials_to_believe_bias)
    # The lean that is not believed, and a width measured on few weeks, both add to the error to come.
    wanted = (variance + (middle - lean) ** 2) * (1 + 0.5 / weeks) - counting
    return np.asarray(lean + quantiles * np.sqrt(max(wanted / variance, 0.1)))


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


def _fit_shape(trials: list[Trial]) -> _Shape | None:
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
    return _Shape(np.sqrt(variance * by_hour), correlation_time, overdispersion, factors)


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
