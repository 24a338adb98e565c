"""Why no schedule was found for several queues, and what would change that."""

from collections.abc import Iterator

import numpy as np

from planner.arrays import Floats
from planner.errors import InfeasibleError, listed, quoted, shown
from planner.units import HOUR, format_number
from planner.workforce.skills.optimiser import NoScheduleError
from planner.workforce.skills.problem import SkillsProblem


def explained(failure: NoScheduleError) -> InfeasibleError:
    """The error for a block with no schedule."""
    problem = failure.problem
    centre = problem.centre
    if unreached := next(_out_of_reach(problem), None):
        return unreached
    limits = listed(_limits(problem, failure.closest), last=" or ")
    if failure.closest is None:
        return InfeasibleError(
            f"groups: there are too few people to have someone with each skill on duty whenever its calls come, from "
            f"{centre.start[0]:%a %Y-%m-%d}. Raise {limits or 'the limits on shifts'}, or give a group another skill.",
            field="groups",
        )
    queues = sorted({queue for miss in failure.misses for queue in miss.measure.queues})
    intervals = np.unique(np.concatenate([np.zeros(0, np.int64), *(miss.intervals for miss in failure.misses)]))
    names = [centre.queues[queue].name for queue in queues]
    where = f" for {quoted(names)} at {centre.in_words(intervals)}" if queues else ""
    if limits:
        return InfeasibleError(
            f"groups: there are too few people with the skill. The best schedule found within the limits misses a "
            f"target{where}. {''.join(_hours(problem, failure.closest, queues))}Raise {limits}, or give another group "
            "the skill.",
            field="groups",
            queues=names,
        )
    return InfeasibleError(
        f"targets: no schedule was found that meets them{where}, though no limit on people binds. Loosen them, or "
        "check the groups' overflow_after, the opening hours and end_backlog.",
        field="targets",
        queues=names,
    )


def _out_of_reach(problem: SkillsProblem) -> Iterator[InfeasibleError]:
    """An error for each queue that needs someone at a time that no shift of its groups covers."""
    centre = problem.centre
    for number, queue in enumerate(centre.queues):
        reached = np.zeros(len(centre), bool)
        for start in np.flatnonzero(problem.may_work[centre.has_skill[:, number]].any(axis=0)):
            reached[problem.catalogue.starts[start].intervals] = True
        if len(bare := np.flatnonzero(problem.needs_someone[number] & ~reached)):
            yield InfeasibleError(
                f"shifts: nobody with the skill {shown(queue.name)} can be on duty at {centre.in_words(bare)}. Add a "
                "shift that fits there, or check the shifts and max_count of the groups with that skill.",
                field="shifts",
                queues=[queue.name],
            )


def _limits(problem: SkillsProblem, counts: Floats | None) -> Iterator[str]:
    """The limits that a schedule reaches, or with none all that there are."""
    starts = problem.catalogue.starts
    days = problem.centre.day[[start.intervals[0] for start in starts]]
    people = None if counts is None else counts[:, [start.column for start in starts]]

    def is_reached(limit: int | None, by_start: Floats | None) -> bool:
        if limit is None or by_start is None or not len(days):
            return limit is not None
        return bool(np.bincount(days - days.min(), by_start).max() >= limit)

    for number, group in enumerate(problem.centre.groups):
        if is_reached(group.max_count, None if people is None else people[number]):
            yield f"the max_count of the group {shown(group.name)} ({group.max_count:,})"
    for shift in problem.shifts:
        is_this = np.array([start.shift is shift for start in starts])
        if is_reached(shift.max_count, None if people is None else people.sum(axis=0) * is_this):
            yield f"the max_count of the shift {shown(shift.name)} ({shift.max_count:,})"
    seats = problem.max_staff
    if seats is not None and (counts is None or problem.scheduled(counts).sum(axis=0).max() >= seats):
        yield f"max_staff ({seats:,})"


def _hours(problem: SkillsProblem, counts: Floats, queues: list[int]) -> Iterator[str]:
    """A sentence on the work and the hours of the queues that miss, if there are any."""
    centre = problem.centre
    if queues:
        work = centre.load[queues].sum() * centre.step / HOUR
        hours = problem.duty(counts)[centre.has_skill[:, queues].any(axis=1)].sum() * centre.step / HOUR
        yield f"It has {format_number(hours)} hours on duty with that skill, for {work:,.0f} hours of such work. "
