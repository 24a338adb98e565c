"""How wrong a forecast may be, measured on its backtest.

The model says which days are harder to forecast than others: those further ahead, holidays, and those with
little history. The backtest says how large the errors really are.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats
from planner.demand.forecasting.backtest import Trial
from planner.demand.forecasting.model import Prediction
from planner.demand.forecasting.tuning import TUNING

_Z90 = 1.2816
_Z95 = 1.6449


@dataclass(frozen=True)
class Uncertainty:
    """`scale` corrects the model's spread for days, and `shape` is the relative error of an interval's share.

    The band runs from `below` to `above` deviations. The defaults serve a history too short to backtest.
    """

    scale: float = 1.25
    shape: float = TUNING.typical_shape_error
    below: float = -_Z95
    above: float = _Z95
    least_spread: float = 0.0

    def band(self, prediction: Prediction) -> tuple[Floats, Floats]:
        """The volumes between which 90% of intervals should fall."""
        cv = np.hypot(self._spread(prediction), self.shape)[:, None]
        return count_band(prediction.volume, cv, self.below, self.above)

    def day_band(self, prediction: Prediction) -> tuple[Floats, Floats]:
        """The 5% and 95% points of each day's lognormal factor, whose mean is 1."""
        return lognormal_band(self._spread(prediction))

    def with_counting_noise(self) -> "Uncertainty":
        """For a history spread over finer intervals than it was counted in, which hides their Poisson noise."""
        return replace(self, below=min(self.below, -_Z95), above=max(self.above, _Z95))

    def volume_cv(self, prediction: Prediction) -> float:
        """The coefficient of variation of a day's actual volume over its forecast, with busy days counting more."""
        weight = prediction.volume.sum(axis=1) + 1e-9
        return float(np.sqrt(np.expm1(np.average(self._spread(prediction) ** 2, weights=weight))))

    def model_spread(self, prediction: Prediction) -> Floats:
        """The model's own deviation of each day's log volume, before the backtest's `scale`."""
        # The model expects to improve as its history grows. That is not credited until a backtest has shown it.
        return max(1.0, self.least_spread / float(np.median(prediction.spread))) * prediction.spread

    def _spread(self, prediction: Prediction) -> Floats:
        return np.minimum(self.scale * self.model_spread(prediction), TUNING.largest_spread)


def count_band(volume: Floats, cv: Floats, below: float = -_Z95, above: float = _Z95) -> tuple[Floats, Floats]:
    """The band of Poisson counts whose rate is uncertain by `cv`, from `below` to `above` deviations."""
    cv = np.maximum(cv, 1e-6)
    centre = _stabilised(volume, cv)
    low, high = (
        np.maximum((np.sinh(np.maximum(centre + deviations, 0) * cv / 2) / cv) ** 2 - 0.375, 0)
        for deviations in (below, above)
    )
    return np.minimum(low, volume), np.where(volume > 0, np.maximum(high, volume), 0.0)


def lognormal_band(spread: Floats) -> tuple[Floats, Floats]:
    """The 5% and 95% points of a factor whose mean is 1 and whose logarithm has this deviation."""
    return np.exp(-_Z95 * spread - spread**2 / 2), np.exp(_Z95 * spread - spread**2 / 2)


def _stabilised(volume: Floats, cv: Floats) -> Floats:
    # Anscombe's variance-stabilising transform.
    # A Poisson count whose rate is uncertain by `cv` has a standard deviation of about 1 on this scale.
    return 2 / cv * np.arcsinh(cv * np.sqrt(volume + 0.375))


def calibrate(trials: list[Trial]) -> Uncertainty:
    """The uncertainty that would have been right for these trials."""
    if not trials:
        return Uncertainty()
    scale = _day_scale(trials)
    actual = np.concatenate([trial.actual.volume for trial in trials])
    forecast = np.concatenate([trial.forecast.volume for trial in trials])
    spread = np.minimum(scale * np.concatenate([trial.forecast.spread for trial in trials]), TUNING.largest_spread)
    cells = np.argwhere(np.isfinite(actual) & (forecast > 0))
    if not len(cells):
        return Uncertainty(scale)
    rows, columns = np.random.default_rng(0).permutation(cells)[: TUNING.most_cells].T

    def deviations(shape: float) -> Floats:
        cv = np.hypot(spread[rows], shape)
        return _stabilised(actual[rows, columns], cv) - _stabilised(forecast[rows, columns], cv)

    # The least error of shape that explains the misses, so that quiet and busy intervals are both covered.
    candidates = np.concatenate([[0], np.geomspace(0.01, 1, 25)])
    shape = next((float(c) for c in candidates if np.quantile(np.abs(deviations(c)), 0.9) <= _Z95), 1.0)
    misses = deviations(shape)
    low, middle, high = np.quantile(misses, [0.05, 0.5, 0.95])
    lean = (low + high) / 2 - middle * TUNING.trials_to_believe_bias / (len(trials) + TUNING.trials_to_believe_bias)
    # A width estimated from few weeks needs a margin, as Student's t is wider than the normal.
    half = np.quantile(np.abs(misses - lean), 0.9) * np.sqrt(1 + 0.5 / len(trials))
    usual = float(np.median(np.concatenate([trial.forecast.spread for trial in trials])))
    return Uncertainty(scale, shape, min(lean - half, 0.0), max(lean + half, 0.0), usual)


def coverage(trials: list[Trial]) -> float | None:
    """The share of the later trials' intervals inside a band that was set on the earlier trials alone."""
    later = trials[len(trials) // 2 :]
    earlier = [trial for trial in trials if trial.actual.days[-1] < later[0].cut]
    if not earlier:
        return None
    uncertainty = calibrate(earlier)
    inside = count = 0
    for trial in later:
        low, high = uncertainty.band(trial.forecast)
        inside += int(((low <= trial.actual.volume) & (trial.actual.volume <= high)).sum())
        count += int(np.isfinite(trial.actual.volume).sum())
    return inside / count


def _day_scale(trials: list[Trial]) -> float:
    actual, forecast = np.concatenate([trial.day_totals() for trial in trials], axis=1)
    spread = np.concatenate([trial.forecast.spread for trial in trials])
    misses = np.log((actual + 0.5) / (forecast + 0.5)) / spread
    # One outage should not widen every plan, so the wildest days count as merely bad ones.
    cap = 1.5 * np.quantile(np.abs(misses), 0.9)
    typical = np.sqrt(np.mean(np.minimum(misses**2, cap**2)))
    # Surges and rising volume make busy days likelier than a lognormal of that width says. Widen it until
    # its 90% point, z * s - s² / 2 in logs, is the backtest's.
    usual = float(np.sqrt(np.mean(spread**2)))
    busy = (_Z90 - np.sqrt(max(_Z90**2 - 2 * np.quantile(misses, 0.9) * usual, 0.0))) / usual
    variance = (len(misses) * max(typical, busy) ** 2 + TUNING.prior_days) / (len(misses) + TUNING.prior_days)
    return float(np.sqrt(variance * (1 + 0.5 / len(trials))))
