"""Exact mean waits in M/G/1 under each order of service.

A wait is the time in the system less the customer's own service time, so under a discipline that
interrupts or shares the server it includes every delay after the start.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from planner.arrays import Floats
from planner.errors import InvalidError, UnstableError, did_you_mean, shown
from planner.queueing.distributions import Discrete, Distribution
from planner.units import format_fraction

Discipline = Literal["FIFO", "LIFO", "PS", "SJF", "SRPT", "LAS", "priority", "preemptive"]

CLASSLESS: tuple[Discipline, ...] = ("FIFO", "LIFO", "PS", "SJF", "SRPT", "LAS")
PRIORITIES: tuple[Discipline, ...] = ("priority", "preemptive")
INTERRUPTING: tuple[Discipline, ...] = ("PS", "SRPT", "LAS", "preemptive")
TITLES: dict[Discipline, str] = {
    "FIFO": "first in, first out",
    "LIFO": "last in, first out",
    "PS": "processor sharing",
    "SJF": "shortest job first",
    "SRPT": "shortest remaining processing time",
    "LAS": "least attained service",
    "priority": "non-preemptive priority",
    "preemptive": "preemptive priority",
}
MAX_CLASSES = 12

_OTHER_NAMES: dict[str, Discipline] = {"fcfs": "FIFO", "lcfs": "LIFO", "spt": "SJF", "fb": "LAS"}


@dataclass(frozen=True)
class CustomerClass:
    """A Poisson stream of customers. `wait_cost` is what one of them costs for each second of waiting."""

    name: str
    arrivals: float
    service: Distribution
    wait_cost: float = 0.0

    @property
    def load(self) -> float:
        return self.arrivals * self.service.mean


def parse_discipline(value: object) -> Discipline:
    """The discipline with this short or long name, in any letter case."""

    def letters(text: str) -> str:
        return "".join(filter(str.isalpha, text.lower()))

    known = {letters(text): name for name, title in TITLES.items() for text in (name, title)} | _OTHER_NAMES
    if isinstance(value, str) and letters(value) in known:
        return known[letters(value)]
    hint = did_you_mean(str(value), [name.lower() for name in TITLES])
    raise InvalidError(f"{shown(value)} is not a discipline. {hint}")


def mean_wait(discipline: Discipline, arrivals: float, service: Distribution) -> float:
    """The mean wait of one stream. Add `service.mean` for the mean sojourn."""
    return class_waits(discipline, [CustomerClass("", arrivals, service)])[0]


def class_waits(discipline: Discipline, classes: Sequence[CustomerClass]) -> list[float]:
    """The mean wait of each class. Under the two priority disciplines, earlier classes go first."""
    idle = _idle_share(classes)
    if discipline in PRIORITIES:
        return [
            _priority_wait(each, classes[:rank], classes, discipline == "preemptive")
            for rank, each in enumerate(classes)
        ]
    if discipline in ("FIFO", "LIFO"):
        # Pollaczek-Khinchine. An order that ignores sizes and never interrupts leaves the mean alone.
        return [_residual_work(classes) / idle] * len(classes)
    if discipline == "PS":
        return [each.service.mean * sum(other.load for other in classes) / idle for each in classes]
    if len(classes) > 1:
        raise InvalidError(
            f"discipline: {discipline} orders customers by their own service times, so it takes no classes. "
            "Choose priority, preemptive, FIFO, LIFO or PS.",
            field="discipline",
        )
    formula = {"SJF": _sjf_wait, "SRPT": _srpt_wait, "LAS": _las_wait}[discipline]
    # Worked in units of the mean service time, so that no power of a time overflows.
    return [classes[0].service.mean * formula(classes[0].load, classes[0].service.scaled(1.0))]


def best_order(classes: Sequence[CustomerClass], preemptive: bool) -> list[CustomerClass]:
    """The order of priority with the least total cost of waiting.

    Ranking by cost over mean service time is best without preemption, but not always with it. A class's
    wait depends only on which classes are above it, so a search over those sets is exact for both.
    """
    _idle_share(classes)
    best: dict[int, tuple[float, list[CustomerClass]]] = {0: (0.0, [])}
    for chosen in range(2 ** len(classes) - 1):
        cost, order = best[chosen]
        for index, each in enumerate(classes):
            larger = chosen | 1 << index
            if larger != chosen:
                total = cost + each.arrivals * each.wait_cost * _priority_wait(each, order, classes, preemptive)
                # The margin keeps the given order where two orders cost the same.
                if larger not in best or total < best[larger][0] * (1 - 1e-12):
                    best[larger] = total, [*order, each]
    return best[2 ** len(classes) - 1][1]


def _idle_share(classes: Sequence[CustomerClass]) -> float:
    load = math.fsum(each.load for each in classes)
    if load >= 1 - 1e-12:
        servers = math.floor(load * (1 + 1e-12)) + 1
        raise UnstableError(
            f"The work offered is {format_fraction(load)} of what one server can do, so the queue grows without "
            f"limit. It takes {servers:,} servers to hold it.",
            min_servers=servers,
        )
    return 1 - load


def _residual_work(classes: Sequence[CustomerClass]) -> float:
    return sum(each.load * each.service.mean * (1 + each.service.scv) for each in classes) / 2


def _priority_wait(
    own: CustomerClass, higher: Sequence[CustomerClass], everyone: Sequence[CustomerClass], preemptive: bool
) -> float:
    """Cobham's formula, and its preemptive-resume form, in which lower classes are invisible."""
    ahead = sum(each.load for each in higher)
    queueing = _residual_work([*higher, own] if preemptive else everyone) / ((1 - ahead) * (1 - ahead - own.load))
    return queueing + (own.service.mean * ahead / (1 - ahead) if preemptive else 0.0)


def _weighted_by_rank(load: float, service: Distribution) -> tuple[Floats, Floats]:
    """Each size, and its chance over (1 - load of smaller sizes)(1 - load of sizes up to it)."""
    x, chances = service.nodes()
    spare = 1 - load + load * service.above(1, x)
    tied = load * x * chances if isinstance(service, Discrete) else 0.0
    return x, chances / (spare * (spare + tied))


def _capped_square(service: Distribution, x: Floats) -> Floats:
    """E[min(S, x)^2]."""
    return service.moment(2) - service.above(2, x) + x * x * service.above(0, x)


def _sjf_wait(load: float, service: Distribution) -> float:
    """Cobham's formula with a class for each size."""
    _, weights = _weighted_by_rank(load, service)
    return load * service.moment(2) / 2 * float(weights.sum())


def _srpt_wait(load: float, service: Distribution) -> float:
    """Schrage and Miller's formula: the wait to start, then the interruptions, integrated by parts."""
    x, weights = _weighted_by_rank(load, service)
    return load * float(weights @ (_capped_square(service, x) / 2 + x * service.excess(x)))


def _las_wait(load: float, service: Distribution) -> float:
    """A customer of size x leaves at the end of a busy period in which every size is capped at x."""
    x, chances = service.nodes()
    excess = service.excess(x)
    spare = 1 - load + load * excess
    return load * float(chances @ (_capped_square(service, x) / (2 * spare**2) + x * (1 - excess) / spare))
