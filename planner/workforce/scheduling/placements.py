"""Where a type of shift can lie in the opening hours, and what a change of the clocks does to it.

A shift with a fixed start keeps its end on the wall clock, so that the next one of the rota takes over from it. It is
then longer or shorter than usual. Any other shift keeps its length.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.days import weekdays
from planner.units import DAY
from planner.workforce.horizon import Horizon, OpeningPeriod
from planner.workforce.scheduling.pay import pay_factors
from planner.workforce.scheduling.shifts import BreakWindow, BreakWindowError, ShiftType, break_windows


class Placement(NamedTuple):
    """The intervals that a shift works in full, the seconds that it really lasts, and its breaks' windows.

    `pay_factor` is the mean multiple of the usual pay over those intervals.
    """

    intervals: Ints
    length: float
    windows: list[BreakWindow]
    pay_factor: float = 1.0


def placements(horizon: Horizon, shift: ShiftType) -> Iterator[Placement]:
    """One for each start that the shift's rules allow and that keeps it within opening hours."""
    step = horizon.step
    usual_windows = break_windows(shift, step)
    pay = pay_factors(horizon, shift.premiums)
    for period in horizon.periods:
        size = len(period.intervals)
        two_cycles = np.tile(period.intervals, 2)
        for place, length in _starts(horizon, period, shift):
            room = size if period.cyclic else size - place
            if length < step or math.ceil(length / step) > room:
                continue
            windows = usual_windows if length == shift.length else _windows_within(shift, length, step)
            if windows is not None:
                intervals = two_cycles[place : place + int(length // step)]
                yield Placement(intervals, length, windows, float(pay[intervals].mean()) if shift.premiums else 1.0)


def _starts(horizon: Horizon, period: OpeningPeriod, shift: ShiftType) -> Iterator[tuple[int, float]]:
    """Each allowed start's place in the period, and the shift's length from there."""
    weekday = weekdays(horizon.day[period.intervals])
    clock = horizon.clock[period.intervals]
    jumps = _clock_jumps(clock, horizon.step, period.cyclic)
    follows_clock = jumps.any() and shift.has_fixed_start
    for place in range(len(clock)):
        if not follows_clock:
            if shift.may_start(weekday[place], clock[place]):
                yield place, shift.length
            continue
        # A start time that the clocks skip comes round at the moment when they change.
        skipped = int(max(jumps[place - 1], 0))
        for late in range(0, skipped + 1, int(horizon.step)):
            days_back, due = divmod(int(clock[place]) - late, DAY)
            if shift.may_start((weekday[place] + days_back) % 7, due):
                yield place, _real_length(shift.length - late, np.roll(jumps, -place), horizon.step)
                break


def _clock_jumps(clock: Ints, step: float, cyclic: bool) -> Floats:
    """The seconds by which the clocks go forward at the end of each interval."""
    jumps = (np.roll(clock, -1) - clock - step + DAY / 2) % DAY - DAY / 2
    if not cyclic:
        jumps[-1] = 0
    return np.asarray(jumps, float)


def _real_length(on_the_clock: float, jumps: Floats, step: float) -> float:
    """The seconds until the wall clock has moved on by `on_the_clock`, given its `jumps` after each interval."""
    real = 0.0
    for jump in jumps.tolist():
        if on_the_clock < step or on_the_clock <= step + jump:
            break
        real += step
        on_the_clock -= step + jump
    else:
        return real + on_the_clock
    return real + min(on_the_clock, step)


def _windows_within(shift: ShiftType, length: float, step: float) -> list[BreakWindow] | None:
    """The breaks of a shift that the clocks changed. They come earlier if they must. None if there is no room."""
    lost = max(shift.length - length, 0)
    earlier = tuple(replace(rule, earliest=max(rule.earliest - lost, 0)) for rule in shift.breaks)
    for breaks in (shift.breaks, earlier):
        try:
            return break_windows(replace(shift, length=length, breaks=breaks, firm_gaps=False), step)
        except BreakWindowError:
            continue
    return None
