"""A contact centre over time: its callers, and how heads become servers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.horizon import Horizon

UNLIMITED = 10**6
"""A head count that stands for as many as could ever help."""


@dataclass(frozen=True, eq=False)
class Centre(Horizon):
    """One queue. Times are in seconds. `volume` and `aht` have one entry for each open interval."""

    volume: Floats
    aht: Floats
    patience: float | None = None
    shrinkage: float = 0.0
    concurrency: int = 1

    @cached_property
    def load(self) -> Floats:
        """Offered load in Erlangs."""
        return self.volume * self.aht / self.step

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
