"""The length of a table's intervals, and the checks that its rows keep to it."""

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.demand.series import instants, wall_seconds
from planner.tables.cells import Column
from planner.tables.columns import how_to_name
from planner.tables.spelling import kind_of
from planner.units import DAY, HOUR, format_duration


def refuse_repeats(start: pd.DatetimeIndex, column: Column) -> None:
    """Two rows for one interval could be a correction, two queues or a clock change, so neither is chosen."""
    same = np.flatnonzero(np.diff(instants(start)) == 0)
    if not len(same):
        return
    first = int(same[0])
    repeated = start[same]
    one_hour_of_a_night = repeated.hour.isin((0, 1, 2, 3, 23)).all() and repeated.hour.nunique() <= 2
    if start.tz is None and one_hour_of_a_night and start[first].weekday() >= 5:
        field = "timezone"
        remedy = "If the clocks went back that night, set timezone. Otherwise remove one."
    elif len(same) > len(start) / 4 and not (wall_seconds(start) % DAY).any():
        field = "columns.time"
        remedy = f"If another column holds the time of day, {how_to_name('time')}, and likewise for the queue."
    else:
        field = "columns.queue"
        remedy = f"Remove one, or if a column shows them to be different queues, {how_to_name('queue')}."
    raise column.fault(
        first + 1,
        f"repeats the interval of row {column.rows[first]}, on {start[first]:%Y-%m-%d}. {remedy}",
        field=field,
    )


def find_step(start: pd.DatetimeIndex, stated: Floats | None, timed: bool, column: Column, given: float | None) -> int:
    """Seconds in an interval: as the rows state it, or as their starts show it. `start` is sorted."""
    wall = wall_seconds(start)
    gaps = np.diff(instants(start))
    if not timed or (len(wall) > 1 and stated is None and not (wall % DAY).any()):
        return DAY
    if stated is not None and not np.isnan(stated).all():
        step = _commonest(stated[~np.isnan(stated)].astype(np.int64))
        if step >= DAY - HOUR and not (wall % DAY).any():
            return DAY
        # Start and end are an hour out on the night that the clocks change.
        odd = (np.abs(stated - step) > 0) & ~(
            np.isin((stated - step) % DAY, (HOUR, DAY - HOUR)) & (wall % DAY < 4 * HOUR)
        )
        column.refuse(odd & (np.r_[gaps, DAY] <= np.maximum(stated, step)) | (stated > step) & odd, _unlike(step))
    elif len(gaps) and (gaps < DAY - HOUR).any():
        step = _shown_by(gaps, column)
    elif given:
        step = int(given)
    else:
        raise column.fault(
            0, "is the only time of its day, so the length of an interval is unknown. Set interval.", field="interval"
        )
    column.refuse(
        np.array([step < 1 or DAY % step > 0]),
        f"begins an interval of {format_duration(step)}, which does not divide a day.",
    )
    astray = (gaps < step) | ((gaps % step > 0) & (np.diff(wall) % step > 0) & (gaps < max(4 * HOUR, 2 * step)))
    column.refuse(
        np.r_[False, astray],
        f"is out of step: the other rows are {format_duration(step)} apart. "
        "Correct it. If each row is one call, use kind fit.",
    )
    _refuse_bare_dates(wall, gaps > step, column)
    alone = np.r_[True, gaps > 366 * DAY] & np.r_[gaps > 366 * DAY, True] & (len(wall) > 2)
    column.refuse(alone, "is more than a year from every other row. Check its date.")
    return step


def _refuse_bare_dates(wall: Ints, apart: Bools, column: Column) -> None:
    """A date with no time is midnight only where the intervals run through midnight."""
    for row in np.flatnonzero((wall % DAY == 0) & np.r_[True, apart] & np.r_[apart, True]).tolist():
        if kind_of(column.text(row)) == "date" and len(wall) > 1:
            raise column.fault(row, "has no time, though other rows do. Add it, or remove the row if it is a total.")


def _unlike(step: int) -> str:
    return f"has an interval of another length than the usual {format_duration(step)}. Give all rows one length."


def _commonest(values: Ints) -> int:
    found, counts = np.unique(values, return_counts=True)
    return int(found[counts.argmax()])


def _shown_by(gaps: Ints, column: Column) -> int:
    within = gaps[gaps < DAY - HOUR]
    step = _commonest(within)
    if not step % within.min() and (within == within.min()).mean() > 0.2:
        step = int(within.min())
    # Rows that keep to a longer step for a good stretch are not rows with gaps between them.
    longer = (gaps > step) & (gaps < DAY - HOUR)
    steady = longer[2:] & (gaps[2:] == gaps[1:-1]) & (gaps[2:] == gaps[:-2])
    if steady.sum() > len(gaps) / 20 or np.convolve(np.r_[steady, False], np.ones(8)).max() >= 8:
        column.refuse(np.r_[steady, False], _unlike(step))
    return step
