"""The demand to plan for, so that a staffing holds on a share of days.

A margin is measured in `deviations`: about Φ(deviations) of days need less. With only a `volume_cv`, each day's volume
is the forecast times one lognormal factor, and since service only worsens as that grows, the share is exact. With the
forecast's whole `errors` it is a first guess, which `calibration.py` corrects by playing scenarios.

For daily targets, interval i is then planned at its forecast times exp(b_i q + e). q is that quantile of the day's
error, b_i how far the interval moves with its day, and e the cover for errors of shape s_i. At a load of a_i, queueing
noise of about √a_i is staffed for anyway, and the two add in squares:

    e = the mean over calls of √(s_i² + 1 / a_i) - √(1 / a_i)

It is the same for every interval, since where errors are larger a person saves fewer calls. For a target in every
interval, each is planned at that quantile of its whole error.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from planner.arrays import Floats
from planner.demand.forecast_errors import ForecastErrors
from planner.demand.forecasting.scenarios import DayErrors
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.confidence.tuning import TUNING

_LARGEST_LOG_MARGIN = 4.0


def volume_factor(volume_cv: float, confidence: float) -> float:
    """The multiple of the forecast that this share of days stays within."""
    variance = math.log1p(volume_cv**2)
    return math.exp(math.sqrt(variance) * float(ndtri(confidence)) - variance / 2)


def stratified(count: int, random: np.random.Generator) -> Floats:
    """One uniform draw from each of `count` equal parts of (0, 1), shuffled."""
    return np.asarray(random.permutation((np.arange(count) + random.uniform(0.01, 0.99, count)) / count))


@dataclass(frozen=True, eq=False)
class Margin:
    """A `centre` at its forecast, its `targets`, and what is known of the forecast's error."""

    centre: Centre
    targets: Sequence[Target]
    volume_cv: float
    errors: ForecastErrors | None = None

    @cached_property
    def days(self) -> list[DayErrors]:
        """The errors of each of the centre's `target_days`. There are none with only a `volume_cv`."""
        if self.errors is None:
            return []
        centre = self.centre
        return [DayErrors(self.errors, centre.start[day], centre.volume[day]) for day in centre.target_days]

    @property
    def is_daily(self) -> bool:
        """Whether every target is for a day's callers together."""
        return all(target.per_day for target in self.targets)

    def first_guess(self, confidence: float) -> float:
        """The deviations that a confidence should take."""
        return float(ndtri(confidence)) + (0.0 if self.is_daily or self.errors is None else TUNING.worst_interval)

    def planned(self, confidence: float) -> Centre:
        """The centre with the demand to plan for, before any calibration."""
        if self.errors is None:
            return self.centre.scaled(volume_factor(self.volume_cv, confidence))
        return self.at(self.first_guess(confidence))

    def at(self, deviations: float) -> Centre:
        """The centre with a margin of this many deviations."""
        if self.errors is None:
            return self.centre.scaled(volume_factor(self.volume_cv, float(ndtr(deviations))))
        logs = np.zeros(len(self.centre))
        for intervals, day in zip(self.centre.target_days, self.days, strict=True):
            if self.is_daily:
                queueing = 1 / np.maximum(self.centre.load[intervals], 1e-9)
                own = np.sqrt(day.shape_variance + queueing) - np.sqrt(queueing)
                logs[intervals] = critical_errors(day, deviations) + TUNING.shape_cover * (day.share @ own)
            else:
                logs[intervals] = _interval_errors(day, deviations)
        return replace(self.centre, volume=self.centre.volume * np.exp(np.minimum(logs, _LARGEST_LOG_MARGIN)))

    def factor(self, planned: Centre) -> float:
        """The multiple of the forecast's total that is planned for."""
        total = self.centre.volume.sum()
        return round(float(planned.volume.sum() / total), 12) if total else 1.0

    def scenarios(self, count: int, seed: int = 0) -> Floats:
        """A row of expected volumes for each of `count` ways that the horizon may go. Poisson noise comes on top.

        Queues with the same days and the same `seed` have their busy days together, which is the cautious case.
        """
        totals = np.random.default_rng(seed)
        shapes = np.random.default_rng([seed, int(self.centre.volume.sum())])
        rates = np.zeros((count, len(self.centre)))
        for number, intervals in enumerate(self.centre.target_days):
            levels = stratified(count, totals)
            if self.errors is None:
                factors = [volume_factor(self.volume_cv, level) for level in levels]
                rates[:, intervals] = np.outer(factors, self.centre.volume[intervals])
            else:
                rates[:, intervals] = self.days[number].rates(levels, shapes)
        return rates


def _median_and_excess(day: DayErrors, deviations: float) -> tuple[float, float]:
    median, quantile = day.total_error(np.clip(ndtr([0.0, deviations]), 1e-12, 1 - 1e-12))
    return float(median), float(quantile - median)


def critical_errors(day: DayErrors, deviations: float) -> Floats:
    """Each interval's median log error on a day whose work, with its noise and handle time, lies this far out."""
    median, excess = _median_and_excess(day, deviations)
    counting = (TUNING.noise + day.errors.overdispersion) / max(day.volume.sum(), 1.0)
    noise = deviations * math.sqrt(counting + day.errors.aht_sd**2)
    total = median + math.copysign(math.hypot(excess, noise), deviations)
    return day.slopes * total - day.shape_variance / 2


def _interval_errors(day: DayErrors, deviations: float) -> Floats:
    median, excess = _median_and_excess(day, deviations)
    scatter = np.log1p(day.errors.overdispersion / np.maximum(day.volume, 1.0))
    own = np.sqrt(day.shape_variance + scatter + day.errors.aht_sd**2)
    return np.asarray(median + np.sign(deviations) * np.hypot(day.slopes * excess, deviations * own))
