"""Plans from forecasts, on the days that followed.

Each week of the bank from 28 April 2003 is planned from the history before its Monday, for 80% in 20 s per day, with
a handle time of 240 s and shifts of 8 h 30 min with a break, starting every half hour. The staffing is then evaluated
against the volumes that really came. The textbook plan is the cheapest cover of Erlang C in every interval, from the
mean of the last four same weekdays. Ours come from the search of kind `plan`, without its proof of the bound and with
no time limit, so that the result does not depend on the machine's speed.
"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd

import planner
from benchmarks.forecast_accuracy import BANK, BANK_MONDAYS, actuals, case, weekly_mean
from benchmarks.harness import DATA, table
from planner.deadline import Deadline
from planner.demand.forecasting.forecast import forecast
from planner.jobs.context import Context
from planner.jobs.workforce.plan.inputs import plan_inputs
from planner.jobs.workforce.plan.job import PlanJob
from planner.workforce.scheduling.optimiser import cheapest
from planner.workforce.scheduling.textbook import textbook

CENTRE = {"aht": "240s", "targets": ["80% in 20s per day"]}
SHIFT = {
    "length": "8h30min",
    "start_every": "30min",
    "cost_per_hour": 1,
    "breaks": [{"length": "30min", "earliest": "3h30min", "latest": "4h30min"}],
}
TEXTBOOK, SURE = "Textbook, from the four-week mean", "Ours, at 90% confidence"


def _rows(volume: pd.Series) -> pd.DataFrame:
    return volume.rename("volume").rename_axis("start").reset_index()


def _played(name: str, volume: pd.Series, actual: pd.Series, **fields: object) -> pd.DataFrame:
    """A row for each real day under one plan, with an equal share of the plan's cost."""
    job = PlanJob.model_validate({"forecast": _rows(volume), "shifts": [SHIFT], **CENTRE, **fields})
    problem = plan_inputs(job, job.demand(Context())).problem
    schedule = textbook(problem, Deadline()) if name == TEXTBOOK else cheapest(problem, Deadline(), tighten_bound=False)
    staffing = schedule.scheduled.tolist()
    days = planner.run({"kind": "evaluate", "forecast": _rows(actual), "staffing": staffing, **CENTRE}).to_frame("days")
    return days.assign(plan=name, cost=schedule.cost / len(days))


def _week(monday: pd.Timestamp) -> pd.DataFrame:
    bank = case("Bank", BANK, BANK_MONDAYS)
    actual = actuals(bank.demand)
    made = forecast(bank.demand, monday.date(), 7, holidays=bank.holidays).demand
    ours = pd.Series(made.volume, made.start.tz_localize(None))
    ours = ours[ours.index.isin(actual.index)]
    week, mean = actual[ours.index], weekly_mean(actual[actual.index < monday], ours.index)
    return pd.concat(
        [_played(TEXTBOOK, mean, week), _played(SURE, ours, week, volume_cv=made.volume_cv, confidence="90%")]
    )


def measure() -> str:
    if not DATA.is_dir():
        return "Skipped: the real data sets are not here."
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        plans = pd.concat(pool.map(_week, BANK_MONDAYS)).groupby("plan", sort=False)
    usual = plans.cost.sum()[TEXTBOOK]
    rows = [
        [
            name,
            f"{days.met.sum()} of {len(days)}, {days.met.mean():.0%}",
            f"{days.service_level.min():.0%}",
            f"{days.cost.sum():,.0f}",
            f"{days.cost.sum() / usual - 1:+.1%}" if name == SURE else "",
        ]
        for name, days in plans
    ]
    return table(["Plan", "Days that met the target", "Worst day", "Paid hours", "Beside the textbook"], rows)
