"""Where uniformization may stop: the steps, and the states, that hold all but a negligible probability."""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled_callee
from planner.workforce.transient.state import ZERO, State, copied, longest_queue, means, sum_of_first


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


@compiled_callee
def _at_most(mean: float) -> int:
    """A count that a Poisson variable with this mean all but never passes."""
    return int(mean + 6.5 * math.sqrt(mean) + 9) if mean > 0 else 0


@compiled_callee
def poisson_weights(mean: float) -> PoissonWeights:
    """The distribution of the number of steps. Summed from the mode outwards, so no term overflows."""
    first = max(0, int(mean - 6.5 * math.sqrt(mean)))
    mode = int(mean)
    exactly = np.zeros(_at_most(mean) - first + 2)
    exactly[mode - first] = 1.0
    for k in range(mode + 1, first + len(exactly)):
        exactly[k - first] = exactly[k - first - 1] * mean / k
    for k in range(mode - 1, first - 1, -1):
        exactly[k - first] = exactly[k - first + 1] * (k + 1) / mean
    total = sum_of_first(exactly, len(exactly))
    for i in range(len(exactly)):
        exactly[i] /= total
    beyond = np.zeros(len(exactly) + 1)
    for i in range(len(exactly) - 2, -1, -1):
        beyond[i] = beyond[i + 1] + exactly[i + 1]
    return PoissonWeights(first, exactly, beyond)


@compiled_callee
def reachable(state: State, arrival: float, slowest: float, fastest: float, abandon: float, time: float) -> Reach:
    """The states within reach in `time`, when each call ends at a rate from `slowest` to `fastest`."""
    servers = state.servers
    rows, columns = state.overhang.shape
    low = state.line_from
    high = low + len(state.line) - 1
    fewest_waiting, most_waiting = 0, -1
    if rows:
        lasts = min(time, overhang_lasts(state, slowest))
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


@compiled_callee
def rate_range(service: Floats) -> tuple[float, float]:
    """The slowest and the fastest of these rates."""
    slowest = fastest = service[0]
    for ending in service:
        slowest = min(slowest, ending)
        fastest = max(fastest, ending)
    return slowest, fastest


@compiled_callee
def overhang_lasts(state: State, slowest: float) -> float:
    """A time by which the overhang's extra calls have ended, so that it has flowed into the line."""
    rows = state.overhang.shape[0]
    return float((rows + 7 * math.sqrt(rows) + 20) / ((state.servers + 1) * slowest))


@compiled_callee
def likely_range(state: State, arrival: float, service: Floats, time: float) -> tuple[int, int]:
    """The numbers in the system that a line is likely to keep within. Tighter than `reachable`, and no promise."""
    servers = state.servers
    slowest, fastest = rate_range(service)
    high = state.line_from + len(state.line)
    least_busy = min(arrival / fastest, float(servers))
    low = min(state.line_from, int(least_busy - 7 * math.sqrt(least_busy)))
    if _at_most(arrival / slowest) < servers and high < servers:
        return low - 9, max(high, _at_most(arrival / slowest)) + 9
    # The queue is a random walk. Its tail spreads like a normal one, but no further than the steady state's.
    capacity = servers * slowest
    spread = 6.7 * math.sqrt((arrival + capacity) * time)
    if 0 < arrival < capacity:
        spread = min(spread, 25 / math.log(capacity / arrival))
    middle = servers + means(state).waiting
    tail = math.sqrt(max(high - middle, 0.0) ** 2 + spread**2)
    return low - 9, int(middle + max(arrival - capacity, 0.0) * time + tail) + 9


@compiled_callee
def within_reach(state: State, most_servers: int, fastest: float, abandon: float, time: float) -> State:
    """The state less the queues so long that a caller who joins them cannot be answered within `time`."""
    most_busy = max(most_servers, state.servers + state.overhang.shape[0])
    leaving = most_busy * fastest + longest_queue(state) * abandon
    places = most_servers - state.servers + _at_most(leaving * time) + 1
    line = state.line[: max(state.servers + places - state.line_from, 0)]
    columns = min(max(places - state.overhang_from, 0), state.overhang.shape[1])
    overhang = copied(state.overhang, state.overhang.shape[0] if columns else ZERO, ZERO, columns)
    return State(state.servers, state.line_from, line, state.overhang_from, overhang)
