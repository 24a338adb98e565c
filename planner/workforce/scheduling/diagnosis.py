"""Why no schedule exists, and what would mend that."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.deadline import Deadline
from planner.errors import shown
from planner.workforce.centre import Centre
from planner.workforce.scheduling.catalogue import UNLIMITED
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.relaxation import relax
from planner.workforce.scheduling.shifts import ShiftType
from planner.workforce.scheduling.textbook import fullest_cover
from planner.workforce.transient.evaluator import Evaluator


@dataclass(frozen=True)
class Cause:
    """The `rule` in the job that stands in the way, in the intervals that begin at `starts`."""

    rule: str
    message: str
    starts: list[str]


def causes(block: Problem, deadline: Deadline) -> list[Cause]:
    """Intervals that no shift reaches, and limits whose lifting was tried and gives a schedule."""
    free = replace(block, max_staff=None, shifts=[_uncounted(shift) for shift in block.shifts])
    dark = (free.catalogue.ceilings() == 0) & (block.centre.volume > 0)
    if dark.any() and _solved(free, deadline) is None:
        return [_uncovered(free, dark)]
    found = list(_limits(block, deadline))
    if not found and (schedule := _solved(free, deadline)):
        peak = f"max_staff {schedule.scheduled.max()}"
        counts = [f"{_busiest_day(schedule, shift)} of {shown(shift.name)} a day" for shift in free.shifts]
        message = f"No one limit is the cause, but all together are. A plan exists with {', '.join([peak, *counts])}."
        found = [_cause("shifts", message, block.centre, _short(block, deadline))]
    return found or [_cause("shifts", "The shifts cannot meet the targets.", block.centre, _short(block, deadline))]


def likely_cause(block: Problem) -> Cause:
    """Where the rules allow fewer than the steady-state need. It takes no search, for when time has run out."""
    seats, short = block.max_staff, np.flatnonzero(block.catalogue.ceilings() < block.required)
    need = int(block.centre.scheduled(block.required).max())
    rule = "max_staff" if seats is not None and seats < need else "shifts"
    message = (
        f"{rule} may allow too few, where about {need} are needed at the peak. Raise time_limit for a full account."
    )
    return _cause(rule, message, block.centre, short)


def partial_cover(problem: Problem, failure: NoScheduleError, deadline: Deadline) -> Schedule | None:
    """The valid schedules of the blocks that have one, and the fullest cover of the others."""
    counts: list[Floats] = []
    for (_, block), found in zip(problem.blocks, failure.counts, strict=True):
        values = fullest_cover(block.catalogue, block.required, deadline) if found is None else found
        if values is None:
            return None
        counts.append(values[: len(block.catalogue.cost)])
    return Schedule(problem, counts)


def _uncovered(block: Problem, dark: Bools) -> Cause:
    reached = np.zeros(len(dark), bool)
    for start in block.catalogue.starts:
        reached[start.intervals] = True
    if reached[dark].all():
        message = "Everyone who could work then must be on a break. Widen the break's window or the start times."
    else:
        message = (
            "No shift can be at work then: a shift lies wholly within opening hours and starts only when its rules "
            "allow. Add a shorter shift, widen the start times, start_every or days, or change the hours."
        )
    return _cause("shifts", message, block.centre, np.flatnonzero(dark))


def _limits(block: Problem, deadline: Deadline) -> Iterator[Cause]:
    short = _short(block, deadline)
    if block.max_staff is not None and (schedule := _solved(replace(block, max_staff=None), deadline)):
        seats = _fewest_seats(block, int(schedule.scheduled.max()), deadline)
        message = f"max_staff of {block.max_staff} is too few. A plan exists with max_staff = {seats}."
        yield _cause("max_staff", message, block.centre, short)
    for index, shift in enumerate(block.shifts):
        loose = _uncounted(shift)
        others = [*block.shifts[:index], loose, *block.shifts[index + 1 :]]
        if loose != shift and (schedule := _solved(replace(block, shifts=others), deadline)):
            most = _busiest_day(schedule, loose)
            rule = "max_count" if shift.max_count is not None and most > shift.max_count else "min_count"
            message = f"{rule} of {getattr(shift, rule)} for {shown(shift.name)} stands in the way. "
            yield _cause(f"shifts.{index}.{rule}", f"{message}A plan exists with {most} a day.", block.centre, short)


def _fewest_seats(block: Problem, enough: int, deadline: Deadline) -> int:
    too_few = block.max_staff or 0
    while enough - too_few > 1 + enough // 100:
        middle = (enough + too_few) // 2
        found = _solved(replace(block, max_staff=middle), deadline)
        too_few, enough = (too_few, int(found.scheduled.max())) if found else (middle, enough)
    return enough


def _short(block: Problem, deadline: Deadline) -> Ints:
    """The intervals that cannot get what they need, or else those that miss under the fullest cover."""
    evaluator, ceilings = Evaluator(block.centre, block.targets, deadline), block.catalogue.ceilings()
    floors = relax(evaluator, np.full(len(ceilings), UNLIMITED), block.required).floors
    if (floors > ceilings).any():
        return np.flatnonzero(floors > ceilings)
    values = fullest_cover(block.catalogue, block.required, deadline)
    if values is None:
        return np.zeros(0, np.int64)
    service = evaluator.evaluate(block.catalogue.duty(values[: len(block.catalogue.cost)]))
    return np.flatnonzero((service.slack < 0).any(axis=0))


def _uncounted(shift: ShiftType) -> ShiftType:
    return replace(shift, min_count=0, max_count=None)


def _solved(problem: Problem, deadline: Deadline) -> Schedule | None:
    try:
        return cheapest(problem, deadline, careful=False, prove=False)
    except NoScheduleError:
        return None


def _busiest_day(schedule: Schedule, shift: ShiftType) -> int:
    day = schedule.problem.centre.day
    taken = [one for one in schedule.assignments if one.shift == shift]
    return int(np.bincount([day[one.first] - day[0] for one in taken], [one.count for one in taken], 1).max())


def _cause(rule: str, message: str, centre: Centre, intervals: Ints) -> Cause:
    where = f"{spans(centre, intervals)}: " if len(intervals) else f"{centre.start[0]:%a %Y-%m-%d}: "
    return Cause(rule, where + message, [start.isoformat() for start in centre.start[intervals]])


def spans(centre: Centre, intervals: Ints, most: int = 3) -> str:
    """Intervals in words, with neighbours joined: `Mon 2027-01-04 07:00-08:30`."""
    apart = np.asarray((centre.start[intervals[1:]] - centre.start[intervals[:-1]]).total_seconds())
    runs = np.split(intervals, np.flatnonzero(apart > centre.step) + 1)
    words = []
    for run in runs[:most]:
        begin, end = centre.start[run[0]], centre.later(int(run[-1]), centre.step)
        same_day = centre.day[run[0]] == centre.day[run[-1]]
        words.append(f"{begin:%a %Y-%m-%d %H:%M}" + (f"-{end:%H:%M}" if same_day else f" to {end:%a %H:%M}"))
    return ", ".join(words) + (f" and {len(runs) - most} more stretches" if len(runs) > most else "")
