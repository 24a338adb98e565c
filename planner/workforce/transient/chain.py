"""The Markov chain of a queue, moved through time by uniformization. `docs/method.md` has the equations.

With `rate` no less than any state's total rate out, the chain is a discrete one, P = I + Q / rate, that steps at the
events of a Poisson process N. So p(t) = sum of P(N = k) p P^k, and the mean of p over the time is the same sum with
the weights P(N > k) / (rate t).

Every working array has a border of zeros, so that the inner loops need no special cases.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled, compiled_callee
from planner.workforce.transient.chebyshev import chebyshev_sums
from planner.workforce.transient.state import NEGLIGIBLE, ZERO, Box, State, cropped, extent
from planner.workforce.transient.truncation import Reach, likely_range, poisson_weights, rate_range, reachable

NO_ABSORPTION = -1.0
_TRIM_EVERY = 8
_TEST_STEADY_EVERY = 64
_MOST_CELLS = 2 * 10**7
_CHEBYSHEV_FROM = 40
"""The mean number of steps from which the Chebyshev series is the quicker."""


class Advanced(NamedTuple):
    """The state at the `end` of a time, and the `mean` state over it.

    With absorption, `moment` is the integral of t * P(all servers busy and nobody waiting at t).
    """

    end: State
    mean: State
    moment: float


class _Transitions(NamedTuple):
    """One step's probabilities: on the line by number in the system, and in the overhang by number waiting."""

    arrives: float
    line_down: Floats
    line_stays: Floats
    one_call_ends: Floats
    gives_up: Floats
    neither_arrives_nor_absorbed: float


@compiled
def advance(state: State, arrival: float, service: Floats, abandon: float, time: float, absorption: float) -> Advanced:
    """Move `state` on by `time`. `service` is the rate at which a call ends, by the number waiting.

    Unless `absorption` is `NO_ABSORPTION`, the chain follows one caller's wait: mass leaves as soon as a server is
    free, and also at that rate, which is the caller's own of giving up. Raises MemoryError if the overhang is too wide.
    """
    servers = state.servers
    absorbing = absorption >= 0
    absorption = max(absorption, 0.0)
    reach, rate = _reach_and_rate(state, arrival, service, abandon, time, absorption, absorbing)
    moves = _transitions(servers, reach, rate, arrival, service, abandon, absorption)

    # Only `line[begin:end]` and the `box` of the grid hold any mass.
    line, begin, end = _placed_line(state, reach)
    grid, box = _placed_overhang(state, reach)
    line_from, overhang_from = reach.fewest_in_system - 1, reach.fewest_waiting - 1
    if not absorbing and not box.top and rate * time > _CHEBYSHEV_FROM:
        low, high = likely_range(state, arrival, service, time)
        window = max(low - line_from, 1), min(high - line_from + 1, len(line) - 1)
        trusted, at_end, mean = chebyshev_sums(
            line, rate * time, moves.arrives, moves.line_stays, moves.line_down, *window
        )
        if trusted:
            end_state = cropped(State(servers, line_from, at_end, overhang_from, grid))
            return Advanced(end_state, cropped(State(servers, line_from, mean, overhang_from, grid)), 0.0)

    weights = poisson_weights(rate * time)
    next_line, line_at_end, line_mean = np.zeros(len(line)), np.zeros(len(line)), np.zeros(len(line))
    next_grid, grid_at_end, grid_mean = np.zeros(grid.shape), np.zeros(grid.shape), np.zeros(grid.shape)
    column_to_line = servers + reach.fewest_waiting - reach.fewest_in_system
    moment = 0.0
    time_covered = 0.0

    for k in range(weights.first + len(weights.exactly)):
        at = k - weights.first
        end_weight = weights.exactly[at] if at >= 0 else 0.0
        mean_weight = (weights.beyond[at] if at >= 0 else 1.0) / (rate * time)
        time_covered += mean_weight
        if absorbing and reach.fewest_in_system == servers:
            moment += line[1] * (k + 1) * (weights.beyond[at + 1] if at + 1 >= 0 else 1.0) / rate**2

        begin, end = max(begin - 1, 1), min(end + 1, len(line) - 1)
        if end_weight > 0:
            _add(line_at_end, line, end_weight, begin, end)
        _step_line(
            line, next_line, line_mean, mean_weight, moves.arrives, moves.line_stays, moves.line_down, begin, end
        )
        if box.top:
            box = Box(max(box.bottom - 1, 0), box.top, max(box.left - 1, 1), min(box.right + 1, grid.shape[1] - 1))
            _step_overhang(grid, next_grid, grid_at_end, grid_mean, end_weight, mean_weight, moves, servers, box)
            if box.bottom == 0:
                # When the last extra call ends, the mass joins the line.
                for j in range(box.left, box.right):
                    next_line[j + column_to_line] += grid[0, j] * (servers + 1) * moves.one_call_ends[j]
                begin, end = min(begin, box.left + column_to_line), max(end, box.right + column_to_line)
            grid, next_grid = next_grid, grid
        line, next_line = next_line, line

        if (k + 1) % _TRIM_EVERY:
            continue
        may_be_steady = (k + 1) % _TEST_STEADY_EVERY == 0 and at < 0 and not box.top
        if may_be_steady and _distance(line, next_line, begin, end) < 2 * NEGLIGIBLE:
            # Steady-state detection: every further step would give the same.
            _add(line_at_end, line, 1.0, begin, end)
            _add(line_mean, line, 1 - time_covered, begin, end)
            break
        begin, end = _trim_line(line, next_line, begin, end)
        if box.top:
            box = _trim_overhang(grid, next_grid, box)
        elif begin == end:
            break

    return Advanced(
        cropped(State(servers, line_from, line_at_end, overhang_from, grid_at_end)),
        cropped(State(servers, line_from, line_mean, overhang_from, grid_mean)),
        moment,
    )


