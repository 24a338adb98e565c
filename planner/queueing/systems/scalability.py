"""Gunther's Universal Scalability Law: throughput = gamma n / (1 + alpha (n - 1) + beta n (n - 1))."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from planner.arrays import Floats


@dataclass(frozen=True)
class Law:
    """`alpha` is contention, `beta` the cost of coherency, and `gamma` the throughput of one request at a time."""

    alpha: float
    beta: float
    gamma: float = 1.0

    def throughput(self, n: Floats) -> Floats:
        return self.gamma * n / (1 + self.alpha * (n - 1) + self.beta * n * (n - 1))

    @property
    def peak(self) -> float | None:
        """The concurrency with the most throughput, or None if more is always better."""
        return max(math.sqrt((1 - self.alpha) / self.beta), 1.0) if self.beta else None


def fit(concurrency: Floats, throughput: Floats) -> Law:
    """Least squares on the throughput, with `alpha` and `beta` from 0 to 1."""
    # In these units all three parameters are near 1.
    top = float(concurrency.max())
    units = np.array([1 / top, 1 / top**2, (throughput / concurrency).max()])

    def errors(scaled: Floats) -> Floats:
        return np.asarray((Law(*(scaled * units)).throughput(concurrency) - throughput) / throughput.max())

    upper = [top, top**2, np.inf]
    fits = [
        scipy.optimize.least_squares(errors, start, bounds=(0, upper), xtol=1e-14, ftol=1e-14, gtol=1e-14)
        for start in ([0.1, 0.1, 1.0], [top / 2, 1.0, 1.0])
    ]
    best = min(fits, key=lambda each: each.cost).x
    return Law(*(np.where(best < 1e-8, 0.0, best) * units).tolist())
