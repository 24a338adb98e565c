"""A column of times of day."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from planner.arrays import Floats
from planner.tables.cells import Column, distinct, matches
from planner.tables.numbers import missing, numbers
from planner.tables.spelling import ClockReading, clock_readings, split_stamp
from planner.units import DAY, HOUR, MINUTE

_NOT_A_TIME = "is not a time of day. Write it like 13:30, 1:30 PM or 13:30-14:00."


@dataclass(frozen=True, eq=False)
class Clocks:
    """Seconds after midnight, NaN where blank. Ranges give `length`, and times with a zone give `offset`."""

    seconds: Floats
    length: Floats | None = None
    offset: Floats | None = None


def read_clocks(column: Column) -> Clocks:
    """The times in a column of their own. A date beside a time is passed over."""
    texts, codes = column.cells.coded
    absent = missing(texts)
    # Every cell is a plain number.
    if (absent | matches(texts, r"^\d*[.,]?\d+(e-\d+)?$")).all() and not absent.all():
        return Clocks(_from_numbers(column, texts.filter(~absent)))
    times = []
    for text, blank in zip(texts.to_pylist(), absent, strict=True):
        day, time = ("", text) if re.fullmatch(r"[\d:]+", text) else split_stamp(text)
        whole_date = not time and re.fullmatch(r"\d{4}-\d\d-\d\d", day)
        if blank:
            times.append("")
        elif whole_date:
            # A spreadsheet keeps 24:00 as the day after its day zero.
            times.append("24:00" if day < "1901" else "0:00")
        else:
            times.append(time or day)
    return parse_clocks(column, pa.array(times, pa.string()).take(codes))


def parse_clocks(column: Column, texts: pa.Array, ranges: bool = True) -> Clocks:
    """The same for `texts`, the time part of each cell. Without `ranges`, -05:00 can only be an offset."""
    values, codes = distinct(texts)
    written = values.to_pylist()
    found = [_readings(text) if text else [ClockReading(np.nan)] for text in written]
    column.refuse(np.array([not readings for readings in found], bool)[codes], _NOT_A_TIME)
    both = [readings for readings in found if len(readings) > 1]
    # The end of a range moves with its start, and an offset stays.
    as_range = ranges and (
        any(len(readings) == 1 and readings[0].end for readings in found)
        or (
            all(span.end is not None and span.end - span.seconds <= 4 * HOUR for span, _ in both)
            and len({zoned.offset for _, zoned in both}) == len({span.seconds for span, _ in both})
        )
    )
    table = np.array([readings[0 if as_range else -1] for readings in found], dtype=float).reshape(-1, 3)
    seconds, end, offset = table.T
    return Clocks(
        seconds[codes],
        None if np.isnan(end).all() else (end - seconds)[codes],
        None if np.isnan(offset).all() else offset[codes],
    )


def _readings(text: str) -> list[ClockReading]:
    first, bar, second = text.partition("|")
    starts = clock_readings(first)
    if not bar:
        return starts
    if not starts or not (ends := clock_readings(second)):
        return []
    start = starts[-1]
    end = ends[-1]
    length = (end.seconds - (end.offset or 0) - start.seconds + (start.offset or 0)) % DAY or DAY
    return [ClockReading(start.seconds, start.seconds + length, start.offset)]


def _from_numbers(column: Column, texts: pa.Array) -> Floats:
    values = numbers(column, "," if matches(texts, ",").any() else ".")
    known = values[~np.isnan(values)]
    whole = (known % 1 == 0).all()
    hundredths = np.round(known % 1 * 100, 6)
    if not whole and known.max() <= 1:
        how = "fractions of a day"
        seconds = np.round(values * DAY)
    elif whole and known.max() <= 24 and not matches(texts, r"^\d{3}").any():
        how = "hours"
        seconds = values * HOUR
    elif whole:
        digits = 6 if known.max() > 2400 else 4
        hours, rest = np.divmod(values * (100 if digits == 4 else 1), 10_000)
        column.refuse((rest >= 6000) | (rest % 100 >= 60), _NOT_A_TIME)
        how = "HHMMSS"[:digits]
        seconds = hours * HOUR + rest // 100 * MINUTE + rest % 100
    elif (hundredths % 5 == 0).all() and hundredths.max() < 60 and not np.isin(hundredths, (0, 25, 50)).all():
        how = "hours.minutes"
        seconds = values // 1 * HOUR + np.round(values % 1 * 100) * MINUTE
    else:
        how = "hours with decimals"
        seconds = np.round(values * 60) * MINUTE
    column.refuse(seconds > DAY, _NOT_A_TIME)
    column.origin.note(f"Read the numbers under {column.heading[:60]!r} as {how}.")
    return seconds
