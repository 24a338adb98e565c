"""Extended Erlang B: a share of the calls that are blocked are made again.

Repeated calls are taken to come long after, as more Poisson traffic. So the load on the lines solves
a = fresh + redial a B(c, a).
"""

from dataclasses import replace

from planner.queueing import birth_death
from planner.queueing.erlang import erlang_b
from planner.queueing.performance import Performance
from planner.queueing.system import System
from planner.search import boundary


def solve(system: System) -> Performance:
    """The loss system at the load of first and repeated calls together. Its shares are of all attempts."""

    def covers_repeats(load: float) -> bool:
        return load * (1 - system.redial * erlang_b(system.servers or 1, load).item()) >= system.load

    load = boundary(covers_repeats, system.load / (1 - system.redial), system.load)
    found = birth_death.solve(system.with_arrivals(load / system.service.mean))
    return replace(found, formula="Extended Erlang B", method="approximation")
