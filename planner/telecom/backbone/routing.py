"""Shortest-path routing, split evenly over equal-cost next hops, as OSPF and IS-IS do it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array

from planner.arrays import Bools, Floats, Ints
from planner.telecom.backbone.topology import Demands, Topology

# Paths of 0.1 + 0.2 and of 0.3 cost the same.
_TIE = 1e-13


@dataclass(frozen=True, eq=False)
class Hops:
    """Every forwarding step. An entry is `destination * nodes + node`; hop `h` leaves `entry[h]` by `arc[h]`.

    Hops are sorted by entry, and `start` is the entry in which each demand begins.
    """

    entry: Ints
    arc: Ints
    following: Ints
    start: Ints
    entries: int

    @cached_property
    def rounds(self) -> list[Ints]:
        """The hops from the destinations outwards, in batches that leave no entry twice."""
        rounds = []
        pending = np.arange(len(self.entry))
        while len(pending):
            unfinished = np.zeros(self.entries, bool)
            unfinished[self.entry[pending]] = True
            ready = pending[~unfinished[self.following[pending]]]
            rounds.append(ready[np.unique(self.entry[ready], return_index=True)[1]])
            pending = np.setdiff1d(pending, rounds[-1], assume_unique=True)
        return rounds


@dataclass(frozen=True, eq=False)
class Routes:
    """Where traffic goes while link `failed` is down, or with every link up.

    `shares[d, a]` is the part of demand `d` that crosses arc `a`, and `loads[a, t]` is in bit/s.
    `parts` counts the pieces that the network is in, and `cut` marks demands that have no path.
    """

    failed: int | None
    hops: Hops
    shares: csr_array
    loads: Floats
    cut: Bools
    parts: int

    def slowest(self, delays: Floats) -> Floats:
        """For each demand and time, the sum of `delays[a, t]` along its slowest path."""
        return self._longest(delays)[self.hops.start]

    def slowest_path(self, demand: int, delays: Floats) -> Ints:
        """The arcs of a demand's slowest path, given one delay for each arc."""
        hops = self.hops
        remaining = self._longest(delays[:, None])[:, 0]
        entry = hops.start[demand]
        arcs = []
        while len(choices := np.arange(*np.searchsorted(hops.entry, [entry, entry + 1]))):
            hop = choices[np.argmax(delays[hops.arc[choices]] + remaining[hops.following[choices]])]
            arcs.append(hops.arc[hop])
            entry = hops.following[hop]
        return np.array(arcs, np.int64)

    def _longest(self, delays: Floats) -> Floats:
        hops = self.hops
        longest = np.zeros((hops.entries, delays.shape[1]))
        for ready in hops.rounds:
            through = delays[hops.arc[ready]] + longest[hops.following[ready]]
            longest[hops.entry[ready]] = np.maximum(longest[hops.entry[ready]], through)
        return longest


def route(topology: Topology, demands: Demands, failed: int | None = None) -> Routes:
    """Route every demand, with one link down or none."""
    size = len(topology.nodes)
    arcs = np.arange(len(topology.tails))
    if failed is not None:
        arcs = arcs[arcs // 2 != failed]
    tails = topology.tails[arcs]
    heads = topology.heads[arcs]
    weights = topology.weights[arcs]
    graph = np.full((size, size), np.inf)
    np.minimum.at(graph, (heads, tails), weights)
    to_go = csgraph.dijkstra(graph)  # The arcs are reversed, so a row holds the distances to one destination.
    here = to_go[:, tails]
    there = to_go[:, heads]
    destination, used = np.nonzero((there < here) & (there + weights <= here * (1 + _TIE)))
    entry = destination * size + tails[used]
    order = np.argsort(entry, kind="stable")
    following = destination * size + heads[used]
    hops = Hops(entry[order], arcs[used][order], following[order], demands.targets * size + demands.sources, size**2)
    shares = _shares(hops, len(topology.tails))
    cut = np.isinf(to_go[demands.targets, demands.sources])
    parts = len(np.unique(np.isfinite(to_go).argmax(axis=1)))
    return Routes(failed, hops, shares, shares.T @ demands.rates, cut, parts)


def _shares(hops: Hops, arcs: int) -> csr_array:
    split = 1 / np.bincount(hops.entry, minlength=hops.entries)[hops.entry]
    onward = csr_array((split, (hops.entry, hops.following)), shape=(hops.entries, hops.entries))
    crossing = csr_array((split, (hops.entry, hops.arc)), shape=(hops.entries, arcs))
    count = len(hops.start)
    visits = moving = csr_array((np.ones(count), (np.arange(count), hops.start)), shape=(count, hops.entries))
    while moving.nnz:
        moving = moving @ onward
        visits = visits + moving
    return csr_array(visits @ crossing)
