"""Cells as lengths of time: plain numbers, mm:ss, a spreadsheet's durations, or text such as 4min 5s."""

import re
from contextlib import suppress
from itertools import pairwise

import numpy as np

from planner.arrays import Bools, Floats
from planner.errors import InvalidError
from planner.tables.cells import Column, matches
from planner.tables.names import plain, split_unit, words
from planner.tables.numbers import numbers
from planner.tables.words import TIME_UNITS
from planner.units import DAY, HOUR, MINUTE, parse_duration

SECONDS_IN = {"ms": 0.001, "s": 1, "min": MINUTE, "h": HOUR, "day": DAY}
# More than a plain number: a colon, a unit after a digit (but not the e of 1e3), or ISO 8601's P.
WRITTEN = r":|\d\s*[a-df-z'\"]|^P"

_PER = {"per", "por", "pro", "par"}
# A spreadsheet's day zero or a number of days, then mm:ss or hh:mm:ss, then perhaps a fraction, am or a unit.
_CLOCK = re.compile(
    r"(?:(?:1899-12-3[01]|1900-01-0[01])[ t]|(?P<days>\d{1,5})(?: ?d(?:ays?)?,? |\.(?=\d+:\d+:)))?"
    r"(?P<fields>\d{0,7}(?::[0-5]?\d){1,2})(?P<part>[.,]\d+)?(?P<night> ?am)?(?: ?(?:min|h))?"
)


def unit_in(heading: str) -> str | None:
    """The unit of time that a heading names. For mm:ss and hh:mm it is that of the first field."""
    # A form such as mm:ss, hh:mm or [h]:mm.
    if clock := re.search(r"\b(h|m)+\]?[:_ ]?(?:mm|ss)", plain(heading)):
        return "h" if "h" in clock[0] else "min"
    name, bracketed = (_without_periods(words(part)) for part in split_unit(heading))
    # "Hora" or "m" at the head of a name is seldom a unit, unless it goes on like "Minutes per call".
    name = name if _PER & set(name[1:2]) else name[1:]
    return next((TIME_UNITS[word] for word in (*bracketed, *reversed(name)) if word in TIME_UNITS), None)


def _without_periods(parts: list[str]) -> list[str]:
    """In `AHT per hour` and `AHT (30 min)`, the unit is that of the interval."""
    periods = {*_PER, "by", "half", "quarter", "5", "10", "15", "30", "60"}
    return [word for before, word in pairwise(["", *parts]) if before not in periods]


def durations(
    column: Column, unit: str | None = None, decimal: str | None = None, *, skip: Bools | None = None
) -> Floats:
    """Seconds, with NaN where missing. `unit` is that of plain numbers, and 4:05 is mm:ss unless it is `h`."""
    unit = unit or unit_in(column.heading)
    texts, codes = column.cells.coded
    written = matches(texts, WRITTEN)
    seconds = (
        numbers(column, decimal, skip=written[codes] | (False if skip is None else skip)) * SECONDS_IN[unit or "s"]
    )
    if written.any():
        hours_first = unit == "h" and not re.search(r"h\W*mm\W*ss", column.heading.lower())
        parsed = np.full(len(texts), np.nan)
        parsed[written] = [_seconds(text, hours_first) for text in texts.filter(written).to_pylist()]
        column.refuse(
            (written & np.isnan(parsed))[codes], "is not a length of time. Write it like 245, 4:05 or 4min 5s."
        )
        seconds = np.where(written[codes], parsed[codes], seconds)
    column.refuse(seconds < 0, "is negative. A length of time must be zero or more.")
    return seconds


def _seconds(text: str, hours_first: bool) -> float:
    text = plain(text[:80])
    if clock := _CLOCK.fullmatch(text):
        fields = [int(field or 0) for field in clock["fields"].split(":")]
        if clock["night"]:
            fields[0] %= 12
        total = sum(field * 60**power for power, field in enumerate(reversed(fields)))
        total += float((clock["part"] or "0").replace(",", "."))
        return float(total * (MINUTE if len(fields) == 2 and hours_first else 1) + int(clock["days"] or 0) * DAY)
    # PT4M5S, 4'05" and 4m05 all become 4min5s or the like.
    text = re.sub(r"^p(?:(\d+d)|0d)?t", r"\1", text).replace("''", "s").replace('"', "s").replace("'", "min")
    text = re.sub(r"(?<=\d)(m|min) ?(\d\d)$", r"min\2s", text)
    with suppress(InvalidError):
        return parse_duration(re.sub(r"([a-z]+)\.?", lambda word: TIME_UNITS.get(word[1], word[1]), text))
    return np.nan
