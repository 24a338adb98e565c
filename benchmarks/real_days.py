"""Real days replayed under a staffing: exactly the calls that came, at random moments within their intervals.

It shares no code with the product's simulator, so it is a check on that too.
"""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numba
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.forecast_accuracy import Case, actuals, case, fields
from planner.demand.forecasting.forecast import forecast
from planner.demand.series import Demand

AHT = 240.0
WITHIN = 20.0
LEVEL = 0.8
RUNS = 4
CONFIDENCES = (0.5, 0.8, 0.9)
CENTRE = {"aht": "240s", "targets": ["80% in 20s per day"]}


@numba.njit(cache=True)
def _in_time(arrivals, handling, agents, step):
    """Which calls are answered in time. Nobody is cut off, and the last interval's staff clear the queue."""
    in_time = np.zeros(len(arrivals), np.bool_)
    ends = [np.inf]
    now = 0.0
    for call in range(len(arrivals)):
        now = max(now, arrivals[call])
        while True:
            while ends[0] <= now:
                heapq.heappop(ends)
            interval = int(now // step)
            if len(ends) - 1 < agents[min(interval, len(agents) - 1)]:
                break
            now = min(ends[0], (interval + 1) * step) if interval < len(agents) else ends[0]
            if now == np.inf:
                return in_time
        in_time[call] = now - arrivals[call] <= WITHIN
        heapq.heappush(ends, now + handling[call])
    return in_time


@cache
def _history(name: str, interval: str | None = None) -> Case:
    given = fields(name)
    return case(name, {**given, "interval": interval or given.get("interval")}, pd.DatetimeIndex([]))


def forecast_for(name: str, first: pd.Timestamp) -> Demand:
    """The bank's week, or another history's fortnight, from what came before `first`."""
    days = 7 if name == "Bank" else 14
    history = _history(name)
    with threadpool_limits(1):
        return forecast(history.demand, first.date(), days, holidays=history.holidays).demand


class RealDays:
    """The calls that came in the intervals of a forecast, drawn `RUNS` times as arrivals and handle times."""

    def __init__(self, name: str, demand: Demand) -> None:
        counted = _history(name, "5min" if name == "Bank" else None).demand
        self._step = demand.interval
        self._start = demand.start.tz_localize(None)
        calls = actuals(counted)
        calls = calls[calls.index.floor(f"{self._step:.0f}s").isin(self._start)]
        random = np.random.default_rng(int(calls.sum()))
        self._days = []
        for day, counts in calls.groupby(calls.index.normalize()):
            intervals = np.flatnonzero(self._start.normalize() == day)
            seconds = (counts.index - self._start[intervals[0]]).total_seconds().to_numpy()
            begins = np.repeat(seconds, counts.round().astype(int))
            arrivals = np.sort(begins + counted.interval * random.random((RUNS, len(begins))))
            if len(begins):
                self._days.append((intervals, arrivals, random.exponential(AHT, arrivals.shape)))

    def outcome(self, on_duty: np.ndarray, hours: float) -> "Outcome":
        """How these days went under a staffing that takes so many hours."""
        met = [
            _in_time(*run, on_duty[intervals], self._step).mean() >= LEVEL
            for intervals, arrivals, handling in self._days
            for run in zip(arrivals, handling, strict=True)
        ]
        return Outcome(len(self._days), sum(met) / RUNS, hours)


@dataclass(frozen=True)
class Outcome:
    """Of so many `days`, the mean number that `met` the target, and the `hours` staffed."""

    days: int = 0
    met: float = 0.0
    hours: float = 0.0

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(self.days + other.days, self.met + other.met, self.hours + other.hours)


def rows(name: str, weeks: Iterable[dict[object, Outcome]], pads: Sequence[float]) -> list[list[str]]:
    """Each week has an outcome for each confidence, and for ("pad", p) with Erlang C on the forecast times 1 + p."""
    weeks = list(weeks)

    def total(key: object) -> Outcome:
        return sum((week[key] for week in weeks), Outcome())

    padded = [total(("pad", pad)) for pad in pads]
    met = np.maximum.accumulate([one.met for one in padded]) + 1e-9 * np.arange(len(pads))
    found = []
    for confidence in CONFIDENCES:
        ours = total(confidence)
        error = np.sqrt(confidence * (1 - confidence) / ours.days)
        beside = ["beyond those tried", ""]
        if met[0] <= ours.met <= met[-1]:
            hours = np.interp(ours.met, met, [one.hours for one in padded])
            beside = [f"{np.interp(ours.met, met, pads):+.1%}", f"{ours.hours / hours - 1:+.1%}"]
        share = f"{ours.met / ours.days:.0%} ± {error:.0%}"
        found.append([f"{name}, {ours.days} days", f"{confidence:.0%}", share, f"{ours.hours:,.0f}", *beside])
    return found


HEADINGS = ["History", "Asked for", "Days met", "Hours", "Erlang C is as reliable at", "Our hours beside it"]
