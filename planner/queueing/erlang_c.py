"""The commonest queue, M/M/c, in closed form. It gives what the birth-death chain does, many times sooner.

State n has the weight load**n / n! up to the servers. From there on, the number waiting is geometric.
"""

import math
from collections.abc import Callable

from planner.arrays import Floats
from planner.queueing.delay import Delay
from planner.queueing.distributions import exponential
from planner.queueing.performance import Performance
from planner.queueing.system import System

MAX_SERVERS = 500
"""Up to here no weight can overflow."""


def solve(system: System, states: Callable[[int], Floats]) -> Performance:
    """The steady state of a stable queue. `states` is passed on as it is."""
    load = system.load
    servers = system.servers or 1
    unit = system.service.mean
    some_idle = 0.0
    weight = 1.0
    for n in range(servers):
        some_idle += weight
        weight *= load / (n + 1)
    spare = servers - load
    all_busy = weight * servers / spare
    total = some_idle + all_busy
    immediate = some_idle / total
    waits = all_busy / total
    ahead = load / spare
    ahead_variance = ahead * servers / spare
    var_in_queue = waits * (ahead_variance + immediate * ahead**2)
    mean_wait = waits / spare * unit
    delay = Delay(
        immediate=immediate,
        queued=waits,
        ahead=ahead,
        ahead_variance=ahead_variance,
        arrivals=load,
        service_rate=float(servers),
        service=exponential(1.0),
        abandon_rate=0.0,
        room=math.inf if waits else 0.0,
        sources=None,
    )
    return Performance(
        formula="Erlang C",
        shaped="spread" if servers == 1 else "everything",
        utilization=load / servers,
        throughput=load / unit,
        p_empty=1 / total,
        p_wait=waits,
        mean_wait=mean_wait,
        mean_wait_served=mean_wait,
        mean_sojourn=mean_wait + unit,
        mean_in_queue=waits * ahead,
        mean_in_system=waits * ahead + load,
        var_in_queue=var_in_queue,
        var_in_system=var_in_queue + load * (1 + waits),
        service_level=lambda time: immediate - waits * math.expm1(-spare / unit * time),
        wait_tail=lambda time: waits * math.exp(-spare / unit * time),
        sojourn_tail=lambda time: delay.sojourn_tail(time / unit),
        states=states,
    )
