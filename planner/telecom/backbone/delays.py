"""End-to-end delay: each direction of each link is an M/G/1 queue, and a demand adds up those on its way."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.queueing.distributions import Distribution
from planner.queueing.models import evaluate
from planner.queueing.system import FULL, System
from planner.queueing.targets import Target, share_beyond
from planner.telecom.backbone.routing import Routes
from planner.telecom.backbone.study import Study

_LOADS = np.concatenate([np.geomspace(1e-6, 0.04, 8), np.linspace(0.05, 0.95, 19), [0.98, 0.995]])


@dataclass(frozen=True, eq=False)
class DelayLimit:
    """A target on the delay of every demand, for packets whose size in bytes follows `sizes`.

    A mean is weighted over a demand's equal-cost paths. Percentiles do not add, so one is bounded instead:
    if each of at most `hops` links keeps all but 1/`hops` of the allowed share within its own delay, the
    slowest path keeps the whole share within their sum.
    """

    target: Target
    sizes: Distribution
    hops: int = 1

    @property
    def _counts_sojourn(self) -> bool:
        return self.target.metric.endswith("sojourn")

    def on_link(self, loads: Floats, capacities: Floats) -> Floats:
        """Seconds at a link, apart from its distance. Infinite where the link is overloaded."""
        busy = loads / capacities
        stable = busy < FULL
        busy = np.where(stable, busy, 0.0)
        if self.target.percentile is None:
            # Pollaczek and Khinchine's mean wait, in packet times.
            packets = busy * (1 + self.sizes.scv) / (2 * (1 - busy))
            if self._counts_sojourn:
                packets += 1
        else:
            packets = np.interp(busy, _LOADS, self._percentiles) / (1 - busy)
        return np.where(stable, packets * 8 * self.sizes.mean / capacities, np.inf)

    @cached_property
    def _percentiles(self) -> Floats:
        """A link's percentile in packet times, times its idle share, which leaves a curve that is nearly straight."""
        level = 100 * (1 - share_beyond(self.target.percentile or 0.0) / self.hops)
        metric = f"p{level:.12f}_{'sojourn' if self._counts_sojourn else 'wait'}"
        service = self.sizes.scaled(1.0)
        times = [evaluate(System(float(busy), service)).value(metric, tolerance=1e-6) for busy in _LOADS]
        return np.asarray(np.maximum.accumulate(times) * (1 - _LOADS))

    def distance(self, study: Study) -> Floats:
        """Each arc's propagation delay, as far as this metric counts it."""
        propagation = study.topology.propagation
        return propagation if self._counts_sojourn else np.zeros_like(propagation)

    def on_arcs(self, study: Study, routes: Routes, capacities: Floats) -> Floats:
        """Seconds on each arc at each time."""
        return self.on_link(routes.loads, np.repeat(capacities, 2)[:, None]) + self.distance(study)[:, None]

    def end_to_end(self, routes: Routes, on_arcs: Floats) -> Floats:
        """Seconds for each demand at each time. One that is cut off has none."""
        delays: Floats = routes.shares @ on_arcs if self.target.percentile is None else routes.slowest(on_arcs)
        return delays

    def _by_state(self, study: Study, capacities: Floats) -> Iterator[tuple[Floats, Ints]]:
        for routes in study.states:
            delays = self.end_to_end(routes, self.on_arcs(study, routes, capacities))
            times = delays.argmax(axis=1)
            yield delays[np.arange(len(times)), times], times

    def late(self, study: Study, capacities: Floats, most: int) -> list["Journey"]:
        """The latest journeys that miss the target, with at most one for each demand so that they differ."""
        delays, states, times = self.longest(study, capacities)
        order = [
            demand for demand in np.argsort(-delays, kind="stable")[:most] if not self.target.holds(delays[demand])
        ]
        return [
            self.journey(study, capacities, int(d), study.states[states[d]], int(times[d]), delays[d]) for d in order
        ]

    def longest(self, study: Study, capacities: Floats) -> tuple[Floats, Ints, Ints]:
        """For each demand, its longest delay, and the number of the state and of the time that bring it."""
        by_state, moments = zip(*self._by_state(study, capacities), strict=True)
        delays = np.array(by_state)
        demands = np.arange(len(study.demands))
        states = (delays >= delays.max(axis=0) * (1 - 1e-14)).argmax(axis=0)
        return delays[states, demands], states, np.array(moments)[states, demands]

    def journey(
        self, study: Study, capacities: Floats, demand: int, routes: Routes, time: int, delay: float
    ) -> "Journey":
        """The arcs that make up one demand's delay."""
        distance = self.distance(study)
        if self.target.percentile is None:
            row = slice(*routes.shares.indptr[demand : demand + 2])
            arcs = routes.shares.indices[row].astype(np.int64)
            shares = routes.shares.data[row]
        else:
            on_arcs = self.on_link(routes.loads[:, time], np.repeat(capacities, 2)) + distance
            arcs = routes.slowest_path(demand, on_arcs)
            shares = np.ones(len(arcs))
        return Journey(self, routes, demand, time, tuple(arcs.tolist()), shares, distance[arcs], float(delay))


@dataclass(frozen=True)
class Journey:
    """One demand's way through the network at one time. A share of it crosses each arc."""

    limit: DelayLimit
    routes: Routes
    demand: int
    time: int
    arcs: tuple[int, ...]
    shares: Floats = field(compare=False)
    distances: Floats = field(compare=False)
    delay: float = field(compare=False)

    @property
    def propagation(self) -> float:
        """The part of the delay that no capacity removes."""
        return math.fsum(self.shares * self.distances)

    def parts(self, capacities: Floats) -> tuple[Ints, Floats]:
        """The links crossed, and what each adds to the delay under each of `capacities[link]`."""
        arcs = np.array(self.arcs)
        queueing = self.limit.on_link(self.routes.loads[arcs, self.time, None], capacities[arcs // 2])
        return arcs // 2, self.shares[:, None] * (queueing + self.distances[:, None])
