"""Plans from forecasts, on the days that followed.

As for head counts, but with shifts, and a week at a time. The bank has shifts of 8 h 30 min with a break, starting
every half hour. The other two are open round the clock, have shifts of 8 h and 4 h starting every hour, and are planned
for every eighth week of their last year. Beside each stands the cheapest cover, by the same shifts, of Erlang C on the
padded forecast. Ours come from the quick search of kind `plan`, without its proof of the bound and with no time limit,
so that the result does not depend on the machine's speed. Hours are paid hours.
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pandas as pd

from benchmarks.forecast_accuracy import MONDAYS, WEEK
from benchmarks.harness import DATA, table
from benchmarks.real_days import CENTRE, CONFIDENCES, HEADINGS, Outcome, RealDays, forecast_for, rows
from planner.deadline import Deadline
from planner.demand.series import earlier
from planner.jobs.workforce.plan.confidence import ConfidentPlanning
from planner.jobs.workforce.plan.inputs import plan_inputs
from planner.jobs.workforce.plan.job import PlanJob
from planner.workforce.scheduling.optimiser import cheapest
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.textbook import textbook

BREAK = {"length": "30min", "earliest": "3h30min", "latest": "4h30min"}
BANK = {"shifts": [{"length": "8h30min", "start_every": "30min", "breaks": [BREAK]}]}
ROUND_THE_CLOCK = {"shifts": [{"length": "8h", "start_every": "1h"}, {"length": "4h", "start_every": "1h"}]}
PADS = {
    "Bank": [-0.08, -0.05, -0.02, 0.0, 0.02, 0.05, 0.08],
    "Emergency department": [-0.45, -0.35, -0.25, -0.15, -0.05, 0.05],
    "Chilean centre": [-0.25, -0.1, 0.05, 0.25, 0.5, 1.0, 2.0],
}


def _search(problem: Problem, deadline: Deadline) -> Schedule:
    return cheapest(problem, deadline, quick=True, tighten_bound=False)


def _week(name: str, monday: pd.Timestamp) -> dict[object, Outcome]:
    demand = forecast_for(name, monday)
    demand = demand.take(earlier(demand.start, (monday + WEEK).date()))
    real = RealDays(name, demand)
    fields = {"forecast": "given apart", **CENTRE, **(BANK if name == "Bank" else ROUND_THE_CLOCK)}
    schedules = {}
    for confidence in CONFIDENCES:
        inputs = plan_inputs(PlanJob.model_validate({**fields, "confidence": confidence}), demand)
        schedules[confidence] = ConfidentPlanning(inputs, Deadline(), Deadline()).schedule(_search)
    for pad in PADS[name]:
        padded = replace(inputs.forecast, centre=inputs.forecast.centre.scaled(1 + pad))
        schedules["pad", pad] = textbook(padded, Deadline())
    return {key: real.outcome(schedule.duty, schedule.paid_hours) for key, schedule in schedules.items()}


def measure() -> str:
    if not DATA.is_dir():
        return "Skipped: the real data sets are not here."
    found = []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name, mondays in MONDAYS.items():
            firsts = mondays if name == "Bank" else mondays[::4]
            found += rows(name, pool.map(_week, [name] * len(firsts), firsts), PADS[name])
    return table(HEADINGS, found)
