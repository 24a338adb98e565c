"""The best service that a budget buys.

The first target is the dial. It is turned until the cheapest schedule that meets it just fits the budget, which
makes the worst interval, or for a daily target the worst day, as good as it can be. Other targets stay as they are.
"""

import contextlib
from dataclasses import replace

import numpy as np
from scipy import special

from planner.deadline import Deadline
from planner.errors import InfeasibleError, TimeLimitError
from planner.progress import Progress
from planner.queueing.targets import TIMES, Target
from planner.units import format_cost
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.transient.evaluator import Evaluator

_HASTY_TURNS, _TURNS = 6, 10
_LOOSEST, _TIGHTEST = -4.6, 7.0
"""The dial is the log odds of a good outcome, so it runs from about 1% to 99.9%."""


def best_service(problem: Problem, budget: float, deadline: Deadline, progress: Progress) -> Schedule:
    """The schedule with the best first target among those within the budget. Its problem has the level reached."""
    best = cheapest(_dialled(problem, _LOOSEST), deadline, careful=False, prove=False)
    if best.cost > budget:
        best = cheapest(best.problem, deadline, prove=False, seed=best)
    if best.cost > budget:
        others = " that meets the other targets" if len(problem.targets) > 1 else " that keeps up with the calls at all"
        raise InfeasibleError(
            f"budget: {format_cost(budget)} is too little. The cheapest plan found{others} costs "
            f"{format_cost(best.cost)}.",
            field="budget",
            least_budget=best.cost,
        )
    low, high, cut_short = max(_reached(best), _LOOSEST), _TIGHTEST, True
    with contextlib.suppress(TimeLimitError):
        for turn in range(_TURNS):
            progress(0.9 * turn / _TURNS, "Finding the best service within the budget")
            deadline.check()
            if turn == _HASTY_TURNS:
                # A more careful search may afford what a hasty one could not.
                high = min(max(high, low) + 0.3, _TIGHTEST)
            if low >= high:
                continue
            dial, found = (low + high) / 2, None
            with contextlib.suppress(NoScheduleError):
                found = cheapest(_dialled(problem, dial), deadline, careful=turn >= _HASTY_TURNS, prove=False)
            if found is not None and found.cost <= budget:
                best, low = found, max(dial, _reached(found))
            else:
                high = dial
        deadline.check()
        level = max(min(low, _TIGHTEST) - 1e-6, _LOOSEST)
        final = cheapest(_dialled(problem, level), deadline, seed=best)
        best, cut_short = (final, final.cut_short) if final.cost <= budget else (best, True)
    return replace(best, cut_short=cut_short)


def _scale(problem: Problem) -> float:
    """The wait at the middle of the dial."""
    return float(problem.centre.aht.mean()) / 4


def _dialled(problem: Problem, dial: float) -> Problem:
    target = problem.targets[0]
    if target.metric in TIMES:
        limit = _scale(problem) * float(np.exp(-dial))
    else:
        limit = float(special.expit(dial if target.at_least else -dial))
    return replace(problem, targets=[replace(target, limit=limit), *problem.targets[1:]])


def _reached(schedule: Schedule) -> float:
    """The dial's reading at the schedule's worst interval or day."""
    problem = schedule.problem
    target: Target = problem.targets[0]
    values = Evaluator(problem.centre, [target], Deadline()).evaluate(schedule.duty).scores(target)
    if np.isnan(values).all():
        return _TIGHTEST
    worst = float(np.nanmin(values) if target.at_least else np.nanmax(values))
    if target.metric in TIMES:
        return float(np.log(_scale(problem) / max(worst, 1e-9)))
    return float(special.logit(worst if target.at_least else 1 - worst))
