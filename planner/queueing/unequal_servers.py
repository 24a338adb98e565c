"""M/M/c and M/M/c/N with servers of unequal speed.

An arrival takes any free server with equal chance, which gives the same steady state as taking the one that has been
idle longest. The chain is then reversible (Gumbel), so with n of c servers busy the weight is (c - n)! / c! times the
nth elementary symmetric polynomial of the servers' loads. From c up it is geometric, as in M/M/c.
"""

import math

import numpy as np
import scipy

from planner.arrays import Floats
from planner.errors import UnsupportedError
from planner.queueing.performance import Performance
from planner.queueing.system import System, is_exponential

MAX_SPEEDS = 1000
_MOST_WAITING = 1_000_000
_NEGLIGIBLE = 50.0  # The logarithm of how far a geometric run falls before the rest is left out.


def solve(system: System) -> Performance:
    """The exact steady state. The system's `speeds` have a mean of 1."""
    if not (system.poisson and is_exponential(system.service) and system.discipline == "FIFO"):
        raise UnsupportedError("speeds: unequal servers need M/M/c or M/M/c/N, with FIFO.", field="speeds")
    servers = len(system.speeds)
    chances = _state_chances(system)
    present = np.arange(chances.size)
    waiting = (present - servers).clip(0)
    lost = float(chances[-1]) if system.places == present[-1] else 0.0
    queued = chances[servers : system.places]
    throughput = system.arrivals * (1 - lost)
    in_system = float(chances @ present)
    in_queue = float(chances @ waiting)
    clearing = servers / system.service.mean

    def still_waiting(time: float) -> float:
        """The share of offered customers. One who finds k waiting starts after k + 1 completions."""
        return float(queued @ scipy.special.gammaincc(np.arange(queued.size) + 1, clearing * time))

    return Performance(
        formula="Gumbel's formula for unequal servers",
        shaped="everything",
        utilization=(in_system - in_queue) / servers,
        throughput=throughput,
        p_empty=float(chances[0]),
        p_full=lost,
        p_loss=lost,
        p_wait=float(queued.sum()),
        mean_wait=in_queue / throughput,
        mean_wait_served=in_queue / throughput,
        mean_sojourn=in_system / throughput,
        mean_in_queue=in_queue,
        mean_in_system=in_system,
        var_in_queue=float(chances @ (waiting - in_queue) ** 2),
        var_in_system=float(chances @ (present - in_system) ** 2),
        service_level=lambda time: 1 - lost - still_waiting(time),
        wait_tail=lambda time: still_waiting(time) / (1 - lost),
        states=lambda last: np.pad(chances[: last + 1], (0, max(last + 1 - chances.size, 0))),
    )


def _state_chances(system: System) -> Floats:
    servers = len(system.speeds)
    logs = np.append(0.0, np.full(servers, -np.inf))
    for speed in system.speeds:
        logs[1:] = np.logaddexp(logs[1:], logs[:-1] + math.log(system.load / speed))
    logs += scipy.special.gammaln(servers - np.arange(servers + 1) + 1)
    growth = math.log(system.load / servers)
    room = min((system.places or math.inf) - servers, _NEGLIGIBLE / -growth + 1 if growth < 0 else math.inf)
    if room > _MOST_WAITING:
        raise UnsupportedError(
            f"speeds: this queue may have over {_MOST_WAITING:,} waiting, the limit. Lower the load or the places.",
            field="speeds",
        )
    return np.asarray(scipy.special.softmax(np.append(logs, logs[-1] + growth * np.arange(1, int(room) + 1))))
