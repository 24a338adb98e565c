"""The lower bound: the cheapest schedule under constraints that every valid schedule obeys."""

import math
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.scheduling.catalogue import UNLIMITED
from planner.workforce.scheduling.cover import Cover, Effort
from planner.workforce.scheduling.exclusions import Exclusions
from planner.workforce.scheduling.neighbours import Faces, Neighbourhood
from planner.workforce.scheduling.relaxation import Relaxation, more_is_better, relax
from planner.workforce.scheduling.search import Search

GOOD_GAP = 0.01
_ROOT, _EXACT = Effort(gap=0, nodes=1), Effort(gap=0, nodes=2000)
_CUT_ROUNDS, _STALLED = 8, 1e-4
_TINY_INTERVALS, _TINY_COLUMNS, _TINY_ROUNDS, _UNDECIDED_ROUNDS = 24, 80, 80, 12
_WORK, _DAILY_WORK = 120, 350
"""For each interval, the plays of a small centre that may go into joining it to its neighbours."""


class Proof:
    """`bound` is valid at every moment, and infinite once no schedule can exist."""

    def __init__(self, search: Search, guess: Ints) -> None:
        self._search, self._evaluator, self._guess = search, search.evaluator, guess
        self._daily = [row for row, target in enumerate(self._evaluator.targets) if target.per_day]
        self._faces: dict[int, list[Faces]] = {}
        self._values: Floats | None = None
        self._fractional = self.bound = 0.0

    @cached_property
    def relaxation(self) -> Relaxation:
        """What each interval needs in the best case."""
        return relax(self._evaluator, self._search.catalogue.ceilings(), self._guess)

    @cached_property
    def _cover(self) -> Cover:
        cover = Cover(self._search.catalogue, self.relaxation.floors)
        for plane in self.relaxation.planes:
            cover.cap(plane)
        for row in self._daily:
            for day in self._evaluator.centre.groups:
                cover.require_day(row, day)
        return cover

    @cached_property
    def grain(self) -> float:
        """An amount of which every schedule's cost is a multiple, or nearly 0 if there is none."""
        costs = np.unique(self._search.catalogue.cost) * 1e4
        whole = np.abs(costs - costs.round()).max(initial=0) < 1e-6 and costs.any()
        return math.gcd(*map(int, costs.round())) / 1e4 if whole else 1e-6 * max(costs.max(initial=0) / 1e4, 1e-3)

    @property
    def gap(self) -> float:
        """The share of the best cost that might yet be saved."""
        return 1 - self.bound / self._search.cost if self.bound < self._search.cost - 1e-9 else 0.0

    def begin(self) -> bool:
        """Bound each interval alone. False if that already shows that no schedule exists."""
        if (self.relaxation.floors > self.relaxation.ceilings).any() or (self.relaxation.floors == UNLIMITED).any():
            self.bound = math.inf
        else:
            self._relax()
        return self.bound < math.inf

    def tighten(self) -> None:
        """Close the gap: join intervals to their neighbours, then count in whole people."""
        # With daily targets alone, the bound is set by giving up on hours at a stretch, which neighbours cannot see.
        helps = more_is_better(self._evaluator) and len(self._daily) < len(self._evaluator.targets)
        heavy = self._evaluator.heavy
        enough = GOOD_GAP * (2 if heavy and self._cover.is_long else 1 if heavy else 0.5)
        for _ in range(_CUT_ROUNDS if helps else 0):
            if self.gap <= enough or self._values is None or not self._cut(self._values):
                break
            if self._relax() < _STALLED:
                break
        tiny = len(self._guess) <= _TINY_INTERVALS and self._cover.shift_columns <= _TINY_COLUMNS
        if tiny:
            # Each round rules out less as the intervals grow in number, above all when a day's are judged together.
            rounds = _TINY_ROUNDS * min(1.0, (6 if self._daily else 12) / len(self._guess)) ** 2
            self._enumerate(max(int(rounds), 1 if self._search.best else _UNDECIDED_ROUNDS), _EXACT)
        elif self._search.best is None:
            self._enumerate(_UNDECIDED_ROUNDS, _ROOT)
        elif self.gap > GOOD_GAP and not self._cover.is_long:
            self._enumerate(1, _ROOT)

    def _raise_to(self, bound: float) -> None:
        if math.isfinite(bound):
            bound = math.ceil((bound - 1e-7 * abs(bound)) / self.grain - 1e-3) * self.grain
        self.bound = max(self.bound, min(bound, self._search.cost))

    def _relax(self) -> float:
        """Solve in fractions of people, and return the share by which that optimum has risen."""
        solution, before = self._cover.relaxed(self._evaluator.clock), self._fractional
        self._values, self._fractional = solution.values, solution.bound
        self._raise_to(solution.bound)
        return 1 - before / solution.bound if solution.bound > 0 else 0.0

    def _cut(self, values: Floats) -> bool:
        """Add the faces that the programme's solution breaks. False if it breaks none."""
        cover, duty = self._cover, values[self._cover.duty]
        suspects = np.arange(len(duty))
        if not self._daily:
            suspects = np.flatnonzero((self._evaluator.evaluate(duty.round().astype(np.int64)).slack < 0).any(axis=0))
        new = [interval for interval in map(int, suspects) if interval not in self._faces]
        self._faces.update(zip(new, self._evaluator.each(self._faces_around, new), strict=True))
        before = len(cover.rules)
        for faces in (faces for found in self._faces.values() for faces in found):
            plane, height = faces.lowest(duty)
            if faces.target is None and height < -1e-3:
                cover.require(plane)
            elif faces.target is not None and height < values[cover.slack(faces.target, faces.interval)] - 1e-3:
                cover.cap(plane)
        return len(cover.rules) > before

    def _faces_around(self, interval: int) -> list[Faces]:
        size = (1 + self._evaluator.sizes[interval]) * (2 if np.ptp(self._evaluator.centre.aht) else 1)
        plays = float((_DAILY_WORK if self._daily else _WORK) / size)
        return list(Neighbourhood(self._evaluator, self.relaxation, self._guess, interval, plays).faces())

    def _enumerate(self, rounds: int, effort: Effort) -> None:
        """Look for a cheaper schedule, rule it out if it misses, and look again. Finding none proves the best."""
        exclusions, search = Exclusions(self._cover, self.relaxation.ceilings), self._search
        lowest = min((shift.cost for shift in search.catalogue.shifts), default=0)
        for left in reversed(range(rounds)):
            if self.gap == 0:
                return
            below = search.cost - self.grain * 0.99 if search.best else None
            solution = self._cover.solve(self._evaluator.clock, effort, below)
            self._raise_to(solution.bound)
            if solution.values is None:
                return
            service = search.play(solution.values)
            most = int(search.cost / lowest) if search.best and lowest else UNLIMITED
            if service.missed and not (left and exclusions.add(service, most)):
                return
