"""Why no schedule exists, and what would mend that. A change is advised only after it was tried."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.deadline import Deadline
from planner.errors import listed, shown
from planner.workforce.centre import UNLIMITED
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.shifts import ShiftType
from planner.workforce.scheduling.textbook import fullest_cover


@dataclass(frozen=True)
class Cause:
    """The `rule` in the job that stands in the way, in the intervals that begin at `starts`.

    With the `changes`, by the path of each field such as `shifts.0.max_count`, that block has a schedule.
    """

    rule: str
    message: str
    starts: list[str]
    changes: dict[str, int] = field(default_factory=dict)


def causes(block: Problem, deadline: Deadline) -> list[Cause]:
    """Intervals that no shift reaches, and limits whose lifting gives a schedule."""
    free = replace(block, max_staff=None, shifts=[_uncounted(shift) for shift in block.shifts])
    unreached = (free.ceilings == 0) & (block.centre.volume > 0)
    if unreached.any() and solved(free, deadline) is None:
        return [_unreached(free, unreached)]
    short = _short_intervals(block, deadline)
    if found := [*_too_few_seats(block, short, deadline), *_binding_counts(block, short, deadline)]:
        return found
    if (schedule := solved(free, deadline)) is None:
        return [_cause("shifts", "The shifts cannot meet the targets.", block, short)]
    changes = _broken_limits(block, schedule)
    message = f"No one limit is the cause, but all together are. A plan exists with {in_words(block, changes)}."
    return [_cause("shifts", message, block, short, changes)]


def likely_cause(block: Problem) -> Cause:
    """Where the rules allow fewer than the textbook's need. It takes no search, for when time has run out."""
    need = int(block.centre.scheduled(block.required).max())
    rule = "max_staff" if block.max_staff is not None and block.max_staff < need else "shifts"
    message = (
        f"{rule} may allow too few, where about {need} are needed at the peak. Raise time_limit for a full account."
    )
    return _cause(rule, message, block, np.flatnonzero(block.ceilings < block.required))


def partial_cover(problem: Problem, failure: NoScheduleError, deadline: Deadline) -> Schedule | None:
    """The feasible schedules of the blocks that have one, and the fullest cover of the others."""
    counts: list[Floats] = []
    for (_, block), feasible in zip(problem.blocks, failure.counts, strict=True):
        found = fullest_cover(block, deadline) if feasible is None else feasible
        if found is None:
            return None
        counts.append(found)
    return Schedule(problem, counts)


def solved(problem: Problem, deadline: Deadline) -> Schedule | None:
    """Any feasible schedule, if a quick search finds one."""
    try:
        return cheapest(problem, deadline, quick=True, tighten_bound=False)
    except NoScheduleError:
        return None


def loosest_changes(found: Sequence[Cause]) -> dict[str, int]:
    """The changes of all these causes together."""
    changes: dict[str, int] = {}
    for cause in found:
        for path, value in cause.changes.items():
            looser = min if path.endswith("min_count") else max
            changes[path] = looser(value, changes.get(path, value))
    return changes


def changed(problem: Problem, changes: Mapping[str, int]) -> Problem:
    """The problem with these limits changed."""
    shifts = [
        replace(
            shift,
            min_count=changes.get(f"shifts.{index}.min_count", shift.min_count),
            max_count=changes.get(f"shifts.{index}.max_count", shift.max_count),
        )
        for index, shift in enumerate(problem.shifts)
    ]
    return replace(problem, shifts=shifts, max_staff=changes.get("max_staff", problem.max_staff))


def in_words(problem: Problem, changes: Mapping[str, int]) -> str:
    """Such as `max_staff = 12 and max_count = 9 for 'full'`."""
    words = []
    for path, value in changes.items():
        if path == "max_staff":
            words.append(f"max_staff = {value}")
        else:
            _, index, name = path.split(".")
            words.append(f"{name} = {value} for {shown(problem.shifts[int(index)].name)}")
    return listed(words, most=len(words))


