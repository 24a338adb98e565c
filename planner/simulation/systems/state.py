"""The records that the compiled simulator works on, and their making from a network."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats
from planner.queueing.distributions import Hyperexponential
from planner.queueing.systems.network import Network
from planner.simulation.estimates import BATCHES
from planner.simulation.heap import ENTRY, Records

MOST_TOKENS = 500_000
UNLIMITED = 2**40

# What happens when a token's time comes.
SOURCE, WAKING, TIMING, MOVING, SERVING, SHARING = range(6)


def _record(whole: str, real: str) -> np.dtype[np.void]:
    return np.dtype([*((name, "i8") for name in whole.split()), *((name, "f8") for name in real.split())])


TOKEN = _record("phase kind owner link station step left row held branches failed is_branch tries", "since work")
"""A source, a request, one attempt at it, a parallel branch of that, a held server, or a shared station's timer.

`owner` is an attempt's request, or 0 once that has given up, and a branch's attempt. `link` is the next in a queue
or among the free tokens, and a request's attempt. `left` counts the visits still due at this `step`. `held` is the
latest server held, whose own `held` is the one before. `row` is the request's place in a trace.
"""
STATION = _record(
    "slots places holds timer pool rates rate_count column present active first last",
    "scv changed virtual speed present_time busy_time",
)
"""One whose requests affect one another's speed has a `timer`, and a `pool` of them by their finish in `virtual` time.

Its speeds are `rate_count` entries of `State.rates` from `rates`. `column` is that of its times in a trace, or -1.
"""
CLASS = _record("users routed steps retries", "gap gap_scv short_chance think timeout backoff")
VISIT = _record("station together served", "visits service time work")
"""By class. `station` and `together`, the size of the parallel group that starts there, are by step of the route.
The rest are by station."""
RUN = _record("free used finished warmup wanted next_row overflowed", "now began")


class State(NamedTuple):
    """Everything that a run reads and changes. `routing` is cumulative, with a last row for entering."""

    run: Records
    tokens: Records
    events: Records
    pools: Records
    stations: Records
    classes: Records
    visits: Records
    routing: Floats
    holds: Bools
    rates: Floats
    trace_times: Floats
    trace_service: Floats
    kinds: Floats
    sojourns: Floats
    marks: Floats
    """At the end of each batch: each station's busy time so far, and then the time."""


@dataclass(frozen=True, eq=False)
class RequestTrace:
    """When each request arrived, in order from 0, and its own service time at some stations."""

    times: Floats
    service: dict[int, Floats]

    @property
    def rate(self) -> float:
        return (len(self.times) - 1) / float(self.times[-1])


def initial(network: Network, requests: int, warmup: int, trace: RequestTrace | None) -> State:
    """An empty system. A trace is played at the speed that gives the network's arrival rate."""
    size = len(network.stations)
    run = np.zeros(1, RUN)
    run["warmup"] = warmup
    run["wanted"] = requests
    traced = trace.service if trace else {}
    stations, rates = _stations(network, list(traced))
    run["used"] = pools = int(stations["timer"].max())
    holds = np.array([[other in each.holds for other in range(size)] for each in network.stations])
    classes, visits, routing = _classes(network)
    tokens = np.zeros(MOST_TOKENS, TOKEN)
    timed = np.flatnonzero(stations["timer"])
    tokens["phase"][1 : pools + 1] = SHARING
    tokens["station"][1 : pools + 1] = timed
    return State(
        run=run,
        tokens=tokens,
        events=np.zeros(MOST_TOKENS + 1, ENTRY),
        pools=np.zeros((pools, MOST_TOKENS + 1), ENTRY),
        stations=stations,
        classes=classes,
        visits=visits,
        routing=routing,
        holds=holds,
        rates=rates,
        trace_times=trace.times * trace.rate / network.arrivals[0] if trace else np.zeros(0),
        trace_service=np.array(list(traced.values())) if traced else np.zeros((0, 0)),
        kinds=np.zeros(requests),
        sojourns=np.zeros(requests),
        marks=np.zeros((BATCHES, size + 1)),
    )


def _stations(network: Network, traced: list[int]) -> tuple[Records, Floats]:
    records = np.zeros(len(network.stations), STATION)
    rates: list[float] = []
    for index, (record, station) in enumerate(zip(records, network.stations, strict=True)):
        record["slots"] = UNLIMITED if station.shared or station.servers is None else station.slots
        record["places"] = UNLIMITED if station.places is None else station.places
        record["holds"] = bool(station.holds)
        record["scv"] = station.scv
        record["column"] = traced.index(index) if index in traced else -1
        if station.servers and (station.shared or station.slows):
            record["pool"] = records["timer"].max()
            record["timer"] = record["pool"] + 1
            record["rates"] = len(rates)
            record["rate_count"] = station.slots
            rates += station.rates().tolist()
    return records, np.array(rates, float)


def _classes(network: Network) -> tuple[Records, Records, Floats]:
    count, size = network.visits.shape
    records = np.zeros(count, CLASS)
    visits = np.zeros((count, size), VISIT)
    visits["visits"] = network.visits
    visits["service"] = network.service
    routing = np.zeros((count, size + 1, size))
    for r, (record, each) in enumerate(zip(records, network.classes, strict=True)):
        for name in ("users", "retries", "think", "backoff"):
            record[name] = getattr(each, name)
        record["timeout"] = each.timeout or 0.0
        record["gap"] = 1 / each.arrivals if each.arrivals else 0.0
        record["gap_scv"] = each.arrival_scv
        if each.arrival_scv > 1:
            record["short_chance"] = Hyperexponential(1.0, each.arrival_scv).phases[0][0]
        route = each.route
        if route.routing is not None and route.entry is not None:
            record["routed"] = 1
            routing[r] = np.vstack([route.routing, route.entry]).cumsum(axis=1)
            routing[r, -1, -1] = 1.0
        order = [(station, len(step)) for step in route.steps for station in step]
        record["steps"] = len(order)
        for place, (station, together) in enumerate(order):
            visits["station"][r, place] = station
            visits["together"][r, place] = together
    return records, visits, routing
