"""What each confidence costs, when only `volume_cv` is known of a forecast's error.

Each day's volume is taken to be the forecast times one lognormal factor with mean 1. Service only worsens as that
factor grows, so a schedule meets its targets on a share of days just when it meets them at that quantile.
"""

from dataclasses import dataclass, replace

from planner.deadline import Deadline
from planner.errors import TimeLimitError
from planner.progress import Progress
from planner.workforce.confidence.margin import volume_factor
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem, Schedule

STEPS = (0.5, 0.8, 0.9, 0.95)


def at_confidence(problem: Problem, volume_cv: float, confidence: float) -> Problem:
    """The problem whose schedules hold on this share of days."""
    return replace(problem, centre=problem.centre.scaled(volume_factor(volume_cv, confidence)))


@dataclass(frozen=True)
class StepCost:
    """The cost of a confidence, or None if no schedule was found or its search `timed_out`."""

    confidence: float
    cost: float | None
    timed_out: bool = False


def step_costs(
    forecast: Problem,
    volume_cv: float,
    plan: Schedule | None,
    plan_confidence: float | None,
    deadline: Deadline,
    progress: Progress,
) -> list[StepCost]:
    """The cost of each step of confidence, and of the plan's own.

    `plan` meets the targets at `plan_confidence`, or with None at the forecast itself.
    """
    steps = {}
    if plan is not None and plan_confidence is not None:
        steps[plan_confidence] = _step(plan_confidence, plan)
    for done, confidence in enumerate(STEPS):
        progress(done / len(STEPS), f"Costing {confidence:.0%} confidence")
        if confidence not in steps:
            steps[confidence] = _searched(at_confidence(forecast, volume_cv, confidence), confidence, deadline)

    # A schedule that holds at one volume holds at every lower one, so no step costs more than one above it.
    costs = [(volume_factor(volume_cv, step.confidence), step.cost) for step in steps.values()]
    if plan is not None:
        costs.append((1.0 if plan_confidence is None else volume_factor(volume_cv, plan_confidence), plan.cost))
    for confidence, step in steps.items():
        is_the_plan = plan is not None and confidence == plan_confidence
        if not step.timed_out and not is_the_plan:
            factor = volume_factor(volume_cv, confidence)
            enough = [cost for volume, cost in costs if volume >= factor and cost is not None]
            steps[confidence] = StepCost(confidence, min(enough, default=None))
    return [steps[confidence] for confidence in sorted(steps)]


def _searched(problem: Problem, confidence: float, deadline: Deadline) -> StepCost:
    try:
        deadline.check()
        return _step(confidence, cheapest(problem, deadline, quick=True, tighten_bound=False))
    except NoScheduleError:
        return StepCost(confidence, None)
    except TimeLimitError:
        return StepCost(confidence, None, timed_out=True)


def _step(confidence: float, schedule: Schedule) -> StepCost:
    return StepCost(confidence, None if schedule.timed_out else schedule.cost, schedule.timed_out)
