"""The search for several queues against exhaustive search, and its final check against the exact evaluator."""

import itertools

import numpy as np
import pytest

from planner.deadline import Deadline
from planner.workforce.scheduling.shifts import ShiftType
from planner.workforce.skills.bound import lower_bound
from planner.workforce.skills.centre import SkillsCentre
from planner.workforce.skills.judge import Judge
from planner.workforce.skills.optimiser import cheapest
from planner.workforce.skills.problem import SkillsProblem
from planner.workforce.skills.tuning import Tuning
from planner.workforce.transient.queue import TimeVaryingQueue
from tests.workforce.skills.builders import group, queue

SMALL = Tuning(most_runs=3000, fewest_moves=8000, most_moves=8000, local_rounds=10)


def schedules_below(problem, cost):
    """Every schedule that costs less, and to which nobody can be added that it still does."""
    each = problem.cost.ravel()
    for counts in itertools.product(range(int(cost / each.min()) + 1), repeat=len(each) - 1):
        if (left := cost - 1e-6 - each[:-1] @ counts) >= 0 and left % each[-1] < each.min():
            yield np.array([*counts, left // each[-1]]).reshape(problem.cost.shape)


@pytest.mark.parametrize(
    ("volumes", "targets", "priority"),
    [(([8, 20, 12], [6, 9, 4]), ["70% in 20s"], 1), (([14, 18, 5], [3, 8, 10]), ["75% in 30s per day"], 2)],
)
def test_no_cheaper_schedule_of_a_tiny_centre_meets_the_targets(volumes, targets, priority):
    queues = [queue(name, volume, 300, targets, patience=240.0) for name, volume in zip("ab", volumes, strict=True)]
    centre = SkillsCentre.of(queues, [group({0: 1}), group({1: 1}), group({0: 1, 1: priority}, 1.2)])
    problem = SkillsProblem(centre, [ShiftType("2h", 7200.0)], tuning=SMALL)
    schedule = cheapest(problem, Deadline()).schedule
    judge = Judge(centre, Deadline(), SMALL, seed=99)

    def excess(duties, batches):
        samples = judge.sampler.play(duties, (99,), range(batches), Deadline())
        sums = [judge.goals.by_span(sample.sums.sum(axis=0)) for sample in samples]
        return np.array([(late / offered - judge.goals.limits).max() for late, offered in sums])

    assert excess([schedule.scheduled], 200)[0] < 0
    rivals = [problem.duty(counts) for counts in schedules_below(problem, schedule.cost)]
    close = [duty for duty, over in zip(rivals, excess(rivals, 1), strict=True) if over < 0.1]
    assert len(rivals) > 100
    # A rival that holds by less than the final check can confirm is no answer.
    assert not any(Judge(centre, Deadline(), SMALL).passes(duty) for duty in close)
    assert lower_bound(problem, Deadline()).pooled <= schedule.cost


@pytest.mark.parametrize(("beyond", "passes"), [(0.002, range(4)), (-0.03, [30])])
def test_the_final_check_seldom_passes_a_miss_and_passes_a_clear_margin(beyond, passes):
    duty = np.array([4, 5])
    alone = queue("a", [30, 40], 300, ["50% in 20s per day"])
    exact = TimeVaryingQueue(alone.alone, alone.targets, Deadline()).evaluate(duty).scores(alone.targets[0])[0]
    calls = queue("a", [30, 40], 300, [f"{100 * (exact + beyond):.4f}% in 20s per day"])
    centre = SkillsCentre.of([calls], [group({0: 1})])
    tuning = Tuning(most_runs=640, check_batches=8, most_search_batches=1, check_doublings=1)
    assert sum(Judge(centre, Deadline(), tuning, seed).final_check(duty[None]).passed for seed in range(30)) in passes


def test_a_repair_passes_and_keeps_within_its_ceilings():
    queues = [queue(name, [30, 45, 20], 300, ["80% in 20s"]) for name in "ab"]
    centre = SkillsCentre.of(queues, [group({0: 1}), group({0: 1, 1: 1})])
    judge = Judge(centre, Deadline(), SMALL)
    short = np.full((2, 3), 3)
    assert judge.misses(short)
    assert all((cut.slopes * short).sum() < cut.least for cut in judge.response(short).cuts())
    repaired = judge.repaired(short, np.array([[3], [20]]))
    assert (repaired[0] == 3).all()
    assert judge.final_check(repaired).passed
    assert judge.repaired(short, 3) is None
