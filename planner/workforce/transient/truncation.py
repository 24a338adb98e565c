"""Where uniformization may stop: the steps, and the states, that hold all but a negligible probability."""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled
from planner.workforce.transient.state import State


class PoissonWeights(NamedTuple):
    """`exactly[i]` is P(N = first + i) and `beyond[i]` is P(N > first + i). Fewer than `first` is negligible."""

    first: int
    exactly: Floats
    beyond: Floats


class Reach(NamedTuple):
    """The range of the number in the system on the line, and of the number waiting in the overhang."""

    fewest_in_system: int
    most_in_system: int
    fewest_waiting: int
    most_waiting: int


@compiled
def _at_most(mean: float) -> int:
    """A count that a Poisson variable with this mean all but never passes."""
    return int(mean + 6.5 * math.sqrt(mean) + 9) if mean > 0 else 0


@compiled
def poisson_weights(mean: float) -> PoissonWeights:
    """The distribution of the number of steps. Summed from the mode outwards, so no term overflows."""
    first = max(0, int(mean - 6.5 * math.sqrt(mean)))
    mode = int(mean)
    exactly = np.ones(_at_most(mean) - first + 2)
    for k in range(mode + 1, first + len(exactly)):
        exactly[k - first] = exactly[k - first - 1] * mean / k
    for k in range(mode - 1, first - 1, -1):
        exactly[k - first] = exactly[k - first + 1] * (k + 1) / mean
    total = exactly.sum()
    for i in range(len(exactly)):
        exactly[i] /= total
    beyond = np.zeros(len(exactly) + 1)
    for i in range(len(exactly) - 2, -1, -1):
        beyond[i] = beyond[i + 1] + exactly[i + 1]
    return PoissonWeights(first, exactly, beyond)


@compiled
def reachable(state: State, arrival: float, slowest: float, fastest: float, abandon: float, time: float) -> Reach:
    """The states within reach in `time`, when each call ends at a rate from `slowest` to `fastest`."""
    servers = state.servers
    rows, columns = state.overhang.shape
    low = state.line_from
    high = low + len(state.line) - 1
    fewest_waiting, most_waiting = 0, -1
    if rows:
        # The overhang lasts only until its extra calls have ended, and then flows into the line.
        lasts = min(time, (rows + 7 * math.sqrt(rows) + 20) / ((servers + 1) * slowest))
        last_column = state.overhang_from + columns - 1
        most_waiting = last_column + _at_most(arrival * lasts)
        if abandon > 0:
            most_waiting = min(most_waiting, last_column + 1 + _at_most(arrival / abandon))
        fewest_waiting = max(0, state.overhang_from - _at_most(abandon * most_waiting * time))
        low = min(low, servers + fewest_waiting)
        high = max(high, servers + last_column)
    highest = high + _at_most(arrival * time)
    if abandon > 0:
        # A queue stops growing where callers give up as fast as the excess arrives.
        settled = max(arrival - servers * slowest, 0) / abandon + 7 * math.sqrt(arrival / abandon) + 9
        highest = min(highest, max(high + 9, servers + int(settled)))
    if rows:
        highest = max(highest, servers + most_waiting)
    leaving = min(highest, servers) * fastest + max(highest - servers, 0) * abandon
    return Reach(max(0, low - _at_most(leaving * time)), highest, fewest_waiting, most_waiting)
