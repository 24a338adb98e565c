"""A link's traffic over time: the level to size it for, and when growth uses it up."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Floats
from planner.units import DAY, HOUR

Basis = Literal["peak", "busy_hour", "p95"]
YEAR = 365.25 * DAY


@dataclass(frozen=True, eq=False)
class Usage:
    """Mean rates in bit/s over intervals of `interval` seconds. `times` is sorted, and may have gaps.

    Where the intervals differ in length, `spans` has each one's seconds, and `interval` is the latest usual one.
    """

    times: NDArray[np.datetime64]
    rates: Floats
    interval: float
    spans: Floats | None = None

    @property
    def seconds(self) -> Floats:
        """The length of each interval."""
        return np.full(len(self.rates), self.interval) if self.spans is None else self.spans

    @property
    def mean(self) -> float:
        return float(np.average(self.rates, weights=self.spans))

    def share_above(self, level: float) -> float:
        """The share of the time in which the rate is higher."""
        return float(np.average(self.rates > level * (1 + 1e-9), weights=self.spans))

    @property
    def last_day(self) -> date:
        day: date = self.times[-1].astype("datetime64[D]").item()
        return day

    def level(self, basis: Basis) -> float:
        """The rate to size for."""
        if basis == "p95":
            return self._p95()
        if basis == "busy_hour":
            return self._busy_hour() if self.spans is None else self._busy_hour_of_spans()
        return float(self.rates.max())

    def _p95(self) -> float:
        """As carriers bill it: drop the busiest 5% of the time, and take the highest rate that is left."""
        busiest_first = np.argsort(-self.rates)
        elapsed = np.cumsum(self.seconds[busiest_first])
        dropped = np.searchsorted(elapsed, elapsed[-1] / 20 * (1 + 1e-9), "right")
        return float(self.rates[busiest_first[dropped]])

    def _busy_hour_of_spans(self) -> float:
        """Spans leave no gaps, and the busiest 60 minutes begin or end where one of them does."""
        edges = np.append(0.0, np.cumsum(self.seconds))
        carried = np.append(0.0, np.cumsum(self.rates * self.seconds))
        length = min(HOUR, edges[-1])
        starts = np.clip(np.concatenate([edges, edges - length]), 0, edges[-1] - length)
        return float((np.interp(starts + length, edges, carried) - np.interp(starts, edges, carried)).max() / length)

    def _busy_hour(self) -> float:
        """The mean of the busiest 60 minutes. An hour with gaps counts if it has half of its samples."""
        seconds = (self.times - self.times[0]) / np.timedelta64(1, "s")
        ends = np.searchsorted(seconds, seconds + max(HOUR - self.interval / 2, self.interval / 2))
        counts = ends - np.arange(len(ends))
        totals = np.append(0.0, np.cumsum(self.rates))
        whole = (seconds + HOUR <= seconds[-1] + 1.5 * self.interval) | (counts == counts.max())
        return float(((totals[ends] - totals[:-1]) / counts)[whole & (2 * counts >= counts.max())].max(initial=0))


def seconds_to_reach(limit: float, traffic: float, growth: float) -> float:
    """How long traffic that grows by the share `growth` each year stays within a limit."""
    return math.log(max(limit / traffic, 1.0)) / math.log1p(growth) * YEAR


def day_after(start: date, seconds: float) -> date | None:
    """The day that is this long after another, or None if the calendar ends first."""
    days = math.floor(seconds / DAY + 1e-6)
    return start + timedelta(days) if days <= (date.max - start).days else None
