"""The cheapest servers for every station at once.

In an open product-form network a mean is a sum over stations, so the problem is a knapsack and is solved outright.
Any other is left to `design_search`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats
from planner.deadline import Deadline
from planner.queueing.systems import knapsack
from planner.queueing.systems.decomposition import station_wait
from planner.queueing.systems.network import Network
from planner.queueing.systems.outcome import Goal

Counts = tuple[int, ...]

_NEARLY_FREE = 1e-7  # In place of a cost of nothing, so that servers which are not needed are not taken.


@dataclass(frozen=True)
class Range:
    """A station whose working servers are to be chosen, and what one costs an hour."""

    station: int
    cost: float
    low: int
    high: int


@dataclass(frozen=True)
class Design:
    """A count for each range. No design that meets the goals costs less than `lower_bound`."""

    counts: Counts
    proven: bool
    lower_bound: float


@dataclass(frozen=True)
class Problem:
    """A network with some of its servers to be chosen."""

    network: Network
    ranges: Sequence[Range]
    goals: Sequence[Goal]

    def sized(self, counts: Sequence[int]) -> Network:
        chosen = {each.station: count for each, count in zip(self.ranges, counts, strict=True)}
        return self.network.with_servers([chosen.get(i, each.servers) for i, each in enumerate(self.network.stations)])

    def cost(self, counts: Sequence[int]) -> float:
        return math.fsum(each.cost * count for each, count in zip(self.ranges, counts, strict=True))

    def keeping_up(self) -> Counts:
        """The fewest servers in range that carry the load within any limit on utilization."""
        closed = self._least_throughput() @ self.network.demands
        counts = []
        for each in self.ranges:
            station = self.network.stations[each.station]
            load = float(self.network.open_load[each.station])
            limits = [goal.target.limit for goal in self.goals if goal.at_station and goal.index == each.station]
            within = math.ceil(
                (load + closed[each.station]) / max(station.speeds) / min(limits, default=1) * (1 - 1e-12)
            )
            counts.append(min(max(each.low, station.stable_servers(load), within), each.high))
        return tuple(counts)

    def _least_throughput(self) -> Floats:
        """What each closed class must reach: by Little's law, a limit on its mean time is a floor on that."""
        rates = np.zeros(len(self.network.classes))
        for goal in self.goals:
            if goal.at_station or not (each := self.network.classes[goal.index]).users or each.timeout:
                continue
            if goal.target.metric == "mean_sojourn":
                rates[goal.index] = max(rates[goal.index], each.users / (each.think + goal.target.limit))
            elif goal.target.metric == "throughput":
                rates[goal.index] = max(rates[goal.index], goal.target.limit)
        return rates

    def floors(self) -> Counts:
        """Counts below which no design meets the goals."""
        return tuple(each.low for each in self.ranges) if self.network.turns_away else self.keeping_up()


def by_knapsack(problem: Problem, deadline: Deadline) -> Design | None:
    """The optimum for the goals on utilization and on means, in an open product-form network."""
    network = problem.network
    floors = problem.floors()
    means = [goal for goal in problem.goals if goal.target.metric in ("mean_sojourn", "mean_wait")]
    if not means:
        return Design(floors, True, problem.cost(floors))
    demands = network.demands[[goal.index for goal in means]]
    load = network.open_load.tolist()
    free = {each.station for each in problem.ranges}
    fixed = [0.0 if i in free else station_wait(each, load[i]).mean for i, each in enumerate(network.stations)]
    bare = demands.sum(axis=1) * [goal.target.metric == "mean_sojourn" for goal in means]
    budgets = np.array([goal.target.limit * (1 + 1e-12) for goal in means]) - bare - demands @ fixed
    if budgets.min() <= 0:
        return None
    groups = []
    for each, floor in zip(problem.ranges, floors, strict=True):
        weights = demands[:, each.station] / budgets
        waits: list[float] = []
        for count in range(floor, each.high + 1):
            waits.append(station_wait(replace(network.stations[each.station], servers=count), load[each.station]).mean)
            if waits[-1] * weights.max() < 1e-12:  # More servers would change nothing but the cost.
                break
        groups.append(
            knapsack.Group(
                max(each.cost, _NEARLY_FREE) * np.arange(len(waits), dtype=np.float64), np.outer(weights, waits)
            )
        )
    choice = knapsack.cheapest(groups, deadline)
    if choice is None:
        return None
    counts = tuple(floor + extra for floor, extra in zip(floors, choice.options, strict=True))
    # Servers that gain speed under load have negative waits, and the knapsack's bounds do not allow for those.
    proven = choice.proven and all(group.uses.min() > -1e-9 for group in groups)
    return Design(counts, proven, problem.cost(counts if proven else floors))
