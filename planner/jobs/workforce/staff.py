"""Kind `staff`: the head count that each interval needs, with no shifts to fit."""

from typing import Literal

from planner.jobs.context import Context
from planner.jobs.workforce.fields import SizingFields, check_size
from planner.jobs.workforce.result import StaffingResult
from planner.units import counted, format_fraction


class StaffJob(SizingFields):
    """Find the head count that each interval needs."""

    kind: Literal["staff"] = "staff"


class StaffResult(StaffingResult):
    """Head counts and the service that they give."""

    kind: Literal["staff"] = "staff"


def run(job: StaffJob, context: Context) -> StaffResult:
    """Answer the job."""
    from planner.deadline import Deadline
    from planner.jobs.workforce.answer import Playback
    from planner.workforce.scheduling.headcount import head_counts
    from planner.workforce.scheduling.uncertainty import volume_factor
    from planner.workforce.transient.evaluator import warm_up

    deadline, demand = Deadline(context.max_seconds), job.demand(context)
    centre, notes = job.centre(demand)
    volume_cv, factor = job.uncertainty(demand), 1.0
    if job.confidence is not None and volume_cv is not None:
        factor = volume_factor(volume_cv, job.confidence)
        check_size(centre.scaled(factor))
        notes.insert(
            0, f"Staffed for {format_fraction(factor)} of the forecast. Service is shown at the forecast itself."
        )
    warm_up(context.progress)
    clock = Deadline(job.seconds_allowed(centre, context))
    duty = head_counts(centre.scaled(factor), job.targets, clock, context.progress)
    if clock.left <= 0:
        notes.insert(0, "The time limit ended the search. These head counts hold, but some may be higher than needed.")
    played = Playback(centre, job.targets, centre.scheduled(duty), deadline)
    fields = played.fields(factor)
    peak, hours = played.scheduled.max(), counted(fields["scheduled_hours"], "hour")
    summary = f"Schedule up to {peak:,} at once, {hours} in all, to answer {played.verdict()}."
    return StaffResult(
        summary=summary, notes=[*notes, *played.notes()], source=job.source, queue=demand.queue, **fields
    )
