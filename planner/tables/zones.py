"""Putting written times in a time zone, through clock changes."""

from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.tables.cells import Column
from planner.tables.moments import Moments
from planner.tables.zone_names import zone_named, zone_names

_COMMON_ZONES = (
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "America/New_York", "America/Chicago", "America/Denver"),
    *("America/Los_Angeles", "America/Santiago", "America/Sao_Paulo", "Australia/Sydney", "Pacific/Auckland"),
)


def localize(
    moments: Moments,
    zone: str | None,
    column: Column,
    repeats: bool = False,
    groups: Ints | None = None,
    spare: Bools | None = None,
) -> tuple[pd.DatetimeIndex, list[str]]:
    """The moments in `zone`, or as they were written if there is none, and notes on what was done.

    When clocks go back, the first row with a repeated time is the earlier one, within each of `groups`.
    With `repeats`, as in a log, many rows may share a time, and the step back in the rows marks the change.
    A time that the clocks skipped is refused, or becomes NaT in a `spare` row.
    """
    wall = pd.DatetimeIndex(moments.wall)
    if moments.offset is not None:
        column.refuse(np.isnan(moments.offset) & wall.notna(), "has no offset from UTC, though other rows have one.")
        return _from_offsets(wall, moments.offset, zone)
    if zone is None:
        return wall, []
    local = zone_named(zone)
    early, late = (
        wall.tz_localize(local, ambiguous=np.full(len(wall), dst), nonexistent="NaT") for dst in (True, False)
    )
    if not moments.timed:
        return wall.tz_localize(local, ambiguous=np.ones(len(wall), bool), nonexistent="shift_forward"), []
    column.refuse(
        np.asarray(early.isna()) & ~np.isnat(moments.wall) & (True if spare is None else ~spare),
        f"is at a time that never came in {zone}, because the clocks went forward. Remove the row, or check timezone.",
        field="timezone",
    )
    notes = [f"Took the times as local time in {zone}."]
    twice = np.flatnonzero((early != late) & early.notna())
    if not len(twice):
        return early, notes
    second = np.zeros(len(wall), bool)
    second[twice] = _second_pass(wall, twice, repeats, groups)
    notes.append(
        f"The clocks went back on {wall[twice[0]]:%Y-%m-%d}. Repeated times were taken in the order of the rows."
    )
    return early.where(second == (early > late), late), notes


def _second_pass(wall: pd.DatetimeIndex, twice: Ints, repeats: bool, groups: Ints | None) -> Bools:
    rows = pd.DataFrame({"time": wall[twice], "group": 0 if groups is None else groups[twice]})
    newest_first = (wall[1:] < wall[:-1]).sum() > (wall[1:] > wall[:-1]).sum()
    rows = rows[::-1] if newest_first else rows
    if repeats:
        day = rows["time"].dt.date
        back = rows["time"].groupby(day).diff() < pd.Timedelta(minutes=-20)
        return back.groupby(day).cummax().sort_index().to_numpy(bool)
    return rows.duplicated().sort_index().to_numpy(bool)


def _from_offsets(wall: pd.DatetimeIndex, offset: Floats, zone: str | None) -> tuple[pd.DatetimeIndex, list[str]]:
    utc = (wall - pd.to_timedelta(np.nan_to_num(offset).astype(np.int64), unit="s")).tz_localize(UTC)
    if zone is not None:
        moved = utc.tz_convert(zone_named(zone))
        same = ((moved.tz_localize(None) == wall) | wall.isna()).all()
        return moved, [] if same else [f"Moved the times from the offset that they were written in to {zone}."]
    known = np.flatnonzero(wall.notna())
    offsets = np.unique(offset[known])
    if len(offsets) == 1:
        fixed = timezone(timedelta(seconds=offsets[0])) if offsets[0] else UTC
        note = f"The times are marked as {fixed} and were kept as written. Set timezone to move them to local time."
        return utc.tz_convert(fixed), [note]
    if match := _zone_with(utc[known], offset[known]):
        note = f"The times were kept as written. Their offsets change as in {match}; set timezone if another is meant."
        return utc.tz_convert(match), [note]
    return utc, [
        "The times have offsets that fit no one time zone, so they were moved to UTC. Set timezone for another."
    ]


def _zone_with(utc: pd.DatetimeIndex, offset: Floats) -> tzinfo | None:
    order = np.argsort(utc)
    changes = np.flatnonzero(np.diff(offset[order]))[:50]
    probes = (
        [(utc[row].to_pydatetime(), offset[row]) for row in order[np.r_[changes, changes + 1]]] if len(order) else []
    )
    for zone in map(zone_named, (*_COMMON_ZONES, *zone_names().values()) if probes else ()):
        if all(moment.astimezone(zone).utcoffset() == timedelta(seconds=seconds) for moment, seconds in probes):
            shown = utc.tz_convert(zone).tz_localize(None) - utc.tz_localize(None)
            if (shown.total_seconds() == offset).all():
                return zone
    return None
