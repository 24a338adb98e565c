"""The distributions of wait and sojourn in a birth-death queue, first come, first served.

Servers clear the head of the queue at rate d, and each who waits gives up at rate g. A customer who finds k others
waiting, and never gives up, starts at time s with a density in proportion to e^(-d s) u^k / k!, where
u = (1 - e^(-g s)) / g. Summed over the states that arrivals see, that is one closed form for every model. It has
one peak and no corners, so Gauss-Legendre panels integrate it to rounding error.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from planner.arrays import Floats
from planner.queueing.distributions import Distribution
from planner.queueing.gamma import exp_remainder, log_poisson, log_upper, log_upper_ratio

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_REACH = 45  # Standard deviations, past which a log-concave density is below rounding error.
_HALVES = 0.5 ** np.arange(1, 36)


@dataclass(frozen=True, kw_only=True)
class Delay:
    """`immediate` and `queued` are the shares of admitted customers who start at once and who do not.

    Those who queue find `ahead` others waiting on average, and fewer than `room`. With a finite population,
    `sources` others could join them, each at the rate `arrivals`.
    """

    immediate: float
    queued: float
    ahead: float
    ahead_variance: float
    arrivals: float
    service_rate: float
    service: Distribution
    abandon_rate: float = 0.0
    room: float = math.inf
    sources: int | None = None

    def served_within(self, time: float) -> float:
        """The share whose service starts by `time`."""
        return self.immediate + self._share(0, time, lambda s: np.exp(-self.abandon_rate * s))

    def wait_tail(self, time: float) -> float:
        """The share still waiting after `time`."""
        return self._share(time, math.inf) * math.exp(-self.abandon_rate * time) if time else self.queued

    def sojourn_tail(self, time: float) -> float:
        """The share still in the system after `time`: waiting, or in a service that began before it."""
        law = self.service
        ends = time - law.mean * (1 + math.sqrt(law.scv) * np.linspace(-4, 4, 9))
        serving = self._share(
            0, time, lambda s: np.exp(-self.abandon_rate * s) * law.above(0, (time - s).clip(0)), ends
        )
        return self.wait_tail(time) + self.immediate * float(law.above(0, np.array(time))) + serving

    def _share(
        self, low: float, high: float, weight: Callable[[Floats], Floats] | None = None, marks: Floats | None = None
    ) -> float:
        if not self.queued or low >= high:
            return 0.0
        return self.queued * self._integral(low, high, weight, marks) / self._total

    @cached_property
    def _total(self) -> float:
        return self._integral(0, math.inf)

    def _integral(
        self, low: float, high: float, weight: Callable[[Floats], Floats] | None = None, marks: Floats | None = None
    ) -> float:
        high = min(high, self._mesh[-1] + low)
        # Panels halve towards each end, where a weight with a short time scale of its own has its mass.
        graded = (low + (high - low) * _HALVES, high - (high - low) * _HALVES)
        points = np.concatenate([[low, high], self._mesh, *graded, () if marks is None else marks])
        edges = np.unique(points.clip(low, high))
        half = np.diff(edges)[:, None] / 2
        s = (edges[:-1, None] + half * (_NODES + 1)).ravel()
        values = np.exp(self._log_density(s) - self._log_peak)
        return float((half * _WEIGHTS).ravel() @ (values * weight(s) if weight else values))

    @cached_property
    def _log_peak(self) -> float:
        return float(self._log_density(self._mesh[self._mesh > 0]).max())

    @cached_property
    def _mesh(self) -> Floats:
        """Panel edges a standard deviation apart: over the whole wait, and finer where it rises and where it ends."""
        centre, spread = self._clearing(self.ahead, self.ahead_variance)
        steps = np.arange(-_REACH, _REACH + 1)
        parts = [centre + math.hypot(spread, 1 / self.service_rate) * steps, centre + spread * steps[_REACH - 12 :]]
        end = parts[0][-1]
        if self.room < math.inf:
            centre, spread = self._clearing(self.room, 0.0)
            parts.append(centre + spread * np.arange(-10, 11))
        return np.unique(np.concatenate(parts).clip(0, end))

    def _clearing(self, count: float, variance: float) -> tuple[float, float]:
        """Roughly the mean and the standard deviation of the time for `count` waiting customers to go."""
        count = max(count, 0.0)
        first = self.service_rate + self.abandon_rate / 2
        last = first + count * self.abandon_rate
        mean = math.log1p(count * self.abandon_rate / first) / self.abandon_rate if self.abandon_rate else count / first
        return mean, math.sqrt(count / (first * last) + variance / last**2)

    def _log_density(self, s: Floats) -> Floats:
        rate = self.abandon_rate
        joined = self.arrivals * (-np.expm1(-rate * s) / rate if rate else s)
        if self.sources is not None:
            return _log_binomial_sum(self.sources, self.room, joined) - self.service_rate * s
        # joined - service_rate * s, in whichever form has the smaller terms to cancel.
        result = joined - self.service_rate * s
        if rate and self.arrivals < 2 * self.service_rate:
            result = (self.arrivals - self.service_rate) * s - self.arrivals * exp_remainder(-rate * s) / rate
        if (room := self.room) < math.inf:
            over = joined > room
            result[~over] += log_upper(room, joined[~over])
            last = room * np.log(joined[over] / room) + room + log_poisson(room, room)
            result[over] = last + log_upper_ratio(room, joined[over]) - self.service_rate * s[over]
        return result


def _log_binomial_sum(sources: int, room: float, odds: Floats) -> Floats:
    """The logarithm of the sum of C(sources, k) odds^k over k below `room`."""
    whole = sources * np.log1p(odds)
    if room > sources:
        return whole
    share = scipy.special.betainc(sources - room + 1, room, 1 / (1 + odds))
    result: Floats = whole + np.log(share.clip(1e-250))
    if (tiny := share < 1e-250).any():  # The last terms hold all the weight.
        odds = odds[tiny]
        top = int(room) - 1
        term = np.ones(odds.size)
        total = np.ones(odds.size)
        for k in range(top, 0, -1):
            term *= k / (sources - k + 1) / odds
            total += term
            if term.max() < 1e-18:
                break
        choose = -math.log(sources + 1) - scipy.special.betaln(sources - top + 1, top + 1)
        result[tiny] = choose + top * np.log(odds) + np.log(total)
    return result
