"""The distribution of a queue's state, moved through time by uniformization.

With `c` servers on duty, the number in the system tells how many are busy and how many wait, except just after the
head count has fallen: nobody is cut off, so more than `c` may be busy while others wait. A state therefore has a
`line` of probabilities by number in the system, and an `overhang` by (busy beyond `c`, waiting). Both are windows
that follow the probability mass.
"""

import math
from typing import cast

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled

State = tuple[int, int, Floats, int, Floats]
"""Servers; the number in the system at `line[0]`; line; the number waiting at `overhang[:, 0]`; overhang."""

NEGLIGIBLE = 1e-10
CLOSED = -1.0
_TRIM_EVERY = 8
_MOST_CELLS = 2 * 10**7
# A plain 0 would have numba compile the callee a second time, for the literal.
_ZERO = cast(int, np.int64(0))


def empty() -> State:
    """Nobody on duty and nobody in the system."""
    return 0, 0, np.ones(1), 0, np.zeros((0, 0))


@compiled
def mass(state: State) -> float:
    """The total probability."""
    return float(state[2].sum() + state[4].sum())


@compiled
def normalise(state: State) -> None:
    """Give back the mass that fell outside the windows."""
    total, line, overhang = mass(state), state[2], state[4]
    for i in range(len(line)):
        line[i] /= total
    for row in range(overhang.shape[0]):
        for j in range(overhang.shape[1]):
            overhang[row, j] /= total


@compiled
def longest_queue(state: State) -> int:
    """The most that may be waiting."""
    return int(max(state[1] + len(state[2]) - state[0], state[3] + state[4].shape[1], 0))


@compiled
def means(state: State) -> tuple[float, float]:
    """The mean number of on-duty servers that are busy, and the mean number waiting."""
    servers, low, line, first, overhang = state
    busy = waiting = 0.0
    for i in range(len(line)):
        busy += line[i] * min(low + i, servers)
        waiting += line[i] * max(low + i - servers, 0)
    for row in range(overhang.shape[0]):
        for j in range(overhang.shape[1]):
            busy += overhang[row, j] * servers
            waiting += overhang[row, j] * (first + j)
    return busy, waiting


@compiled
def restaffed(state: State, servers: int) -> State:
    """The same customers, the moment after the head count changes."""
    before, low, line, first, overhang = state
    if servers == before:
        return state
    rows, columns = overhang.shape
    high = low + len(line) - 1
    lowest, highest, most_busy = low, high, min(high, before)
    fewest, most = max(low - before, 0), max(high - before, 0)
    if rows:
        lowest, highest = min(low, before + first), max(high, before + rows + first + columns - 1)
        most_busy, fewest, most = before + rows, min(fewest, first), max(most, first + columns - 1)
    new_line = np.zeros(highest - lowest + 1)
    new_overhang = np.zeros((max(most_busy - servers, 0), most - fewest + 1))
    for i in range(len(line)):
        busy = min(low + i, before)
        if busy <= servers:
            new_line[low + i - lowest] += line[i]
        else:
            new_overhang[busy - servers - 1, low + i - busy - fewest] += line[i]
    for row in range(rows):
        busy = before + row + 1
        for j in range(columns):
            if busy <= servers:
                new_line[busy + first + j - lowest] += overhang[row, j]
            else:
                new_overhang[busy - servers - 1, first + j - fewest] += overhang[row, j]
    return _cropped(servers, lowest, new_line, fewest, new_overhang)


@compiled
def _cropped(servers: int, low: int, line: Floats, first: int, overhang: Floats) -> State:
    a, b = 0, len(line)
    while b > a and line[b - 1] < NEGLIGIBLE / 10:
        b -= 1
    while a < b and line[a] < NEGLIGIBLE / 10:
        a += 1
    _, top, left, right = _extent(overhang, _ZERO, overhang.shape[0], _ZERO, overhang.shape[1])
    start = low + a if b > a else servers + first + left
    return servers, start, line[a:b].copy(), first + left, overhang[:top, left:right].copy()


@compiled
def _extent(grid: Floats, bottom: int, top: int, left: int, right: int) -> tuple[int, int, int, int]:
    """The smallest box inside the given one that holds all the mass that counts."""
    while top > bottom and _faint(grid, top - 1, top, left, right):
        top -= 1
    if top == bottom:
        return 0, 0, 0, 0
    while _faint(grid, bottom, bottom + 1, left, right):
        bottom += 1
    while _faint(grid, bottom, top, right - 1, right):
        right -= 1
    while _faint(grid, bottom, top, left, left + 1):
        left += 1
    return bottom, top, left, right


