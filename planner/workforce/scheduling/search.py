"""The cheapest schedule for one stretch of opening hours.

The programme proposes, the evaluator plays the proposal out, and each miss becomes a linear constraint. Those
constraints are tangents, which are close but not certain, so they guide the search and never enter the bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.scheduling.catalogue import Catalogue
from planner.workforce.scheduling.cover import Cover, Effort
from planner.workforce.scheduling.probes import Judge, each_interval, lifted, revised, tangents
from planner.workforce.transient.evaluator import Evaluator, Service
from planner.workforce.transient.interval import LEVELS

_ROUNDING, _ROUNDING_WHEN_LONG = Effort(gap=5e-4, nodes=10, width=0), Effort(gap=2e-3, nodes=1, width=0)
_NEAR, _NEAR_WHEN_LONG = Effort(gap=5e-4, nodes=10, width=1), Effort(gap=5e-3, nodes=1, width=1)
_UNBOUNDED, _FEW_STARTS, _FEW_PEOPLE = Effort(gap=1e-3, nodes=30), 20, 35
_RELAXED_ROUNDS, _WHOLE_ROUNDS, _UNBOUNDED_ROUNDS, _FORCED_ROUNDS = 5, 8, 3, 60
_CONCAVE_FROM = 0.5
"""A service level rises ever more slowly with the head count only from about here, so tangents are taken above it."""


@dataclass(frozen=True, eq=False)
class Found:
    """A schedule that the evaluator has passed."""

    counts: Floats
    cost: float


class Search:
    """Keeps the best valid schedule seen, so that it can be stopped at any point."""

    def __init__(self, catalogue: Catalogue, evaluator: Evaluator) -> None:
        self.catalogue, self.evaluator = catalogue, evaluator
        self.best: Found | None = None
        self.latest: Service | None = None
        self._daily = [row for row, target in enumerate(evaluator.targets) if target.per_day]
        self._each = [row for row, target in enumerate(evaluator.targets) if not target.per_day]
        self._margins: dict[tuple[int, int], float] = {}

    @property
    def cost(self) -> float:
        """The cost to beat."""
        return self.best.cost if self.best else math.inf

    def play(self, values: Floats) -> Service:
        """Evaluate a solution of the programme, and keep it if it holds and is the cheapest so far."""
        counts = values[: len(self.catalogue.cost)]
        service = self.latest = self.evaluator.evaluate(self.catalogue.duty(counts), self.latest)
        if not service.missed and (cost := float(self.catalogue.cost @ counts)) < self.cost:
            self.best = Found(counts, cost)
        return service

    def descend(self, cover: Cover, start: Ints, careful: bool) -> None:
        """From the staffing `start`, fit `cover` to the service around its own solutions, then round until it holds."""
        self._learn(cover, self.evaluator.evaluate(np.maximum(start - 1, 0)))
        least = 0.0
        for _ in range(_RELAXED_ROUNDS if careful else 2):
            solution = cover.relaxed(self.evaluator.clock)
            if solution.values is None:
                return
            if solution.bound <= least * (1 + (1.5e-3 if cover.is_long else 3e-4)):
                break
            least = solution.bound
            self._learn(cover, self.evaluator.evaluate(solution.values[cover.duty].round().astype(np.int64)))
        self._round(cover, _ROUNDING_WHEN_LONG if cover.is_long else _ROUNDING, None)
        for gap, effort in self._wider(cover, least):
            if self.best is None or (careful and self.cost > least * (1 + gap)):
                self._round(cover, effort, self.cost * (1 - 1e-5) if self.best else None)

    def _wider(self, cover: Cover, least: float) -> list[tuple[float, Effort]]:
        """Dearer searches, each worth trying if the best cost is more than that share above the fractional `least`."""
        if cover.is_long:
            return [(1e-2, _NEAR_WHEN_LONG), (math.inf, _UNBOUNDED)]
        # With many people and many ways to place them, the best schedule lies near the fractional one.
        few = len(self.catalogue.starts) <= _FEW_STARTS or least <= _FEW_PEOPLE * self.catalogue.cost.max(initial=0)
        return [(1e-3, _NEAR), (1e-2 if few or self._daily else 3e-2, _UNBOUNDED)]

    def _round(self, cover: Cover, effort: Effort, below: float | None) -> None:
        self._margins.clear()
        self._require_days(cover)
        values = cover.solve(self.evaluator.clock, effort, below).values
        rounds = _UNBOUNDED_ROUNDS if effort.width is None and self.best else _WHOLE_ROUNDS
        for attempt in range(1, rounds + 1):
            if values is None or values[: cover.shift_columns] @ self.catalogue.cost >= self.cost:
                return
            service = self.play(values)
            if not service.missed or attempt == rounds:
                return
            # Tangents flatter every point but their own, so a day that keeps missing asks for a growing margin.
            for row, day in service.missed:
                if row in self._daily:
                    key = row, int(day[0])
                    self._margins[key] = self._margins.get(key, 0) - (attempt - 1) / 3 * service.slack[row, day].sum()
            self._learn(cover, service, np.concatenate([intervals for _, intervals in service.missed]))
            values = self._again(cover, values, service, effort, below)

    def force(self, cover: Cover) -> None:
        """Raise the floors of `cover` wherever its solution misses. Crude, but it soon ends in a valid schedule."""
        values = cover.solve(self.evaluator.clock, _ROUNDING).values
        for _ in range(_FORCED_ROUNDS):
            if values is None or not (service := self.play(values)).missed:
                return
            raised = lifted(service, each_interval(self.evaluator))
            for row, day in service.missed:
                if row in self._daily:
                    worst = day[np.argsort(service.slack[row, day])[: math.ceil(len(day) / 8)]]
                    raised[worst] = np.maximum(raised[worst], service.duty[worst] + 1 + service.duty[worst] // 50)
            cover.at_least(np.where(raised > service.duty, np.minimum(raised, self.catalogue.ceilings()), 0))
            values = self._again(cover, values, service, _ROUNDING, None)

    def undercut(self, cover: Cover) -> None:
        """Look below the best cost by raising floors one at a time, since tangents can cut off valid schedules."""
        for _ in range(0 if self._daily or cover.is_long else _WHOLE_ROUNDS):
            values = cover.solve(self.evaluator.clock, _NEAR, self.cost * (1 - 1e-5)).values
            if values is None:
                return
            service = self.play(values)
            cover.at_least(np.where((service.slack < 0).any(axis=0), service.duty + 1, 0))

    def _again(
        self, cover: Cover, values: Floats, service: Service, effort: Effort, below: float | None
    ) -> Floats | None:
        if cover.is_long:
            missed = np.concatenate([intervals for _, intervals in service.missed])
            if (mended := cover.resolve(values, missed, self.evaluator.clock, effort)) is not None:
                return mended
        return cover.solve(self.evaluator.clock, effort, below).values

    def _learn(self, cover: Cover, service: Service, where: Ints | None = None) -> None:
        """Add tangents near a staffing: where it is about to miss, and for daily targets `where`, or everywhere."""
        duty = lifted(service, self._judge(), short_by=1)
        near = revised(service, duty)
        wanted = np.asarray((near.slack[self._each] < 0).any(axis=0))
        if self._daily:
            wanted[slice(None) if where is None else where] = True
        for plane in tangents(near, np.flatnonzero(wanted)):
            if plane.target in self._daily:
                cover.cap(plane)
            elif near.slack[plane.target, plane.interval] < 0 and plane.slopes.max(initial=0) > 0:
                cover.require(plane)
        self._require_days(cover)

    def _require_days(self, cover: Cover) -> None:
        for row in self._daily:
            for day in self.evaluator.centre.groups:
                cover.require_day(row, day, self._margins.get((row, int(day[0])), 0.0))

    def _judge(self) -> Judge:
        holds, evaluator = each_interval(self.evaluator), self.evaluator
        levels = {
            LEVELS + int(np.searchsorted(evaluator.thresholds, target.within)): min(target.limit, _CONCAVE_FROM)
            for target in evaluator.targets
            if target.per_day and target.within is not None
        }
        return lambda figures, slack: holds(figures, slack) and all(figures[at] >= low for at, low in levels.items())
