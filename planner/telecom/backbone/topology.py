"""A network and the traffic that it must carry."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints

FIBRE_SPEED = 2e8
"""Metres per second: light in glass, which takes 5 µs for each kilometre."""


@dataclass(frozen=True, order=True)
class Option:
    """A capacity that a link can have, in bit/s each way, and what it costs to get it."""

    capacity: float
    cost: float


@dataclass(frozen=True)
class Link:
    """A full-duplex link. `weights` are for routing there and back, and `distance` is in metres.

    `modules` are upgrades that the link's own file offers.
    """

    source: str
    target: str
    weights: tuple[float, float] = (1.0, 1.0)
    distance: float | None = None
    installed: float | None = None
    modules: tuple[Option, ...] = ()


@dataclass(frozen=True, eq=False)
class Topology:
    """Link `i` is two arcs: `2i` from its source, and `2i + 1` back. `positions` are longitude and latitude."""

    links: tuple[Link, ...]
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def nodes(self) -> list[str]:
        """Node names, in the order in which the links first name them."""
        return list(dict.fromkeys(name for link in self.links for name in (link.source, link.target)))

    @cached_property
    def tails(self) -> Ints:
        """The node at which each arc starts."""
        index = {name: number for number, name in enumerate(self.nodes)}
        return np.array([index[name] for link in self.links for name in (link.source, link.target)])

    @cached_property
    def heads(self) -> Ints:
        """The node at which each arc ends."""
        return self.tails.reshape(-1, 2)[:, ::-1].ravel()

    @cached_property
    def weights(self) -> Floats:
        """Each arc's routing weight."""
        return np.array([link.weights for link in self.links], float).ravel()

    @cached_property
    def propagation(self) -> Floats:
        """Seconds that a bit takes to travel each arc."""
        return np.repeat([(link.distance or 0.0) / FIBRE_SPEED for link in self.links], 2)

    def name(self, link: int) -> str:
        """A link as messages and results name it. Parallel links are numbered from the second on."""
        ends = [(other.source, other.target) for other in self.links[: link + 1]]
        copy = ends.count(ends[-1])
        return "–".join(ends[-1]) + (f" #{copy}" if copy > 1 else "")


@dataclass(frozen=True, eq=False)
class Demands:
    """`rates[d, t]` bit/s go from node `sources[d]` to node `targets[d]` at `times[t]`.

    A single matrix has the one time None.
    """

    sources: Ints
    targets: Ints
    rates: Floats
    times: tuple[str | None, ...] = (None,)

    def __len__(self) -> int:
        return len(self.sources)