@compiled
def _faint(grid: Floats, bottom: int, top: int, left: int, right: int) -> bool:
    for row in range(bottom, top):
        for j in range(left, right):
            if grid[row, j] >= NEGLIGIBLE / 4:
                return False
    return True


@compiled
def _at_most(mean: float) -> int:
    """A count that a Poisson variable with this mean all but never passes."""
    return int(mean + 6.5 * math.sqrt(mean) + 9) if mean > 0 else 0


@compiled
def _poisson(mean: float) -> tuple[int, Floats, Floats]:
    """The first count that matters, and from there on P(N = k) and P(N > k). Summed from the mode outwards."""
    first, mode = max(0, int(mean - 6.5 * math.sqrt(mean))), int(mean)
    exactly = np.ones(_at_most(mean) - first + 2)
    for k in range(mode + 1, first + len(exactly)):
        exactly[k - first] = exactly[k - first - 1] * mean / k
    for k in range(mode - 1, first - 1, -1):
        exactly[k - first] = exactly[k - first + 1] * (k + 1) / mean
    total, beyond = exactly.sum(), np.zeros(len(exactly) + 1)
    for i in range(len(exactly)):
        exactly[i] /= total
    for i in range(len(exactly) - 2, -1, -1):
        beyond[i] = beyond[i + 1] + exactly[i + 1]
    return first, exactly, beyond


@compiled
def _reach(
    state: State, arrival: float, slowest: float, fastest: float, abandon: float, time: float
) -> tuple[int, int, int, int]:
    """The range of the number in the system, then of the number waiting in the overhang, within `time`."""
    servers, low, line, first, overhang = state
    rows, columns = overhang.shape
    high, fewest, most = low + len(line) - 1, 0, -1
    if rows:
        lasts = min(time, (rows + 7 * math.sqrt(rows) + 20) / ((servers + 1) * slowest))
        most = first + columns - 1 + _at_most(arrival * lasts)
        if abandon > 0:
            most = min(most, first + columns + _at_most(arrival / abandon))
        fewest = max(0, first - _at_most(abandon * most * time))
        low, high = min(low, servers + fewest), max(high, servers + first + columns - 1)
    highest = high + _at_most(arrival * time)
    if abandon > 0:
        settled = max(arrival - servers * slowest, 0) / abandon + 7 * math.sqrt(arrival / abandon) + 9
        highest = min(highest, max(high + 9, servers + int(settled)))
    highest = max(highest, servers + most) if rows else highest
    leaving = min(highest, servers) * fastest + max(highest - servers, 0) * abandon
    return max(0, low - _at_most(leaving * time)), highest, fewest, most


