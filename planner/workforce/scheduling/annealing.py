"""Simulated annealing over whole schedules, against the linear rules and cuts of a master problem.

A move takes one person's break, or their whole shift, to another time. What must hold is a set of requirements: each is
a sum of groups, and a group is the least of its linear rows. A rule or a cut is one row. A daily target has a group for
each interval. A requirement below zero is penalised, by a weight that grows for as long as it stays there.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled, inlined

TOLERANCE = 1e-7


class Shifts(NamedTuple):
    """The catalogue. Start s has the windows from `windows[s]` to `windows[s + 1]`, and `spans` is cut likewise.

    A window has `window_size` columns from `window_column`, the first for a break in the interval `window_opens`.
    """

    start_column: Ints
    start_time: Ints
    windows: Ints
    window_column: Ints
    window_size: Ints
    window_opens: Ints
    spans: Ints
    span_interval: Ints
    span_sign: Floats
    scheduled_column: Ints
    duty_column: Ints
    on_duty_share: float


class Requirements(NamedTuple):
    """The rows' coefficients by column, the first row of each group, and the requirement to which a group adds."""

    entries: Ints
    entry_row: Ints
    entry_factor: Floats
    row_group: Ints
    group_rows: Ints
    group_requirement: Ints


class Point(NamedTuple):
    """A schedule's columns and what follows from them. `people` is by start time, and `unmet` has one count."""

    values: Floats
    rows: Floats
    groups: Floats
    requirements: Floats
    weights: Floats
    people: Floats
    unmet: Ints


class Preferences(NamedTuple):
    """The price of using a start time, and by interval that of the squared distance of duty from its `aim`."""

    start_time: float
    aim: Floats
    distance: Floats


class Cooling(NamedTuple):
    """The temperature falls from `hot` to `cold` in so many `sweeps`. Each raises unmet weights by `growth`."""

    sweeps: int
    moves: int
    hot: float
    cold: float
    growth: float


class _Scratch(NamedTuple):
    """A move's columns and amounts, its net change to the numbers scheduled, and the random generator's state.

    By interval, `one_fewer` and `one_more` have the rise in the penalty from such a change, when the sweep began.
    """

    columns: Ints
    amounts: Floats
    change: Floats
    random: Ints
    one_fewer: Floats
    one_more: Floats


def anneal(
    shifts: Shifts, needs: Requirements, point: Point, wishes: Preferences, cooling: Cooling, seed: int
) -> Floats | None:
    """The columns of the most preferred schedule met that satisfies every requirement, or None. It moves `point`.

    With no preferences, the first will do.
    """
    changes = 2 + 2 * int(np.diff(shifts.windows).max(initial=0))  # A start and its breaks, at both ends of a move.
    random = np.random.default_rng(seed).integers(1, 2**62, 1)
    change, one_fewer, one_more = np.zeros((3, len(shifts.duty_column)))
    scratch = _Scratch(np.zeros(changes, np.int64), np.zeros(changes), change, random, one_fewer, one_more)
    best = point.values.copy()
    return best if _anneal(shifts, needs, point, wishes, cooling, scratch, best) else None


@compiled
def _anneal(
    shifts: Shifts,
    needs: Requirements,
    point: Point,
    wishes: Preferences,
    cooling: Cooling,
    scratch: _Scratch,
    best: Floats,
) -> bool:
    dislike = 0.0  # Beside the first schedule's.
    least_dislike = math.inf if point.unmet[0] else 0.0
    for sweep in range(cooling.sweeps):
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** (sweep / cooling.sweeps)
        for interval in range(len(scratch.change)):
            for amount in (-1.0, 1.0):
                rises = scratch.one_fewer if amount < 0 else scratch.one_more
                rises[interval] = _reschedule(shifts, needs, point, interval, amount)
                _reschedule(shifts, needs, point, interval, -amount)
        for _ in range(cooling.moves):
            if least_dislike < math.inf and not wishes.start_time:
                return True
            size = _propose(shifts, point.values, scratch)
            allowed = -temperature * math.log(1 - _uniform(scratch.random))
            if _hopeful_rise(shifts, scratch, size) > allowed + wishes.start_time:
                continue
            penalty, disliked = _move(shifts, needs, point, wishes, scratch, size, 1.0)
            if penalty + disliked > allowed:
                _move(shifts, needs, point, wishes, scratch, size, -1.0)
                continue
            dislike += disliked
            if not point.unmet[0] and dislike < least_dislike - TOLERANCE:
                least_dislike = dislike
                for column in range(len(best)):
                    best[column] = point.values[column]
        for number in range(len(point.weights)):
            if point.requirements[number] < -TOLERANCE:
                point.weights[number] += cooling.growth
            else:
                point.weights[number] += (1 - point.weights[number]) * cooling.growth / 50
    return least_dislike < math.inf


