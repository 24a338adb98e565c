"""The multiple-choice knapsack: take one option from each group, at least cost, within a budget for each row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.deadline import Deadline
from planner.search import least_real

_MOST_PAIRS = 2_000_000
_SCALE = 1e6  # Of a budget in the integer programme, so that the solver's tolerance is lost in rounding error.


class Group(NamedTuple):
    """The cost of each option, and in each row the share of that row's budget that it uses."""

    costs: Floats
    uses: Floats


class Choice(NamedTuple):
    """The option taken from each group."""

    options: list[int]
    proven: bool


def cheapest(groups: Sequence[Group], deadline: Deadline) -> Choice | None:
    """The best choice, or None if none was found."""
    by_frontier = _by_frontier(groups) if len(groups[0].uses) == 1 else None
    return by_frontier or _by_programme(groups, deadline)


def _at_price(groups: Sequence[Group], price: float) -> tuple[float, float]:
    """The cost and the use of the options that are cheapest when the whole budget is worth `price`."""
    taken = [(group, (group.costs + price * group.uses[0]).argmin()) for group in groups]
    return sum(group.costs[option] for group, option in taken), sum(group.uses[0, option] for group, option in taken)


def _by_frontier(groups: Sequence[Group]) -> Choice | None:
    """Dynamic programming over the partial choices that no other beats on both cost and use (Nemhauser and Ullmann).

    With a price on the budget, the Lagrangian bound drops those that cannot end up as cheap as a known choice.
    """
    if sum(group.uses.min() for group in groups) > 1:
        return None
    price = least_real(lambda price: _at_price(groups, price)[1] <= 1, 1.0, 1e30, 1e-6)
    known, _ = _at_price(groups, price)
    least_each = np.array([(group.costs + price * group.uses[0]).min() for group in groups])
    cost = used = np.zeros(1)
    kept = []
    for group, least_to_come in zip(groups, least_each.sum() - least_each.cumsum(), strict=True):
        if not 0 < cost.size * group.costs.size <= _MOST_PAIRS:
            return None
        cost = np.add.outer(cost, group.costs).ravel().round(9)
        used = np.add.outer(used, group.uses[0]).ravel()
        fits = np.flatnonzero((used <= 1) & (cost + price * (used - 1) + least_to_come <= known + 1e-6 + 1e-9 * price))
        order = fits[np.lexsort((used[fits], cost[fits]))]
        best_before = np.minimum.accumulate(np.append(np.inf, used[order]))[:-1]
        kept.append(order[used[order] < best_before])
        cost = cost[kept[-1]]
        used = used[kept[-1]]
    if not cost.size:
        return None
    options = []
    place = 0
    for group, pairs in zip(reversed(groups), reversed(kept), strict=True):
        place, option = divmod(int(pairs[place]), group.costs.size)
        options.append(option)
    return Choice(options[::-1], proven=True)


def _by_programme(groups: Sequence[Group], deadline: Deadline) -> Choice | None:
    from planner.solver import Programme

    programme = Programme()
    taken = [[programme.variable(0, 1, cost=cost, integer=True) for cost in group.costs] for group in groups]
    for options in taken:
        programme.constrain(((option, 1) for option in options), 1, 1)
    for row in np.hstack([group.uses for group in groups]):
        programme.constrain(enumerate(row.clip(0, 2) * _SCALE), high=_SCALE)
    solution = programme.solve(min(deadline.left, 60))
    if solution.values is None:
        return None
    return Choice([int(solution.values[options].argmax()) for options in taken], solution.status == "optimal")
