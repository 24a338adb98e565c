"""Every way to start a shift and place its breaks, as the columns of a programme.

Listing each pattern of breaks would multiply their windows. Instead one column counts the people who start
together, and one for each break and time counts those of them who take it then (Aykin, 1996).
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.arrays import Floats, Ints
from planner.days import weekdays
from planner.errors import TooLargeError
from planner.workforce.centre import Centre
from planner.workforce.scheduling.shifts import ShiftType, Window, break_windows

UNLIMITED = 10**6
MAX_COLUMNS = 300_000


@dataclass(frozen=True, eq=False)
class Start:
    """A shift type at one start time. `breaks` has the columns of each window's times."""

    shift: ShiftType
    intervals: Ints
    windows: list[Window]
    column: int
    breaks: list[range]


@dataclass(frozen=True)
class Rule:
    """`low <= sum of factor * column <= high`."""

    columns: Sequence[int]
    factors: Sequence[float]
    low: float
    high: float


@dataclass(frozen=True)
class Assignment:
    """`count` people who start in the interval `first`, and begin each of the shift's breaks that many later."""

    shift: ShiftType
    first: int
    breaks: tuple[int, ...]
    count: int


class Catalogue:
    """The shifts that fit a centre's opening hours. `presence` turns their counts into people scheduled."""

    def __init__(self, centre: Centre, shifts: Sequence[ShiftType], max_staff: int | None = None) -> None:
        self.centre, self.shifts, self.max_staff = centre, shifts, max_staff
        self.starts: list[Start] = []
        covers: list[Ints] = []
        for shift in shifts:
            windows = break_windows(shift, centre.step)
            for intervals in _placements(centre, shift):
                column, breaks = len(covers), []
                covers.append(intervals)
                for window in windows:
                    breaks.append(range(len(covers), len(covers) + len(window.starts)))
                    covers += [intervals[at : at + window.length] for at in window.starts]
                self.starts.append(Start(shift, intervals, windows, column, breaks))
                if len(covers) > MAX_COLUMNS:
                    raise TooLargeError(
                        f"shifts: there are more than {MAX_COLUMNS:,} choices of start and break time in one stretch "
                        "of opening hours. Use fewer days, a larger start_every or a longer interval.",
                        field="shifts",
                    )
        heads = [start.column for start in self.starts]
        sizes, signs = [len(cover) for cover in covers], -np.ones(len(covers))
        signs[heads] = 1
        entries = np.repeat(signs, sizes), np.concatenate([np.zeros(0, int), *covers]), np.cumsum([0, *sizes])
        self.presence = sparse.csc_array(entries, shape=(len(centre), len(covers))).tocsr()
        self.cost = np.zeros(len(covers))
        self.cost[heads] = [start.shift.cost for start in self.starts]
        self.first = np.repeat([start.intervals[0] for start in self.starts], np.diff([*heads, len(covers)]))

    def scheduled(self, counts: Floats) -> Ints:
        """People on shift and not on a break."""
        return np.asarray(self.presence @ counts).round().astype(np.int64)

    def duty(self, counts: Floats) -> Ints:
        """People on duty."""
        return self.centre.on_duty(self.scheduled(counts))

    def ceilings(self) -> Ints:
        """By interval, a number on duty that no schedule passes."""
        most: dict[tuple[ShiftType, int], Ints] = defaultdict(lambda: np.zeros(0, np.int64))
        for start in self.starts:
            away = [at for window in start.windows for at in range(window.starts[-1], window.starts[0] + window.length)]
            key = start.shift, int(self.centre.day[start.intervals[0]])
            most[key] = np.union1d(most[key], np.delete(start.intervals, away))
        heads = np.zeros(len(self.centre), np.int64)
        for (shift, _), intervals in most.items():
            heads[intervals] += 100 * UNLIMITED if shift.max_count is None else shift.max_count
        seats = heads if self.max_staff is None else np.minimum(heads, self.max_staff)
        return np.minimum(self.centre.on_duty(seats), UNLIMITED)

    def by_day(self, shift: ShiftType) -> list[list[int]]:
        """For each day on which the shift can start, the columns of its starts."""
        days = defaultdict(list)
        for start in self.starts:
            if start.shift is shift:
                days[self.centre.day[start.intervals[0]]].append(start.column)
        return list(days.values())

    def rules(self) -> Iterator[Rule]:
        """What makes counts a legal schedule, the seat limit aside."""
        for start in self.starts:
            yield from _everyone_takes_each_break(start)
            yield from _breaks_come_in_order(start)
        for shift in self.shifts:
            if shift.min_count or shift.max_count is not None:
                most = math.inf if shift.max_count is None else shift.max_count
                yield from (Rule(day, [1] * len(day), shift.min_count, most) for day in self.by_day(shift))

    def assignments(self, counts: Floats) -> list[Assignment]:
        """The shifts in a solution. The first person to take one break is the first to take the next."""
        found = []
        for start in self.starts:
            if (people := int(counts[start.column])) > 0:
                times = {
                    window.rule: np.repeat(window.starts, counts[columns].astype(int)).tolist()
                    for window, columns in zip(start.windows, start.breaks, strict=True)
                }
                patterns = Counter(tuple(times[rule][person] for rule in sorted(times)) for person in range(people))
                found += [Assignment(start.shift, int(start.intervals[0]), *pattern) for pattern in patterns.items()]
        return found


def _placements(centre: Centre, shift: ShiftType) -> Iterator[Ints]:
    """For each allowed start, the whole intervals that the shift spans."""
    spans, touches = int(shift.length // centre.step), math.ceil(shift.length / centre.step)
    weekday = weekdays(centre.day)
    for period in centre.periods:
        size = len(period.intervals)
        laps = np.tile(period.intervals, 2)
        for place in range(0 if touches > size or not spans else size if period.ring else size - touches + 1):
            first = laps[place]
            if shift.may_start(weekday[first], centre.clock[first]):
                yield laps[place : place + spans]


def _everyone_takes_each_break(start: Start) -> Iterator[Rule]:
    for columns in start.breaks:
        yield Rule([start.column, *columns], [-1] + [1] * len(columns), 0, 0)


def _breaks_come_in_order(start: Start) -> Iterator[Rule]:
    """By any time, no more have begun a break than have finished the one before."""
    for (one, earlier), (other, later) in itertools.pairwise(zip(start.windows, start.breaks, strict=True)):
        for begun, at in enumerate(other.starts, 1):
            finished = at - one.length - one.starts[0] + 1
            if finished < len(earlier):
                yield Rule([*earlier[:finished], *later[:begun]], [1] * finished + [-1] * begun, 0, math.inf)
