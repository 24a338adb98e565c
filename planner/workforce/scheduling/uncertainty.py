"""Planning for a forecast that is wrong.

Each day's volume is taken to be the forecast times one lognormal factor with mean 1. Service only worsens as that
factor grows, so a schedule meets its targets on a share of days just when it meets them at that quantile.
"""

import contextlib
import math
from dataclasses import replace

from scipy import special

from planner.deadline import Deadline
from planner.errors import TimeLimitError
from planner.progress import Progress
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem

STEPS = (0.5, 0.8, 0.9, 0.95)


def volume_factor(volume_cv: float, confidence: float) -> float:
    """The multiple of the forecast that this share of days stays within."""
    variance = math.log1p(volume_cv**2)
    return math.exp(math.sqrt(variance) * float(special.ndtri(confidence)) - variance / 2)


def at_confidence(problem: Problem, volume_cv: float, confidence: float) -> Problem:
    """The problem whose schedules hold on this share of days."""
    return replace(problem, centre=problem.centre.scaled(volume_factor(volume_cv, confidence)))


def step_costs(
    problem: Problem, volume_cv: float, known: dict[float, float], deadline: Deadline, progress: Progress
) -> dict[float, float | None]:
    """The cost of a valid schedule at each step of confidence, or None where none was found."""
    costs: dict[float, float | None] = dict(known)
    for done, confidence in enumerate(STEPS):
        progress(done / len(STEPS), f"Costing {confidence:.0%} confidence")
        if confidence not in costs:
            costs[confidence] = None
            with contextlib.suppress(NoScheduleError, TimeLimitError):
                deadline.check()
                harder = at_confidence(problem, volume_cv, confidence)
                costs[confidence] = cheapest(harder, deadline, careful=False, prove=False).cost
    # A schedule that holds at one confidence holds at every lower one.
    return {
        confidence: min((cost for step, cost in costs.items() if step >= confidence and cost is not None), default=None)
        if confidence not in known
        else known[confidence]
        for confidence in sorted(costs)
    }
