"""Rosters small enough to search exhaustively, with one rule each."""

import itertools
import math
from datetime import date, timedelta

import numpy as np

from planner.deadline import Deadline
from planner.jobs.context import Context
from planner.jobs.workforce.roster.inputs import roster_inputs
from planner.jobs.workforce.roster.job import RosterJob
from planner.workforce.rostering.checker import Record

THURSDAY = date(2027, 1, 7)
EARLY = {"name": "early", "length": "06:00-14:00"}
NIGHT = {"name": "night", "length": "20:00-06:00", "cost_per_hour": 1.5}
ODD = {"name": "night", "length": "20:00-05:53", "cost_per_hour": 1.5}

RULES = {
    "min_hours": {"min_hours": 27},
    "max_hours": {"max_hours": 19},
    "min_hours_per_week": {"min_hours_per_week": 30, "unavailable": ["2027-01-08"]},
    "max_hours_per_week": {"max_hours_per_week": 25},
    "max_days_per_week": {"max_days_per_week": 2},
    "min_rest": {"min_rest": "15h"},
    "min_weekly_rest": {"min_weekly_rest": "80h"},
    "max_days_in_row": {"max_days_in_row": 2},
    "min_days_in_row": {"min_days_in_row": 3},
    "min_days_off_in_row": {"min_days_off_in_row": 3},
    "max_weekends": {"max_weekends": 0},
    "max_shifts": {"max_shifts": {"early": 2, "night": 1}},
    "start_spread": {"start_spread": "2h"},
    "not_followed_by": {},
    "shifts": {"shifts": ["night"]},
    "available": {"available": "thu-fri 05:00-15:00, sun 19:00-07:00, mon 06:00-23:00"},
    "unavailable": {"unavailable": ["2027-01-07 to 2027-01-08", "2027-01-10 05:00-05:30"]},
}
BEFORE = [("2027-01-03", "night"), ("2027-01-04", "night"), ("2027-01-06", "night")]


def job(rule, *, soft=False, before=False, days=5, people=("Ann",), night=NIGHT, seed=0, **terms):
    random = np.random.default_rng(seed)
    dates = [str(THURSDAY + timedelta(day)) for day in range(days)]
    banned = {"not_followed_by": ["night"]} if rule == "not_followed_by" else {}
    return {
        "kind": "roster",
        "shifts": [EARLY | banned, night | banned],
        "people": list(people),
        "rules": RULES.get(rule, {}) | ({"soft": {rule: 3}} if soft else {}) | terms,
        "before": [{"person": "Ann", "date": day, "shift": shift} for day, shift in BEFORE if before],
        "cover": [
            {"date": day, "shift": shift, "count": count, "under": int(random.integers(5, 60)), "over": 2}
            for day in dates
            for shift, count in zip(("early", "night"), random.integers(0, 3, 2).tolist(), strict=True)
        ],
        "requests": [
            {"person": name, "date": str(random.choice(dates)), "want": want, "weight": 7}
            for name in people
            for want in ("on", "off")
        ],
    }


def problem_of(data):
    return roster_inputs(RosterJob(**data), Context(), Deadline()).problem


def every_pattern(problem, person):
    """All patterns of options, and what the checker says that each costs."""
    options, who = problem.options, problem.team.people[person]
    patterns = np.array(list(itertools.product(*itertools.starmap(range, itertools.pairwise(options.first)))))
    rates = {"early": 1, "night": 1.5}
    costs = []
    for duties in problem.duties(patterns, np.arange(len(options))):
        record = Record(problem.team, who, duties)
        cost = sum(duty.paid_hours * rates[duty.shift] for duty in duties)
        cost += sum(breach.amount * who.rules.soft.get(breach.rule, math.inf) for breach in record.breaches())
        cost += sum(request.weight for request in who.requests if not record.grants(request))
        costs.append(cost + record.overtime_hours * (who.rules.overtime_premium or 0))
    return patterns, np.array(costs)