@compiled
def advance(
    state: State, arrival: float, service: Floats, abandon: float, time: float, leak: float
) -> tuple[State, State, float]:
    """The state after `time`, and the mean state over that time. `service` is by the number waiting.

    Unless `leak` is `CLOSED`, mass leaves at that rate, and also as soon as a server is free. The third result is
    then the integral of t * P(all servers busy and nobody waiting at t).
    """
    servers, low, line, first, overhang = state
    rows = overhang.shape[0]
    draining, leak = leak >= 0, max(leak, 0.0)
    slowest = fastest = service[0]
    for ending in service:
        slowest, fastest = min(slowest, ending), max(fastest, ending)
    lowest, highest, fewest, most = _reach(state, arrival, slowest, fastest, abandon, time)
    if draining:
        lowest, highest = max(lowest, servers), max(highest, servers)
    highest = max(highest, lowest)
    most_busy = servers + rows if rows else min(highest, servers)
    rate = 1.01 * (arrival + most_busy * fastest + max(highest - servers, 0) * abandon + leak) + 1e-3 / time

    # Every array has a border of zeros, so that the inner loops need no special cases.
    size, width = highest - lowest + 3, most - fewest + 3
    if rows * width > _MOST_CELLS:
        raise MemoryError
    up = arrival / rate
    down, stay = np.zeros(size), np.zeros(size)
    for i in range(1, size - 1):
        n = lowest + i - 1
        waiting = max(n - servers, 0)
        down[i] = (min(n, servers) * service[min(waiting, len(service) - 1)] + waiting * abandon) / rate
        stay[i] = 1 - up - down[i] - leak / rate
    gives_up, ends = np.zeros(width), np.zeros(width)
    for j in range(1, width - 1):
        gives_up[j], ends[j] = (fewest + j - 1) * abandon / rate, service[min(fewest + j - 1, len(service) - 1)] / rate
    now, then, end, mean = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    skipped = min(max(lowest - low, 0), len(line))
    a = min(max(low + skipped - lowest + 1, 1), size - 1)
    b = a + len(line) - skipped
    for i in range(a, b):
        now[i] = line[i - a + skipped]
    shape = (rows + 1, width)
    grid, grid_then, grid_end, grid_mean = np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape)
    bottom, top, left, right = 0, rows, first - fewest + 1, first - fewest + 1 + overhang.shape[1]
    for row in range(rows):
        for j in range(left, right):
            grid[row, j] = overhang[row, j - left]

    begin, exactly, beyond = _poisson(rate * time)
    shift, moment, covered = servers + fewest - lowest, 0.0, 0.0
    for k in range(begin + len(exactly)):
        last = exactly[k - begin] if k >= begin else 0.0
        share = (beyond[k - begin] if k >= begin else 1.0) / (rate * time)
        covered += share
        if draining and lowest == servers:
            moment += now[1] * (k + 1) * (beyond[k + 1 - begin] if k + 1 >= begin else 1.0) / rate**2
        a, b = max(a - 1, 1), min(b + 1, size - 1)
        if last > 0:
            _add(end, now, last, a, b)
        _step_line(now, then, mean, share, up, stay, down, a, b)
        if top:
            bottom, left, right = max(bottom - 1, 0), max(left - 1, 1), min(right + 1, width - 1)
            for row in range(bottom, top):
                if last > 0:
                    _add(grid_end[row], grid[row], last, left, right)
                busy, holds = servers + row + 1.0, 1 - up - leak / rate
                _step_row(grid, grid_then, grid_mean, row, share, up, holds, busy, ends, gives_up, left, right)
            if bottom == 0:
                for j in range(left, right):
                    then[j + shift] += grid[0, j] * (servers + 1) * ends[j]
                a, b = min(a, left + shift), max(b, right + shift)
            grid, grid_then = grid_then, grid
        now, then = then, now
        if k % _TRIM_EVERY != _TRIM_EVERY - 1:
            continue
        if k % 64 == 63 and k < begin and not top and _distance(now, then, a, b) < 2 * NEGLIGIBLE:
            # The chain has settled, so every further step would give the same.
            _add(end, now, 1.0, a, b)
            _add(mean, now, 1 - covered, a, b)
            break
        while b > a and now[b - 1] < NEGLIGIBLE:
            b -= 1
            now[b] = then[b] = 0
        while a < b and now[a] < NEGLIGIBLE:
            now[a] = then[a] = 0
            a += 1
        if top:
            box = _extent(grid, bottom, top, left, right)
            for row in range(bottom, top):
                kept_from, kept_to = (box[2], box[3]) if box[0] <= row < box[1] else (right, right)
                for j in range(left, kept_from):
                    grid[row, j] = grid_then[row, j] = 0
                for j in range(kept_to, right):
                    grid[row, j] = grid_then[row, j] = 0
            bottom, top, left, right = box
        elif a == b:
            break
    return (
        _cropped(servers, lowest - 1, end, fewest - 1, grid_end),
        _cropped(servers, lowest - 1, mean, fewest - 1, grid_mean),
        moment,
    )


@compiled
def _distance(one: Floats, other: Floats, a: int, b: int) -> float:
    total = 0.0
    for i in range(a, b):
        total += abs(one[i] - other[i])
    return total


# Unsigned indices spare the loops below a test for negative ones, which lets the compiler vectorise them.


@compiled
def _add(total: Floats, values: Floats, weight: float, a: int, b: int) -> None:
    for i in range(np.uint64(a), np.uint64(b)):
        total[i] += weight * values[i]


@compiled
def _step_line(
    now: Floats, then: Floats, mean: Floats, share: float, up: float, stay: Floats, down: Floats, a: int, b: int
) -> None:
    one = np.uint64(1)
    for i in range(np.uint64(a), np.uint64(b)):
        mean[i] += share * now[i]
        then[i] = stay[i] * now[i] + up * now[i - one] + down[i + one] * now[i + one]


@compiled
def _step_row(
    now: Floats,
    then: Floats,
    mean: Floats,
    row: int,
    share: float,
    up: float,
    holds: float,
    busy: float,
    ends: Floats,
    gives_up: Floats,
    left: int,
    right: int,
) -> None:
    one, r = np.uint64(1), np.uint64(row)
    for j in range(np.uint64(left), np.uint64(right)):
        mean[r, j] += share * now[r, j]
        then[r, j] = (
            (holds - gives_up[j] - busy * ends[j]) * now[r, j]
            + up * now[r, j - one]
            + gives_up[j + one] * now[r, j + one]
            + (busy + 1) * ends[j] * now[r + one, j]
        )
