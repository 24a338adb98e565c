"""Traffic that comes in bursts: on at a peak rate, then off, for exponential lengths of time.

Bursts that outrun the link are treated as a fluid. Its backlog has the density k·exp(-z·x) / rise while
a burst is on and k·exp(-z·x) / capacity while it is off, with a lump at empty and a lump at full.
"""

import math
from dataclasses import dataclass

from scipy import special

from planner.errors import InvalidError
from planner.network.poisson import Poisson
from planner.network.port import Port
from planner.queueing.distributions import Distribution
from planner.queueing.performance import Performance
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
        fluid = (
            _Fluid(port, self.peak, self.burst, 8 * max(room - self.sizes.mean, 0))
            if self.peak > port.capacity
            else None
        )
        loss = max(smooth.p_loss, fluid.loss if fluid else 0.0)
        wait = max(smooth.mean_wait, fluid.mean_wait if fluid else 0.0)
        throughput = port.traffic * (1 - loss) / (8 * self.sizes.mean)

        def beyond(time: float) -> float:
            return fluid.beyond(time) if fluid and time >= 0 else 0.0

        def wait_tail(time: float) -> float:
            return max(smooth.wait_tail(time) if smooth.wait_tail else 0.0, beyond(time))

        def sojourn_tail(time: float) -> float:
            return max(smooth.sojourn_tail(time) if smooth.sojourn_tail else 0.0, beyond(max(time - sending, 0.0)))

        return Performance(
            formula="on-off fluid model",
            method="approximation",
            utilization=throughput * sending,
            throughput=throughput,
            mean_wait=wait,
            mean_wait_served=wait,
            mean_sojourn=wait + sending,
            mean_in_queue=throughput * wait,
            mean_in_system=throughput * (wait + sending),
            p_wait=(1 - loss) * wait_tail(0.0),
            p_loss=loss,
            p_full=None,
            p_empty=max(1 - throughput * sending, 0.0),
            service_level=lambda within: (1 - loss) * (1 - wait_tail(within)),
            wait_tail=wait_tail,
            sojourn_tail=sojourn_tail,
        )


class _Fluid:
    """The backlog in a buffer of `room` bits. Weights are scaled so that the largest density is 1."""

    def __init__(self, port: Port, peak: float, burst: float, room: float) -> None:
        rise, pause = peak - port.capacity, burst * (peak - port.traffic) / port.traffic
        self._capacity, self._room = port.capacity, room
        self._decay = peak * (port.capacity - port.traffic) / (burst * rise * port.capacity * (peak - port.traffic))
        full, empty = burst * self._density(room), pause * self._density(0.0)
        total = empty + full + (1 / rise + 1 / port.capacity) * self._between(0.0)
        self.loss = full * rise / (port.traffic * total)
        # Bits get in at the peak rate while there is room, and at the link's rate while it is full.
        self._rising, self._full = peak / rise, full * port.capacity
        self._admitted = self._rising * self._between(0.0) + self._full

    def _density(self, backlog: float) -> float:
        return math.exp(-self._decay * (backlog if self._decay >= 0 else backlog - self._room))

    def _between(self, backlog: float) -> float:
        """The integral of the density from a backlog up to full."""
        if self._room == math.inf:
            return self._density(backlog) / self._decay
        span = self._room - backlog
        densest = self._density(backlog if self._decay >= 0 else self._room)
        return densest * span * float(special.exprel(-abs(self._decay) * span))

    def beyond(self, time: float) -> float:
        """The share of admitted bits that wait longer than a time."""
        backlog = time * self._capacity
        return (self._rising * self._between(backlog) + self._full) / self._admitted if backlog < self._room else 0.0

    @property
    def mean_wait(self) -> float:
        if self._room == math.inf:
            return 1 / (self._decay * self._capacity)
        # The mean of an exponential law that is cut off at 1.
        slope = abs(self._decay) * self._room
        centre = 0.5 if slope < 1e-6 else 1 / slope - math.exp(-slope) / -math.expm1(-slope)
        centre = centre if self._decay >= 0 else 1 - centre
        return (self._rising * self._between(0.0) * centre + self._full) * self._room / self._admitted / self._capacity
