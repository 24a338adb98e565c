"""The lower bound: the cheapest schedule under constraints that every valid schedule obeys."""

import numpy as np

from planner.arrays import Ints
from planner.staffing.cover import Cover, Effort
from planner.staffing.relaxation import relax
from planner.staffing.search import Search


class Proof:
    """`bound` is valid at every moment, and infinite once no schedule can exist."""

    def __init__(self, search: Search, guess: Ints) -> None:
        self.search, self.evaluator, self.guess = search, search.evaluator, guess
        self.bound = 0.0

    def begin(self) -> bool:
        self.relaxation = relax(self.evaluator, self.search.catalogue.ceilings(), self.guess)
        self.floors = self.relaxation.floors
        self.cover = Cover(self.search.catalogue, self.floors)
        for p in self.relaxation.planes:
            self.cover.cap(p)
        for row, target in enumerate(self.evaluator.targets):
            for day in self.evaluator.centre.groups if target.per_day else ():
                self.cover.require_day(row, day)
        self.bound = max(self.cover.relaxed(self.evaluator.clock).bound, 0)
        return self.bound < np.inf

    def tighten(self) -> None:
        if not self.cover.is_long:
            self.bound = max(self.bound, self.cover.solve(self.evaluator.clock, Effort(1e-3, 1)).bound)
