"""The moments at which deferred work is sampled, and their deadlines. Nothing here depends on the staffing.

A node is one moment of arrival that stands for the `weight` items expected around it (Gauss-Legendre quadrature).
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.workforce.centre import Centre, Deferral

_MOST_NODES = 10
_MOST_CLOSED_NODES = 4
_TICK = 1e-6  # Seconds. A deadline that falls on a boundary belongs to the interval that it ends.


class Nodes(NamedTuple):
    """In order of time. A node counts in `interval`, and comes `offset` seconds into it, or if negative before it.

    `arrived` is the number expected to have arrived before it, the opening backlog aside.
    """

    interval: Ints
    offset: Floats
    weight: Floats
    arrived: Floats


@dataclass(frozen=True, eq=False)
class Deadlines:
    """For each node, the last `interval` to begin before its deadline, and the `seconds` of it that come in time.

    A node is `hopeless` if the centre stays closed until then, and `beyond` if the horizon ends first.
    """

    interval: Ints
    seconds: Floats
    hopeless: Bools
    beyond: Bools


class Timeline:
    """A centre's intervals and arrivals in seconds from its first opening. Node 0 stands for the opening backlog."""

    def __init__(self, centre: Centre, thresholds: Sequence[float]) -> None:
        self.centre = centre
        self.deferral = centre.deferral or Deferral()
        self.step = centre.step
        self.begins = np.asarray((centre.start - centre.start[0]).total_seconds())
        self.closes = np.append(np.diff(self.begins) > self.step, True)
        self.open_volume = np.maximum(centre.volume - centre.arrived_closed, 0)
        self.arrived_by_end = np.cumsum(centre.volume)
        total = centre.volume.sum()
        self.aht = float(centre.volume @ centre.aht / total if total else centre.aht.mean())
        self._pieces = self._arrival_pieces()
        self.nodes = self._nodes(thresholds)
        self.judged = self.by_interval(np.ones(len(self.nodes.weight)), left_over=1.0)

    def by_interval(self, shares: Floats, left_over: float) -> Floats:
        """The items that a share at each node adds up to, with a share of those left over after the last close."""
        items = np.bincount(self.nodes.interval, self.nodes.weight * shares, len(self.centre)).astype(float)
        items[-1] += left_over * self.deferral.left_over
        return items

    def deadlines(self, within: float, open_time: bool) -> Deadlines:
        """Each node's deadline `within` seconds later, on the clock or in opening hours."""
        nodes = self.nodes
        if open_time:
            begins = self.step * np.arange(len(self.centre))
            due = begins[nodes.interval] + np.maximum(nodes.offset, 0) + max(within, 2 * _TICK)
        else:
            begins = self.begins
            due = begins[nodes.interval] + nodes.offset + max(within, 2 * _TICK)
        last = np.searchsorted(begins, due - _TICK) - 1
        hopeless = last < nodes.interval
        last = np.maximum(last, nodes.interval)
        seconds = np.clip(due - begins[last], 0, self.step)
        return Deadlines(last, seconds, hopeless, beyond=due > begins[-1] + self.step + _TICK)

    def ages(self, backlog: Floats) -> Floats:
        """The age of the oldest item, if just the latest `backlog` arrivals wait at the end of each interval."""
        interval, offset, volume = self._pieces
        begins = self.begins[interval] + offset
        after = np.cumsum(volume)
        times = np.column_stack([begins, begins + self.step]).ravel()
        arrived = np.maximum.accumulate(np.column_stack([after - volume, after]).ravel())
        oldest = np.interp(self.arrived_by_end - backlog, arrived, times)
        return np.where(backlog >= 0.5, np.maximum(self.begins + self.step - oldest, 0), 0.0)

    def _arrival_pieces(self) -> tuple[Ints, Floats, Floats]:
        """The intervals, closed and open, in order: where each counts, its offset from there, and its volume."""
        deferral = self.deferral
        size = len(self.centre)
        interval = np.concatenate([deferral.closed_into, np.arange(size)])
        offset = np.concatenate([-deferral.closed_lead, np.zeros(size)])
        closed_volume = deferral.closed_share * self.centre.volume[deferral.closed_into]
        order = np.lexsort([offset, interval])
        return interval[order], offset[order], np.concatenate([closed_volume, self.open_volume])[order]

    def _nodes(self, thresholds: Sequence[float]) -> Nodes:
        # The chance of a start in time jumps where a deadline first reaches into another interval.
        edges = np.union1d([0.0, 1.0], [1 - within % self.step / self.step for within in thresholds]).tolist()
        rows = [(0, 0.0, float(self.deferral.backlog), 0.0)]
        arrived = 0.0
        for interval, offset, volume in zip(*(column.tolist() for column in self._pieces), strict=True):
            most = _MOST_CLOSED_NODES if offset < 0 else _MOST_NODES
            rows += [
                (interval, offset + at * self.step, share * volume, arrived + at * volume)
                for at, share in _quadrature(edges, volume, most)
            ]
            arrived += volume
        intervals, *columns = map(np.array, zip(*rows, strict=True))
        return Nodes(intervals, *columns)


def _quadrature(edges: list[float], volume: float, most: int) -> Iterator[tuple[float, float]]:
    """Places in an interval and the share of it that each stands for. Busier intervals get more."""
    for begin, end in itertools.pairwise(edges):
        count = min(3 + int(math.sqrt(volume * (end - begin)) / 2), most) if volume > 0 else 0
        yield from ((begin + at * (end - begin), share * (end - begin)) for at, share in _unit_rule(count))


@cache
def _unit_rule(count: int) -> list[tuple[float, float]]:
    if not count:
        return []
    places, weights = np.polynomial.legendre.leggauss(count)
    return list(zip(((places + 1) / 2).tolist(), (weights / 2).tolist(), strict=True))