@inlined
def _uniform(random: Ints) -> float:
    """From 0 up to 1, by Marsaglia's xorshift generator."""
    bits = random[0]
    bits ^= bits << 13
    bits ^= (bits >> 7) & (2**57 - 1)  # The mask drops the copies of the sign bit.
    bits ^= bits << 17
    random[0] = bits
    return float(((bits >> 32) & (2**32 - 1)) / 2**32)


@inlined
def _taken_break(shifts: Shifts, values: Floats, window: int, random: Ints) -> int:
    """The place in a window of somebody's break."""
    size = shifts.window_size[window]
    place = int(_uniform(random) * size)
    while values[shifts.window_column[window] + place] < 1:
        place = (place + 1) % size
    return place


@inlined
def _note(scratch: _Scratch, size: int, column: int, amount: float) -> int:
    scratch.columns[size] = column
    scratch.amounts[size] = amount
    return size + 1


@inlined
def _propose(shifts: Shifts, values: Floats, scratch: _Scratch) -> int:
    """Write a random move into `scratch`, and return how many columns it changes."""
    random = scratch.random
    starts = len(shifts.start_column)
    old = int(_uniform(random) * starts)
    while values[shifts.start_column[old]] < 1:
        old = (old + 1) % starts
    breaks = shifts.windows[old + 1] - shifts.windows[old]
    if breaks and _uniform(random) * (breaks + 1) < breaks:
        window = shifts.windows[old] + int(_uniform(random) * breaks)
        first = shifts.window_column[window]
        size = _note(scratch, 0, first + _taken_break(shifts, values, window, random), -1.0)
        return _note(scratch, size, first + int(_uniform(random) * shifts.window_size[window]), 1.0)

    # Most moves are to the next start of the same type, which changes few intervals. Some are to any start.
    distance = 1 + int(starts * _uniform(random) ** 4 / 2) if _uniform(random) < 0.3 else 1
    new = (old + distance if _uniform(random) < 0.5 else old - distance) % starts
    size = _note(scratch, 0, shifts.start_column[old], -1.0)
    size = _note(scratch, size, shifts.start_column[new], 1.0)
    for number in range(max(breaks, shifts.windows[new + 1] - shifts.windows[new])):
        interval = -1
        if number < breaks:
            window = shifts.windows[old] + number
            place = _taken_break(shifts, values, window, random)
            interval = shifts.window_opens[window] + place
            size = _note(scratch, size, shifts.window_column[window] + place, -1.0)
        window = shifts.windows[new] + number
        if window < shifts.windows[new + 1]:
            place = interval - shifts.window_opens[window]  # The break stays where it was if it can.
            if not 0 <= place < shifts.window_size[window]:
                place = int(_uniform(random) * shifts.window_size[window])
            size = _note(scratch, size, shifts.window_column[window] + place, 1.0)
    return size


