"""A design by search: marginal allocation, then trimming and exchanges, then a test of every cheaper design."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from planner.deadline import Deadline
from planner.errors import InfeasibleError, UnstableError, shown
from planner.queueing.systems.design import Counts, Design, Problem
from planner.queueing.systems.network import Network
from planner.queueing.systems.outcome import Goal, Outcome
from planner.search import least

Evaluate = Callable[[Network], Outcome]


@dataclass(frozen=True)
class Tuning:
    """How hard to search. More of any gives cheaper designs or more proofs, and takes longer."""

    candidates: int = 3  # The stations tried at each step of marginal allocation.
    most_steps: int = 2000
    exchanges: int = 600  # Evaluations spent on trading servers between stations.
    enumerated: int = 2000  # The most cheaper designs that are all tested, for a proof.


BY_FORMULA = Tuning()
BY_SIMULATION = Tuning(most_steps=60, exchanges=12, enumerated=0)


@dataclass
class Search:
    """A search that learns of each design only through `evaluate`, and evaluates none twice."""

    problem: Problem
    evaluate: Evaluate
    deadline: Deadline
    tuning: Tuning = BY_FORMULA
    _seen: dict[Counts, Outcome | UnstableError] = field(default_factory=dict)

    def best(self, start: Counts) -> Design:
        """The cheapest design found from `start`. Raises `InfeasibleError` if it finds none."""
        counts = self._exchanged(self._trimmed(self._grown(start)))
        floors = self.problem.floors()
        cheaper = list(itertools.islice(self._cheaper(floors, counts), self.tuning.enumerated + 1))
        proven = len(cheaper) <= self.tuning.enumerated
        for trial in sorted(cheaper, key=self.problem.cost) if proven else ():
            if self.deadline.passed:
                proven = False
                break
            if self._passes(trial):
                counts = trial
                break
            proven = proven and self._surely_fails(trial)
        return Design(counts, proven, self.problem.cost(counts if proven else floors))

    def _outcome(self, counts: Counts) -> Outcome | UnstableError:
        if counts not in self._seen:
            try:
                self._seen[counts] = self.evaluate(self.problem.sized(counts))
            except UnstableError as error:
                self._seen[counts] = error
        return self._seen[counts]

    def _missed(self, found: Outcome) -> Iterator[Goal]:
        return (goal for goal in self.problem.goals if not found.meets(goal))

    def _passes(self, counts: Counts) -> bool:
        found = self._outcome(counts)
        return isinstance(found, Outcome) and not any(self._missed(found))

    def _surely_fails(self, counts: Counts) -> bool:
        found = self._outcome(counts)
        return isinstance(found, Outcome) and any(map(found.is_exact, self._missed(found)))

    def _shortfall(self, counts: Counts) -> float:
        found = self._outcome(counts)
        return sum(map(found.shortfall, self.problem.goals)) if isinstance(found, Outcome) else math.inf

    def _grown(self, counts: Counts) -> Counts:
        """Marginal allocation: add servers where they close the most of the shortfall for their cost."""
        grace = self.deadline.with_grace()
        for _ in range(self.tuning.most_steps):
            if self._passes(counts):
                return counts
            grace.check()
            trials = [self._stepped(counts, k) for k in self._promising(counts)[: self.tuning.candidates]]
            if not trials:
                break
            gains = [self._gain(counts, trial) for trial in trials]
            counts = trials[gains.index(max(gains)) if max(gains) > 0 else 0]
        found = self._outcome(counts)
        if isinstance(found, UnstableError):
            raise found
        goal = next(self._missed(found), None)
        if goal is None:
            return counts
        raise InfeasibleError(
            f"targets: no design was found that meets {shown(str(goal.target))}. Raise max_servers, or the servers "
            "or places that are fixed, or ease the target.",
            field="targets",
        )

    def _gain(self, counts: Counts, trial: Counts) -> float:
        if math.isinf(self._shortfall(trial)):
            return 0.0
        extra = self.problem.cost(trial) - self.problem.cost(counts)
        return (self._shortfall(counts) - self._shortfall(trial)) / max(extra, 1e-12)

    def _stepped(self, counts: Counts, k: int) -> Counts:
        """More servers at one station: many while it is saturated, and few once it is not."""
        each = self.problem.ranges[k]
        found = self._outcome(counts)
        far = (
            isinstance(found, UnstableError) or found.utilization[each.station] > 0.99 or self._shortfall(counts) > 0.5
        )
        step = max(1, counts[k] // 3 if far else math.isqrt(counts[k]) // 2)
        return _with(counts, k, min(counts[k] + step, each.high))

    def _promising(self, counts: Counts) -> list[int]:
        """The ranges where more servers could help, the likeliest first."""
        ranges = self.problem.ranges
        stations = self.problem.network.stations
        room = [k for k, each in enumerate(ranges) if counts[k] < each.high]
        found = self._outcome(counts)
        if isinstance(found, UnstableError):
            full = next(i for i, each in enumerate(stations) if each.name == found.details["station"])
            return [k for k in room if ranges[k].station in (full, *stations[full].holds)]
        missed = list(self._missed(found))
        if busy := [goal.index for goal in missed if goal.at_station]:
            return [k for k in room if ranges[k].station in busy]
        classes = [goal.index for goal in missed]
        lost = (found.waiting[classes] / found.mean_sojourn[classes, None].clip(1e-300)).sum(axis=0)
        if any(goal.target.metric == "p_loss" for goal in missed):
            lost = lost + found.utilization * [each.places is not None for each in stations]
        useful = [k for k in room if lost[ranges[k].station] > 1e-12]
        return sorted(useful, key=lambda k: -lost[ranges[k].station] / max(ranges[k].cost, 1e-12))

    def _trimmed(self, counts: Counts, keep: int | None = None) -> Counts:
        """Take from each station, dearest first, every server that the goals can spare."""
        floors = self.problem.floors()
        for k in sorted(range(len(counts)), key=lambda k: -self.problem.ranges[k].cost):
            if k != keep and not self.deadline.passed:
                counts = self._fewest(counts, k, floors[k])
        return counts

    def _fewest(self, counts: Counts, k: int, floor: int) -> Counts:
        fewest = least(lambda count: self._passes(_with(counts, k, count)), floor, counts[k], counts[k])
        return _with(counts, k, fewest or counts[k])

    def _exchanged(self, counts: Counts) -> Counts:
        """Add a server to one station and trim the others, for as long as that saves money."""
        last = len(self._seen) + self.tuning.exchanges
        waiting = list(range(len(counts)))
        while waiting and len(self._seen) < last and not self.deadline.passed:
            k = waiting.pop()
            trial = _with(counts, k, min(counts[k] + 1, self.problem.ranges[k].high))
            if len(counts) > 1 and self._passes(trial):
                trial = self._trimmed(trial, keep=k)
                if self.problem.cost(trial) < self.problem.cost(counts):
                    counts = trial
                    waiting = list(range(len(counts)))
        return counts

    def _cheaper(self, floors: Counts, counts: Counts) -> Iterator[Counts]:
        """Every design from the floors up that costs less than `counts`."""
        ranges = self.problem.ranges

        def extend(chosen: Counts, budget: float) -> Iterator[Counts]:
            k = len(chosen)
            if k == len(ranges):
                yield chosen
                return
            for count in range(floors[k], ranges[k].high + 1):
                left = budget - ranges[k].cost * (count - floors[k])
                if left <= 1e-9:
                    return
                yield from extend((*chosen, count), left)

        return extend((), self.problem.cost(counts) - self.problem.cost(floors))


def _with(counts: Counts, k: int, count: int) -> Counts:
    return (*counts[:k], count, *counts[k + 1 :])
