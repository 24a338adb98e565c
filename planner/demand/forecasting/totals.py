"""Each day's total, by a Gaussian process regression of log volume on the calendar.

The size of each effect is learnt from the history, starting from a size that is typical, so an effect that
the history does not show fades away and a short history cannot overfit. Missing days need no filling in.

With y the centred log volumes, K_k the covariance of effect k and s_k its variance:

    y ~ Normal(0, sum_k s_k K_k + L L' + diag(v))

Each column of L marks days whose level is left free: all days, those after a step, or one weekday after a
change in the weekly pattern. v is the extra variance of each outlier.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular

from planner.arrays import Floats, Ints
from planner.demand.forecasting.calendar import Calendar
from planner.demand.forecasting.effects import counting_noise, effects, weekday_weights
from planner.demand.forecasting.steps import MAD_TO_SD, find_steps
from planner.demand.forecasting.tuning import TUNING
from planner.demand.forecasting.weekday_steps import WeekdayStep, find_weekday_steps, without_steps


class Totals(NamedTuple):
    """`spread` is the standard deviation of log volume that the model expects, before any backtest."""

    volume: Floats
    spread: Floats


class TotalsModel:
    """Forecasts from ever longer beginnings of one history, each using nothing beyond its own end.

    `days` are the history's days, one for each of `totals`, followed by the days to come.
    """

    def __init__(self, days: Ints, totals: Floats, calendar: Calendar) -> None:
        self._days = days
        self._logs = np.log(totals + TUNING.log_offset)
        self._holidays = days[calendar.is_holiday(days) | calendar.follows_holiday(days)]
        self._weekday_weights = weekday_weights(days, calendar)
        parts = effects(days, calendar).values()
        self._parts = np.array([part.covariance for part in parts])
        self._transient = np.array([part.transient for part in parts])
        self._typical = np.array([part.size**2 for part in parts])
        self._counting = counting_noise(days, calendar)
        self._resize(self._typical)
        self._learnt_from = 0
        self._outlier_variance = np.zeros(len(totals))
        self.steps: list[int] = []
        self.weekday_steps: list[WeekdayStep] = []
        self.standardised_residuals = np.zeros(0)

    def forecast(self, count: int, wanted: Ints) -> Totals:
        """The days at the positions `wanted`, from the first `count` days."""
        centre = np.median(self._logs[:count])
        logs = self._logs[:count] - centre
        days = self._days[:count]
        self.weekday_steps = find_weekday_steps(self._logs[:count], days, self._holidays)
        self.steps = find_steps(without_steps(logs, days, self.weekday_steps), days)
        levels = self._free_levels()
        free = levels[:count] @ levels[:count].T
        if count >= TUNING.relearn * self._learnt_from or count == len(self._logs):
            self._learn(logs, free)
        else:
            self._downweight_outliers(self._solve(logs, free)[1])
        factor, weights = self._solve(logs, free)
        between = self._covariance[wanted, :count] + levels[wanted] @ levels[:count].T
        explained = (solve_triangular(factor, between.T, lower=True, check_finite=False) ** 2).sum(axis=0)
        variance = self._covariance[wanted, wanted] + (levels[wanted] ** 2).sum(axis=1) - explained
        # The mean of a count's logarithm lies half its variance below the logarithm of its mean.
        volume = np.exp(centre + between @ weights + self._sizes[-1] * self._counting[wanted] / 2) - TUNING.log_offset
        volume = np.maximum(volume, 0.0)
        return Totals(volume, np.sqrt(variance) * (volume + TUNING.log_offset) / np.maximum(volume, 1.0))

    def _free_levels(self) -> Floats:
        """A column for the whole history, for each stretch after a step, and for each weekday after its own step."""
        positions = np.arange(len(self._days))
        columns = [(positions >= first).astype(float) for first in (0, *self.steps)]
        for step in self.weekday_steps:
            # The prior must allow a step of the size seen, which may be a factor of hundreds.
            prior_deviation = max(1.0, abs(step.size))
            columns.append(prior_deviation * (positions >= step.position) * self._weekday_weights[:, step.weekday])
        return np.column_stack(columns)

    def _learn(self, logs: Floats, free: Floats) -> None:
        self._learnt_from = len(logs)
        self._outlier_variance[:] = 0
        for round_ in range(TUNING.learning_rounds):
            factor, weights = self._solve(logs, free)
            # Every day has full weight at first, or a strong calendar effect would be dismissed as outliers.
            if round_ >= TUNING.rounds_without_outliers:
                self._downweight_outliers(weights)
            self._learn_sizes(factor, weights)

    def _resize(self, sizes: Floats) -> None:
        self._sizes = sizes
        self._covariance = np.tensordot(sizes, self._parts, 1)
        self._transient_covariance = np.tensordot(sizes[self._transient], self._parts[self._transient], 1)

    def _solve(self, logs: Floats, free: Floats) -> tuple[Floats, Floats]:
        count = len(logs)
        covariance = self._covariance[:count, :count] + free
        covariance[np.diag_indices(count)] += self._outlier_variance[:count] + 1e-8
        factor = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        return factor, cho_solve((factor, True), logs, check_finite=False)

    def _downweight_outliers(self, weights: Floats) -> None:
        """Give each outlier enough noise of its own to make it ordinary, as a Student's t likelihood would."""
        count = len(weights)
        transient = self._transient_covariance[:count, :count]
        unexplained = transient @ weights + self._outlier_variance[:count] * weights
        scaled = unexplained / np.sqrt(np.diag(transient))
        # A short history is fitted so closely that its residuals understate the noise.
        unit = np.sqrt((count * (MAD_TO_SD * np.median(np.abs(scaled))) ** 2 + 5) / (count + 5))
        self.standardised_residuals = scaled / unit
        self._outlier_variance[:count] = (
            np.diag(transient) * unit**2 * np.maximum((self.standardised_residuals / TUNING.outlier) ** 2 - 1, 0)
        )

    def _learn_sizes(self, factor: Floats, weights: Floats) -> None:
        """MacKay's update towards the most likely sizes: an effect's fitted power over its degrees of freedom."""
        count = len(weights)
        lower = lapack.dpotri(factor, lower=True)[0]
        inverse = lower + np.tril(lower, -1).T
        parts = self._parts[:, :count, :count]
        power = self._sizes**2 * ((parts @ weights) @ weights)
        freedom = self._sizes * np.einsum("kij,ij->k", parts, inverse)
        self._resize((power + TUNING.prior_weight * self._typical) / (freedom + TUNING.prior_weight))
