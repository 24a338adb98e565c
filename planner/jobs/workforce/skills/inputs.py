"""From a job with queues and groups to its centre. Each queue is read just as a job of its own would be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from planner.demand.series import Demand
from planner.errors import InvalidError, TooLargeError, UnsupportedError, quoted, shown
from planner.jobs.context import Context
from planner.jobs.fields import Reference
from planner.jobs.workforce.skills import parts
from planner.jobs.workforce.skills.fields import SkillsFields, about_queue
from planner.jobs.workforce.skills.tables import groups_in, queues_in
from planner.units import format_duration
from planner.workforce.centre import Centre
from planner.workforce.skills.centre import Group, Queue, Skill, SkillsCentre

MAX_INTERVALS = 3_000
MAX_DEFERRED_INTERVALS = 1_000
MAX_CALLS = 2_000_000

AnyJob = TypeVar("AnyJob", bound=SkillsFields)


@dataclass(frozen=True, eq=False)
class SkillsInputs(Generic[AnyJob]):
    """The job with its tables read, its centre, each queue's demand, and notes on how they were read."""

    job: AnyJob
    centre: SkillsCentre
    demands: list[Demand]
    notes: list[str]


def with_tables_read(job: AnyJob, context: Context) -> AnyJob:
    """The job with a table of queues or groups replaced by its rows."""
    if isinstance(job.queues, Reference):
        job = job.changed(queues=queues_in(context.open(job.queues, "queues")))
    if isinstance(job.groups, Reference):
        job = job.changed(groups=groups_in(context.open(job.groups, "groups"), [queue.name for queue in job.queues]))
    return job


def skills_inputs(
    job: AnyJob,
    context: Context,
    demand_of: Callable[[AnyJob], Demand],
    centre_of: Callable[[AnyJob, Demand, str], tuple[Centre, list[str]]] = lambda one, demand, _: one.centre(demand),
) -> SkillsInputs[AnyJob]:
    """The two functions take the job for one queue alone, and the second takes that queue's name too."""
    job = with_tables_read(job, context)
    queues = []
    demands = []
    notes: dict[str, list[str]] = {}
    for number, listed in enumerate(job.listed_queues):
        context.progress(0.0, f"Reading the queue {listed.name}")
        one = job.for_queue(number)
        with about_queue(number, listed):
            demands.append(demand_of(one))
            alone, own_notes = centre_of(one, demands[-1], listed.name)
        for note in own_notes:
            notes.setdefault(note, []).append(listed.name)
        queues.append(Queue(listed.name, alone, job.targets_for(number), listed.redial, listed.redial_after))
    _check_alike(queues)
    names = [queue.name for queue in queues]
    centre = replace(
        SkillsCentre.of(queues, [group_of(group, names) for group in job.groups]),
        overall_targets=job.overall_targets,
        longest_idle=job.routing == "longest_idle",
        closing_cap=getattr(job, "max_work_after_closing", None),
    )
    check_centre(centre)
    return SkillsInputs(job, centre, demands, [_attributed(note, about, names) for note, about in notes.items()])


def check_centre(centre: SkillsCentre) -> None:
    """Refuse what the simulator cannot play, or not in reasonable time."""
    has_deferred = any(queue.is_deferred for queue in centre.queues)
    limit = MAX_DEFERRED_INTERVALS if has_deferred else MAX_INTERVALS
    if len(centre) > limit:
        kind = "several queues with deferred work" if has_deferred else "several queues"
        raise TooLargeError(
            f"days: there are {len(centre):,} open intervals, and the limit for {kind} is {limit:,}. "
            "Choose a window with from and days, or a longer interval.",
            field="days",
        )
    if centre.offered.sum() > MAX_CALLS:
        raise TooLargeError(
            f"days: there are {centre.offered.sum():,.0f} calls, and the limit for several queues is {MAX_CALLS:,}. "
            "Choose fewer days.",
            field="days",
        )
    if has_deferred and centre.cyclic and centre.wraps:
        raise UnsupportedError(
            "cyclic: deferred work has a start and an end. Leave cyclic out, and give its queue a backlog and an "
            "end_backlog.",
            field="cyclic",
        )
    for target in centre.overall_targets:
        if target.open_time:
            raise UnsupportedError(
                f"overall_targets: {shown(target.text)} is in open time. Give it to a queue as its own target.",
                field="overall_targets",
            )


def _check_alike(queues: Sequence[Queue]) -> None:
    first = queues[0]
    for queue in queues[1:]:
        both = f"{shown(first.name)} and {shown(queue.name)}"
        if queue.alone.step != first.alone.step:
            steps = " and ".join(format_duration(one.alone.step) for one in (first, queue))
            raise InvalidError(f"interval: the queues {both} have intervals of {steps}. Choose one.", field="interval")
        if str(queue.alone.start.tz) != str(first.alone.start.tz):
            raise InvalidError(f"timezone: the queues {both} are in different zones. Choose one.", field="timezone")
        if (queue.alone.start[0] - first.alone.start[0]).total_seconds() % first.alone.step:
            raise InvalidError(
                f"interval: the intervals of the queues {both} begin at different minutes. Choose a shorter interval "
                "that fits both.",
                field="interval",
            )


def group_of(group: parts.Group, names: list[str]) -> Group:
    """A job's group, among the queues with these names."""
    skills = {
        names.index(name): Skill(priority, group.factor_for(name), group.delay_for(name))
        for name, priority in group.skills.items()
    }
    shifts = None if group.shifts is None else frozenset(group.shifts)
    return Group(group.name, skills, group.cost_factor, group.max_count, shifts)


def _attributed(note: str, about: list[str], names: list[str]) -> str:
    """A note that is not true of every queue says which it is about."""
    return note if set(about) == set(names) else f"{note} (For {quoted(about)}.)"
