"""How much of a change each of its causes made, whatever order they are taken in."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb

from planner.arrays import Floats


def shapley(causes: Sequence[str], outcome: Callable[[frozenset[str]], Floats]) -> dict[str, Floats]:
    """Each cause's effect, averaged over every order. They add up to `outcome` of all causes less that of none.

    effect of c = Σ over sets S without c of (outcome(S + c) - outcome(S)) / (n · C(n - 1, |S|))
    """
    effects = {}
    for cause in causes:
        others = [other for other in causes if other != cause]
        total = 0 * outcome(frozenset())
        for size in range(len(causes)):
            for before in map(frozenset, combinations(others, size)):
                total += (outcome(before | {cause}) - outcome(before)) / (len(causes) * comb(len(others), size))
        effects[cause] = total
    return effects
