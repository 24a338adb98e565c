"""What a queue costs to run, and the size or the order of classes that costs least."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from planner.errors import TooLargeError
from planner.queueing.disciplines import PRIORITIES, best_order
from planner.queueing.performance import Performance
from planner.queueing.system import System
from planner.search import doubling, lowest

_MOST_SPLITS = 200  # What is left after so many is the flat bottom of a dip that has already been searched.


@dataclass(frozen=True)
class Prices:
    """Per second for a server, a place and a waiting customer; per customer for one turned away or giving up."""

    server: float
    place: float
    wait: float
    loss: float

    def parts(self, system: System, performance: Performance) -> dict[str, float]:
        """The cost per second, by cause. Classes carry their own cost of waiting."""
        offered = system.arrivals * (1 if system.population is None else system.population - performance.mean_in_system)
        waiting = self.wait * performance.mean_in_queue
        if system.classes:
            waits = zip(system.classes, performance.class_waits, strict=True)
            each = (kind.arrivals * kind.wait_cost * wait for kind, wait in waits if not math.isnan(wait))
            waiting = math.fsum(each) * (1 - performance.p_loss)
        return {
            "servers": self.server * (system.servers or 0),
            "places": self.place * (system.places or 0),
            "waiting": waiting,
            "losses": self.loss * offered * (performance.p_loss + performance.p_abandon),
        }

    def total(self, system: System, performance: Performance) -> float:
        return math.fsum(self.parts(system, performance).values())


def cheapest_places(cost: Callable[[int], float], low: int, high: int, unit_cost: float) -> int:
    """The fewest places with the lowest cost, which falls with the losses and then rises with the waits."""
    return lowest(cost, _probes(cost, low, high, unit_cost))


def cheapest_servers(cost: Callable[[int], float], low: int, high: int, unit_cost: float) -> int:
    """The fewest servers with the lowest cost.

    The cost can dip twice: with few servers and most customers lost, and again where the queue clears. So after the
    likeliest dip, gaps between the probes are split for as long as they could hide a cheaper size. More servers
    never add to the cost of waits and losses, which bounds the cost in a gap by that at its upper end.
    """
    sizes = _probes(cost, low, high, unit_cost)
    best = lowest(cost, sizes)

    def gap(before: int, after: int) -> tuple[float, int, int]:
        others = cost(after) - unit_cost * after if cost(after) < math.inf else 0.0
        return unit_cost * (before + 1) + others, before, after

    gaps = sorted(gap(*ends) for ends in pairwise(sorted({*sizes, best})))
    for _ in range(_MOST_SPLITS):
        if not gaps or gaps[0][0] >= cost(best) * (1 - 1e-12):
            break
        _, before, after = heapq.heappop(gaps)
        if (middle := (before + after) // 2) == before:
            continue
        if cost(middle) < cost(best) * (1 - 1e-12):
            best = lowest(cost, [before, middle, after])
        heapq.heappush(gaps, gap(before, middle))
        heapq.heappush(gaps, gap(middle, after))
    return best


def _probes(cost: Callable[[int], float], low: int, high: int, unit_cost: float) -> list[int]:
    """Sizes in doubling steps, until the units alone cost more than the best so far."""
    sizes = [low]
    best = cost(low)
    for size in islice(doubling(low, max(low, high)), 1, None):
        if sizes[-1] * unit_cost > best:
            break
        try:
            best = min(best, cost(size))
        except TooLargeError:
            break
        sizes.append(size)
    return sizes


def ranked(system: System) -> System:
    """The system with its classes in the cheapest order for one server. With no costs, all waits count alike."""
    if system.discipline not in PRIORITIES:
        return system
    is_mg1 = system.servers == 1 and system.can_overflow
    scale = 1.0 if is_mg1 else min(1 / (system.servers or 1), 0.95 / system.load)
    priced = any(each.wait_cost for each in system.classes)
    scaled = [replace(c, arrivals=c.arrivals * scale, wait_cost=c.wait_cost if priced else 1.0) for c in system.classes]
    named = {each.name: each for each in system.classes}
    return replace(system, classes=tuple(named[c.name] for c in best_order(scaled, system.discipline == "preemptive")))
