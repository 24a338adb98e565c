"""Traffic that comes in bursts: on at a peak rate, then off, for exponential lengths of time.

Bursts that outrun the link are treated as a fluid. Its backlog has the density k·exp(-z·x) / rise while
a burst is on and k·exp(-z·x) / capacity while it is off, with a lump at empty and a lump at full.
"""

import math
from dataclasses import dataclass

from planner.errors import InvalidError
from planner.queueing.distributions import Distribution
from planner.queueing.performance import Performance
from planner.telecom.link.backlog import Backlog
from planner.telecom.link.poisson import Poisson
from planner.telecom.link.port import Port, approximated
from planner.units import format_bitrate


@dataclass(frozen=True)
class OnOff:
    """Bursts at `peak` bit/s that last `burst` seconds on average."""

    sizes: Distribution
    peak: float
    burst: float

    @property
    def most_traffic(self) -> float:
        return self.peak * (1 - 1e-9)

    def perform(self, port: Port) -> Performance:
        """Each figure is the worse of the fluid's and Poisson's, since packets also queue by chance."""
        if port.traffic >= self.peak:
            raise InvalidError(
                f"peak: {format_bitrate(self.peak)} must be more than the mean traffic of "
                f"{format_bitrate(port.traffic)}. It is the rate during a burst.",
                field="peak",
            )
        smooth = Poisson(self.sizes).perform(port)
        sending = 8 * self.sizes.mean / port.capacity
        room = port.buffer or (port.places or math.inf) * self.sizes.mean
        fluid = None
        if self.peak > port.capacity:
            fluid = _Fluid(port, self.peak, self.burst, 8 * max(room - self.sizes.mean, 0))
        loss = max(smooth.p_loss, fluid.loss if fluid else 0.0)
        wait = max(smooth.mean_wait, fluid.mean_wait if fluid else 0.0)

        def beyond(time: float) -> float:
            return fluid.beyond(time) if fluid and time >= 0 else 0.0

        def wait_tail(time: float) -> float:
            return max(smooth.wait_tail(time) if smooth.wait_tail else 0.0, beyond(time))

        def sojourn_tail(time: float) -> float:
            return max(smooth.sojourn_tail(time) if smooth.sojourn_tail else 0.0, beyond(max(time - sending, 0.0)))

        return approximated("the on-off fluid model", port, self.sizes, loss, wait, wait_tail, sojourn_tail)


class _Fluid:
    """The backlog in a buffer of `room` bits."""

    def __init__(self, port: Port, peak: float, burst: float, room: float) -> None:
        rise = peak - port.capacity
        pause = burst * (peak - port.traffic) / port.traffic
        decay = peak * (port.capacity - port.traffic) / (burst * rise * port.capacity * (peak - port.traffic))
        self._backlog = backlog = Backlog(decay, room)
        full = burst * backlog.density(room)
        empty = pause * backlog.density(0.0)
        between = backlog.above(0.0)
        self.loss = full * rise / (port.traffic * (empty + full + (1 / rise + 1 / port.capacity) * between))
        # Bits get in at the peak rate while there is room, and at the link's rate while it is full.
        admitted = peak / rise * between + full * port.capacity
        self._capacity = port.capacity
        self._rising = peak / rise / admitted
        self._full = full * port.capacity / admitted
        when_full = self._full * room if self._full else 0.0  # An unbounded buffer is never full.
        self.mean_wait = (self._rising * between * backlog.mean + when_full) / port.capacity

    def beyond(self, time: float) -> float:
        """The share of admitted bits that wait longer than a time."""
        level = time * self._capacity
        return self._rising * self._backlog.above(level) + self._full if level < self._backlog.room else 0.0
