"""Demand per interval, as every reader gives it and every planner takes it."""

from dataclasses import dataclass

import pandas as pd

from planner.arrays import Floats


@dataclass(frozen=True, eq=False)
class Demand:
    """One queue's offered volume in each open interval. Closed intervals are absent.

    `start` is sorted, in local time, and carries a time zone only where one is known. `interval` and
    `aht` are in seconds. No value is NaN. `notes` say how the figures were read or changed.
    """

    start: pd.DatetimeIndex
    interval: float
    volume: Floats
    aht: Floats | None = None
    volume_cv: float | None = None
    queue: str | None = None
    notes: tuple[str, ...] = ()
