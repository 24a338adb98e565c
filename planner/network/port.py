"""One direction of one link, and what any model of its traffic must offer."""

from dataclasses import dataclass
from typing import Protocol

from planner.queueing.distributions import Distribution
from planner.queueing.performance import Performance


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
