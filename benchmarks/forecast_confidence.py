"""Head counts at a confidence, on the days that followed.

Kind `staff` is given a forecast from the history before it, a handle time of 240 s and 80% in 20 s per day. The bank is
forecast for every week from 28 April 2003, and the other two for a fortnight in every four weeks of their last year.
Exactly the calls that came are then replayed four times, at random moments within their intervals and with exponential
handle times. The ± is one standard error for that many independent days; days of one week go together, so the true one
is larger. Beside it stands Erlang C in every interval on the same forecast, padded by the share that, in hindsight,
meets the target on as many days.

No constant of the margin or of the model of errors was set on whether these days met their target.
"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd

import planner
from benchmarks.forecast_accuracy import MONDAYS
from benchmarks.harness import DATA, table
from benchmarks.real_days import AHT, CENTRE, CONFIDENCES, HEADINGS, Outcome, RealDays, forecast_for, rows
from planner.units import HOUR

PADS = {
    "Bank": np.linspace(-0.04, 0.14, 19).tolist(),
    "Emergency department": np.linspace(-0.4, 0.1, 21).tolist(),
    "Chilean centre": (np.geomspace(0.8, 4, 41) - 1).tolist(),
}


def _period(name: str, first: pd.Timestamp) -> dict[object, Outcome]:
    demand = forecast_for(name, first)
    real = RealDays(name, demand)
    given = {
        "intervals": [{"start": start, "volume": v} for start, v in zip(demand.start, demand.volume, strict=True)],
        "errors": [demand.errors.to_dict()],
    }
    staffings = {}
    for confidence in CONFIDENCES:
        result = planner.run({"kind": "staff", "forecast": given, "confidence": confidence, **CENTRE})
        staffings[confidence] = result.to_frame("intervals").on_duty.to_numpy()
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
