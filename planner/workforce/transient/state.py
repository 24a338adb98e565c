"""The probability distribution of a queue's state at one moment.

With `c` servers on duty, the number in the system tells how many are busy and how many wait, except just after the
head count has fallen: nobody is cut off, so more than `c` may be busy while others wait. A distribution therefore
has two parts. Both are windows that follow the probability mass.
"""

from typing import NamedTuple, cast

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled, compiled_callee

NEGLIGIBLE = 1e-10
"""A probability below this is dropped from a window."""
ZERO = cast(int, np.int64(0))
"""A plain 0 would have numba compile a callee a second time, for the literal."""


class State(NamedTuple):
    """`line[i]` is P(`line_from + i` in the system, with at most `servers` busy).

    `overhang[row, j]` is P(`servers + row + 1` busy and `overhang_from + j` waiting).
    """

    servers: int
    line_from: int
    line: Floats
    overhang_from: int
    overhang: Floats


class Means(NamedTuple):
    """The mean number of on-duty servers that are busy, and the mean number waiting."""

    busy: float
    waiting: float


class Box(NamedTuple):
    """Rows `bottom:top` and columns `left:right` of a grid. It is empty when `top` is 0."""

    bottom: int
    top: int
    left: int
    right: int


def empty() -> State:
    """Nobody on duty and nobody in the system."""
    return State(servers=0, line_from=0, line=np.ones(1), overhang_from=0, overhang=np.zeros((0, 0)))


def alike(one: State, other: State) -> bool:
    """Whether two states have the same head count, and all but the same numbers busy and waiting."""
    if one.servers != other.servers:
        return False
    mean, other_mean = means(one), means(other)
    difference = abs(mean.busy - other_mean.busy) + abs(mean.waiting - other_mean.waiting)
    return bool(difference < 1e-6 * (1 + mean.busy) ** 0.5)


@compiled_callee
def mass(state: State) -> float:
    """The total probability."""
    total = sum_of_first(state.line, len(state.line))
    for row in range(state.overhang.shape[0]):
        for j in range(state.overhang.shape[1]):
            total += state.overhang[row, j]
    return total


@compiled_callee
def normalise(state: State) -> None:
    """Give back the mass that fell outside the windows."""
    total = mass(state)
    for i in range(len(state.line)):
        state.line[i] /= total
    for row in range(state.overhang.shape[0]):
        for j in range(state.overhang.shape[1]):
            state.overhang[row, j] /= total


@compiled
def longest_queue(state: State) -> int:
    """The most that may be waiting."""
    in_line = state.line_from + len(state.line) - state.servers
    in_overhang = state.overhang_from + state.overhang.shape[1]
    return int(max(in_line, in_overhang, 0))


@compiled
def means(state: State) -> Means:
    """The mean numbers busy and waiting."""
    busy = waiting = 0.0
    for i in range(len(state.line)):
        in_system = state.line_from + i
        busy += state.line[i] * min(in_system, state.servers)
        waiting += state.line[i] * max(in_system - state.servers, 0)
    for row in range(state.overhang.shape[0]):
        for j in range(state.overhang.shape[1]):
            busy += state.overhang[row, j] * state.servers
            waiting += state.overhang[row, j] * (state.overhang_from + j)
    return Means(busy, waiting)


@compiled
def restaffed(state: State, servers: int) -> State:
    """The same customers, the moment after the head count changes."""
    before = state.servers
    if servers == before:
        return state
    rows, columns = state.overhang.shape
    fewest_in_system = state.line_from
    most_in_system = state.line_from + len(state.line) - 1
    most_busy = min(most_in_system, before)
    fewest_waiting = max(fewest_in_system - before, 0)
    most_waiting = max(most_in_system - before, 0)
    if rows:
        last_column = state.overhang_from + columns - 1
        fewest_in_system = min(fewest_in_system, before + state.overhang_from)
        most_in_system = max(most_in_system, before + rows + last_column)
        most_busy = before + rows
        fewest_waiting = min(fewest_waiting, state.overhang_from)
        most_waiting = max(most_waiting, last_column)
    line = np.zeros(most_in_system - fewest_in_system + 1)
    overhang = np.zeros((max(most_busy - servers, 0), most_waiting - fewest_waiting + 1))
    for i in range(len(state.line)):
        in_system = state.line_from + i
        busy = min(in_system, before)
        if busy <= servers:
            line[in_system - fewest_in_system] += state.line[i]
        else:
            overhang[busy - servers - 1, in_system - busy - fewest_waiting] += state.line[i]
    for row in range(rows):
        busy = before + row + 1
        for j in range(columns):
            waiting = state.overhang_from + j
            if busy <= servers:
                line[busy + waiting - fewest_in_system] += state.overhang[row, j]
            else:
                overhang[busy - servers - 1, waiting - fewest_waiting] += state.overhang[row, j]
    return cropped(State(servers, fewest_in_system, line, fewest_waiting, overhang))


@compiled
def cropped(state: State) -> State:
    """The state with its windows narrowed to the mass that counts."""
    begin, end = 0, len(state.line)
    while end > begin and state.line[end - 1] < NEGLIGIBLE / 10:
        end -= 1
    while begin < end and state.line[begin] < NEGLIGIBLE / 10:
        begin += 1
    box = extent(state.overhang, Box(ZERO, state.overhang.shape[0], ZERO, state.overhang.shape[1]))
    overhang_from = state.overhang_from + box.left
    line_from = state.line_from + begin if end > begin else state.servers + overhang_from
    line = np.zeros(end - begin)
    for i in range(len(line)):
        line[i] = max(state.line[begin + i], 0.0)
    return State(state.servers, line_from, line, overhang_from, copied(state.overhang, box.top, box.left, box.right))


# NumPy's own copies and sums would do below, but each takes longer to compile than its loop.


@compiled
def copied(grid: Floats, rows: int, left: int, right: int) -> Floats:
    """A copy of `grid[:rows, left:right]`."""
    copy = np.zeros((rows, right - left))
    for row in range(rows):
        for j in range(right - left):
            copy[row, j] = grid[row, left + j]
    return copy


@compiled
def sum_of_first(values: Floats, count: int) -> float:
    """The sum of up to `count` values."""
    total = 0.0
    for i in range(min(count, len(values))):
        total += values[i]
    return total


@compiled_callee
def extent(grid: Floats, within: Box) -> Box:
    """The smallest box inside the given one that holds all the mass that counts."""
    bottom, top, left, right = within
    while top > bottom and _is_negligible(grid, top - 1, top, left, right):
        top -= 1
    if top == bottom:
        return Box(ZERO, ZERO, ZERO, ZERO)
    while _is_negligible(grid, bottom, bottom + 1, left, right):
        bottom += 1
    while _is_negligible(grid, bottom, top, right - 1, right):
        right -= 1
    while _is_negligible(grid, bottom, top, left, left + 1):
        left += 1
    return Box(bottom, top, left, right)


@compiled_callee
def _is_negligible(grid: Floats, bottom: int, top: int, left: int, right: int) -> bool:
    for row in range(bottom, top):
        for j in range(left, right):
            if grid[row, j] >= NEGLIGIBLE / 4:
                return False
    return True
