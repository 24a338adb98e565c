"""What other confidences would cost."""

from planner.deadline import Deadline
from planner.errors import listed
from planner.jobs.workforce.confidence import ConfidenceStep
from planner.jobs.workforce.plan.inputs import PlanInputs
from planner.progress import Progress
from planner.units import format_fraction
from planner.workforce.scheduling.problem import Schedule
from planner.workforce.scheduling.uncertainty import step_costs, volume_factor


def confidence_steps(
    inputs: PlanInputs, schedule: Schedule, deadline: Deadline, progress: Progress
) -> tuple[list[ConfidenceStep], list[str]]:
    """The result's rows, and notes on any whose cost is left out."""
    volume_cv = inputs.volume_cv
    if not volume_cv:
        return [], []
    meeting_targets = schedule if inputs.job.budget is None else None
    steps = step_costs(inputs.forecast, volume_cv, meeting_targets, inputs.job.confidence, deadline, progress)
    rows = [
        ConfidenceStep(confidence=step.confidence, volume=volume_factor(volume_cv, step.confidence), cost=step.cost)
        for step in steps
    ]
    left_out = {
        "the search did not finish within the time limit": [step for step in steps if step.timed_out],
        "no plan was found within the rules": [step for step in steps if step.cost is None and not step.timed_out],
    }
    notes = [
        f"The cost of {listed(format_fraction(step.confidence) for step in which)} confidence is left out, "
        f"because {reason}."
        for reason, which in left_out.items()
        if which
    ]
    return rows, notes
