"""How long callers will wait. Those who were answered first show only that they would have waited that long."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from planner.arrays import Bools, Floats
from planner.demand.logs.checks import FEWEST_CALLS, SIGNIFICANCE, Check

_CLOSE_SHAPE = (0.8, 1.25)
_CURVE_POINTS = 40


@dataclass(frozen=True, eq=False)
class PatienceFit:
    """The mean with its 95% interval, and the share of callers who would still be `waiting` at each of `times`."""

    mean: float
    low: float
    high: float
    times: Floats
    waiting: Floats
    check: Check


def fit_patience(wait: Floats, gave_up: Bools) -> PatienceFit | None:
    """All waiting over the number who gave up: the most likely mean of an exponential patience under censoring.

    It is also the mean at which Erlang A gives the log's abandonment for the log's mean wait, whatever the shape.
    """
    wait, gave_up = wait[wait > 0], gave_up[wait > 0]
    if not (count := int(gave_up.sum())):
        return None
    total = float(wait.sum())
    high, low = total / special.gammaincinv(count, [0.025, 0.975])
    return PatienceFit(total / count, float(low), float(high), *_still_waiting(wait, gave_up), _check(wait, gave_up))


def _still_waiting(wait: Floats, gave_up: Bools) -> tuple[Floats, Floats]:
    """The Kaplan-Meier curve, as far as enough callers waited to show it."""
    moments, place, leaving = np.unique(wait, return_inverse=True, return_counts=True)
    present = np.cumsum(leaving[::-1])[::-1]
    waiting = np.concatenate([[1], np.cumprod(1 - np.bincount(place, gave_up) / present)])
    times = np.linspace(0, np.quantile(wait, 0.99), _CURVE_POINTS + 1)
    return times, waiting[np.searchsorted(moments, times, side="right")]


def _check(wait: Floats, gave_up: Bools) -> Check:
    """A likelihood-ratio test against the Weibull law, whose shape is 1 when it is exponential."""
    if (count := int(gave_up.sum())) < FEWEST_CALLS:
        return Check("Too few callers gave up to test whether patience is exponential.")
    logs = np.log(wait / wait.max())
    own = logs[gave_up].sum()

    def misfit(shape: float) -> float:
        return float(count * np.log(np.exp(shape * logs).sum() / shape) - shape * own)

    shape = float(optimize.minimize_scalar(misfit, bounds=(0.05, 20), method="bounded", options={"xatol": 1e-3}).x)
    p_value = float(special.chdtrc(1, max(2 * (misfit(1) - misfit(shape)), 0)))
    holds = p_value >= SIGNIFICANCE or _CLOSE_SHAPE[0] <= shape <= _CLOSE_SHAPE[1]
    if holds:
        verdict = f"Patience is {'' if p_value >= SIGNIFICANCE else 'close to '}exponential."
    elif shape < 1:
        verdict = "Callers give up soonest at the start of a wait, so this patience suits waits like the log's."
    else:
        verdict = "Callers give up more readily the longer they wait, so this patience suits waits like the log's."
    return Check(verdict, holds, shape, p_value)
