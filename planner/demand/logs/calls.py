"""Calls, as every layout of log gives them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.demand.logs.options import ABANDONED, ANSWERED
from planner.units import counted

UNKNOWN_CALLER = -1


@dataclass(frozen=True, eq=False)
class Calls:
    """When each call joined the queue, its outcome, and its wait and handle time in seconds, NaN where unknown.

    `caller` has a number for each caller, if the log identifies them.
    """

    start: pd.DatetimeIndex
    outcome: Ints
    wait: Floats
    handle: Floats
    notes: tuple[str, ...] = ()
    caller: Ints | None = None

    def __len__(self) -> int:
        return len(self.start)

    @property
    def answered(self) -> Bools:
        return np.asarray(self.outcome == ANSWERED)

    @property
    def abandoned(self) -> Bools:
        return np.asarray(self.outcome == ABANDONED)

    @property
    def served(self) -> Bools:
        """The answered calls whose handle time is known. One of zero was never really handled."""
        return self.answered & (self.handle > 0)

    def take(self, which: Bools | Ints) -> "Calls":
        caller = None if self.caller is None else self.caller[which]
        return Calls(self.start[which], self.outcome[which], self.wait[which], self.handle[which], self.notes, caller)

    def noting(self, *notes: str) -> "Calls":
        return replace(self, notes=(*self.notes, *notes))

    def without(self, unwanted: Bools, why: str) -> "Calls":
        """The other calls, with a note of how many were left out. `why` carries on from their number."""
        if not (count := int(unwanted.sum())):
            return self
        return self.take(~unwanted).noting(f"Left out {counted(count, 'call')} {why}.")


def seconds(times: pd.DatetimeIndex) -> Floats:
    """Seconds since 1970 with their fractions, and NaN for no time."""
    return np.where(times.isna(), np.nan, times.as_unit("us").to_numpy("datetime64[us]").astype(np.int64) / 1e6)
