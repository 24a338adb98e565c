"""The optimiser and its bound against exhaustive search."""

import itertools

import numpy as np
import pytest

from planner.deadline import Deadline
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem
from planner.workforce.scheduling.shifts import BreakRule, ShiftType
from planner.workforce.transient.evaluator import LIVE_CALLS
from tests.workforce.centres import evaluator

SHIFTS = [ShiftType("long", 3600, 1.0, breaks=(BreakRule(900, 900, 1800),)), ShiftType("short", 2700, 1.2, 1800)]
PATTERNS = np.array(
    [[1, 0, 1, 1, 0], [1, 1, 0, 1, 0], [0, 1, 0, 1, 1], [0, 1, 1, 0, 1], [1, 1, 1, 0, 0], [0, 0, 1, 1, 1]]
)
COSTS = np.array([0.75] * 4 + [0.9] * 2)
CASES = [
    (["80/20"], {}),
    (["90% in 10min"], {}),
    (["80/20 per day", "40/20"], {}),
    (["80/20 per day"], {}),
    (["mean_wait<=30s", "occupancy<=70%"], {}),
    (["mean_wait<=40s per day"], {"shrinkage": 0.2}),
    (["p_abandon<=10%"], {"patience": 90.0}),
    (["70/20"], {"patience": 600.0}),
    (["80/20"], {"concurrency": 2}),
]


def by_exhaustion(queue, most, seats):
    """The least cost of any schedule of up to `most` shifts that holds."""
    counts = np.array(
        [np.bincount(taken, minlength=7)[:6] for taken in itertools.combinations_with_replacement(range(7), most)]
    )
    tried = set()
    for row in counts[np.argsort(counts @ COSTS)]:
        heads = row @ PATTERNS
        if heads.max() <= seats and tuple(heads) not in tried:
            tried.add(tuple(heads))
            if not queue.evaluate(queue.centre.on_duty(heads)).missed:
                return row @ COSTS
    return None


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("targets", "fields"), CASES)
def test_finds_and_proves_the_least_cost(targets, fields, seed):
    queue = evaluator(np.random.default_rng(seed).integers(1, 11, 5), targets, **fields)
    schedule = cheapest(Problem(LIVE_CALLS, queue.centre, queue.targets, SHIFTS), Deadline())
    least = by_exhaustion(queue, int(schedule.cost / COSTS.min() + 1e-9), 99)
    assert not queue.evaluate(schedule.duty).missed
    assert schedule.bound <= least + 1e-9
    assert schedule.cost == pytest.approx(least)
    assert schedule.bound == pytest.approx(least)


@pytest.mark.parametrize("seats", [3, 4, 5, 6])
def test_a_seat_limit_is_infeasible_just_when_no_schedule_fits(seats):
    queue = evaluator([6, 9, 10, 8, 5], ["80/20"])
    problem, least = (
        Problem(LIVE_CALLS, queue.centre, queue.targets, SHIFTS, seats),
        by_exhaustion(queue, 2 * seats, seats),
    )
    assert (least is None) == (seats < 5)
    if least is None:
        with pytest.raises(NoScheduleError) as failure:
            cheapest(problem, Deadline())
        assert failure.value.proven
    else:
        assert cheapest(problem, Deadline()).cost == pytest.approx(least)