@inlined
def _hopeful_rise(shifts: Shifts, scratch: _Scratch, size: int) -> float:
    """A quick guess at a move's rise in the penalty, to spare making most bad moves. Losses count half."""
    for part in range(size):
        column = scratch.columns[part]
        for at in range(shifts.spans[column], shifts.spans[column + 1]):
            scratch.change[shifts.span_interval[at]] += scratch.amounts[part] * shifts.span_sign[at]
    rise = 0.0
    for part in range(size):
        column = scratch.columns[part]
        for at in range(shifts.spans[column], shifts.spans[column + 1]):
            interval = shifts.span_interval[at]
            if scratch.change[interval]:
                each = scratch.one_more[interval] if scratch.change[interval] > 0 else scratch.one_fewer[interval]
                rise += min(each, each / 2)
                scratch.change[interval] = 0.0
    return rise


@inlined
def _penalty(value: float) -> float:
    """A step as well as a slope, or a very slight miss would be as good as none."""
    return 0.2 - value if value < -TOLERANCE else 0.0


@inlined
def _change(needs: Requirements, point: Point, column: int, amount: float) -> float:
    """Add to one column, and return the rise in the weighted penalty."""
    point.values[column] += amount
    rise = 0.0
    end = needs.entries[column + 1]
    for entry in range(needs.entries[column], end):
        row = needs.entry_row[entry]
        point.rows[row] += amount * needs.entry_factor[entry]
        group = needs.row_group[row]
        if entry + 1 < end and needs.row_group[needs.entry_row[entry + 1]] == group:
            continue
        least = point.rows[row]
        for other in range(needs.group_rows[group], needs.group_rows[group + 1]):
            least = min(least, point.rows[other])
        number = needs.group_requirement[group]
        before = point.requirements[number]
        after = before + least - point.groups[group]
        point.groups[group] = least
        point.requirements[number] = after
        if min(before, after) < -TOLERANCE:
            rise += point.weights[number] * (_penalty(after) - _penalty(before))
            point.unmet[0] += int(after < -TOLERANCE) - int(before < -TOLERANCE)
    return rise


@inlined
def _reschedule(shifts: Shifts, needs: Requirements, point: Point, interval: int, amount: float) -> float:
    """Add to an interval's number scheduled, and return the rise in the weighted penalty."""
    scheduled = shifts.scheduled_column[interval]
    duty = shifts.duty_column[interval]
    rise = _change(needs, point, scheduled, amount)
    if duty != scheduled:
        on_duty = math.floor(point.values[scheduled] * shifts.on_duty_share + 1e-9)
        rise += _change(needs, point, duty, on_duty - point.values[duty])
    return rise


@inlined
def _crowding(people: float) -> float:
    """What a start time's people cost. It is concave, so they gather, and the last to leave saves most."""
    return 0.5 + math.sqrt(people) / 2 if people else 0.0


@inlined
def _move(
    shifts: Shifts, needs: Requirements, point: Point, wishes: Preferences, scratch: _Scratch, size: int, sign: float
) -> tuple[float, float]:
    """Make the move, or with a negative `sign` undo it. Returns the rises in the penalty and in what is disliked."""
    penalty = disliked = 0.0
    for part in range(size):
        column = scratch.columns[part]
        amount = sign * scratch.amounts[part]
        penalty += _change(needs, point, column, amount)
        for at in range(shifts.spans[column], shifts.spans[column + 1]):
            scratch.change[shifts.span_interval[at]] += amount * shifts.span_sign[at]
        time = shifts.start_time[column]
        if wishes.start_time and time >= 0:
            disliked += wishes.start_time * (_crowding(point.people[time] + amount) - _crowding(point.people[time]))
            point.people[time] += amount
    for part in range(size):
        column = scratch.columns[part]
        for at in range(shifts.spans[column], shifts.spans[column + 1]):
            interval = shifts.span_interval[at]
            amount = scratch.change[interval]
            if not amount:
                continue
            scratch.change[interval] = 0.0
            duty = shifts.duty_column[interval]
            before = point.values[duty]
            penalty += _reschedule(shifts, needs, point, interval, amount)
            after = point.values[duty]
            disliked += wishes.distance[interval] * (after - before) * (after + before - 2 * wishes.aim[interval])
    return penalty, disliked
