"""G/M/1, exactly: an arrival finds a geometric number of customers in the system."""

import math

import numpy as np

from planner.arrays import Floats
from planner.queueing.distributions import Distribution
from planner.queueing.performance import Performance
from planner.queueing.system import System, is_deterministic
from planner.queueing.transforms import gamma_phases
from planner.search import boundary


def _transform(gaps: Distribution, z: float) -> tuple[float, float]:
    """E[e^(-z gap)] and one less it, each with all its digits."""
    if is_deterministic(gaps):
        return math.exp(-z), -math.expm1(-z)
    logs = [(chance, -phase.shape * math.log1p(z * phase.scale)) for chance, phase in gamma_phases(gaps)]
    return sum(p * math.exp(log) for p, log in logs), -sum(p * math.expm1(log) for p, log in logs)


def solve(system: System) -> Performance:
    """The ratio is the root below 1 of x = E[e^(-(1 - x) gap / service)]."""
    load = system.load
    unit = system.service.mean
    root = boundary(lambda free: free <= _transform(system.gaps, free / load)[1], 1e-30, 1.0, 3e-16)
    busy, free = _transform(system.gaps, root / load)

    def states(last: int) -> Floats:
        return np.append(1 - load, load * free * busy ** np.arange(last))

    return Performance(
        formula="the G/M/1 root",
        utilization=load,
        throughput=system.arrivals,
        p_empty=1 - load,
        p_wait=busy,
        mean_wait=busy / free * unit,
        mean_wait_served=busy / free * unit,
        mean_sojourn=unit / free,
        mean_in_queue=load * busy / free,
        mean_in_system=load / free,
        var_in_queue=load * busy * (1 + busy - load * busy) / free**2,
        var_in_system=load * (1 + busy - load) / free**2,
        service_level=lambda time: free - busy * math.expm1(-free * time / unit),
        wait_tail=lambda time: busy * math.exp(-free * time / unit),
        sojourn_tail=lambda time: math.exp(-free * time / unit),
        states=states,
    )
