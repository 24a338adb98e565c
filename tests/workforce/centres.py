"""Small made-up centres, and a check of a plan that shares no code with the planner."""

from datetime import timedelta

import numpy as np
import pandas as pd

import planner
from planner.deadline import Deadline
from planner.queueing.targets import parse_target
from planner.workforce.centre import Centre
from planner.workforce.transient.evaluator import QueueEvaluator

FULL = {
    "name": "full",
    "length": "6h30min",
    "breaks": [{"length": "30min", "earliest": "2h30min", "latest": "3h30min"}],
}
PART = {"name": "part", "length": "3h", "cost_per_hour": 1.1}
DAY = [20, 35, 60, 75, 80, 70, 60, 55, 50, 55, 62, 66, 58, 50, 44, 38, 30, 24, 18, 12]


def forecast(volume, start="2027-01-04T08:00", interval="30min", **more):
    return {"start": start, "interval": interval, "volume": [float(one) for one in volume], **more}


def round_the_clock(days, peak, start="2027-01-04T00:00"):
    hours = np.arange(24 * days) % 24
    return forecast(np.round(peak * (0.15 + 0.85 * np.exp(-(((hours - 13) / 4.5) ** 2)))), start, "1h")


def job(kind="plan", **fields):
    shifts = {"shifts": [FULL, PART]} if kind == "plan" else {}
    return {"kind": kind, "forecast": forecast(DAY), "aht": "4min", "targets": ["80% in 20s"], **shifts, **fields}


def plan(**fields):
    result = planner.run(job(**fields))
    check_shifts(result)
    return result


def evaluator(volume, targets, step=900.0, aht=240.0, **fields):
    start = pd.date_range("2027-01-04", periods=len(volume), freq=pd.Timedelta(seconds=step))
    centre = Centre(start, step, np.array(volume, float), np.broadcast_to(aht, len(volume)).astype(float), **fields)
    return QueueEvaluator(centre, [parse_target(text) for text in targets], Deadline(), everything=True)


def check_shifts(result):
    """The listed shifts and breaks give the listed head counts and the cost."""
    step, starts = timedelta(seconds=result.interval), [row.start.timestamp() for row in result.intervals]
    lap = len(starts) * result.interval

    def covers(begin, end, start):
        return any(
            begin.timestamp() <= at <= end.timestamp() - step.total_seconds()
            for at in (start, start + lap * result.cyclic)
        )

    for row, start in zip(result.intervals, starts, strict=True):
        working = [s for s in result.shifts if covers(s.start, s.end, start)]
        heads = sum(s.count for s in working if not any(covers(b.start, b.end, start) for b in s.breaks))
        assert heads == row.scheduled
        assert row.on_duty == heads * round(100 - 100 * result.shrinkage) // 100
    assert abs(sum(s.cost for s in result.shifts) - result.cost) < 1e-6
    assert result.lower_bound <= result.cost
    assert result.status != "optimal" or result.lower_bound == result.cost
