"""The distribution of handle times, and whether it is exponential."""

import math
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.demand.logs.checks import FEWEST_CALLS, SIGNIFICANCE, Check
from planner.queueing.distributions import Distribution, Family, exponential, fitted

_SAMPLE_POINTS = 200
# Waits scale with (1 + scv) / 2, so these bounds keep the Erlang formulas within about a tenth.
_CLOSE_SCV = (0.8, 1.25)
_CLOSE_DISTANCE = 0.1
_OUTLYING = 50


@dataclass(frozen=True, eq=False)
class ServiceFit:
    """`distances` are the largest gaps between each family's distribution function and the log's.

    `times` are equally likely values that stand for the log's own distribution, with its mean.
    """

    mean: float
    scv: float
    family: Family
    distances: dict[Family, float]
    times: Floats
    check: Check
    outliers: int

    @property
    def law(self) -> Distribution:
        return _law(self.family, self.mean, self.scv)


def fit_service(handle: Floats) -> ServiceFit:
    """Fit each family by mean and variance, which is how a simulation takes it, and keep the closest."""
    times = np.sort(handle)
    mean = float(times.mean())
    scv = float(times.var(ddof=1)) / mean**2 if len(times) > 1 else 0.0
    # Times rounded to whole seconds or minutes would look unlike any smooth law, so the rounding is undone.
    unit = np.gcd.reduce(times.astype(np.int64)) if (times % 1 == 0).all() and times[0] < times[-1] else 0
    smooth = np.sort(times + unit * np.random.default_rng(0).uniform(-0.5, 0.5, len(times)))
    families: list[Family] = ["exponential", "gamma", "lognormal"] if scv > 1e-9 else ["exponential"]
    families += ["hyperexponential"] if scv > 1 else []
    distances = {each: _distance(smooth, _law(each, mean, scv)) for each in families}
    p_value = _p_exponential(distances["exponential"], len(times))
    close = _CLOSE_SCV[0] <= scv <= _CLOSE_SCV[1] and distances["exponential"] <= _CLOSE_DISTANCE
    # The distance is blind to a few very long calls, which the variance is not: its error is 2 / sqrt(n).
    exact = p_value >= SIGNIFICANCE and abs(scv - 1) <= 4 * 2 / math.sqrt(len(times))
    # The family goes into a simulation together with the scv, so it must be one that can have that scv.
    nearest: Family = min(families[1:], key=lambda each: distances[each]) if families[1:] else "deterministic"
    family: Family = "gamma" if exact and families[1:] else nearest
    if len(times) < FEWEST_CALLS:
        check = Check("Too few calls were handled to test whether handle times are exponential.")
    else:
        check = Check(_verdict(exact, close, scv, family), exact or close, scv, p_value)
    sample = times if len(times) <= _SAMPLE_POINTS else _slice_means(times)
    return ServiceFit(mean, scv, family, distances, sample, check, int((times > _OUTLYING * np.median(times)).sum()))


def _slice_means(times: Floats) -> Floats:
    running = np.concatenate([[0], np.cumsum(times)])
    edges = np.interp(np.linspace(0, len(times), _SAMPLE_POINTS + 1), np.arange(len(running)), running)
    return np.asarray(np.diff(edges) * _SAMPLE_POINTS / len(times))


def _law(family: Family, mean: float, scv: float) -> Distribution:
    return (
        exponential(mean) if family == "exponential" else fitted(mean, 0 if family == "deterministic" else scv, family)
    )


def _distance(times: Floats, law: Distribution) -> float:
    below = 1 - law.above(0, times)
    steps = np.arange(len(times) + 1) / len(times)
    return float(max((steps[1:] - below).max(), (below - steps[:-1]).max()))


def _p_exponential(distance: float, count: int) -> float:
    # Stephens' form of the Kolmogorov-Smirnov statistic for an exponential with an estimated mean. Its tail
    # is close to Gaussian, so this curve is drawn through its 5% and 1% points, 1.094 and 1.308.
    statistic = (distance - 0.2 / count) * (math.sqrt(count) + 0.26 + 0.5 / math.sqrt(count))
    return min(1.0, 0.05 * math.pow(0.2, (statistic**2 - 1.094**2) / (1.308**2 - 1.094**2)))


def _verdict(exact: bool, close: bool, scv: float, family: Family) -> str:
    if exact or close:
        return f"Handle times are {'' if exact else 'close to '}exponential."
    if _CLOSE_SCV[0] <= scv <= _CLOSE_SCV[1]:
        return f"Handle times vary as much as exponential ones, but their shape is closer to {family}."
    return f"Handle times vary {'more' if scv > 1 else 'less'} than exponential ones, and are closest to {family}."
