"""A network routed in every state that it must survive, and how busy each link then gets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Floats
from planner.errors import InvalidError, TooLargeError, shown
from planner.telecom.backbone.routing import Routes, route
from planner.telecom.backbone.topology import Demands, Topology

MAX_ROUTES = 3_000_000
MAX_LOADS = 50_000_000
MAX_DELAYS = 2_000_000_000


@dataclass(frozen=True)
class Peak:
    """A link's heaviest load in bit/s, and the arc, the failed link and the time that bring it."""

    load: float
    arc: int
    failed: int | None
    time: int


@dataclass(frozen=True, eq=False)
class Study:
    """`states[0]` has every link up, and each of the others has one link down."""

    topology: Topology
    demands: Demands
    states: tuple[Routes, ...]

    @cached_property
    def normal_loads(self) -> Floats:
        """Each link's heaviest load with every link up."""
        loads: Floats = self.states[0].loads.reshape(len(self.topology.links), -1).max(axis=1)
        return loads

    @cached_property
    def peaks(self) -> list[Peak]:
        """Each link's heaviest load in any state. A failure is blamed only if it adds to the load."""
        loads = np.array([routes.loads.reshape(len(self.topology.links), -1).max(axis=1) for routes in self.states])
        peaks = []
        for link, state in enumerate((loads >= loads.max(axis=0) * (1 - 1e-12)).argmax(axis=0)):
            both_ways = self.states[state].loads[2 * link : 2 * link + 2]
            back, time = divmod(int(both_ways.argmax()), both_ways.shape[1])
            peaks.append(Peak(float(both_ways.max()), 2 * link + back, self.states[state].failed, time))
        return peaks

    @property
    def unprotected(self) -> list[Routes]:
        """The states in which a failure has cut the network."""
        return [routes for routes in self.states[1:] if routes.parts > self.states[0].parts]

    def demand_name(self, demand: int) -> str:
        """A demand as messages name it."""
        nodes = self.topology.nodes
        return f"from {nodes[self.demands.sources[demand]]} to {nodes[self.demands.targets[demand]]}"

    def failure_name(self, failed: int | None) -> str | None:
        """The name of the link that is down, if one is."""
        return None if failed is None else self.topology.name(failed)

    def moment(self, failed: int | None, time: int) -> str:
        """A failure and a time, as the end of a sentence."""
        state = "with every link up" if failed is None else f"when {self.topology.name(failed)} fails"
        label = self.demands.times[time]
        return state if label is None else f"at {label} {state}"


def route_all(topology: Topology, demands: Demands, *, survive: bool, report: Callable[[float], None]) -> Study:
    """Route the demands with every link up and, to `survive`, with each link down. `report` is given the share done."""
    failures: list[int | None] = [None]
    if survive:
        failures.extend(range(len(topology.links)))
    _check_size(len(failures), len(demands), len(topology.tails), len(demands.times))
    states = []
    for number, failed in enumerate(failures):
        report(number / len(failures))
        states.append(route(topology, demands, failed))
        if failed is None and states[0].cut.any():
            demand = int(states[0].cut.argmax())
            source, target = (shown(topology.nodes[ends[demand]]) for ends in (demands.sources, demands.targets))
            raise InvalidError(
                f"demands: no path leads from {source} to {target}. Add a link that joins them, or drop the demand.",
                field="demands",
            )
    return Study(topology, demands, tuple(states))


def _check_size(states: int, demands: int, arcs: int, times: int) -> None:
    for what, size, limit in (
        ("routes (demands × states)", demands * states, MAX_ROUTES),
        ("link loads (directions × times × states)", arcs * times * states, MAX_LOADS),
        ("delays (demands × times × states)", demands * times * states, MAX_DELAYS),
    ):
        if size > limit:
            raise TooLargeError(
                f"demands: this network has {size:,} {what}, and the limit is {limit:,}. A state is every link up, "
                "or one link down. Keep only the busiest times or the largest demands, or leave out 'survive'.",
                field="demands",
            )
