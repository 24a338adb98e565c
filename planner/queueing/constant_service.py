"""M/D/c, exactly.

One service time apart, the number waiting moves as Q' = max(Q + A - c, 0), where A is Poisson. By Spitzer's
identity, the logarithm of its generating function has the positive powers of -log(1 - E[z^(A - c)]) as its
coefficients. One Fourier transform finds them, with no roots to solve for but one.
"""

import math
from functools import cached_property
from itertools import accumulate

import numpy as np
import scipy

from planner.arrays import Floats
from planner.queueing.departures import beyond
from planner.queueing.gamma import exp_remainder, log_lower, log_poisson
from planner.queueing.performance import Performance
from planner.queueing.system import System
from planner.search import boundary


class _Queue:
    """The number waiting. Near full load it is a geometric variable plus a short correction; otherwise just that."""

    def __init__(self, servers: int, load: float) -> None:
        self.servers = servers
        self.load = load
        # On this circle E[z^(A - c)] is least, so the transform keeps the digits of even a tiny queue.
        self.log_radius = math.log1p((servers - load) / load)
        log_peak = -servers * float(exp_remainder(-self.log_radius)[0])
        self.decay = self._root() if log_peak > -2.3 else math.inf
        self.scaled = self._coefficients(log_peak) if log_peak > -700 else np.zeros(2)
        self.powers = np.arange(self.scaled.size)
        self.shrink = np.exp(-self.log_radius * self.powers)

    def _root(self) -> float:
        """The logarithm of the real root above 1, which sets the decay of the queue's tail."""
        spare = (self.servers - self.load) / self.load
        return boundary(lambda w: exp_remainder(w)[0] <= spare * w, self.log_radius, 2 * self.log_radius, 3e-16)

    def _coefficients(self, log_peak: float) -> Floats:
        size = 1 << math.ceil(math.log2(128 * math.sqrt(self.servers) + 128))
        angle = 2 * np.pi * (np.fft.fftfreq(size) + 0.5 / size)
        exponent = log_peak + self.servers * (-2 * np.sin(angle / 2) ** 2 + 1j * (np.sin(angle) - angle))
        if self.decay == math.inf:
            values = -scipy.special.log1p(-np.exp(exponent))
        else:  # The roots at 1 and e^decay pinch the circle, so they are divided out.
            w = self.log_radius + 1j * angle
            values = (
                np.log(-scipy.special.expm1(-w))
                + np.log(-scipy.special.expm1(w - self.decay))
                - np.log(-scipy.special.expm1(exponent))
            )
        k = np.arange(1, size // 2)
        return np.append(0.0, (np.fft.fft(values)[k] * np.exp(-1j * np.pi * k / size)).real / size)

    def moments(self) -> tuple[float, float]:
        """The mean and the variance."""
        geometric = 1 / math.expm1(self.decay)
        terms = self.scaled * self.shrink
        return geometric + float(self.powers @ terms), geometric * (1 + geometric) + float(self.powers**2 @ terms)

    @cached_property
    def _correction(self) -> Floats:
        size = self.scaled.size
        chances = np.fft.irfft(scipy.special.expm1(np.fft.rfft(self.scaled, 2 * size)))[:size] * self.shrink
        chances[0] = 1.0
        return np.asarray(chances * math.exp(-float(self.scaled @ self.shrink)), dtype=float)

    @cached_property
    def _smoothed(self) -> Floats:
        ratio = math.exp(-self.decay)
        return np.array(list(accumulate(self._correction.tolist(), lambda total, term: total * ratio + term)))

    def _extended(self, listed: Floats, n: Floats) -> Floats:
        inside = np.minimum(n, listed.size - 1)
        return np.asarray(listed[inside.astype(int)] * np.exp(-min(self.decay, 1e3) * (n - inside)))

    def chances(self, n: Floats) -> Floats:
        return -math.expm1(-self.decay) * self._extended(self._smoothed, n)

    def wait_tail(self, time: float) -> float:
        """Franx's formula. With k the next whole number of service times, one waits longer if kc are there before."""
        time = min(time, 1e18)
        mean = self.load * (1 - time % 1)
        top = (math.floor(time) + 1.0) * self.servers - 1
        reach = 40 * math.sqrt(mean) + 170
        arrived = np.arange(max(0, math.floor(mean - reach)), min(top, math.ceil(mean + reach)) + 1, dtype=float)
        longer = self._extended(beyond(self._correction) + math.exp(-self.decay) * self._smoothed, top - arrived)
        return float(np.exp(log_poisson(arrived, mean)) @ longer + np.exp(log_lower(top + 1, mean)[0]))

    def states(self, last: int) -> Floats:
        """Those in the system are those who waited a service time ago, and those who have arrived since."""
        n = np.arange(last + 1.0)
        chances = np.zeros(last + 1)
        arrived = np.exp(log_poisson(n, self.load))
        if (kept := np.flatnonzero(arrived > 1e-305)).size:
            first = kept[0]
            chances[first:] = np.convolve(arrived[kept], self.chances(n[: n.size - first]))[: n.size - first]
        return chances.clip(0)


def solve(system: System) -> Performance:
    """The steady state of a stable M/D/c queue."""
    servers = system.servers or 1
    load = system.load
    unit = system.service.mean
    queue = _Queue(servers, load)
    in_queue, variance = queue.moments()
    wait = in_queue / load * unit
    return Performance(
        formula="Crommelin's M/D/c model",
        utilization=load / servers,
        throughput=system.arrivals,
        p_empty=float(queue.states(0)[0]),
        p_wait=queue.wait_tail(0.0),
        mean_wait=wait,
        mean_wait_served=wait,
        mean_sojourn=wait + unit,
        mean_in_queue=in_queue,
        mean_in_system=in_queue + load,
        var_in_queue=variance,
        var_in_system=variance + load,
        service_level=lambda time: 1 - queue.wait_tail(time / unit),
        wait_tail=lambda time: queue.wait_tail(time / unit),
        sojourn_tail=lambda time: queue.wait_tail(time / unit - 1) if time >= unit else 1.0,
        states=queue.states,
    )