@compiled_callee
def _reach_and_rate(
    state: State, arrival: float, service: Floats, abandon: float, time: float, absorption: float, absorbing: bool
) -> tuple[Reach, float]:
    """The states to follow, and a uniformization rate that none of them exceeds."""
    servers = state.servers
    slowest, fastest = rate_range(service)
    reach = reachable(state, arrival, slowest, fastest, abandon, time)
    lowest = max(reach.fewest_in_system, servers) if absorbing else reach.fewest_in_system
    highest = max(reach.most_in_system, lowest)
    rows = state.overhang.shape[0]
    if rows * (reach.most_waiting - reach.fewest_waiting + 3) > _MOST_CELLS:
        raise MemoryError
    most_busy = servers + rows if rows else min(highest, servers)
    rate = 1.01 * (arrival + most_busy * fastest + max(highest - servers, 0) * abandon + absorption) + 1e-3 / time
    return Reach(lowest, highest, reach.fewest_waiting, reach.most_waiting), rate


@compiled_callee
def _transitions(
    servers: int, reach: Reach, rate: float, arrival: float, service: Floats, abandon: float, absorption: float
) -> _Transitions:
    arrives = arrival / rate
    size = reach.most_in_system - reach.fewest_in_system + 3
    down, stays = np.zeros(size), np.zeros(size)
    for i in range(1, size - 1):
        in_system = reach.fewest_in_system + i - 1
        waiting = max(in_system - servers, 0)
        down[i] = (min(in_system, servers) * service[min(waiting, len(service) - 1)] + waiting * abandon) / rate
        stays[i] = 1 - arrives - down[i] - absorption / rate
    width = reach.most_waiting - reach.fewest_waiting + 3
    ends, gives_up = np.zeros(width), np.zeros(width)
    for j in range(1, width - 1):
        waiting = reach.fewest_waiting + j - 1
        ends[j] = service[min(waiting, len(service) - 1)] / rate
        gives_up[j] = waiting * abandon / rate
    return _Transitions(arrives, down, stays, ends, gives_up, 1 - arrives - absorption / rate)


