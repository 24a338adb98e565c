"""The cheapest schedule for one stretch of opening hours.

The programme proposes, the evaluator plays the proposal out, and each miss becomes a linear constraint. Those
constraints are tangents, which are close but not certain, so they guide the search and never enter the bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.staffing.catalogue import Catalogue
from planner.staffing.clock import Clock
from planner.staffing.cover import Cover, Effort
from planner.staffing.evaluator import Evaluator, Service
from planner.staffing.interval import LEVELS
from planner.staffing.probes import Judge, each_interval, lifted, tangents

CAREFUL, HASTY = Effort(gap=3e-4, nodes=30), Effort(gap=0.01, nodes=1)
_RELAXED_ROUNDS, _WHOLE_ROUNDS, _FORCED_ROUNDS = 4, 10, 60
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

    def descend(self, cover: Cover, start: Ints, effort: Effort) -> None:
        """Refine `cover` around its own solutions, beginning at the staffing `start`, until one of them holds."""
        clock = self.evaluator.clock
        self._learn(cover, self.evaluator.evaluate(start, self.latest), everywhere=True)
        for _ in range(_RELAXED_ROUNDS if effort is CAREFUL else 1):
            if (values := cover.relaxed(clock).values) is None:
                return
            duty = np.round(values[cover.duty]).astype(np.int64)
            self._learn(cover, self.evaluator.evaluate(duty))
        values = cover.solve(clock, effort).values
        for attempt in range(_WHOLE_ROUNDS):
            if values is None or float(values @ cover.cost[: len(values)]) >= self.cost:
                return
            service = self.play(values)
            if not service.missed:
                return
            self._learn(cover, service, caution=attempt / _WHOLE_ROUNDS)
            values = self._again(cover, values, service, clock, effort)

    def force(self, cover: Cover) -> None:
        """Raise the floors of `cover` wherever its solution misses. Crude, but it soon ends in a valid schedule."""
        clock = self.evaluator.clock
        values = cover.solve(clock, HASTY).values
        for _ in range(_FORCED_ROUNDS):
            if values is None or not (service := self.play(values)).missed:
                return
            raised = lifted(service, each_interval(self.evaluator))
            for row, day in service.missed:
                if row in self._daily:
                    worst = day[np.argsort(service.slack[row, day])[: math.ceil(len(day) / 8)]]
                    raised[worst] = np.maximum(raised[worst], service.duty[worst] + 1 + service.duty[worst] // 50)
            cover.at_least(np.where(raised > service.duty, np.minimum(raised, self.catalogue.ceilings()), 0))
            values = self._again(cover, values, service, clock, HASTY)

    def _again(self, cover: Cover, values: Floats, service: Service, clock: Clock, effort: Effort) -> Floats | None:
        if cover.is_long:
            missed = np.concatenate([intervals for _, intervals in service.missed])
            if (mended := cover.resolve(values, missed, clock, effort)) is not None:
                return mended
        return cover.solve(clock, effort).values

    def _learn(self, cover: Cover, service: Service, *, everywhere: bool = False, caution: float = 0.0) -> None:
        """Add the tangents near a staffing. `caution` asks for part of each day's shortfall again, as a margin."""
        duty = lifted(service, self._judge(), short_by=1)
        near = self.evaluator.evaluate(duty, service)
        failing = (near.slack[self._each] < 0).any(axis=0)
        wanted = np.arange(len(duty)) if everywhere or self._daily else np.flatnonzero(failing)
        for plane in tangents(near, wanted):
            if plane.target in self._daily:
                cover.cap(plane)
            elif near.slack[plane.target, plane.interval] < 0 and plane.slopes.max(initial=0) > 0:
                cover.require(plane)
        for row in self._daily:
            for day in self.evaluator.centre.groups:
                key = row, int(day[0])
                self._margins[key] = self._margins.get(key, 0.0) + 3 * caution * max(-service.slack[row, day].sum(), 0)
                cover.require_day(row, day, self._margins[key])

    def _judge(self) -> Judge:
        holds, evaluator = each_interval(self.evaluator), self.evaluator
        levels = {
            LEVELS + int(np.searchsorted(evaluator.thresholds, target.within)): min(target.limit, _CONCAVE_FROM)
            for target in evaluator.targets
            if target.per_day and target.within is not None
        }
        return lambda figures, slack: holds(figures, slack) and all(figures[at] >= low for at, low in levels.items())
