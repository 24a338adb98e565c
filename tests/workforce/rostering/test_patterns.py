"""The automata and the pricing against the checker, over every pattern there is."""

from dataclasses import replace

import numpy as np
import pytest

from planner.deadline import Deadline
from planner.workforce.rostering.diving import Diver
from planner.workforce.rostering.model import pattern_costs
from tests.workforce.rostering.tiny import ODD, RULES, every_pattern, job, problem_of

TOGETHER = {"max_shifts": {"early": 2}, "min_hours": 17, "max_days_in_row": 3, "min_rest": "11h", "start_spread": "2h"}


def agree(data, **tuning):
    problem = problem_of(data)
    problem = replace(problem, tuning=replace(problem.tuning, **tuning))
    model = problem.model(Deadline())
    patterns, costs = every_pattern(problem, 0)
    assert pattern_costs(model.network, np.zeros(len(patterns), np.int64), patterns) == pytest.approx(costs)
    diver = Diver(model, seed=0)
    for _ in range(8):
        worth = diver.random.uniform(0, 30, len(problem.options)) * problem.options.works
        best = (costs - worth[patterns].sum(axis=1)).min()
        assert diver.cheapest_at(0, worth, 300)[1:] == pytest.approx((best, best), abs=1e-5)
        _, found, bound = diver.cheapest_at(0, worth, 1)
        assert bound - 1e-6 <= best <= found + 1e-6
    return model, costs


@pytest.mark.parametrize("before", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_bars_and_charges_what_the_checker_does(rule, before):
    _, free = every_pattern(problem_of(job(None, before=before)), 0)
    for soft in (False, True):
        _, costs = agree(job(rule, soft=soft, before=before))
        assert (costs > free).any()


def test_overtime_and_weekends_over_two_weeks():
    data = job(None, days=11, shifts=["early"], max_weekends=1, overtime_after=20, overtime_premium=0.5, before=True)
    data["shifts"][1]["days"] = "sat"
    data["shifts"][0]["days"] = "fri-mon"
    agree(data)


def test_rules_that_do_not_fit_the_graph_are_kept_by_the_beam():
    model, _ = agree(job(None, before=True, **TOGETHER), most_arcs_a_day=2)
    assert model.network.diagrams.shape[1] > 2


@pytest.mark.parametrize("rule", ["min_hours", "max_hours"])
def test_hours_of_shifts_with_no_common_unit(rule):
    model, _ = agree(job(rule, night=ODD, soft=rule == "min_hours"))
    assert not model.network.counts_hours.any()
