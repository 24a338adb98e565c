"""A contact centre over time: its open intervals, its callers, and how heads become servers."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.units import DAY


@dataclass(frozen=True, eq=False)
class Period:
    """Intervals that follow one another with no closure. In a `ring`, the first follows the last."""

    intervals: Ints
    ring: bool = False


@dataclass(frozen=True, eq=False)
class Centre:
    """Times are in seconds. `start`, `volume` and `aht` have one entry for each open interval."""

    start: pd.DatetimeIndex
    step: float
    volume: Floats
    aht: Floats
    patience: float | None = None
    shrinkage: float = 0.0
    concurrency: int = 1
    cyclic: bool = False

    def __len__(self) -> int:
        return len(self.volume)

    @cached_property
    def load(self) -> Floats:
        """Offered load in Erlangs."""
        return self.volume * self.aht / self.step

    @cached_property
    def _wall(self) -> Ints:
        return self.start.tz_localize(None).as_unit("s").to_numpy().astype(np.int64)

    @cached_property
    def day(self) -> Ints:
        """The local date of each interval, in days since 1970."""
        return self._wall // DAY

    @cached_property
    def clock(self) -> Ints:
        """The local time of each interval, in seconds after midnight."""
        return self._wall % DAY

    @cached_property
    def periods(self) -> list[Period]:
        """The opening periods. In a cyclic horizon, one that is open at the end goes on at the start."""
        apart = np.asarray((self.start[1:] - self.start[:-1]).total_seconds())
        runs = np.split(np.arange(len(self)), np.flatnonzero(apart > self.step) + 1)
        if not self.cyclic or not self.wraps:
            return [Period(run) for run in runs]
        if len(runs) == 1:
            return [Period(runs[0], ring=True)]
        return [Period(run) for run in (*runs[1:-1], np.concatenate([runs[-1], runs[0]]))]

    @property
    def wraps(self) -> bool:
        """Whether the last interval ends at the time of day when the first begins."""
        return bool((self._wall[-1] + self.step - self._wall[0]) % DAY == 0)

    def later(self, interval: int, seconds: float) -> datetime:
        """The moment that long after an interval starts."""
        return (self.start[interval] + pd.Timedelta(seconds=seconds)).to_pydatetime(warn=False)

    @cached_property
    def groups(self) -> list[Ints]:
        """The intervals whose callers a daily target takes together: one date within one opening period."""
        return [
            period.intervals[self.day[period.intervals] == day]
            for period in self.periods
            for day in np.unique(self.day[period.intervals])
        ]

    def on_duty(self, scheduled: Ints) -> Ints:
        """Those left after shrinkage, rounded down."""
        return np.asarray(np.floor(scheduled * (1 - self.shrinkage) + 1e-9), np.int64)

    def scheduled(self, on_duty: Ints) -> Ints:
        """The fewest to schedule so that this many are on duty."""
        return np.asarray(np.ceil((on_duty - 1e-9) / (1 - self.shrinkage)), np.int64)

    def scaled(self, factor: float) -> "Centre":
        """The same centre with more or fewer calls."""
        return replace(self, volume=self.volume * factor)

    def part(self, intervals: Ints) -> "Centre":
        """The centre in some of its opening periods."""
        cyclic = self.cyclic and self.wraps and intervals[0] == 0 and intervals[-1] == len(self) - 1
        return replace(
            self, start=self.start[intervals], volume=self.volume[intervals], aht=self.aht[intervals], cyclic=cyclic
        )