def _unreached(block: Problem, unreached: Bools) -> Cause:
    on_shift = np.zeros(len(unreached), bool)
    for start in block.catalogue.starts:
        on_shift[start.intervals] = True
    if on_shift[unreached].all():
        message = "Everyone who could work then must be on a break. Widen the break's window or the start times."
    else:
        message = (
            "No shift can be at work then: a shift lies wholly within opening hours and starts only when its rules "
            "allow. Add a shorter shift, widen the start times, start_every or days, or change the hours."
        )
    return _cause("shifts", message, block, np.flatnonzero(unreached))


def _too_few_seats(block: Problem, short: Ints, deadline: Deadline) -> Iterator[Cause]:
    if block.max_staff is None or (schedule := solved(replace(block, max_staff=None), deadline)) is None:
        return
    # Bisection to within 1%. A schedule that is found moves the upper end to its own peak.
    too_few = block.max_staff
    enough = int(schedule.scheduled.max())
    while enough - too_few > 1 + enough // 100:
        middle = (enough + too_few) // 2
        if found := solved(replace(block, max_staff=middle), deadline):
            enough = int(found.scheduled.max())
        else:
            too_few = middle
    message = f"max_staff of {block.max_staff} is too few. A plan exists with max_staff = {enough}."
    yield _cause("max_staff", message, block, short, {"max_staff": enough})


def _binding_counts(block: Problem, short: Ints, deadline: Deadline) -> Iterator[Cause]:
    for index, shift in enumerate(block.shifts):
        if not shift.is_counted:
            continue
        shifts = [*block.shifts[:index], _uncounted(shift), *block.shifts[index + 1 :]]
        schedule = solved(replace(block, shifts=shifts), deadline)
        if schedule and (changes := _broken_limits(block, schedule)):
            rule = next(iter(changes))
            name = rule.rpartition(".")[2]
            message = (
                f"{name} of {getattr(shift, name)} for {shown(shift.name)} stands in the way. "
                f"A plan exists with {in_words(block, changes)}."
            )
            yield _cause(rule, message, block, short, changes)


def _broken_limits(block: Problem, schedule: Schedule) -> dict[str, int]:
    """Each limit of the block that a schedule of a looser problem breaks, with the value that would let it through."""
    changes = {}
    peak = int(schedule.scheduled.max())
    if block.max_staff is not None and peak > block.max_staff:
        changes["max_staff"] = peak
    for index, shift in enumerate(block.shifts):
        per_day = [
            int(counts[columns].sum())
            for (_, part), counts in zip(schedule.problem.blocks, schedule.counts, strict=True)
            for columns in part.catalogue.by_day(part.shifts[index])
        ]
        if shift.max_count is not None and (most := _busiest_day(schedule, shift)) > shift.max_count:
            changes[f"shifts.{index}.max_count"] = most
        if per_day and min(per_day) < shift.min_count:
            changes[f"shifts.{index}.min_count"] = min(per_day)
    return changes


def _busiest_day(schedule: Schedule, shift: ShiftType) -> int:
    day = schedule.problem.centre.day
    taken = [one for one in schedule.assignments if one.shift.name == shift.name]
    return int(np.bincount([day[one.first] - day[0] for one in taken], [one.count for one in taken], 1).max())


def _short_intervals(block: Problem, deadline: Deadline) -> Ints:
    """The intervals that cannot get what they need, or else those that miss under the fullest cover."""
    evaluator = block.evaluator(deadline)
    floors = evaluator.relaxation(np.full(len(block.centre), UNLIMITED), block.required).floors
    if (floors > block.ceilings).any():
        return np.flatnonzero(floors > block.ceilings)
    counts = fullest_cover(block, deadline)
    if counts is None:
        return np.zeros(0, np.int64)
    return np.flatnonzero(evaluator.evaluate(block.duty(counts)).short)


def _uncounted(shift: ShiftType) -> ShiftType:
    return replace(shift, min_count=0, max_count=None)


def _cause(rule: str, message: str, block: Problem, intervals: Ints, changes: dict[str, int] | None = None) -> Cause:
    centre = block.centre
    where = centre.in_words(intervals) if len(intervals) else f"{centre.start[0]:%a %Y-%m-%d}"
    starts = [start.isoformat() for start in centre.start[intervals]]
    return Cause(rule, f"{where}: {message}", starts, changes or {})
