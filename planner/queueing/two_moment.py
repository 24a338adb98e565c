"""Approximations for G/G/c and G/G/c/N from the means and variances of gaps and service times.

The queue is replaced by an equivalent Markovian one. Bursts act as if customers came in groups of z, the peakedness,
so that has c / z servers (Hayward). Variability stretches the queue by a factor v, so it has 1 / v of the waiting
room and v times the waits (Allen and Cunneen). Both factors are 1 for M/M/c/N, and z is 1 for M/G/c/c.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from planner.queueing.delay import Delay
from planner.queueing.distributions import Distribution
from planner.queueing.gamma import log_upper_ratio
from planner.queueing.geometric import geometric_run
from planner.queueing.performance import Performance
from planner.queueing.system import System

_BRIEF = 0.15  # Waiting places per server at which the service law has half its effect; fitted to simulation.


def solve(system: System) -> Performance:
    """Estimates for any renewal arrivals and service law that are not both constant."""
    load = system.load
    servers = system.servers or 1
    law = system.service.scaled(1.0)
    if servers == 1 and system.places is None:
        queued, wait = _single_server(load, system.gaps.scv, law.scv)
        delay = _exponential_delay(queued, max(wait / (queued or 1), 1e-30), law)
        return _performance(system, "Kingman's formula with the Krämer and Langenbach-Belz correction", delay, wait, 0)
    stretch = _stretch(servers, load / servers, system.gaps.scv, law.scv)
    room = (system.places or math.inf) - servers
    if servers > 1:
        # Over a short wait, many servers finish like a Poisson stream whatever their service law.
        brief = 1 / (1 + room / (_BRIEF * (servers - 1)))
        stretch += brief * ((system.gaps.scv + 1) / 2 - stretch)
    room /= stretch
    immediate, queued, lost, ahead, variance = _equivalent_queue(servers, load, _peakedness(system), room)
    admitted = immediate + queued
    delay = Delay(
        immediate=immediate / admitted,
        queued=queued / admitted,
        ahead=ahead,
        ahead_variance=max(variance, 0.0),
        arrivals=load / stretch,
        service_rate=servers / stretch,
        service=law,
        room=room,
    )
    wait = queued / admitted * (ahead + 1) * stretch / servers
    name = "a two-moment fit of Erlang's formulas" + (" (Kimura)" if system.poisson else " (Hayward and Kimura)")
    return _performance(system, name, delay, wait, lost, admitted)


def _performance(
    system: System, formula: str, delay: Delay, wait: float, lost: float, admitted: float = 1.0
) -> Performance:
    unit = system.service.mean
    carried = min(system.load * admitted, system.servers or math.inf)
    return Performance(
        formula=formula,
        method="approximation",
        shaped="sojourn",
        utilization=carried / (system.servers or math.inf),
        throughput=carried / unit,
        p_empty=1 - carried if system.servers == 1 else None,
        p_full=lost if system.poisson or system.places is None else None,
        p_loss=lost,
        p_wait=delay.queued * admitted,
        mean_wait=wait * unit,
        mean_wait_served=wait * unit,
        mean_sojourn=(wait + 1) * unit,
        mean_in_queue=carried * wait,
        mean_in_system=carried * (wait + 1),
        service_level=lambda time: admitted * delay.served_within(time / unit),
        wait_tail=lambda time: delay.wait_tail(time / unit),
        sojourn_tail=lambda time: delay.sojourn_tail(time / unit),
    )


def without_waits(system: System, formula: str) -> Performance:
    """A queue in which every customer is served at once, so that its means are exact whatever the laws."""
    performance = _performance(system, formula, _exponential_delay(0.0, 1.0, system.service), 0.0, 0.0)
    return replace(
        performance,
        method="exact",
        var_in_queue=0.0,
        sojourn_tail=lambda time: float(system.service.above(0, np.array(time))),
    )


def _exponential_delay(queued: float, mean: float, law: Distribution) -> Delay:
    return Delay(
        immediate=1 - queued, queued=queued, ahead=0, ahead_variance=0, arrivals=0, service_rate=1 / mean, service=law
    )


def _single_server(load: float, arrival_scv: float, service_scv: float) -> tuple[float, float]:
    """The chance of waiting and the mean wait, by Krämer and Langenbach-Belz."""
    idle = 1 - load
    if arrival_scv < 1:
        correction = math.exp(-2 * idle * (1 - arrival_scv) ** 2 / (3 * load * (arrival_scv + service_scv)))
        bend = (1 + arrival_scv + load * service_scv) / (
            1 + load * (service_scv - 1) + load**2 * (4 * arrival_scv + service_scv)
        )
    else:
        correction = math.exp(-idle * (arrival_scv - 1) / (arrival_scv + 4 * service_scv))
        bend = 4 * load / (arrival_scv + load**2 * (4 * arrival_scv + service_scv))
    queued = min(max(load + (arrival_scv - 1) * load * idle * bend, 0.0), 1.0)
    return queued, load / idle * (arrival_scv + service_scv) / 2 * correction


def _stretch(servers: int, utilization: float, arrival_scv: float, service_scv: float) -> float:
    """The mean of the two variabilities, times Kimura's interpolation between M/M/c and Cosmetatos's M/D/c."""
    excess = max(1 - utilization, 0) * (servers - 1) * (math.sqrt(4 + 5 * servers) - 2) / (16 * servers * utilization)
    constant = min((1 + excess) / 2, servers / (servers + 1))  # M/D/c's wait over M/M/c's; the cap is its light limit.
    return (arrival_scv + service_scv) / (2 * service_scv + (1 - service_scv) / constant)


def _peakedness(system: System) -> float:
    """The variance over the mean of the number that unlimited servers would have busy."""
    if system.poisson:
        return 1.0
    x, chances = system.service.scaled(1.0).nodes()
    order = np.argsort(x)
    x = x[order]
    chances = chances[order]
    longer = 1 - np.cumsum(chances)
    overlap = float(x @ (chances * (2 * longer + chances)))  # The mean of the shorter of two service times.
    return max(1 + (system.gaps.scv - 1) * overlap, 0.05)


class _Arrivals(NamedTuple):
    """The shares of arrivals who start at once, queue and are lost, and the queue that those who wait find."""

    immediate: float
    queued: float
    lost: float
    mean_ahead: float
    variance_ahead: float


def _equivalent_queue(servers: int, load: float, peakedness: float, room: float) -> _Arrivals:
    """What arrivals find in the equivalent Markovian queue."""
    growth = math.log(load / servers)
    log_immediate = float(log_upper_ratio(servers / peakedness, load / peakedness)[0])
    total, ahead, variance = geometric_run(abs(growth), room) if room else (0.0, 0.0, 0.0)
    log_queued = math.log(total) if total else -math.inf
    if growth > 0:
        logs = [log_immediate - growth * room, log_queued - growth, 0.0]
        ahead = room - 1 - ahead
    else:
        logs = [log_immediate, log_queued, growth * room]
    immediate, queued, lost = scipy.special.softmax(logs).tolist()
    return _Arrivals(immediate, queued, lost, ahead, variance)
