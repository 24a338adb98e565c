"""Counting calls into intervals."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.days import day_number
from planner.demand.logs.calls import Calls
from planner.demand.reading.options import Hours
from planner.demand.series import instants, runs, times_at, wall_seconds
from planner.errors import InvalidError, TooLargeError
from planner.units import DAY, format_duration

MAX_LOG_INTERVALS = 200_000


@dataclass(frozen=True, eq=False)
class Counts:
    """Offered and abandoned calls by the interval in which they arrived. `aht` is NaN where none was handled."""

    start: pd.DatetimeIndex
    volume: Ints
    abandoned: Ints
    aht: Floats


def within(calls: Calls, first: date | None, days: int | None, hours: Hours | None) -> Calls:
    """The calls of `days` days from `first`, in `hours`. A night's hours belong to the day on which they open."""
    covers = f"The log runs from {calls.start[0]:%Y-%m-%d %H:%M} to {calls.start[-1]:%Y-%m-%d %H:%M}."
    if hours:
        calls = calls.without(~_in_hours(calls.start, hours), f"outside the hours {hours}")
        if not len(calls):
            raise InvalidError(f"hours: no call arrived within {hours}. Choose other hours.", field="hours")
    day = (wall_seconds(calls.start) - _day_begins(hours)) // DAY
    begin = day_number(first) if first else day[0]
    calls = calls.without((day < begin) | (day >= begin + (days or np.inf)), "on other days")
    if not len(calls):
        raise InvalidError(f"from: no call arrived on the days from {first}. {covers}", field="from")
    return calls


def _day_begins(hours: Hours | None) -> int:
    return hours.opens if hours and hours.cross_midnight else 0


def _in_hours(times: pd.DatetimeIndex, hours: Hours) -> Bools:
    return (wall_seconds(times) - hours.opens) % DAY < hours.length


def count_calls(calls: Calls, interval: int, hours: Hours | None) -> Counts:
    """Every open interval of each day that has calls. A quiet one has a volume of 0, and a closed one is absent."""
    origin = hours.opens if hours else 0
    wall = wall_seconds(calls.start)
    own = instants(calls.start) - (wall - origin) % interval
    if interval == DAY:
        # A day on which the clocks change is still one interval.
        _, firsts, place = np.unique((wall - origin) // DAY, return_index=True, return_inverse=True)
        starts = own[firsts]
    else:
        starts = _open_intervals(calls.start, own, interval, hours)
        place = np.searchsorted(starts, own, side="right") - 1
    served = calls.served
    handled = np.bincount(place[served], minlength=len(starts))
    work = np.bincount(place[served], calls.handle[served], len(starts))
    return Counts(
        times_at(starts, calls.start),
        np.bincount(place, minlength=len(starts)),
        np.bincount(place[calls.abandoned], minlength=len(starts)),
        np.where(handled > 0, work / np.maximum(handled, 1), np.nan),
    )


def _open_intervals(times: pd.DatetimeIndex, own: Ints, interval: int, hours: Hours | None) -> Ints:
    """Each day runs from its first call to its last, and at least over the usual hours of its weekday."""
    day, clock = np.divmod(wall_seconds(times_at(own, times)) - _day_begins(hours), DAY)
    each = pd.DataFrame({"own": own, "clock": clock}).groupby(day)
    first = each.min()
    last = each.max()
    weekday = first.index.to_numpy() % 7
    earlier = first["clock"] - first["clock"].groupby(weekday).transform("quantile", 0.25, interpolation="nearest")
    later = last["clock"].groupby(weekday).transform("quantile", 0.75, interpolation="nearest") - last["clock"]
    begin = np.maximum(first["own"] - earlier.clip(lower=0), own.min()).to_numpy(np.int64)
    end = np.minimum(last["own"] + later.clip(lower=0), own.max()).to_numpy(np.int64)
    counts = (end - begin) // interval + 1
    if counts.sum() > MAX_LOG_INTERVALS:
        raise TooLargeError(
            f"interval: steps of {format_duration(interval)} make {counts.sum():,} intervals, and the limit is "
            f"{MAX_LOG_INTERVALS:,}. Choose a longer interval or fewer days.",
            field="interval",
        )
    return np.unique(runs(begin, counts, interval))
