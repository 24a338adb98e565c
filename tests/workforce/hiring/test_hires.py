"""The programme against exhaustive search, and the confidence against people who leave at random."""

import itertools
import math
import random

import numpy as np
import pytest

from planner.deadline import Deadline
from planner.workforce.confidence.margin import volume_factor
from planner.workforce.hiring.confidence import UncertainNeed, confident_hires
from planner.workforce.hiring.need import Contract, Load, Sample, Shifts, estimate, weeks_to_sample
from planner.workforce.hiring.programme import cheapest_hires
from planner.workforce.hiring.supply import Prices, Projection, Team


def output(team, age):
    after = age - team.training
    if after < 0:
        return 0.0
    return team.ramp[after] if after < len(team.ramp) else 1.0


def played(team, hires, need):
    """The hours short and the cost, week by week with a list of cohorts. It shares no code with the product."""
    prices = team.prices
    cohorts = [(-999, team.staff), *((start, size) for start, size in team.agreed.items() if start < 0)]
    short = cost = 0.0
    for week, hours in enumerate(need):
        cohorts.append((week, hires[week] + team.agreed.get(week, 0)))
        cost += hires[week] * prices.hire + sum(size for _, size in cohorts) * team.hours_per_week * prices.wage
        if hires[week] and week not in team.agreed:
            cost += prices.each_class
        working = sum(size * output(team, week - start) for start, size in cohorts)
        delivered = working * team.hours_per_week * (1 - team.shrinkage[week])
        left = max(hours - delivered, 0)
        offers = [(prices.overtime, team.max_overtime * delivered)]
        if prices.outsourced is not None:
            offers.append((prices.outsourced, team.max_outsourced * hours))
        for price, most in sorted(offers):
            cost += price * min(left, most)
            left -= min(left, most)
        short += left
        cohorts = [(start, size * (1 - team.attrition[week])) for start, size in cohorts]
    return round(short, 4), cost


def is_allowed(team, hires):
    opened = [week for week, count in enumerate(hires) if count and week not in team.agreed]
    return (
        not any(hires[: team.lead_time])
        and all(count + team.agreed.get(week, 0) <= team.max_hires for week, count in enumerate(hires) if count)
        and all(hires[week] >= team.min_class for week in opened)
        and all(abs(a - b) >= team.class_gap for a in opened for b in (*opened, *team.agreed) if a != b)
    )


def tiny(seed):
    draw = random.Random(seed)
    weeks = 5
    team = Team(
        staff=draw.choice([2, 3.5]),
        hours_per_week=40,
        shrinkage=np.array([draw.choice([0, 0.2, 0.3]) for _ in range(weeks)]),
        attrition=np.array([draw.choice([0, 0.02, 0.1]) for _ in range(weeks)]),
        prices=Prices(
            10, draw.choice([8, 25]), draw.choice([None, 18, 60]), draw.choice([0, 300]), draw.choice([0, 500])
        ),
        training=draw.choice([0, 1, 2]),
        ramp=draw.choice([(), (0.5,), (0.25, 0.75)]),
        lead_time=draw.choice([0, 0, 1]),
        min_class=draw.choice([1, 2]),
        max_hires=3,
        class_gap=draw.choice([1, 1, 2]),
        agreed=draw.choice([{}, {}, {-1: 1}, {2: 1}]),
        max_overtime=draw.choice([0, 0.2]),
        max_outsourced=draw.choice([0.3, 1]),
    )
    return team, np.array([draw.uniform(30, 55 + 35 * week) for week in range(weeks)])


def test_tiny_cases_match_exhaustive_search():
    kinds = set()
    for seed in range(60):
        team, need = tiny(seed)
        plans = (hires for hires in itertools.product(range(4), repeat=len(need)) if is_allowed(team, hires))
        short, cost = min(played(team, hires, need) for hires in plans)
        found = cheapest_hires(team, need, Deadline(60))
        plan = Projection(team, found.counts, need)
        assert is_allowed(team, found.counts.tolist()), seed
        assert plan.short.sum() == pytest.approx(short, abs=1e-3), seed
        assert plan.cost == pytest.approx(cost, rel=1e-7), seed
        kinds.add((short > 0, bool(found.counts.any())))
    assert {(False, False), (False, True), (True, True)} <= kinds


@pytest.mark.parametrize(("confidence", "volume_cv"), [(0.9, 0.0), (0.9, 0.06), (0.7, 0.1)])
def test_the_tightest_week_is_covered_about_as_often_as_asked(confidence, volume_cv):
    weeks = 20
    team = Team(230, 40, np.full(weeks, 0.25), np.full(weeks, 0.02), Prices(10, 20), training=2, max_overtime=0.05)
    need = np.linspace(6000, 7000, weeks)
    median, high = (need * volume_factor(volume_cv, share) for share in (0.5, confidence))
    hires, _ = confident_hires(team, UncertainNeed(need, median, high, confidence), Deadline(60), gap=1e-3)
    draws = np.random.default_rng(1)
    runs = 8000
    cohorts = {-99: np.full(runs, 230)}
    covered = []
    sigma = math.sqrt(math.log1p(volume_cv**2))
    for week in range(weeks):
        cohorts[week] = np.full(runs, hires.counts[week])
        capacity = sum(size * output(team, week - start) for start, size in cohorts.items()) * 30 * 1.05
        covered.append(np.mean(capacity >= need[week] * draws.lognormal(-(sigma**2) / 2, sigma, runs)))
        cohorts = {start: draws.binomial(size, 0.98) for start, size in cohorts.items()}
    assert min(covered) == pytest.approx(confidence, abs=0.025)


def test_a_team_has_the_hours_the_days_and_a_person_for_each_shift():
    contract = Contract(40, 5)
    assert Shifts(paid_hours=400, total=50, busiest_day=14).team(contract) == 14
    assert Shifts(paid_hours=280, total=70, busiest_day=10).team(contract) == 14
    assert Shifts(paid_hours=500, total=50, busiest_day=10).team(contract) == 13
    assert Shifts(paid_hours=500, total=50, busiest_day=20).team(Contract(40, 5, flexible=True)) == 12.5


def test_a_week_between_two_samples_takes_the_ratios_between_theirs():
    samples = [Sample(Load(100, 20), Shifts(150, 20, 4)), Sample(Load(300, 60), Shifts(330, 45, 9))]
    assert estimate(samples[1].load, samples).shifts == pytest.approx(samples[1].shifts)
    assert estimate(Load(200, 40), samples).shifts.paid_hours == pytest.approx(200 * 1.3)
    assert weeks_to_sample(np.array([0, 10, 30, 20, 29.5]), 3) == [2, 3, 1]
    assert weeks_to_sample(np.array([30, 29, 30]), 3) == [0]
