"""Whole rosters against exhaustive search, and against the public benchmark's proven optima."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import planner
from benchmarks.rosters import instance, roster_job
from planner.deadline import Deadline
from planner.workforce.rostering.optimiser import best_roster
from tests.workforce.rostering.tiny import RULES, every_pattern, job, problem_of


def exhaustive(data):
    problem = problem_of(data)
    (first, first_costs), (second, second_costs) = (every_pattern(problem, person) for person in (0, 1))
    total = first_costs[:, None] + second_costs
    for need in problem.needs:
        one, other = (problem.options.shift[patterns[:, need.day]] == need.shift for patterns in (first, second))
        spare = one[:, None].astype(int) + other - need.low
        total += np.maximum(spare, 0) * need.over + np.maximum(-spare, 0) * need.under
    return total.min()


@pytest.mark.parametrize(("seed", "rule"), list(enumerate(RULES)))
def test_a_tiny_roster_is_the_best_there_is(seed, rule):
    data = job(rule, soft=seed % 3 == 0, before=seed % 2 == 0, people=("Ann", "Bo"), seed=seed)
    best = exhaustive(data)
    result = planner.run(data)
    assert (result.status, result.objective, result.lower_bound) == ("optimal", *[pytest.approx(best)] * 2)

    problem = problem_of(data)
    found = best_roster(replace(problem, tuning=replace(problem.tuning, most_patterns=0)), Deadline())
    assert found.model.score(found.roster).cost == pytest.approx(best)
    assert found.bound <= best + 1e-6


def test_a_tiny_roster_for_a_forecast_is_the_best_that_holds():
    calls = {"forecast": {"start": "2027-01-04T08:00", "interval": "1h", "volume": [14, 30, 9, 21]}, "aht": "4min"}
    calls["targets"] = ["70% in 30s"]
    rates = [3, 4, 5, 6, 7, 8]
    shifts = [{"name": "long", "length": "3h"}, {"name": "short", "length": "2h"}]
    people = [{"name": f"P{rate}", "cost_per_hour": rate} for rate in rates]
    result = planner.run({"kind": "roster", "shifts": shifts, "people": people, **calls})

    problem = problem_of({"shifts": shifts, "people": people, **calls})
    heads = np.array([[0, 0, 0, 0], [1, 1, 1, 0], [0, 1, 1, 1], [1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]])
    best = math.inf
    for chosen in itertools.combinations_with_replacement(range(len(heads)), len(rates)):
        cost = np.sort(heads[list(chosen)].sum(axis=1))[::-1] @ rates
        if cost < best and problem.staffing.holds(heads[list(chosen)].sum(axis=0)):
            best = cost
    assert result.lower_bound <= best == result.objective


def test_a_long_roster_is_searched_in_windows():
    data = job("max_days_in_row", days=70, people="ABCD", min_hours=300, max_hours=320, max_weekends=5)
    problem = problem_of(data)
    tuning = replace(problem.tuning, stall_epochs=0, root_checks=4, long_moves_a_cell=500)
    whole = best_roster(replace(problem, tuning=tuning), Deadline())
    tuning = replace(tuning, corridor_from=0, stall_epochs=1, epoch_work_a_cell=10_000)
    in_windows = best_roster(replace(problem, tuning=tuning), Deadline())
    cost = in_windows.model.score(in_windows.roster).cost
    assert max(whole.bound, in_windows.bound) <= cost <= 1.03 * whole.bound


@pytest.mark.parametrize(("number", "optimum"), [(1, 607), (2, 828), (4, 1716)])
def test_the_benchmark_s_small_instances_are_solved_and_repeat(real_data, number, optimum):
    data = roster_job(instance(real_data / "nrp" / f"Instance{number}.txt"))
    result = planner.run(data)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert number == 1 or planner.run(data) == result