@compiled_callee
def _placed_line(state: State, reach: Reach) -> tuple[Floats, int, int]:
    """The state's line in a working array, and where it begins and ends there. Absorbed states are left out."""
    line = np.zeros(reach.most_in_system - reach.fewest_in_system + 3)
    skipped = min(max(reach.fewest_in_system - state.line_from, 0), len(state.line))
    begin = min(max(state.line_from + skipped - reach.fewest_in_system + 1, 1), len(line) - 1)
    end = begin + len(state.line) - skipped
    for i in range(begin, end):
        line[i] = state.line[i - begin + skipped]
    return line, begin, end


@compiled_callee
def _placed_overhang(state: State, reach: Reach) -> tuple[Floats, Box]:
    """The state's overhang in a working grid, and where it lies there."""
    rows, columns = state.overhang.shape
    grid = np.zeros((rows + 1, reach.most_waiting - reach.fewest_waiting + 3))
    left = state.overhang_from - reach.fewest_waiting + 1
    for row in range(rows):
        for j in range(columns):
            grid[row, left + j] = state.overhang[row, j]
    return grid, Box(ZERO, rows, left, left + columns)


@compiled_callee
def _trim_line(line: Floats, other: Floats, begin: int, end: int) -> tuple[int, int]:
    """Clear the line's negligible ends in both arrays, and return what is left."""
    while end > begin and line[end - 1] < NEGLIGIBLE:
        end -= 1
        line[end] = other[end] = 0
    while begin < end and line[begin] < NEGLIGIBLE:
        line[begin] = other[begin] = 0
        begin += 1
    return begin, end


@compiled_callee
def _trim_overhang(grid: Floats, other: Floats, box: Box) -> Box:
    """Clear the grid's negligible edges in both arrays, and return what is left."""
    kept = extent(grid, box)
    for row in range(box.bottom, box.top):
        kept_from, kept_to = (kept.left, kept.right) if kept.bottom <= row < kept.top else (box.right, box.right)
        for j in range(box.left, kept_from):
            grid[row, j] = other[row, j] = 0
        for j in range(kept_to, box.right):
            grid[row, j] = other[row, j] = 0
    return kept


@compiled_callee
def _distance(one: Floats, other: Floats, begin: int, end: int) -> float:
    total = 0.0
    for i in range(begin, end):
        total += abs(one[i] - other[i])
    return total


# Unsigned indices spare the loops below a test for negative ones, which lets the compiler vectorise them.


@compiled_callee
def _add(total: Floats, values: Floats, weight: float, begin: int, end: int) -> None:
    for i in range(np.uint64(begin), np.uint64(end)):
        total[i] += weight * values[i]


@compiled_callee
def _step_line(
    now: Floats, then: Floats, mean: Floats, weight: float, up: float, stays: Floats, down: Floats, begin: int, end: int
) -> None:
    one = np.uint64(1)
    for i in range(np.uint64(begin), np.uint64(end)):
        mean[i] += weight * now[i]
        then[i] = stays[i] * now[i] + up * now[i - one] + down[i + one] * now[i + one]


@compiled_callee
def _step_overhang(
    now: Floats,
    then: Floats,
    at_end: Floats,
    mean: Floats,
    end_weight: float,
    mean_weight: float,
    moves: _Transitions,
    servers: int,
    box: Box,
) -> None:
    """No call starts in the overhang: an arrival or a caller who gives up changes the column, a call's end the row."""
    one = np.uint64(1)
    ends, gives_up = moves.one_call_ends, moves.gives_up
    for row in range(np.uint64(box.bottom), np.uint64(box.top)):
        busy = servers + 1.0 + row
        if end_weight > 0:
            for j in range(np.uint64(box.left), np.uint64(box.right)):
                at_end[row, j] += end_weight * now[row, j]
        for j in range(np.uint64(box.left), np.uint64(box.right)):
            mean[row, j] += mean_weight * now[row, j]
            then[row, j] = (
                (moves.neither_arrives_nor_absorbed - gives_up[j] - busy * ends[j]) * now[row, j]
                + moves.arrives * now[row, j - one]
                + gives_up[j + one] * now[row, j + one]
                + (busy + 1) * ends[j] * now[row + one, j]
            )
