"""A plan's summary and caveats."""

from collections.abc import Iterator

from planner.jobs.workforce.assessment import Assessment
from planner.jobs.workforce.outlook import share_of_days
from planner.jobs.workforce.plan.inputs import PlanInputs
from planner.jobs.workforce.plan.job import PlanJob
from planner.jobs.workforce.result import Outlook
from planner.units import counted, format_cost, format_fraction
from planner.workforce.deferred.levelling import MOST_EXTRA
from planner.workforce.scheduling.problem import Schedule

TIMED_OUT = "The time limit ended the search. The plan holds, but a longer limit may find a better one."


def summary(
    job: PlanJob, schedule: Schedule, assessed: Assessment, partial: bool, outlook: Outlook | None = None
) -> str:
    """The answer in a sentence or two."""
    shifts = counted(sum(one.count for one in schedule.assignments), "shift")
    plan = f"{shifts}, costing {format_cost(schedule.cost)},"
    if partial:
        return f"No plan meets the targets. The fullest cover, of {plan} answers {assessed.in_words()}."
    if job.budget is not None:
        missed = " That misses the first target." if assessed.evaluation.missed else ""
        return f"The budget buys {plan} which answer {assessed.in_words()}.{missed}"
    days = share_of_days(outlook, job.confidence) if job.confidence else ""
    any_daily = any(target.per_day for target in job.targets)
    targets = [
        f"{target.text} in every interval" if any_daily and not target.per_day else target.text
        for target in job.targets
    ]
    return f"A plan of {plan} meets {' and '.join(targets)}{days}. It answers {assessed.in_words()}."


def cover_summary(schedule: Schedule, spare_hours: float, short_hours: float) -> str:
    """The answer for a table of head counts."""
    plan = f"{counted(sum(one.count for one in schedule.assignments), 'shift')}, costing {format_cost(schedule.cost)},"
    if short_hours:
        return f"No plan covers the head counts. The fullest cover, of {plan} is {counted(short_hours, 'hour')} short."
    return f"A plan of {plan} covers the required head counts, with {counted(spare_hours, 'hour')} on duty to spare."


def caveats(inputs: PlanInputs, schedule: Schedule, assessed: Assessment) -> Iterator[str]:
    """What a reader must know before relying on the cost, the bound or the service."""
    job = inputs.job
    if schedule.timed_out:
        yield TIMED_OUT
    if job.budget is not None:
        yield "With a budget, the lower bound is on the cost of the service that this plan reaches."
    if assessed.centre.deferral and schedule.bound < schedule.cost * (1 - 1e-9):
        yield f"Head counts are kept level where that adds no more than {format_fraction(MOST_EXTRA)} to the cost."
    if assessed.has_served_waits:
        yield "The lower bound assumes that more staff never lengthen the wait of answered calls."
    if inputs.margin and inputs.margin.errors:
        if job.confidence is not None:
            yield (
                f"Planned for {format_fraction(inputs.factor)} of the forecast, with the margin shared out by how each "
                "interval's errors run. The lower bound is for that demand."
            )
    elif job.confidence is not None and inputs.volume_cv is not None:
        yield (
            f"Planned for {format_fraction(inputs.factor)} of the forecast, which "
            f"{format_fraction(job.confidence)} of days stay within when the day-level error is "
            f"{format_fraction(inputs.volume_cv)}. Service is shown at the forecast itself."
        )
    elif inputs.volume_cv:
        yield "Planned for the forecast itself, and about half of days are busier. Set confidence to allow for it."
    if changed := sum(one.count for one in schedule.assignments if one.length != one.shift.length):
        yield (
            f"The clocks change during {counted(changed, 'shift')} with a fixed start. Such a shift ends at its usual "
            "time, and is paid for the hours really worked."
        )
