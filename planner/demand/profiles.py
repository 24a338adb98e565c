"""Spreading daily totals over the day, by a table of shares or by the shape of a history."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from planner.arrays import Floats
from planner.demand.periods import by_day
from planner.demand.reading.options import MAX_INTERVALS, ReadOptions
from planner.demand.reading.queues import choose, pooled
from planner.demand.reading.reader import read_queues
from planner.demand.series import Demand, instants, times_at, wall_seconds
from planner.errors import InvalidError, TooLargeError
from planner.tables.source import Source
from planner.units import DAY, format_duration

_A_MONDAY = date(2001, 1, 1)
_WORKING_DAYS = 5


def spread(totals: Demand, profile: Source, options: ReadOptions) -> Demand:
    """Each day's total, shared out as the profile shares that weekday, or all its days where it lacks the weekday."""
    if totals.interval < DAY:
        raise InvalidError(
            f"profile: only totals can be spread, and these figures are by {format_duration(totals.interval)}. "
            "Leave profile out.",
            field="profile",
        )
    shape = _read(profile, options, totals.queue)
    wall = wall_seconds(shape.start)
    rows = pd.DataFrame({"weekday": wall // DAY % 7, "clock": wall % DAY, "volume": shape.volume})
    if totals.interval > DAY:
        totals = by_day(totals, _weekday_weights(shape))
    like_days = [rows[rows["weekday"] == day] for day in range(7)]
    by_weekday = [(each if each["volume"].any() else rows).groupby("clock")["volume"].sum() for each in like_days]
    days = wall_seconds(totals.start) // DAY
    counts = np.array([len(by_weekday[day]) for day in range(7)])[days % 7]
    if counts.sum() > MAX_INTERVALS:
        raise TooLargeError(
            f"profile: it would make {counts.sum():,} intervals, and the limit is {MAX_INTERVALS:,}.", field="profile"
        )
    slots = pd.concat([by_weekday[day % 7] for day in days])
    owner = np.repeat(np.arange(len(days)), counts)
    weight = slots.to_numpy(float)
    start, kept = _in_zone(days[owner] * DAY + slots.index.to_numpy(), totals.start)
    owner = owner[kept]
    weight = weight[kept]
    share = weight / np.maximum(np.bincount(owner, weight), 1e-300)[owner]
    result = replace(totals.take(owner), start=start, interval=shape.interval, volume=totals.volume[owner] * share)
    note = (
        f"Spread each day's total over intervals of {format_duration(shape.interval)}, by the shape of {profile.name}."
    )
    if result.aht is None and shape.aht is not None:
        clocks, slot = np.unique(wall % DAY, return_inverse=True)
        weights = shape.volume + 1e-9
        usual = np.divide(np.bincount(slot, shape.aht * weights), np.bincount(slot, weights), dtype=np.float64)
        result = replace(result, aht=usual[np.searchsorted(clocks, wall_seconds(start) % DAY)])
        note += " Handle times come from there too."
    return result.noting(note)


def _weekday_weights(shape: Demand) -> Floats | None:
    """The mean volume of a day, by its number modulo 7. Under a working week cannot show the closed days."""
    by_date = pd.Series(shape.volume).groupby(wall_seconds(shape.start) // DAY).sum()
    by_weekday = by_date.groupby(by_date.index % 7).mean()
    if len(by_weekday) < _WORKING_DAYS:
        return None
    return np.asarray(by_weekday.reindex(range(7), fill_value=0), np.float64)


def _read(profile: Source, options: ReadOptions, queue: str | None) -> Demand:
    own = ReadOptions(
        timezone=options.timezone, date_order=options.date_order, first=_A_MONDAY, days=7, actual=True, shares=True
    )
    queues = read_queues(profile, own)
    chosen = choose([each.queue for each in queues], queue, profile.name) if len(queues) > 1 else [0]
    shape = pooled([queues[number] for number in chosen])
    if shape.interval >= DAY or not shape.volume.any():
        raise InvalidError(
            f"profile: {profile.name} should give a share or a volume for each time of day.", field="profile"
        )
    return shape


def _in_zone(wall: np.ndarray, like: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """The moments that show these local times, and which time each shows. A clock change skips or repeats some."""
    plain = times_at(wall, like.tz_localize(None))
    both = [plain.tz_localize(like.tz, ambiguous=np.full(len(wall), dst), nonexistent="NaT") for dst in (True, False)]
    real = np.flatnonzero(both[0].notna())
    moments, first = np.unique(np.concatenate([instants(each[real]) for each in both]), return_index=True)
    return times_at(moments, like), np.tile(real, 2)[first]
