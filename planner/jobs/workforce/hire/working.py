"""The steps from a week's workload to its full-time people, in words."""

from dataclasses import dataclass

from planner.jobs.workforce.hire.job import HireJob
from planner.jobs.workforce.hire.result import WorkingStep
from planner.units import counted, format_duration, format_fraction, format_number


@dataclass(frozen=True)
class MeanWeek:
    """Its `calls` and their `aht`, then the hours on duty as each allowance is added."""

    calls: float
    aht: float
    workload: float
    for_targets: float | None
    with_shifts: float
    need: float


def working_steps(job: HireJob, week: MeanWeek) -> list[WorkingStep]:
    """With several queues the hours for targets and for shifts are found together, and are one step."""
    at_once = f", {job.concurrency} at once" if job.concurrency > 1 else ""
    calls = f"{counted(round(week.calls), 'call')} a week at {format_duration(round(week.aht))}{at_once}"
    stages = [("Workload", week.workload, calls)]
    if week.for_targets is None:
        stages.append(("Targets and shifts", week.with_shifts, "the time ready for calls, and what shifts waste"))
    else:
        occupancy = format_fraction(round(week.workload / max(week.for_targets, 1e-9), 2))
        targets = ", ".join(map(str, job.targets))
        stages.append(("Ready for calls", week.for_targets, f"{targets} takes an occupancy of {occupancy}"))
        stages.append(("Fitting shifts", week.with_shifts, "shifts and breaks cannot follow the calls exactly"))
    if not job.flexible:
        stages.append(("Whole people", week.need, "full weeks, and a person for each shift of the busiest day"))
    paid = f"{format_fraction(job.shrinkage)} of {format_number(job.hours_per_week)} paid hours a week"
    stages.append(("Shrinkage", week.need / (1 - job.shrinkage), paid))
    steps: list[WorkingStep] = []
    for name, hours, how in stages:
        added = round(hours - (steps[-1].hours if steps else 0.0), 6)
        steps.append(WorkingStep(step=name, added=added, hours=hours, fte=hours / job.hours_per_week, how=how))
    return steps
