"""Packets that arrive independently of each other: the M/G/1/N queue in a link's units."""

import math
from dataclasses import dataclass, replace

from planner.errors import UnstableError
from planner.queueing.distributions import Distribution
from planner.queueing.models import evaluate
from planner.queueing.performance import Performance
from planner.queueing.system import FULL, System, is_deterministic
from planner.telecom.link.backlog import Backlog
from planner.telecom.link.port import Port, approximated
from planner.units import format_bitrate

# Past these, the backlog is so long or so steady that counting bytes or mean packets comes to much the same.
_MANY_PACKETS = 1000
_OVERLOAD = 8
_DEPTHS = (2000, 50_000)
EXACT_PLACES = 1_000_000


@dataclass(frozen=True)
class Poisson:
    """`sizes` is the law of a packet's size in bytes."""

    sizes: Distribution
    most_traffic: float = math.inf

    def perform(self, port: Port) -> Performance:
        if not port.bounded and port.traffic >= port.capacity * FULL:
            raise UnstableError(
                f"{format_bitrate(port.traffic)} of traffic is too much for {format_bitrate(port.capacity)}, so the "
                "queue grows without limit. Give more capacity than traffic, or give places or buffer to see the loss."
            )
        if port.buffer is None:
            return self._with_places(port, port.places)
        packets = port.buffer / self.sizes.mean
        whole = max(math.floor(packets * (1 + 1e-12)), 1)
        if is_deterministic(self.sizes):
            return self._with_places(port, whole)
        if packets > _MANY_PACKETS or port.traffic > _OVERLOAD * port.capacity:
            counted = self._with_places(port, whole)
            return replace(counted, method="approximation", formula=f"{counted.formula}, in mean packets")
        from planner.telecom.link.workload import byte_limited  # It loads numba.

        return byte_limited(port, self.sizes, port.buffer)

    def _with_places(self, port: Port, places: int | None) -> Performance:
        service = self.sizes.scaled(8 * self.sizes.mean / port.capacity)
        system = System(port.traffic / (8 * self.sizes.mean), service, 1, places)
        # Routers hold millions of packets. Where far fewer never fill, the rest change no figure.
        for depth in _DEPTHS:
            if places and places > 2 * depth and (shallow := evaluate(replace(system, places=depth))).p_loss < 1e-300:
                return shallow
        return self._nearly_full(port, places) if places and places > EXACT_PLACES else evaluate(system)

    def _nearly_full(self, port: Port, places: int) -> Performance:
        """A vast buffer that does fill is under a load near 1 or above, where the backlog is a Brownian motion."""
        load = port.traffic / port.capacity
        sending = 8 * self.sizes.mean / port.capacity
        variance = load * (1 + self.sizes.scv)
        backlog = Backlog(2 * (1 - load) / variance, places)
        whole = backlog.above(0.0)
        loss = variance / 2 * backlog.density(places) / whole / load

        def tail(time: float) -> float:
            return min(load, 1.0) * backlog.above(time / sending) / whole

        formula = "the diffusion approximation"
        wait = backlog.mean * sending
        return approximated(formula, port, self.sizes, loss, wait, tail, lambda time: tail(time - sending))
