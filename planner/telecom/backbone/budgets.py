"""The master problem: one option for each link, at least cost, within a set of delay budgets.

A budget is one demand's delay target at one time in one state. Routes do not depend on capacities, so
each link's delay under each option is a constant, and the budget is linear in the choice of options.
"""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats, Ints
from planner.solver import Programme, Solution


class Budgets:
    """`costs[link, option]` rises along each row, and is infinite where a link has no such option.

    A choice is an option's number for each link. Each budget is scaled to 1, and each of its entries is
    what one link spends under each option, which falls to 0 at the link's largest.
    """

    def __init__(self, costs: Floats) -> None:
        self.costs = costs
        self.largest: Ints = np.isfinite(costs).sum(axis=1) - 1
        self.least: Ints = np.zeros(len(costs), np.int64)
        self.count = 0
        self._budget = np.zeros(0, np.int64)
        self._link = np.zeros(0, np.int64)
        self._spend = np.zeros((0, costs.shape[1]))

    def add(self, budgets: Sequence[tuple[Ints, Floats]]) -> None:
        """Add budgets, each as its distinct links and what each spends under each option."""
        numbers = [np.full(len(links), self.count + number) for number, (links, _) in enumerate(budgets)]
        self._budget = np.concatenate([self._budget, *numbers])
        self._link = np.concatenate([self._link, *(links for links, _ in budgets)])
        self._spend = np.concatenate([self._spend, *(np.minimum(spend, 2) for _, spend in budgets)])
        self.count += len(budgets)
        # An option that overspends a budget on its own is in no solution.
        np.maximum.at(self.least, self._link, (self._spend > 1).sum(axis=1))

    def cost(self, choice: Ints) -> float:
        """What a choice costs."""
        return float(self.costs[np.arange(len(choice)), choice].sum())

    def _spent(self, choice: Ints) -> Floats:
        spent: Floats = self._spend[np.arange(len(self._link)), choice[self._link]]
        return spent

    def _totals(self, choice: Ints) -> Floats:
        return np.bincount(self._budget, self._spent(choice), self.count).astype(float)

    def repaired(self, choice: Ints) -> Ints:
        """A choice within every budget: upgrade where it helps most for the money, then undo what is not needed."""
        choice, links = np.maximum(choice, self.least), np.arange(len(choice))
        while (over := self._totals(choice) - 1).max(initial=0) > 0:
            larger = np.minimum(choice + 1, self.largest)
            relief = np.minimum(self._spent(choice) - self._spent(larger), np.maximum(over, 0)[self._budget])
            price = self.costs[links, larger] - self.costs[links, choice]
            worth = np.bincount(self._link, relief, len(links)) / np.where(price > 0, price, np.inf)
            choice[np.argmax(np.where(larger > choice, worth, -1))] += 1
        saving = self.costs[links, choice] - self.costs[links, np.maximum(choice - 1, 0)]
        for link in np.argsort(-saving, kind="stable"):
            while choice[link] > self.least[link]:
                choice[link] -= 1
                if self._totals(choice).max(initial=0) > 1:
                    choice[link] += 1
                    break
        return choice

    def cheapest(self, seconds: float, gap: float, start: Ints) -> tuple[Ints | None, Solution]:
        """The cheapest choice within every budget, searched from `start`, and the solver's account of it."""
        # A variable says that a link has this option or a larger one. Branching on it halves the link's options.
        programme = Programme()
        programme.variable(1, 1, cost=self.cost(self.least), integer=True)
        steps: dict[tuple[int, int], int] = {}
        for link, (least, largest) in enumerate(zip(self.least, self.largest, strict=True)):
            for option in range(least + 1, largest + 1):
                price = self.costs[link, option] - self.costs[link, option - 1]
                steps[link, option] = programme.variable(0, 1, cost=price, integer=True)
                if option > least + 1:
                    programme.constrain([(steps[link, option - 1], 1), (steps[link, option], -1)], low=0)
        for budget, over in enumerate(self._totals(self.least) - 1):
            if over > 0:
                programme.constrain(self._relief(budget, steps), low=over)
        begin = {0: 1.0} | {step: float(start[link] >= option) for (link, option), step in steps.items()}
        solution = programme.solve(seconds, gap=gap, start=begin)
        if solution.values is None:
            return None, solution
        choice = self.least.copy()
        for (link, _), step in steps.items():
            choice[link] += int(solution.values[step])
        return choice, solution

    def _relief(self, budget: int, steps: dict[tuple[int, int], int]) -> list[tuple[int, float]]:
        """A budget's terms: each step up to a larger option, and the delay that it saves."""
        terms = []
        for entry in range(*np.searchsorted(self._budget, [budget, budget + 1])):
            link = int(self._link[entry])
            for option in range(self.least[link] + 1, self.largest[link] + 1):
                terms.append((steps[link, option], self._spend[entry, option - 1] - self._spend[entry, option]))
        return terms
