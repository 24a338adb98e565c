"""Every Markovian queue as one birth-death chain: Erlang B, C and A, finite buffers and finite populations."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from planner.arrays import Floats
from planner.errors import TooLargeError
from planner.queueing import erlang_c
from planner.queueing.delay import Delay
from planner.queueing.distributions import exponential
from planner.queueing.gamma import weighted_sum
from planner.queueing.geometric import geometric_run
from planner.queueing.performance import Performance
from planner.queueing.system import System

MAX_STATES = 4_000_000
_NEGLIGIBLE = 1e-305


@dataclass(frozen=True)
class _StateGroups:
    """A distribution as groups of states. Each is one state, but for a geometric run with its mean and variance."""

    count: Floats
    chance: Floats
    variance: Floats

    def moments(self, above: float = 0.0) -> tuple[float, float]:
        """The mean and variance of the number in excess of `above`."""
        excess = np.maximum(self.count - above, 0)
        mean = weighted_sum(self.chance, excess)
        return mean, weighted_sum(self.chance, (excess - mean) ** 2 + self.variance)


class _Chain:
    """The chain, with the mean service time as its unit of time."""

    def __init__(self, system: System) -> None:
        self.load = system.load
        self.population = system.population
        self.servers = float(system.servers or math.inf)
        self.places = float(system.places or math.inf)
        self.top = min(self.places, system.population or math.inf)
        self.abandon_rate = system.service.mean / system.patience if system.patience and system.can_wait else 0.0
        self.geometric = system.can_wait and not self.abandon_rate and self.population is None

    def births(self, n: Floats) -> Floats:
        return np.full(n.shape, self.load) if self.population is None else self.load * (self.population - n)

    def deaths(self, n: Floats) -> Floats:
        return np.minimum(n, self.servers) + self.abandon_rate * np.maximum(n - self.servers, 0)

    @cached_property
    def _listed(self) -> tuple[Floats, Floats]:
        """States and their weights, multiplied out from the mode so that none overflows, until they underflow."""
        top = self.servers if self.geometric else self.top
        mode = float(math.floor(min(self._mode(), top)))
        if mode > 1e15:
            raise _too_many()
        below = _products(lambda k: self.deaths(mode - k) / self.births(mode - k - 1), mode)
        above = _products(lambda k: self.births(mode + k) / self.deaths(mode + k + 1), top - mode)
        return np.arange(-below.size, above.size + 1, dtype=float) + mode, np.concatenate([below[::-1], [1.0], above])

    def _mode(self) -> float:
        """Where births from the state below equal deaths."""
        slope = 0.0 if self.population is None else self.load
        first = self.load * (1 if self.population is None else self.population + 1)
        if (mode := first / (1 + slope)) <= self.servers:
            return mode
        falling = self.abandon_rate + slope
        return self.servers + (first - self.servers * (1 + slope)) / falling if falling else math.inf

    @cached_property
    def _growth(self) -> float:
        """The logarithm of the ratio between states once every server is busy."""
        ratio = self.load / self.servers
        return math.log1p((self.load - self.servers) / self.servers) if ratio > 0.5 else math.log(ratio)

    @cached_property
    def groups(self) -> _StateGroups:
        count, weight = self._listed
        variance = np.zeros(count.size)
        if self.geometric and count[-1] == self.servers:
            room = self.places - self.servers
            growth = self._growth
            all_busy = weight[-1]
            total, mean, spread = geometric_run(abs(growth), room)
            if growth > 0:  # Overloaded: weigh from the full state down.
                weight = weight * math.exp(-growth * room)
                run = total * math.exp(-growth)
                full = 1.0
                mean = room - 1 - mean
            else:
                run = all_busy * total
                full = all_busy * math.exp(growth * room)
            count = np.append(count[:-1], [self.servers + mean, self.places if room < math.inf else 0.0])
            weight = np.append(weight[:-1], [run, full])
            variance = np.append(variance[:-1], [spread, 0.0])
        return _StateGroups(count, weight / weight.sum(), variance)

    def states(self, last: int) -> Floats:
        """The chances of 0 to `last` in the system."""
        chances = np.zeros(last + 1)
        groups = self.groups
        listed = self._listed[0]
        has_run = groups.count.size > listed.size
        single = np.flatnonzero((listed[:-1] if has_run else listed) <= last)
        chances[listed[single].astype(int)] = groups.chance[single]
        if has_run and last >= self.servers:
            room = self.places - self.servers
            growth = self._growth
            k = np.arange(min(last - self.servers, room) + 1)
            if growth > 0:
                run = groups.chance[-1] * np.exp(growth * (k - room))
            else:
                run = groups.chance[-2] / geometric_run(-growth, room)[0] * np.exp(growth * k)
            chances[int(self.servers) :][: k.size] = run
        return chances


def _too_many() -> TooLargeError:
    return TooLargeError(
        f"This queue spreads over more than {MAX_STATES:,} states, the limit. Shorten the patience or the places."
    )


def _products(ratio: Callable[[Floats], Floats], most: float) -> Floats:
    """The running product of ratio(0), ratio(1), ..., for at most `most` terms and while it is above underflow."""
    parts: list[Floats] = [np.zeros(0)]
    done = 0
    size = 512
    carry = 1.0
    while done < most and carry > _NEGLIGIBLE:
        if done > MAX_STATES / 2:
            raise _too_many()
        parts.append(np.cumprod(ratio(np.arange(done, min(done + size, most), dtype=float)), dtype=float) * carry)
        done = done + size
        size = min(2 * size, 65536)
        carry = parts[-1][-1]
    products = np.concatenate(parts)
    return products[products > _NEGLIGIBLE]


def solve(system: System) -> Performance:
    """The exact steady state under Poisson arrivals. Service is exponential, unless nobody ever waits."""
    chain = _Chain(system)
    if system.can_overflow and chain.servers <= erlang_c.MAX_SERVERS:
        return erlang_c.solve(system, chain.states)
    unit = system.service.mean
    groups = chain.groups
    n = groups.count
    chance = groups.chance
    seen = chance * chain.births(n)  # What arrivals find: with few sources, not what the clock finds.
    full = n >= chain.places
    busy = n >= chain.servers
    queues = busy & ~full
    immediate, queued, lost = (float(seen[part].sum()) for part in (~busy, queues, full))
    admitted = immediate + queued
    offered = immediate + queued + lost
    in_service = weighted_sum(chance, np.minimum(n, chain.servers))
    in_system, var_in_system = groups.moments()
    in_queue, var_in_queue = groups.moments(chain.servers)
    ahead = _StateGroups(n[queues] - chain.servers, seen[queues] / (queued or 1), groups.variance[queues])
    mean_wait = in_queue / admitted * unit
    served_wait = queued * _wait_if_served(chain, ahead) / in_service * unit if chain.abandon_rate else mean_wait
    delay = _delay(system, chain, immediate / admitted, queued / admitted, ahead)
    performance = Performance(
        formula=_name(system),
        shaped="spread" if system.can_overflow and system.servers == 1 else "everything",
        utilization=min(in_service / chain.servers, 1.0),
        throughput=in_service / unit,
        p_empty=float(chain.states(0)[0]),
        p_full=float(chance[full].sum()),
        p_wait=queued / offered,
        p_loss=lost / offered,
        p_abandon=min(chain.abandon_rate * in_queue / offered, 1.0),
        mean_wait=mean_wait,
        mean_wait_served=served_wait,
        mean_sojourn=mean_wait + unit * (in_service / admitted if chain.abandon_rate else 1),
        mean_in_queue=in_queue,
        mean_in_system=in_system,
        var_in_queue=var_in_queue,
        var_in_system=var_in_system,
        service_level=lambda time: delay.served_within(time / unit) * admitted / offered,
        wait_tail=lambda time: delay.wait_tail(time / unit),
        sojourn_tail=lambda time: delay.sojourn_tail(time / unit),
        states=chain.states,
    )
    if not system.can_wait:
        # Unscaled, so that a percentile of a discrete service time is one of its values to the last bit.
        return replace(
            performance, shaped="sojourn", sojourn_tail=lambda time: float(system.service.above(0, np.array(time)))
        )
    if not system.can_overflow:
        return performance
    # Erlang C: the delay is exponential.
    waits = queued / offered
    rate = (chain.servers - chain.load) / unit
    return replace(
        performance,
        service_level=lambda time: immediate / offered - waits * math.expm1(-rate * time),
        wait_tail=lambda time: waits * math.exp(-rate * time),
    )


def _delay(system: System, chain: _Chain, immediate: float, queued: float, ahead: _StateGroups) -> Delay:
    mean, variance = ahead.moments()
    return Delay(
        immediate=immediate,
        queued=queued,
        ahead=mean,
        ahead_variance=variance,
        arrivals=chain.load,
        service_rate=chain.servers,
        service=exponential(1.0),
        abandon_rate=chain.abandon_rate,
        room=chain.places - chain.servers if queued else 0.0,
        sources=system.population - 1 - (system.servers or 0) if system.population else None,
    )


def _wait_if_served(chain: _Chain, ahead: _StateGroups) -> float:
    """E[wait; served] for a customer who queues.

    With k ahead and x = servers / abandon_rate, they are served with chance x / (x + k + 1), and then after stages
    whose rates are (x + 1) abandon_rate to (x + k + 1) abandon_rate.
    """
    if not ahead.count.size:
        return 0.0
    x = chain.servers / chain.abandon_rate
    k = ahead.count
    stages = np.cumsum(1 / (x + k + 1))
    if k[0]:
        stages += scipy.special.digamma(x + k[0] + 1) - scipy.special.digamma(x + 1)
    return weighted_sum(ahead.chance, x / (x + k + 1) * stages) / chain.abandon_rate


def _name(system: System) -> str:
    if system.population is not None:
        if system.can_wait:
            return "the finite-population repair model"
        return "the binomial model" if (system.servers or math.inf) >= system.population else "Engset's formula"
    if not system.can_wait:
        return "Erlang B" if system.servers else "the infinite-server formula"
    if system.patience:
        return "Erlang A"
    return "the birth-death chain" if system.places else "Erlang C"
