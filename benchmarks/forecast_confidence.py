"""Head counts at a confidence, on the days that followed.

The search of kind `staff` is given a forecast from the history before it, 240 s a call and 80% in 20 s per day. The
bank is forecast for every week from 28 April 2003, and the other two for a fortnight in every four weeks of their last
year. Exactly the calls that came are then replayed four times, at random moments within their intervals and with
exponential handle times. The ± is one standard error for that many independent days; days of one week go together, so
the true one is larger. Beside it stands Erlang C in every interval on the same forecast, padded by the share that, in
hindsight, meets the target on as many days.

The bank's days are not fully held back: counting the days of a week as going together was added after a first run on
them. No constant was fitted to any of these days.
"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd

import planner
from benchmarks.forecast_accuracy import MONDAYS
from benchmarks.harness import DATA, table
from benchmarks.real_days import AHT, CENTRE, CONFIDENCES, HEADINGS, Outcome, RealDays, forecast_for, rows
from planner.deadline import Deadline
from planner.jobs.workforce.outlook import scenario_days
from planner.jobs.workforce.staff import StaffJob
from planner.progress import silent
from planner.units import HOUR
from planner.workforce.confidence.search import confident_head_counts

PADS = {
    "Bank": np.linspace(-0.04, 0.14, 19).tolist(),
    "Emergency department": np.linspace(-0.4, 0.1, 21).tolist(),
    "Chilean centre": (np.geomspace(0.8, 4, 41) - 1).tolist(),
}


def _period(name: str, first: pd.Timestamp) -> dict[object, Outcome]:
    demand = forecast_for(name, first)
    real = RealDays(name, demand)
    job = StaffJob.model_validate({"forecast": "given apart", **CENTRE})
    margin = job.margin(demand, job.centre(demand)[0])
    staffings = {}
    for confidence in CONFIDENCES:
        days = scenario_days(margin, confidence, Deadline())
        staffings[confidence], _ = confident_head_counts(days, confidence, Deadline(), silent)
    for pad in PADS[name]:
        staffings["pad", pad] = planner.min_servers((1 + pad) * demand.volume / demand.interval, AHT, ["80% in 20s"])
    return {key: real.outcome(duty, duty.sum() * demand.interval / HOUR) for key, duty in staffings.items()}


def measure() -> str:
    if not DATA.is_dir():
        return "Skipped: the real data sets are not here."
    found = []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name, mondays in MONDAYS.items():
            firsts = mondays if name == "Bank" else mondays[::2]
            found += rows(name, pool.map(_period, [name] * len(firsts), firsts), PADS[name])
    return table(HEADINGS, found)
