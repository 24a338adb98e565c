"""Kind `staff`: the head count that each interval needs, with no shifts to fit."""

from typing import Literal

from planner.deadline import Deadline
from planner.jobs.context import Context
from planner.jobs.workforce.fields import SMALLER_JOB, check_size
from planner.jobs.workforce.result import StaffingResult
from planner.jobs.workforce.sizing_fields import SizingFields
from planner.units import counted, format_fraction


class StaffJob(SizingFields):
    """Find the head count that each interval needs."""

    kind: Literal["staff"] = "staff"


class StaffResult(StaffingResult):
    """Head counts and the service that they give."""

    kind: Literal["staff"] = "staff"


def run(job: StaffJob, context: Context) -> StaffResult:
    """Answer the job."""
    from planner.jobs.workforce.assessment import Assessment
    from planner.workforce.models import head_counts, warm_up
    from planner.workforce.scheduling.uncertainty import volume_factor

    if not job.is_one_queue:
        from planner.jobs.workforce.skills.staff import staffed

        return StaffResult(**staffed(job, context))
    deadline = Deadline(context.max_seconds, SMALLER_JOB)
    demand = job.demand(context)
    centre, notes = job.centre(demand)
    volume_cv = job.uncertainty(demand)
    factor = 1.0
    if job.confidence is not None and volume_cv is not None:
        factor = volume_factor(volume_cv, job.confidence)
        check_size(centre.scaled(factor))
        notes.insert(
            0, f"Staffed for {format_fraction(factor)} of the forecast. Service is shown at the forecast itself."
        )
    warm_up(centre, context.progress)
    search_deadline = job.search_deadline(centre, context)
    duty = head_counts(centre.scaled(factor), job.targets, search_deadline, context.progress)
    if search_deadline.passed:
        notes.insert(0, "The time limit ended the search. These head counts hold, but some may be higher than needed.")
    assessed = Assessment(centre, job.targets, centre.scheduled(duty), deadline)
    fields = assessed.fields(factor)
    hours = counted(fields["scheduled_hours"], "hour")
    summary = f"Schedule up to {assessed.scheduled.max():,} at once, {hours} in all, to answer {assessed.in_words()}."
    return StaffResult(
        summary=summary, notes=[*notes, *assessed.notes()], source=job.source, queue=demand.queue, **fields
    )
