"""Poisson weights and incomplete gamma functions as logarithms, which neither overflow nor underflow.

SciPy's own are used near the mean. Far from it they underflow, and for shapes near a million their series stop early.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from planner.arrays import Floats

_DEVIATIONS = 4.0
_TERMS = 40  # At four deviations both continued fractions have converged to the last bit by then.


def floats(*values: ArrayLike) -> list[Floats]:
    """The values as float arrays of one shape, with at least one dimension."""
    return list(np.broadcast_arrays(*(np.atleast_1d(np.asarray(value, dtype=float)) for value in values)))


def log_poisson(count: ArrayLike, mean: ArrayLike) -> Floats:
    """log(mean^count e^-mean / count!) for any real count of zero or more."""
    k, m = floats(count, mean)
    with np.errstate(all="ignore"):
        # Stirling's series with the large terms cancelled by hand, so that a million Erlangs lose no digits.
        gap = k - m
        square = 1 / (k * k)
        correction = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / k
        result: Floats = gap - k * np.log1p(gap / m) - 0.5 * np.log(2 * np.pi * k) - correction
    if (plain := (k < 20) | (k < m / 8) | (m < 1e-100)).any():
        result[plain] = scipy.special.xlogy(k[plain], m[plain]) - m[plain] - scipy.special.gammaln(k[plain] + 1)
    return result


def log_lower_ratio(shape: ArrayLike, x: ArrayLike) -> Floats:
    """log(P(shape, x) / poisson(shape, x)), the sum over k of x^k / ((shape + 1) ... (shape + k))."""
    a, x = floats(shape, x)
    far = (x < a - _DEVIATIONS * np.sqrt(a)) | (x < 1e-3 * (a + 1))
    if not far.any():
        return np.asarray(np.log(scipy.special.gammainc(a, x)) - log_poisson(a, x))
    result = np.empty(a.shape)
    result[~far] = log_lower_ratio(a[~far], x[~far])
    a = a[far]
    x = x[far]
    gap = a + 1 - x
    rest = np.zeros(a.shape)
    for n in range(_TERMS, 0, -1):
        rest = n * x / (gap + n + rest)
    result[far] = np.log1p(x / (gap + rest))
    return result


def log_upper_ratio(shape: ArrayLike, x: ArrayLike) -> Floats:
    """log(Q(shape, x) / poisson(shape, x)): the Poisson weight below `shape`, relative to the weight at it."""
    a, x = floats(shape, x)
    spread = _DEVIATIONS * np.sqrt(a)
    above = x > a + spread + 10
    below = x < a - spread
    if not (above.any() or below.any()):
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(scipy.special.gammaincc(a, x)) - log_poisson(a, x))
    result = np.empty(a.shape)
    near = ~(above | below)
    result[near] = log_upper_ratio(a[near], x[near])
    if below.any():
        result[below] = np.log1p(-np.exp(log_lower(a[below], x[below]))) - log_poisson(a[below], x[below])
    if above.any():
        gap = (x - a + 1)[above]
        a = a[above]
        rest = np.zeros(a.shape)
        for n in range(_TERMS, 0, -1):  # Legendre's continued fraction.
            rest = n * (a - n) / (gap + 2 * n + rest)
        with np.errstate(divide="ignore"):
            result[above] = np.log(a / (gap + rest))
    return result


def log_lower(shape: ArrayLike, x: ArrayLike) -> Floats:
    """The logarithm of P(shape, x), the regularized lower incomplete gamma function."""
    a, x = floats(shape, x)
    with np.errstate(divide="ignore"):
        result: Floats = np.log(scipy.special.gammainc(a, x))
    if (far := (x < a - _DEVIATIONS * np.sqrt(a)) | (result < -600)).any():
        result[far] = log_lower_ratio(a[far], x[far]) + log_poisson(a[far], x[far])
    return result


def log_upper(shape: ArrayLike, x: ArrayLike) -> Floats:
    """The logarithm of Q(shape, x) = 1 - P(shape, x)."""
    a, x = floats(shape, x)
    result = np.empty(a.shape)
    above = x > a
    result[above] = log_upper_ratio(a[above], x[above]) + log_poisson(a[above], x[above])
    result[~above] = np.log1p(-np.exp(log_lower(a[~above], x[~above])))
    return result


def exp_remainder(x: ArrayLike) -> Floats:
    """e^x - 1 - x, with all its digits near zero."""
    (x,) = floats(x)
    small = np.clip(x, -0.1, 0.1)
    series = np.ones(x.shape)
    for n in range(12, 2, -1):
        series = 1 + series * small / n
    return np.where(np.abs(x) < 0.1, series * small * small / 2, np.expm1(x) - x)


def weighted_sum(weights: Floats, values: Floats) -> float:
    """A dot product on one thread. BLAS spreads a long one over every core, and stalls when they are busy."""
    return float(np.einsum("i,i", weights, values))
