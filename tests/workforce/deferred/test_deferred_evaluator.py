"""The evaluator of deferred work against theory, dense matrices, simulation and exhaustive search."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from planner.deadline import Deadline
from planner.queueing.targets import Target, parse_target
from planner.simulation.deferred import Desk, Threshold, runs_of
from planner.workforce.centre import Centre
from planner.workforce.deferred.arrivals import closed_at_times
from planner.workforce.deferred.chain import Chances, advanced
from planner.workforce.deferred.evaluator import DEFERRED_WORK, DeferredEvaluator
from planner.workforce.deferred.levelling import levelled
from planner.workforce.scheduling.optimiser import cheapest
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.shifts import ShiftType

HOUR = 3600.0


def desk(volume, open_hours, days=3, aht=600.0, backlog=0, end_backlog=None):
    """A centre with `volume` an hour around the clock, and the same as the simulator takes it but for its servers."""
    hours = np.arange(24 * days)
    is_open = np.isin(hours % 24, open_hours)
    volume = np.resize(np.asarray(volume, float), len(hours))
    always = Centre(pd.date_range("2027-02-01", periods=len(hours), freq="h"), HOUR, volume, np.full(len(hours), aht))
    centre = closed_at_times(always, is_open, backlog, end_backlog)
    opens = hours[is_open]
    spans = hours[: opens[-1] + 1]
    excused = 0 if end_backlog is None else int(end_backlog - volume[len(spans) :].sum())

    def staffed(servers):
        seconds = [(each - opens[0]) * HOUR for each in (opens, spans)]
        into = np.searchsorted(opens, spans)
        return Desk(HOUR, seconds[0], servers, centre.aht, seconds[1], volume[spans], into, backlog, excused)

    return centre, staffed


def simulated(staffed, target, runs=1200):
    """The share in time and the mean wait, by interval."""
    threshold = Threshold(target.within, target.open_time)
    all_runs = list(itertools.islice(runs_of(staffed, [threshold], None, seed=1), runs))
    interval = np.concatenate([run.interval for run in all_runs])
    columns = np.concatenate([run.in_time[0] for run in all_runs]), np.concatenate([run.wait for run in all_runs])
    return [np.bincount(interval, column) / np.bincount(interval) for column in columns]


@pytest.mark.parametrize(("start", "servers"), [(0, 3), (40, 3), (150, 5), (20, 0), (10, 500)])
def test_the_chain_is_the_matrix_exponential(start, servers):
    counts = np.arange(320)
    rates = np.diag(np.full(319, 25.0), 1) + np.diag(np.minimum(counts[1:], servers) * 6.0, -1)
    initial = stats.poisson.pmf(counts, start)
    expected = initial @ linalg.expm(rates - np.diag(rates.sum(axis=1)))
    found = advanced(Chances(0, initial), 25.0, servers, 6.0)
    assert found.p == pytest.approx(expected[found.low : found.low + len(found.p)], abs=1e-9)


def test_a_desk_that_never_closes_settles_at_erlang_c():
    centre, _ = desk(2.0, range(24), days=6, aht=HOUR)
    target = parse_target("90% in 1h")
    evaluation = DeferredEvaluator(centre, [target], Deadline()).evaluate(np.full(len(centre), 3))
    p_wait = 4 / 9  # Three servers and two Erlangs.
    assert evaluation.metric(target)[120] == pytest.approx(1 - p_wait / np.e, abs=1e-5)
    assert evaluation.metric(Target("mean_wait", 0))[120] == pytest.approx(p_wait * HOUR, rel=2e-3)
    assert evaluation.figures.backlog[120] == pytest.approx(2 * p_wait, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "more"),
    [
        ("90% in 24h", {}),
        ("90% in 150min", {"backlog": 25}),
        ("90% in 2 open hours", {"backlog": 30, "end_backlog": 28}),
    ],
)
def test_service_agrees_with_simulation_while_nobody_leaves_before_the_close(text, more):
    centre, staffed = desk([1] * 8 + [9] * 10 + [2] * 6, [9, 10, 11, 14, 15, 16], **more)
    duty = np.array([2, 2, 3, 2, 3, 3, 1, 3, 4, 3, 3, 3, 3, 3, 3, 2, 2, 4])
    target = parse_target(text)
    evaluation = DeferredEvaluator(centre, [target], Deadline()).evaluate(duty)
    levels, waits = simulated(staffed(duty), target)
    assert np.ptp(levels) > 0.2
    assert evaluation.metric(target) == pytest.approx(levels, abs=0.035)
    assert evaluation.metric(Target("mean_wait", 0)) == pytest.approx(waits, rel=0.1, abs=200)


def test_service_is_never_overstated_when_staff_leave_early():
    centre, staffed = desk([1] * 8 + [9] * 10 + [2] * 6, range(9, 15))
    duty = np.tile([4, 2, 4, 2, 3, 2], 3)
    target = parse_target("90% in 3 open hours")
    stated = DeferredEvaluator(centre, [target], Deadline()).evaluate(duty).metric(target)
    gains = simulated(staffed(duty), target)[0] - stated
    assert gains.min() > -0.02
    assert 0 < gains.mean() < 0.08


@pytest.mark.parametrize("text", ["90% in 24h", "80% in 2 open hours", "85% in 3 open hours per day", "30% in 20h"])
def test_no_staffing_that_holds_breaks_a_window_cut(text):
    centre, _ = desk([0.3] * 9 + [8] * 4 + [0.3] * 11, range(9, 13), days=2, backlog=12, end_backlog=9)
    evaluator = DeferredEvaluator(centre, [parse_target(text)], Deadline())
    random = np.random.default_rng(2)
    assert evaluator.window_cuts
    for _ in range(4):
        # A random walk down to a staffing that only just holds, where a wrong cut would show.
        duty = np.full(len(centre), 9)
        for interval in random.choice(len(centre), 70, p=random.dirichlet(np.ones(len(centre)))):
            fewer = np.maximum(duty - 2 * (np.arange(len(centre)) == interval), 0)
            duty = duty if evaluator.evaluate(fewer).missed else fewer
        assert not evaluator.evaluate(duty).missed
        assert min(cut.at(duty) for cut in evaluator.window_cuts) >= 0


@pytest.mark.parametrize("text", ["90% in 24h", "80% in 2 open hours", "90% in 2 open hours per day"])
def test_the_plan_costs_what_exhaustive_search_finds(text):
    centre, _ = desk([0] * 9 + [14, 9, 4] + [0.2] * 12, range(9, 12), days=2, backlog=5)
    problem = Problem(DEFERRED_WORK, centre, [parse_target(text)], [ShiftType("two", 2 * HOUR)])
    evaluator = problem.evaluator(Deadline())
    in_order = sorted(map(np.array, itertools.product(range(5), repeat=4)), key=sum)
    least = next(2 * counts.sum() for counts in in_order if not evaluator.evaluate(problem.duty(counts)).missed)
    schedule = cheapest(problem, Deadline())
    assert schedule.bound <= schedule.cost == least


def test_a_schedule_that_leaves_all_to_the_last_day_is_levelled_at_the_same_cost():
    centre, _ = desk([0] * 9 + [20] * 4 + [0] * 11, range(9, 13))
    problem = Problem(DEFERRED_WORK, centre, [parse_target("90% in 3 days")], [ShiftType("four", 4 * HOUR)])
    lumpy = Schedule(problem, [np.array([0.0, 1, 14])])
    level = levelled(lumpy, Deadline())
    evaluator = problem.evaluator(Deadline())
    assert not evaluator.evaluate(lumpy.duty).missed
    assert not evaluator.evaluate(level.duty).missed
    assert level.cost <= lumpy.cost
    assert np.ptp(level.duty) <= 3
