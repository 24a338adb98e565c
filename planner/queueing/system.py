"""One queue, described in full."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

from planner.errors import TooLargeError, UnstableError
from planner.queueing.disciplines import CustomerClass, Discipline
from planner.queueing.distributions import Discrete, Distribution, Gamma, exponential
from planner.units import counted, format_number

MAX_LOAD = 1e8
MAX_SERVERS = 10**9
MAX_PLACES = 10**12
MAX_POPULATION = 10**9

# A load that equals the servers in exact arithmetic is unstable, whichever way the last bits fell.
FULL = 1 - 1e-14


@dataclass(frozen=True)
class System:
    """None stands for no limit. `places` counts those in service.

    With a `population`, `arrivals` is the rate of each idle source. `gaps` is the law of the time between arrivals,
    scaled to a mean of 1. With `classes`, `arrivals` and `service` are those of all classes together. An `assumed`
    law was chosen to fit a mean and a variance, so an answer that depends on its shape is not exact.
    """

    arrivals: float
    service: Distribution
    servers: int | None = 1
    places: int | None = None
    population: int | None = None
    patience: float | None = None
    gaps: Distribution = field(default_factory=lambda: exponential(1.0))
    discipline: Discipline = "FIFO"
    classes: tuple[CustomerClass, ...] = ()
    service_assumed: bool = False
    gaps_assumed: bool = False
    speeds: tuple[float, ...] = ()
    """For unequal servers: the speed of each, with a mean of 1."""
    redial: float = 0.0
    """In a loss system: the share of blocked calls that are made again."""

    @property
    def load(self) -> float:
        """The work offered, in Erlangs; for each idle source if there is a population."""
        load = self.arrivals * self.service.mean
        # 100/30min for 3min is 10 Erlangs, though the floats multiply to a hair less.
        return float(round(load)) if load < 1e15 and math.isclose(load, round(load), rel_tol=1e-15) else load

    @property
    def poisson(self) -> bool:
        return is_exponential(self.gaps)

    @property
    def can_wait(self) -> bool:
        """Whether anyone can find every server busy and stay."""
        return self.servers is not None and self.servers < min(self.places or math.inf, self.population or math.inf)

    @property
    def can_overflow(self) -> bool:
        """Whether enough load makes the queue grow without limit."""
        return self.can_wait and self.places is None and self.population is None and self.patience is None

    @property
    def stable_servers(self) -> int:
        """The fewest servers that hold the queue."""
        return math.floor(self.load / FULL) + 1 if self.can_overflow else 1

    def with_arrivals(self, arrivals: float) -> Self:
        """The same queue at another rate, with its classes in the same proportions."""
        classes = tuple(replace(each, arrivals=each.arrivals / self.arrivals * arrivals) for each in self.classes)
        return replace(self, arrivals=arrivals, classes=classes)

    def with_service(self, mean: float) -> Self:
        """The same queue with every service time scaled to give another mean."""
        factor = mean / self.service.mean
        classes = tuple(replace(each, service=each.service.scaled(each.service.mean * factor)) for each in self.classes)
        return replace(self, service=self.service.scaled(mean), classes=classes)

    def check(self, concurrency: int = 1) -> None:
        """Refuse a queue that has no steady state, or is past the limit on load.

        The message counts each `concurrency` of the system's servers as one.
        """
        if self.can_overflow and self.load > 0 and (self.servers or 0) < self.stable_servers:
            enough = math.ceil(self.stable_servers / concurrency)
            raise UnstableError(
                f"A load of {format_number(self.load, 6)} Erlangs is too much for "
                f"{counted((self.servers or 0) // concurrency, 'server')}, so the queue grows without limit. It takes "
                f"{counted(enough, 'server')} to hold it, or else a limit on places or a patience.",
                min_servers=enough,
                load=self.load,
            )
        if self.load > MAX_LOAD:
            raise TooLargeError(f"A load of {self.load:.6g} Erlangs is more than the limit of {MAX_LOAD:,.0f}.")


def is_exponential(law: Distribution) -> bool:
    return isinstance(law, Gamma) and law.scv == 1


def is_deterministic(law: Distribution) -> bool:
    return isinstance(law, Discrete) and len(law.values) == 1
