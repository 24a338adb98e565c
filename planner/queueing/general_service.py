"""M/G/1 and M/G/1/N, exactly. Times are worked in units of the mean service time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from planner.arrays import Floats
from planner.errors import TooLargeError
from planner.queueing.departures import beyond, departure_weights
from planner.queueing.distributions import Discrete
from planner.queueing.gamma import weighted_sum
from planner.queueing.performance import Performance
from planner.queueing.system import System, is_deterministic
from planner.queueing.transforms import Complexes, Inversion, Transformable, arrivals_in_service

MAX_PLACES = 2**21
_FEW_VALUES = 16


def pollaczek_khinchine(system: System) -> Performance:
    """M/G/1 with no limit on places. The distributions need a law with a Laplace transform."""
    load = system.load
    unit = system.service.mean
    law = system.service.scaled(1.0)
    wait = load * (1 + law.scv) / (2 * (1 - load))
    # Takács's second moment of the wait. The number waiting is the number who arrive during a wait.
    wait_variance = wait**2 + load * law.moment(3) / (3 * (1 - load))
    means = Performance(
        formula="the Pollaczek-Khinchine formula",
        shaped="spread",
        utilization=load,
        throughput=system.arrivals,
        p_empty=1 - load,
        p_wait=load,
        mean_wait=wait * unit,
        mean_wait_served=wait * unit,
        mean_sojourn=(wait + 1) * unit,
        mean_in_queue=load * wait,
        mean_in_system=load * (wait + 1),
        var_in_queue=load * wait + load**2 * wait_variance,
        var_in_system=load * (wait + 1) + load**2 * (wait_variance + law.scv),
    )
    if not isinstance(law, Transformable):
        return means
    waits = _Waits(law, load, 1 - load, load)
    return _with_waits(means, waits, unit, 1.0, lambda last: (1 - load) * departure_weights(law, load, last + 1))


def finite_buffer(system: System) -> Performance:
    """M/G/1/N with two places or more, and a law with a Laplace transform."""
    load = system.load
    unit = system.service.mean
    law = system.service.scaled(1.0)
    places = system.places or 0
    assert isinstance(law, Transformable)
    if places > MAX_PLACES:
        raise TooLargeError(f"{places:,} places is more than the limit of {MAX_PLACES:,} for M/G/1/N. Try inf.")
    left = departure_weights(law, load, places)
    left /= left.sum()
    waits = _Waits(law, load, float(left[0]), float(left[1:].sum()), left)
    # Counting the arrivals that overflow each service keeps every digit of a tiny loss; 1 - throughput keeps none.
    more = beyond(arrivals_in_service(law, load))
    overflow = beyond(more)[: places - 1]
    lost = float(waits.starts[::-1][: overflow.size] @ overflow)
    chances = np.append(left, lost) / (1 + lost)
    n = np.arange(places + 1.0)
    queue = np.maximum(n - 1, 0)
    in_system = weighted_sum(chances, n)
    in_queue = weighted_sum(chances, queue)
    admitted = 1 / (1 + lost)
    wait = in_queue / (load * admitted) * unit
    means = Performance(
        formula="the embedded chain of M/G/1/N",
        shaped="everything",
        utilization=min(load * admitted, 1.0),
        throughput=system.arrivals * admitted,
        p_empty=float(chances[0]),
        p_full=float(chances[-1]),
        p_loss=float(chances[-1]),
        p_wait=waits.queued * admitted,
        mean_wait=wait,
        mean_wait_served=wait,
        mean_sojourn=wait + unit,
        mean_in_queue=in_queue,
        mean_in_system=in_system,
        var_in_queue=weighted_sum(chances, (queue - in_queue) ** 2),
        var_in_system=weighted_sum(chances, (n - in_system) ** 2),
    )
    return _with_waits(means, waits, unit, admitted, lambda last: np.append(chances, np.zeros(last))[: last + 1])


def _with_waits(
    means: Performance, waits: "_Waits", unit: float, admitted: float, states: Callable[[int], Floats]
) -> Performance:
    return replace(
        means,
        service_level=lambda time: admitted * (1 - waits.wait_tail(time / unit) if time else waits.immediate),
        wait_tail=lambda time: waits.wait_tail(time / unit),
        sojourn_tail=lambda time: waits.sojourn_tail(time / unit),
        states=states,
    )


@dataclass(frozen=True)
class _Waits:
    """The wait of admitted customers. With a limit on places, they find n others there with chance `found[n]`."""

    law: Transformable
    load: float
    immediate: float
    queued: float
    found: Floats | None = None

    @cached_property
    def starts(self) -> Floats:
        """The chance that a service begins with 1, 2, ... in the system."""
        assert self.found is not None
        return np.append(self.found[0] + self.found[1], self.found[2:])

    def wait_tail(self, time: float) -> float:
        if time < 1e-30:
            return self.queued if time > -1e-14 else 1.0
        if self.found is not None and isinstance(self.law, Discrete):
            if time >= (self.found.size - 1) * self.law.values[-1]:
                return 0.0
            if is_deterministic(self.law):
                return self._constant_tail(self.found, time)
        at = np.array(time)
        # Those who arrive in the first service of a busy period give the tail its corners, so they are summed apart.
        first = self.immediate * self.load * float(self.law.above(1, at) - time * self.law.above(0, at))
        return min(max(first + self._wait_series(time), 0.0), self.queued)

    def sojourn_tail(self, time: float) -> float:
        if isinstance(self.law, Discrete) and len(self.law.values) <= _FEW_VALUES:
            sizes = zip(self.law.values, self.law.chances, strict=True)
            return sum(chance * self.wait_tail(time - size) for size, chance in sizes)
        delayed = self._sojourn_series(time) if time > 1e-30 else self.queued
        return self.immediate * float(self.law.above(0, np.array(time * (1 + 1e-14)))) + max(delayed, 0.0)

    def _constant_tail(self, found: Floats, time: float) -> float:
        """One who finds n waits for the rest of a service and n - 1 whole ones."""
        n = math.floor(time) + 1
        rest = time % 1
        joined = np.arange(min(n, arrivals_in_service(self.law, self.load).size))
        early = scipy.special.gammainc(joined + 1, self.load * (1 - rest))
        return float(found[n + 1 :].sum() + self.starts[n - 1 - joined] @ early)

    @cached_property
    def _terms(self) -> int:
        terms = 4096 if isinstance(self.law, Discrete) or self.law.scv < 0.1 else 512
        if self.found is None or self.found[-1] < 1e-15:
            return terms
        # A long buffer that is often full packs the waits into a narrow band.
        return terms + min(int(32 * math.sqrt(self.found.size / self.law.scv)), 2**16)

    @cached_property
    def _wait_series(self) -> Inversion:
        def transform(z: Complexes, u: Complexes) -> Complexes:
            return (self.queued - self._transform(z, u) - self.immediate * self.load * (1 - u / z)) / z

        return Inversion(self.law, transform, self._terms)

    @cached_property
    def _sojourn_series(self) -> Inversion:
        return Inversion(self.law, lambda z, u: (self.queued - self._transform(z, u) * (1 - u)) / z, self._terms)

    def _transform(self, z: Complexes, u: Complexes) -> Complexes:
        """E[e^(-z wait); wait > 0]: Pollaczek and Khinchine's transform, less what the last place cuts off."""
        flow = self.immediate * u
        if self.found is not None and self.found[-1] > 1e-18 * self.queued:
            flow = flow + (1 - u) ** (self.found.size - 1) * (self._last_residual(z, u) - self.found[-1])
        return self.load * flow / (z - self.load * u)

    def _last_residual(self, z: Complexes, u: Complexes) -> Complexes:
        """E[e^(-z R); one place was free], where R is what remains of the service in progress.

        The part from services that have seen m arrivals obeys q r(m) = r(m - 1) - a(m), with q = 1 - z / load.
        It is run upwards where that lets rounding grow at most tenfold, and downwards elsewhere.
        """
        chances = arrivals_in_service(self.law, self.load)
        chances = chances[: np.count_nonzero(beyond(chances) > 1e-20 * self.queued) + 1]
        weights = self.starts[::-1][: chances.size]
        q = 1 - z / self.load
        result = np.zeros(z.size, dtype=complex)
        up = np.abs(q) > 0.1 ** (1 / weights.size)
        shrink = 1 / q[up]
        part = 1 - u[up]
        total = result[up]
        for m, weight in enumerate(weights):
            part = (part - chances[m]) * shrink
            total += weight * part
        result[up] = total
        shrink = q[~up]
        total = result[~up]
        if not shrink.size:
            return result
        part = np.zeros(shrink.size, dtype=complex)
        for m in range(chances.size - 1, 0, -1):
            part = part * shrink + chances[m]
            if m <= weights.size:
                total += weights[m - 1] * part
        result[~up] = total
        return result
