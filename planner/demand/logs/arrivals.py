"""Whether calls arrive as a Poisson process."""

import numpy as np
from scipy import special

from planner.arrays import Floats
from planner.demand.logs.checks import FEWEST_CALLS, SIGNIFICANCE, Check

# Long enough for a burst to fall in one window, and short enough for the rate to hold still over two.
# Whole minutes, so that times rounded to the minute do no harm.
WINDOW = 120
_CLOSE_ENOUGH = (0.8, 1.25)


def check_poisson(seconds: Floats) -> Check:
    """Compare the counts of neighbouring windows, which needs no estimate of the changing rate.

    Given that two windows hold n Poisson arrivals, each falls in either with equal chance. So (a - b)² / n
    has mean 1 and variance 2 - 2 / n, and its mean over all pairs is the index of dispersion.
    """
    whole = np.floor(seconds).astype(np.int64)
    if np.gcd.reduce(np.diff(whole)) > WINDOW / 2:
        return Check("The times are rounded too coarsely to test whether arrivals are Poisson.")
    pair, half = np.divmod(whole // WINDOW, 2)
    place = np.unique(pair, return_inverse=True)[1]
    total = np.bincount(place)
    difference = np.bincount(place, 2 * half - 1)
    total, difference = total[total > 1], difference[total > 1]
    if len(total) < FEWEST_CALLS:
        return Check("Too few calls arrive close together to test whether arrivals are Poisson.")
    index = float(np.mean(difference**2 / total))
    # A chi-square law with the same mean and variance.
    freedom = len(total) ** 2 / np.sum(1 - 1 / total)
    above = float(special.chdtrc(freedom, index * freedom))
    p_value = 2 * min(above, 1 - above)
    holds = p_value >= SIGNIFICANCE or _CLOSE_ENOUGH[0] <= index <= _CLOSE_ENOUGH[1]
    if holds:
        verdict = "Arrivals are Poisson" if p_value >= SIGNIFICANCE else "Arrivals are close to Poisson"
        verdict += " within intervals."
    elif index > 1:
        verdict = f"Calls come in bursts: counts vary {index:.1f} times as much as Poisson, so waits will be longer."
    else:
        verdict = f"Calls come more evenly than Poisson, with {index:.0%} of its variance, so waits will be shorter."
    return Check(verdict, holds, index, p_value)
