"""The lower bound for several queues, from the bound of the same plan without people.

Every roster that holds has usual wages of at least that plan's bound. Relaxing this one limit with a multiplier leaves
each person to choose their cheapest pattern alone.
"""

import numpy as np

from planner.deadline import Deadline
from planner.workforce.rostering.diving import Diver
from planner.workforce.rostering.problem import RosterProblem
from planner.workforce.rostering.staffing import Skills
from planner.workforce.skills.bound import Bound, lower_bound

_MULTIPLIERS = 9


def skills_bound(problem: RosterProblem, staffing: Skills, diver: Diver, deadline: Deadline) -> Bound:
    """Each of the plan's two bounds, with the people's own rates, minimum hours and requests allowed for."""
    plan = lower_bound(staffing.problem, deadline)
    usual = problem.options.wages(None)
    is_paid = usual > 0
    ratios = [
        float((problem.options.wages(person.cost_per_hour)[is_paid] / usual[is_paid]).sum())
        / max(int(is_paid.sum()), 1)
        for person in problem.team.people
    ]
    # The best multiplier is the ratio of the dearest person who is needed, or 0 if minimum hours are more than enough.
    places = np.linspace(0, len(ratios) - 1, _MULTIPLIERS).round().astype(int)
    multipliers = np.unique([0.0, *np.sort(ratios)[places]])
    kinds = diver.model.people_alike()
    width = problem.tuning.bound_beam
    people = np.array(
        [sum(len(kind) * diver.cheapest_at(kind[0], one * usual, width)[2] for kind in kinds) for one in multipliers]
    )
    alone, pooled = (max(float((multipliers * wages + people).max()), 0.0) for wages in (plan.alone, plan.pooled))
    return Bound(alone, pooled)
