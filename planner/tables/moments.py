"""Dates with their times, from one column or two."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from planner.arrays import Floats
from planner.tables.cells import Cells, Column, distinct, matches
from planner.tables.clocks import Clocks, parse_clocks, read_clocks
from planner.tables.dates import DateClues, day_numbers
from planner.tables.names import words
from planner.tables.numbers import missing, numbers
from planner.tables.spelling import YEARS, split_stamp
from planner.tables.zone_names import zone_named
from planner.units import DAY

SERIALS = range(20_000, 80_000)
_SERIAL_OF_1970 = 25_569
_EPOCH_UNITS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
# A date, a space or T, and a time with perhaps am, pm or an offset.
_USUAL = r"^(?P<day>[^:]*\d),?[ T](?P<time>\d\d?:\d\d[\d:.]*(?: ?[AaPp][Mm])?(?:Z| ?[+-] ?\d\d?:?\d\d)?)$"


@dataclass(frozen=True, eq=False)
class Moments:
    """Times as they were written, NaT where blank, with any `offset` from UTC and `length` of a range in seconds.

    `timed` is false for bare dates. `order` is that of day and month, where it had to be settled.
    """

    wall: NDArray[np.datetime64]
    offset: Floats | None = None
    length: Floats | None = None
    timed: bool = True
    order: str | None = None

    def take(self, which: NDArray[Any]) -> "Moments":
        offset, length = (None if part is None else part[which] for part in (self.offset, self.length))
        return replace(self, wall=self.wall[which], offset=offset, length=length)


def moments(
    column: Column, time_column: Column | None = None, order: str | None = None, clues: DateClues | None = None
) -> Moments:
    """The moments in `column`, or its dates at the times in `time_column`."""
    clues = clues or DateClues(order, daily=time_column is not None)
    found = _from_iso(column) or _from_numbers(column) or _from_text(column, clues)
    pa.default_memory_pool().release_unused()
    wrong = (found.wall < np.datetime64(str(YEARS.start))) | (found.wall >= np.datetime64(str(YEARS.stop)))
    column.refuse(wrong, f"is not a date from {YEARS.start} to {YEARS.stop - 1}.")
    if time_column is not None:
        found = at_times(found, read_clocks(time_column), time_column.heading)
    return _as_headed(found, column.heading)


def at_times(dates: Moments, times: Clocks, heading: str) -> Moments:
    """Each date at its time of day. `heading` is that of the times."""
    wall: NDArray[Any] = dates.wall.astype("datetime64[D]") + _span(times.seconds)
    return _as_headed(replace(dates, wall=wall, offset=times.offset, length=times.length, timed=True), heading)


def _as_headed(found: Moments, heading: str) -> Moments:
    """Plain times under a heading such as `Start (UTC)` or `Time GMT+1` are in that zone."""
    # UTC or GMT, perhaps with an offset.
    named = re.search(r"(?:utc|gmt)(?:[+-]\d\d?(?::?\d\d)?)?", heading.lower())
    if found.offset is not None or not found.timed or not named or not {"utc", "gmt"} & set(words(heading)):
        return found
    offset = zone_named(named[0]).utcoffset(None)
    return replace(found, offset=np.full(len(found.wall), offset.total_seconds() if offset else 0.0))


def _span(seconds: Floats) -> NDArray[np.timedelta64]:
    span = np.round(np.nan_to_num(seconds) * 1e6).astype(np.int64).view("timedelta64[us]")
    span[np.isnan(seconds)] = np.timedelta64("NaT", "us")
    return span


def _since_1970(seconds: Floats) -> NDArray[np.datetime64]:
    return _span(seconds).view("datetime64[us]")


def _from_iso(column: Column) -> Moments | None:
    text = pc.if_else(column.blank, None, column.cells.text) if column.blank.any() else column.cells.text
    with suppress(pa.ArrowInvalid):
        text[:20].cast(pa.timestamp("us"))
        wall = text.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
        return Moments(wall, timed=(pc.max(pc.binary_length(text)).as_py() or 0) > len("2027-01-04"))
    return None


def _from_numbers(column: Column) -> Moments | None:
    """Spreadsheet serials and Unix times. Numbers like 20270104 are dates in text."""
    # Days in 5 digits, seconds to nanoseconds in 9 to 19, or a number with an exponent.
    pattern = r"^(\d{5}|\d{9,10}|\d{13}|\d{16}|\d{19})([.,]\d+)?$|^\d\.\d+e\+?\d+$"
    if not matches(pa.array(column.sample(), pa.string()), pattern).all():
        return None
    if (values := column.cells.typed) is None or (np.isnan(values) != column.blank).any():
        nanoseconds = pc.replace_substring_regex(column.cells.text, r"^(\d{16})\d{3}$", r"\1")
        tidy = replace(column, cells=replace(column.cells, text=nanoseconds, typed=None))
        values = numbers(tidy, "," if matches(nanoseconds, ",").any() else ".")
    middle = np.nanmedian(values)
    if middle < 1e6:
        column.refuse((values < SERIALS.start) | (values >= SERIALS.stop), "is not a date. Write it like 2027-01-04.")
        column.origin.note(f"Read the numbers under {column.heading[:60]!r} as spreadsheet dates.")
        seconds = np.round((values - _SERIAL_OF_1970) * DAY)
        return Moments(_since_1970(seconds), timed=bool(np.nansum(seconds % DAY)))
    unit = next((unit for unit, size in _EPOCH_UNITS.items() if middle / size < 5e9), "nanoseconds")
    seconds = values / _EPOCH_UNITS[unit]
    column.refuse((seconds < 1e8) | (seconds >= 5e9), f"is not a time in {unit} since 1970, as the others are.")
    column.origin.note(f"Read the numbers under {column.heading[:60]!r} as {unit} since 1970, in UTC.")
    return Moments(_since_1970(seconds), offset=np.zeros(len(column)))


def _from_text(column: Column, clues: DateClues) -> Moments:
    texts = column.cells.text
    repeats = len(pc.unique(texts[:10_000])) < 5_000
    texts, codes = distinct(texts) if repeats else (texts, np.arange(len(texts), dtype=np.int32))
    day, time = _split(texts)
    column.refuse((Cells(day).blank & ~missing(texts))[codes], "has no date. Write it like 2027-01-04 13:30.")
    timed = not Cells(time).blank.all()
    days, order = day_numbers(column, day.take(codes), replace(clues, daily=clues.daily or timed))
    # After ISO 8601's T, -05:00 is an offset and not the end of a range.
    times = parse_clocks(
        column, time.take(codes), ranges=not matches(texts[:50], r"\dT\d.*:\d\d(\.\d+)?-\d\d:\d\d$").any()
    )
    wall = _since_1970(days * DAY) + _span(np.nan_to_num(times.seconds))
    return Moments(wall, times.offset, times.length, timed, order)


def _split(texts: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Arrow splits the usual spellings at speed, and Python the rest."""
    parts = pc.extract_regex(texts, _USUAL)
    rest = parts.is_null()
    if not parts.null_count:
        return parts.field(0), parts.field(1)
    others = texts.filter(rest)
    pairs = [
        ("", "") if blank else split_stamp(text)
        for text, blank in zip(others.to_pylist(), missing(others), strict=True)
    ]
    day, time = (
        pc.replace_with_mask(parts.field(place), rest, pa.array([pair[place] for pair in pairs], pa.string()))
        for place in (0, 1)
    )
    return day, time
