"""Every queue planned alone by the exact optimiser: what sharing is compared with, and must never cost more than."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Floats
from planner.deadline import Deadline
from planner.errors import TimeLimitError, quoted
from planner.progress import Progress
from planner.workforce.models import service_model
from planner.workforce.scheduling.catalogue import Assignment
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem
from planner.workforce.skills.centre import SkillsCentre
from planner.workforce.skills.problem import SkillsProblem


@dataclass(frozen=True, eq=False)
class SeparatePlans:
    """The `costs` by queue, None where no plan was found. `counts` has them by block, where they are a valid plan."""

    costs: list[float | None]
    counts: list[Floats | None]
    notes: list[str]

    @property
    def cost(self) -> float | None:
        """For all queues."""
        known = [cost for cost in self.costs if cost is not None]
        return round(sum(known), 9) if len(known) == len(self.costs) else None


def separate_plans(problem: SkillsProblem, deadline: Deadline, progress: Progress) -> SeparatePlans:
    """Each queue is served by its own group, or else by the cheapest with the skill, and no limits on people apply."""
    centre = problem.centre
    groups = [_group_for(centre, number) for number in range(len(centre.queues))]
    costs: list[float | None] = []
    shifts: list[tuple[int, Assignment]] = []
    for number, (queue, group) in enumerate(zip(centre.queues, groups, strict=True)):
        progress(number / len(groups), f"Planning {queue.name} alone")
        found = _alone(problem, number, group, deadline.share(min(2 / (len(groups) - number), 1.0)))
        factor = centre.groups[group].cost_factor
        costs.append(None if found is None else round(factor * sum(one.cost for one in found), 9))
        shifts += [(group, one) for one in found or ()]
    counts: list[Floats | None] = [None] * len(problem.blocks)
    if None not in costs and _are_a_plan(centre, groups):
        counts = list(_counts(problem, shifts))
    notes = []
    if missing := [queue.name for queue, cost in zip(centre.queues, costs, strict=True) if cost is None]:
        notes.append(
            f"The cost of separate plans is left out, because none was found for {quoted(missing)} alone within the "
            "rules on shifts and the time limit."
        )
    elif any(queue.redial for queue in centre.queues):
        notes.append("The separate plans leave out redials, so they would really cost somewhat more.")
    return SeparatePlans(costs, counts, notes)


def _group_for(centre: SkillsCentre, queue: int) -> int:
    def preference(number: int) -> tuple[bool, bool, float]:
        group = centre.groups[number]
        return len(group.skills) > 1, group.max_count == 0, group.cost_factor * group.skills[queue].aht_factor

    return min(np.flatnonzero(centre.has_skill[:, queue]).tolist(), key=preference)


def _alone(problem: SkillsProblem, number: int, group_number: int, deadline: Deadline) -> list[Assignment] | None:
    """Its shifts, in the whole centre's intervals. If none fit a live queue's own hours, it may use the centre's."""
    whole = problem.centre
    queue = whole.queues[number]
    group = whole.groups[group_number]
    choices = [(queue.alone, whole.places[number])]
    if not queue.is_deferred and len(queue.alone) < len(whole):
        widened = replace(queue.alone, start=whole.start, volume=whole.volume[number], aht=whole.aht[number])
        choices.append((widened, np.arange(len(whole))))
    shifts = [
        replace(shift, min_count=0, max_count=0 if shift.max_count == 0 else None)
        for shift in problem.shifts
        if group.shifts is None or shift.name in group.shifts
    ]
    for calls, places in choices:
        centre = replace(calls, aht=calls.aht * group.skills[number].aht_factor)
        alone = Problem(service_model(centre), centre, queue.targets or whole.overall_targets, shifts)
        with contextlib.suppress(NoScheduleError, TimeLimitError):
            found = cheapest(alone, deadline, tighten_bound=False).assignments
            return [replace(one, first=int(places[one.first])) for one in found]
    return None


def _are_a_plan(centre: SkillsCentre, groups: list[int]) -> bool:
    """Whether the queues would behave in the shared centre just as they do alone, and need nothing more."""
    if centre.overall_targets or centre.closing_cap is not None:
        return False
    for number, (queue, group) in enumerate(zip(centre.queues, groups, strict=True)):
        skills = centre.groups[group].skills
        if len(skills) > 1 or skills[number].overflow_after or queue.redial:
            return False
    return True


def _counts(problem: SkillsProblem, shifts: list[tuple[int, Assignment]]) -> Iterator[Floats | None]:
    """The shifts as each block's counts, or None where they break a limit."""
    for intervals, block in problem.blocks:
        counts = np.zeros(block.cost.shape)
        starts = {(start.shift.name, int(intervals[start.intervals[0]])): start for start in block.catalogue.starts}
        own = [(group, one, starts.get((one.shift.name, one.first))) for group, one in shifts if one.first in intervals]
        for group, one, start in own:
            if start is not None:
                counts[group, start.column] += one.count
                for window, columns in zip(start.windows, start.breaks, strict=True):
                    counts[group, columns[one.breaks[window.rule] - window.starts[0]]] += one.count
        yield counts if all(start for *_, start in own) and block.is_legal(counts) else None
