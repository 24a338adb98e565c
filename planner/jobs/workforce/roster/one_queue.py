"""A roster's one queue, or its required head counts, as the plan that it would be with no people."""

import contextlib
from collections.abc import Iterator

from planner.deadline import Deadline
from planner.demand.series import Demand
from planner.errors import InvalidError, TimeLimitError, TooLargeError
from planner.jobs.context import Context
from planner.jobs.workforce.plan.confidence import ConfidentPlanning
from planner.jobs.workforce.plan.inputs import PlanInputs, finer_inputs, finer_step, plan_inputs, with_closer_breaks
from planner.jobs.workforce.roster.job import RosterJob
from planner.workforce import models
from planner.workforce.confidence import search as confidence_search
from planner.workforce.scheduling import local_search
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest

_CALIBRATION_TIME = 0.3


def plan_of(job: RosterJob, context: Context, deadline: Deadline) -> tuple[PlanInputs, float]:
    """The plan's inputs, and the seconds of the time limit that went on calibrating a confidence."""
    demand = job.demand(context)
    plan = next(filter(_is_within_reach, _attempts(job, demand)), None) or plan_inputs(job, demand)
    models.warm_up(plan.problem.centre, context.progress)
    if plan.margin is None or plan.margin.errors is None:
        return plan, 0.0
    confidence_search.warm_up(diffusion=False)
    if job.confidence is None:
        return plan, 0.0
    local_search.warm_up()
    context.progress(0.0, "Finding the margin that gives the confidence")
    allowed = job.search_deadline(plan.problem.centre, context).share(_CALIBRATION_TIME)
    planning = ConfidentPlanning(plan, allowed, deadline)
    # Plans are far quicker to find than rosters. If none is, the margin stays at its first guess.
    with contextlib.suppress(NoScheduleError, TimeLimitError):
        planning.schedule(lambda problem, left: cheapest(problem, left, quick=True, tighten_bound=False))
    return planning.inputs, allowed.elapsed


def _attempts(job: RosterJob, demand: Demand) -> Iterator[PlanInputs]:
    """As the job has it, then with breaks closer together, then in intervals that the shifts fit."""
    with contextlib.suppress(InvalidError):
        plan = plan_inputs(job, demand)
        yield from (plan, *with_closer_breaks(plan))
    if job.interval is None and (step := finer_step(job, demand)) is not None:
        with contextlib.suppress(InvalidError, TooLargeError):
            yield finer_inputs(job, demand, step)


def _is_within_reach(plan: PlanInputs) -> bool:
    """Whether some shift can work every interval that has demand."""
    problem = plan.problem
    return bool(problem.catalogue.most_scheduled()[problem.centre.volume > 0].all())
