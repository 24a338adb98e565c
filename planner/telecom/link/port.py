"""One direction of one link, and what any model of its traffic must offer."""

from dataclasses import dataclass
from typing import Protocol

from planner.queueing.distributions import Discrete, Distribution
from planner.queueing.performance import Curve, Performance


@dataclass(frozen=True)
class Port:
    """Rates are in bit/s. The buffer is `places` packets or `buffer` bytes, and with neither it is unbounded."""

    capacity: float
    traffic: float
    places: int | None = None
    buffer: float | None = None

    @property
    def bounded(self) -> bool:
        return self.places is not None or self.buffer is not None


class TrafficModel(Protocol):
    """How packets arrive."""

    @property
    def sizes(self) -> Distribution:
        """The law of a packet's size in bytes."""

    @property
    def most_traffic(self) -> float:
        """The highest mean rate that the model can describe."""

    def perform(self, port: Port) -> Performance:
        """How the port performs under this traffic."""


def largest_packet(sizes: Distribution) -> float:
    """The bytes that a buffer must hold to be of use. Where sizes have no limit, the mean stands in."""
    return float(sizes.values[-1]) if isinstance(sizes, Discrete) else sizes.mean


def approximated(
    formula: str, port: Port, sizes: Distribution, loss: float, wait: float, wait_tail: Curve, sojourn_tail: Curve
) -> Performance:
    """Every figure that follows from a model's loss and waits, where loss does not depend on a packet's size."""
    sending = 8 * sizes.mean / port.capacity
    throughput = port.traffic * (1 - loss) / (8 * sizes.mean)
    busy = min(throughput * sending, 1.0)
    return Performance(
        formula=formula,
        method="approximation",
        utilization=busy,
        throughput=throughput,
        mean_wait=wait,
        mean_wait_served=wait,
        mean_sojourn=wait + sending,
        mean_in_queue=throughput * wait,
        mean_in_system=throughput * (wait + sending),
        p_wait=(1 - loss) * wait_tail(0.0),
        p_loss=loss,
        p_full=None,
        p_empty=1 - busy,
        service_level=lambda within: (1 - loss) * (1 - wait_tail(within)),
        wait_tail=wait_tail,
        sojourn_tail=sojourn_tail,
    )
