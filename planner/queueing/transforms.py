"""What single-server formulas need from a service law: arrivals during a service, and Laplace transforms."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from planner.arrays import Floats
from planner.errors import TooLargeError
from planner.queueing.distributions import Discrete, Distribution, Gamma, Hyperexponential

Complexes = NDArray[np.complex128]
Transformable = Gamma | Hyperexponential | Discrete

_MOST_COUNTS = 2_000_000
_MOST_CELLS = 100_000_000
_BLOCK = 64
_DAMPING = 28.0  # Aliasing is e^-28; rounding grows by at most e^(28/4).


def gamma_phases(law: Distribution) -> list[tuple[float, Gamma]]:
    """A gamma or hyperexponential law as a mixture of gamma laws."""
    if isinstance(law, Hyperexponential):
        return law.phases
    assert isinstance(law, Gamma)
    return [(1.0, law)]


@lru_cache(maxsize=8)
def arrivals_in_service(law: Transformable, rate: float) -> Floats:
    """The chance of 0, 1, 2, ... Poisson arrivals during one service, for as long as it matters."""
    if isinstance(law, Discrete):
        values, chances = law.nodes()
        most = rate * values[-1]
        j = _counts(most + 40 * math.sqrt(most) + 170, values.size)
        result = np.zeros(j.size)
        rows = max(1, 2**18 // j.size)
        for start in range(0, values.size, rows):
            seen = rate * values[start : start + rows, None]
            result += chances[start : start + rows] @ np.exp(
                scipy.special.xlogy(j, seen) - seen - scipy.special.gammaln(j + 1)
            )
        return result
    depth = 700 if rate * law.mean < 1 else 100  # Only a light load can have a loss near underflow.
    phases = gamma_phases(law)
    mean = rate * phases[-1][1].mean
    odds = rate * phases[-1][1].scale
    bulk = 40 * math.sqrt(mean * (1 + odds)) if law.scv < 1 else 0.0
    j = _counts(mean + bulk + depth / math.log1p(1 / odds) + 170, 1)
    parts = [chance * _negative_binomial(j, phase.shape, rate * phase.scale) for chance, phase in phases]
    return np.asarray(np.sum(parts, axis=0))


def _counts(most: float, laws: int) -> Floats:
    if most > _MOST_COUNTS or most * laws > _MOST_CELLS:
        raise TooLargeError(
            f"One service may see {most:,.0f} arrivals, and the limit for this service law is "
            f"{min(_MOST_COUNTS, _MOST_CELLS // laws):,}. Lower the load or the variability."
        )
    return np.arange(math.ceil(most), dtype=float)


def _negative_binomial(j: Floats, shape: float, odds: float) -> Floats:
    steps = np.log((shape + j[:-1]) / (j[:-1] + 1) * (odds / (1 + odds)))
    chances: Floats = np.exp(np.append(0.0, np.cumsum(steps)) - shape * math.log1p(odds))
    return chances


class Inversion:
    """A tail distribution from its Laplace transform, as a damped Fourier series with a smooth cut-off.

    `transform(z, u)` gives the tail's transform, where u is one less the service law's transform at z. One set of
    coefficients serves every time in an octave, which makes the search for a percentile cheap.
    """

    def __init__(self, law: Transformable, transform: Callable[[Complexes, Complexes], Complexes], terms: int) -> None:
        self._law = law
        self._transform = transform
        self._terms = _BLOCK * math.ceil(terms / _BLOCK)
        self._octaves: dict[float, tuple[Complexes, Complexes]] = {}

    def __call__(self, time: float) -> float:
        period = 2.0 ** (math.ceil(math.log2(time)) + 2)
        if period not in self._octaves:
            k = np.arange(self._terms)
            # Odd harmonics only: none lies on the real axis, where the transform of an overloaded queue is 0 / 0.
            z = np.asarray((_DAMPING + 1j * np.pi * (2 * k + 1)) / period, dtype=np.complex128)
            cut_off = np.exp(-36 * (k / self._terms) ** 8)
            self._octaves[period] = z, self._transform(z, _complement(self._law, z)) * cut_off * 2 / period
        z, coefficients = self._octaves[period]
        return float((coefficients @ np.exp(z * time)).real)


def _complement(law: Transformable, z: Complexes) -> Complexes:
    """1 - E[e^(-z S)] at evenly spaced z, with all its digits near zero."""
    if not isinstance(law, Discrete):
        parts = [
            -chance * scipy.special.expm1(-phase.shape * scipy.special.log1p(z * phase.scale))
            for chance, phase in gamma_phases(law)
        ]
        return np.asarray(np.sum(parts, axis=0))
    # e^-(x + y) = e^-x e^-y turns a table of exponentials into a product of two thin matrices.
    values, chances = law.nodes()
    result = np.zeros((z.size // _BLOCK, _BLOCK), dtype=complex)
    for start in range(0, values.size, 2048):
        times = values[start : start + 2048]
        weights = chances[start : start + 2048]
        coarse = -scipy.special.expm1(-np.outer(z[::_BLOCK], times))
        fine = -scipy.special.expm1(-np.outer(times, z[:_BLOCK] - z[0]))
        result += (coarse @ weights)[:, None] + ((1 - coarse) * weights) @ fine
    return result.ravel()
