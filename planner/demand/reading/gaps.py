"""Telling closed hours from missing data, and estimating what is missing.

A gap is missing data when the queue is usually open right through it: on the same weekday in the
weeks around, or for a short gap, on the days around. Any other gap is a closure.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.days import day_number
from planner.demand.reading.options import ReadOptions
from planner.demand.series import Demand, instants, runs, times_at, wall_seconds
from planner.errors import listed
from planner.units import DAY, HOUR, WEEK, counted, format_clock, format_number

_WEEKS_AROUND = [weeks * WEEK for weeks in range(-4, 5) if weeks]
_DAYS_AROUND = [days * DAY for days in range(-6, 7) if days]
_SHORT_GAP = 4 * HOUR
_LONGEST_GAP = WEEK

InWindow = Callable[[Ints], Bools]


def with_gaps_filled(rows: Demand, closed: Bools, options: ReadOptions) -> Demand:
    """`rows`, whose volumes and handle times may be NaN, as demand with none missing. `closed` rows are left out."""
    known = ~np.isnan(rows.volume)
    demand = rows if known.all() else rows.take(known)
    wanted = in_window(options)
    if demand.interval < DAY:
        moments = instants(rows.start)
        missing = np.setdiff1d(_missing(demand, moments[~known & ~closed]), moments[closed])
        demand = _filled(demand, missing, wanted) if len(missing) else demand
    dropped = ~known & wanted(wall_seconds(rows.start)) & ~rows.start.isin(demand.start) if not known.all() else ~known
    if dropped.any():
        demand = demand.noting(
            f"Took {counted(int(dropped.sum()), 'interval')} with no volume as closed: {_when(rows.start[dropped])}."
        )
    return _with_handle_times(demand, wanted).noting(*_closures(demand, wanted))


def in_window(options: ReadOptions) -> InWindow:
    """A test of which local times, in seconds, are on the days wanted."""
    if options.first is None:
        return lambda wall: np.ones(len(wall), bool)
    first = day_number(options.first) * DAY
    return lambda wall: (wall >= first) & (wall < first + (options.days or 10**6) * DAY)


def _when(times: pd.DatetimeIndex) -> str:
    more = f" and {len(times) - 3:,} more" if len(times) > 3 else ""
    return ", ".join(f"{time:%Y-%m-%d %H:%M}" for time in times[:3]) + more


def _among(values: Ints, ordered: Ints) -> Bools:
    found: Bools = ordered[np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)] == values
    return found


class _UsualHours:
    """When the table shows the queue open, by the local clock."""

    def __init__(self, demand: Demand) -> None:
        self.like = demand.start
        self.wall = np.sort(wall_seconds(demand.start))
        self.days = np.unique(self.wall // DAY)
        self.by_week = np.unique(self.wall % WEEK, return_counts=True)

    def clock(self, moments: Ints) -> Ints:
        return wall_seconds(times_at(moments, self.like))

    def usually_open(self, moments: Ints, short: Bools, alone: Bools) -> Bools:
        """With no other day to go by, the answer is `alone`."""
        wall = self.clock(moments)
        weekly = sum(_among(wall + shift, self.wall).astype(int) for shift in _WEEKS_AROUND)
        weeks = np.sum([(wall + shift >= self.wall[0]) & (wall + shift <= self.wall[-1]) for shift in _WEEKS_AROUND], 0)
        daily = sum(_among(wall + shift, self.wall).astype(int) for shift in _DAYS_AROUND)
        days = sum(_among((wall + shift) // DAY, self.days).astype(int) for shift in _DAYS_AROUND)
        by_day = np.where(days > 0, 2 * daily >= days, alone)
        one_week = np.where(weeks == 1, (weekly == 1) & by_day, short & by_day)
        return np.where(weeks > 1, 2 * weekly >= weeks, one_week) | (short & self._open_over_the_years(wall))

    def _open_over_the_years(self, wall: Ints) -> Bools:
        """Exports that leave out intervals with no calls can lack a quiet hour for weeks on end."""
        times, counts = self.by_week
        found = np.minimum(np.searchsorted(times, wall % WEEK), len(times) - 1)
        weeks = (self.wall[-1] - self.wall[0]) / WEEK
        return np.asarray((times[found] == wall % WEEK) & (counts[found] > weeks / 2) & (weeks > len(_WEEKS_AROUND)))


def _missing(demand: Demand, blank: Ints) -> Ints:
    """The starts of the intervals that should have had a volume. `blank` are those whose row is there, but empty."""
    step = int(demand.interval)
    moments = instants(demand.start)
    usual_hours = _UsualHours(demand)
    lengths = np.diff(moments) - step
    places = np.flatnonzero((lengths > 0) & (lengths <= _LONGEST_GAP) & (lengths % step == 0))
    first = moments[places] + step
    counts = lengths[places] // step
    short = counts * step <= max(step, _SHORT_GAP)
    alone = (counts == 1) | (counts * step < HOUR)
    # Probing each gap's ends and middle rules out the nights cheaply. The rest are then tried in full.
    likely = np.ones(len(first), bool)
    for probe in (0, counts // 2, counts - 1):
        likely[likely] = usual_hours.usually_open((first + probe * step)[likely], short[likely], alone[likely])
    first = first[likely]
    counts = counts[likely]
    short = short[likely]
    alone = alone[likely]
    slots = runs(first, counts, step)
    gap = np.repeat(np.arange(len(first)), counts)
    shut = np.bincount(gap, ~usual_hours.usually_open(slots, short[gap], alone[gap]), len(first)) > counts / 10
    # One empty cell at the edge of a day is missing too, where other days are open then.
    edge = blank[(_among(blank - step, moments) | _among(blank + step, moments))]
    edge = edge[~np.isin(edge - step, blank) & ~np.isin(edge + step, blank)]
    yes = np.ones(len(edge), bool)
    return np.union1d(slots[~shut[gap]], edge[usual_hours.usually_open(edge, yes, yes)])


def _filled(demand: Demand, missing: Ints, wanted: InWindow) -> Demand:
    moments = instants(demand.start)
    step = int(demand.interval)
    wall = wall_seconds(demand.start)
    at = wall_seconds(times_at(missing, demand.start))
    after = np.minimum(np.searchsorted(moments, missing), len(moments) - 1)
    before = np.maximum(np.searchsorted(moments, missing) - 1, 0)
    near = (moments[after] - moments[before] <= max(2 * step, HOUR + step)) & (after != before)
    nearest = np.where(np.abs(missing - moments[before]) <= np.abs(moments[after] - missing), before, after)
    estimate = np.where(near, np.interp(missing, moments, demand.volume), np.nan)
    by_clock = pd.Series(demand.volume, wall).groupby(level=0).mean() if not near.all() else None
    for shifts in (_WEEKS_AROUND, _DAYS_AROUND):
        if by_clock is not None and (left := np.isnan(estimate)).any():
            around = pd.DataFrame({shift: by_clock.reindex(at[left] + shift).to_numpy() for shift in shifts})
            some = around.notna().any(axis=1).to_numpy()
            estimate[np.flatnonzero(left)[some]] = around[some].median(axis=1)
    estimate = np.where(np.isnan(estimate), demand.volume[nearest], estimate)
    order = np.argsort(np.r_[moments, missing], kind="stable")
    filled = replace(
        demand,
        start=times_at(np.r_[moments, missing], demand.start),
        volume=np.r_[demand.volume, estimate],
        aht=None if demand.aht is None else np.r_[demand.aht, np.full(len(missing), np.nan)],
        filled=np.r_[_flags(demand.filled, len(moments)), np.ones(len(missing), bool)],
        aht_filled=None,
    ).take(order)
    if not (told := wanted(at)).any():
        return filled
    how = []
    if near[told].any():
        how.append("the intervals on either side")
    if not near[told].all():
        how.append("the same time on like days nearby")
    return filled.noting(
        f"Filled {counted(int(told.sum()), 'missing interval')} ({_when(times_at(missing[told], demand.start))}) with "
        f"{format_number(estimate[told].sum())} calls, estimated from {' or '.join(how)}. "
        f"{'' if demand.aht is None else 'Their handle time is the mean for that hour. '}"
        "If there were no calls then, give rows with 0."
    )


def _flags(mask: Bools | None, count: int) -> Bools:
    return np.zeros(count, bool) if mask is None else mask


def _with_handle_times(demand: Demand, wanted: InWindow) -> Demand:
    if demand.aht is None or (good := demand.aht > 0).all():
        return demand
    if not good.any():
        return replace(demand, aht=None, aht_filled=None)
    wall = wall_seconds(demand.start)
    hour = wall % DAY // HOUR
    weight = np.where(good, demand.volume + 1e-9, 0)
    work = np.bincount(hour, weight * np.nan_to_num(demand.aht))
    calls = np.bincount(hour, weight)
    usual: Floats = np.divide(work, calls, out=np.full(len(work), work.sum() / calls.sum()), where=calls > 0)
    result = replace(demand, aht=np.where(good, demand.aht, usual[hour]), aht_filled=~good)
    if not (told := ~good & (demand.volume > 0) & wanted(wall) & ~_flags(demand.filled, len(wall))).any():
        return result
    return result.noting(
        f"Filled the handle time of {counted(int(told.sum()), 'interval')} where it was 0 or missing "
        f"({_when(demand.start[told])}) with the mean for that hour of the day."
    )


def _closures(demand: Demand, wanted: InWindow) -> list[str]:
    """What was taken as closed: whole days that are usually open, stops within a day, and days cut short."""
    if demand.interval > DAY:
        return []
    wall = wall_seconds(demand.start)
    step = int(demand.interval)
    days, first = np.unique(wall // DAY, return_index=True)
    absent = np.setdiff1d(np.arange(days[0], days[-1] + 1), days)
    absent = absent[wanted(absent * DAY) & np.isin(absent % 7, days % 7)]
    notes = [f"There are no figures for {_dates(absent)}. Taken as closed."] if len(absent) else []
    if step >= DAY:
        return notes
    stops = np.flatnonzero((np.diff(instants(demand.start)) > step) & (np.diff(wall // DAY) == 0))
    if len(stops := stops[wanted(wall[stops])]):
        spans = dict.fromkeys(
            f"{format_clock((wall[n] + step) % DAY)}-{format_clock(wall[n + 1] % DAY)}" for n in stops[:500]
        )
        notes.append(
            f"There are no figures for {listed(spans, 3)} on {_dates(np.unique(wall[stops] // DAY))}. Taken as closed."
        )
    span = pd.Series(np.r_[wall[first[1:] - 1], wall[-1]] - wall[first] + step)
    usual = span.groupby(days % 7).transform("median") if len(days) > 14 else span.median()
    if len(cut := days[(span < usual).to_numpy() & wanted(days * DAY)]):
        notes.append(
            f"The figures start later or end earlier than usual on {_dates(cut)}. The rest was taken as closed."
        )
    return notes


def _dates(days: Ints) -> str:
    return listed(days.astype("datetime64[D]"), 5)
