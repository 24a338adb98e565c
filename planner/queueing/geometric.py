"""A run of states whose weights fall by a constant factor, summed in closed form whatever its length."""

import math


def geometric_run(decay: float, length: float) -> tuple[float, float, float]:
    """The sum of e^(-decay k) for k from 0 to length - 1, with the mean and the variance of k. `decay` is 0 or more."""
    if length == math.inf:
        return -1 / math.expm1(-decay), _mean(decay), _variance(decay)
    whole = decay * length
    total = math.expm1(-whole) / math.expm1(-decay) if decay else length
    if decay > 1:
        return total, _mean(decay) - length * _mean(whole), _variance(decay) - length**2 * _variance(whole)
    # The poles at zero cancel between the two terms, so they are left out of both.
    mean = _regular_mean(decay) - length * _regular_mean(whole)
    return total, mean, _regular_variance(decay) - length**2 * _regular_variance(whole)


def _mean(x: float) -> float:
    return -math.exp(-x) / math.expm1(-x)


def _variance(x: float) -> float:
    return math.exp(-x) / math.expm1(-x) ** 2


def _regular_mean(x: float) -> float:
    """1 / (e^x - 1) - 1 / x, by Bernoulli's series near zero."""
    if x > 0.1:
        return _mean(x) - 1 / x
    return -1 / 2 + x / 12 - x**3 / 720 + x**5 / 30240 - x**7 / 1209600


def _regular_variance(x: float) -> float:
    """The derivative of `_regular_mean`, negated."""
    if x > 0.1:
        return _variance(x) - 1 / x**2
    return -1 / 12 + x**2 / 240 - x**4 / 6048 + x**6 / 172800
