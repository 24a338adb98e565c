"""Each day's total, by a Gaussian process regression of log volume on the calendar.

The size of each effect is learnt from the history, starting from a size that is typical, so an effect that
the history does not show fades away and a short history cannot overfit. Missing days need no filling in.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular

from planner.arrays import Floats, Ints
from planner.demand.forecasting.calendar import Calendar
from planner.demand.forecasting.effects import CUSHION, counting_noise, effects
from planner.demand.forecasting.steps import MAD_TO_SD, find_steps

# The typical size of an effect counts as this many observations of it.
_PRIOR_WEIGHT = 3.0
# A day further than this many deviations from its expected volume loses weight.
_OUTLIER = 1.7
_LEARNING_ROUNDS, _TRUSTING_ROUNDS = 7, 2
# Sizes change slowly, so they are learnt afresh only when the history has grown by this factor.
_RELEARN = 1.3


class Totals(NamedTuple):
    """`spread` is the standard deviation of log volume that the model expects, before any backtest."""

    volume: Floats
    spread: Floats


class TotalsModel:
    """Forecasts from ever longer beginnings of one history, each using nothing beyond its own end.

    `days` are the history's days, one for each of `totals`, followed by the days to come.
    """

    def __init__(self, days: Ints, totals: Floats, calendar: Calendar) -> None:
        self._days, self._logs = days, np.log(totals + CUSHION)
        parts = effects(days, calendar).values()
        self._parts = np.array([part.covariance for part in parts])
        self._passing = np.array([part.passing for part in parts])
        self._typical = np.array([part.size**2 for part in parts])
        self._counting = counting_noise(days, calendar)
        self._resize(self._typical)
        self._learnt_from = 0
        self._doubt = np.zeros(len(totals))
        self.steps: list[int] = []
        self.surprise = np.zeros(0)

    def forecast(self, count: int, wanted: Ints) -> Totals:
        """The days at the positions `wanted`, from the first `count` days."""
        centre = np.median(self._logs[:count])
        logs = self._logs[:count] - centre
        self.steps = find_steps(logs, self._days[:count])
        # The level of the whole history, and of each stretch after a step, is left free.
        levels = (np.arange(len(self._days))[:, None] >= [0, *self.steps]).astype(float)
        free = levels[:count] @ levels[:count].T
        if count >= _RELEARN * self._learnt_from or count == len(self._logs):
            self._learn(logs, free)
        else:
            self._doubt_outliers(self._solve(logs, free)[1])
        factor, weights = self._solve(logs, free)
        between = self._covariance[wanted, :count] + levels[wanted] @ levels[:count].T
        explained = (solve_triangular(factor, between.T, lower=True, check_finite=False) ** 2).sum(axis=0)
        variance = self._covariance[wanted, wanted] + levels[wanted].sum(axis=1) - explained
        # The mean of a count's logarithm lies half its variance below the logarithm of its mean.
        volume = np.exp(centre + between @ weights + self._sizes[-1] * self._counting[wanted] / 2) - CUSHION
        volume = np.maximum(volume, 0.0)
        return Totals(volume, np.sqrt(variance) * (volume + CUSHION) / np.maximum(volume, 1.0))

    def _learn(self, logs: Floats, free: Floats) -> None:
        self._learnt_from = len(logs)
        self._doubt[:] = 0
        for round_ in range(_LEARNING_ROUNDS):
            factor, weights = self._solve(logs, free)
            # Every day is believed at first, or a strong calendar effect would be dismissed as outliers.
            if round_ >= _TRUSTING_ROUNDS:
                self._doubt_outliers(weights)
            self._learn_sizes(factor, weights)

    def _resize(self, sizes: Floats) -> None:
        self._sizes = sizes
        self._covariance = np.tensordot(sizes, self._parts, 1)
        self._passing_covariance = np.tensordot(sizes[self._passing], self._parts[self._passing], 1)

    def _solve(self, logs: Floats, free: Floats) -> tuple[Floats, Floats]:
        count = len(logs)
        covariance = self._covariance[:count, :count] + free
        covariance[np.diag_indices(count)] += self._doubt[:count] + 1e-8
        factor = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        return factor, cho_solve((factor, True), logs, check_finite=False)

    def _doubt_outliers(self, weights: Floats) -> None:
        """Give each outlier enough noise of its own to make it ordinary, as a Student's t likelihood would."""
        count = len(weights)
        passing = self._passing_covariance[:count, :count]
        unexplained = passing @ weights + self._doubt[:count] * weights
        scaled = unexplained / np.sqrt(np.diag(passing))
        # A short history is fitted so closely that its residuals understate the noise.
        unit = np.sqrt((count * (MAD_TO_SD * np.median(np.abs(scaled))) ** 2 + 5) / (count + 5))
        self.surprise = scaled / unit
        self._doubt[:count] = np.diag(passing) * unit**2 * np.maximum((self.surprise / _OUTLIER) ** 2 - 1, 0)

    def _learn_sizes(self, factor: Floats, weights: Floats) -> None:
        """MacKay's update towards the most likely sizes: an effect's fitted power over its degrees of freedom."""
        count = len(weights)
        lower = lapack.dpotri(factor, lower=True)[0]
        inverse = lower + np.tril(lower, -1).T
        parts = self._parts[:, :count, :count]
        power = self._sizes**2 * ((parts @ weights) @ weights)
        freedom = self._sizes * np.einsum("kij,ij->k", parts, inverse)
        self._resize((power + _PRIOR_WEIGHT * self._typical) / (freedom + _PRIOR_WEIGHT))
