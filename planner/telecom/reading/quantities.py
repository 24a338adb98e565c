"""Reading a column as rates, amounts, distances or node names."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pyarrow as pa

from planner import units
from planner.arrays import Floats
from planner.errors import InvalidError, shown
from planner.tables.cells import Column, matches
from planner.tables.names import words
from planner.tables.numbers import numbers
from planner.telecom.reading.rate_units import TrafficUnit, spelt_out, unit_in

_METRES = {"km": 1e3, "kms": 1e3, "kilometres": 1e3, "kilometers": 1e3, "mi": 1609.344, "miles": 1609.344}
_METRES |= {"m": 1.0, "metres": 1.0, "meters": 1.0}
_WITH_RATE = r"\d\s*[a-z]*(/s|ps|/sec)$"  # A cell with its own unit: 10 Mbit/s, 1Gbps.


@dataclass(frozen=True)
class Reading:
    """What a job says about how to read its tables."""

    unit: TrafficUnit | None = None
    decimal: str | None = None
    sheet: str | None = None
    units_in_headings: bool = True


def node_names(column: Column) -> Column:
    """A column of nodes, none of them blank or absurdly long."""
    column.refuse(column.blank, "should name a node.")
    too_long = matches(column.cells.text, r"(?s).{101}")  # Any 101 characters, line breaks included.
    column.refuse(too_long, "is longer than a node's name may be, 100 characters.")
    return column


def folded(name: str) -> str:
    """What two spellings of one node share."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def amounts(column: Column, reading: Reading, field: str) -> tuple[Floats, bool]:
    """Bits, with NaN where blank, and whether they are per second. A cell's own unit comes before its heading's."""
    written = matches(column.cells.text, _WITH_RATE)
    values = numbers(column, reading.decimal, skip=written)
    column.refuse(values < 0, "is negative. Traffic and capacity are zero or more.")
    unit = unit_in(column.heading) if reading.units_in_headings else None
    if unit and reading.unit and unit != reading.unit and field == "traffic":
        raise InvalidError(
            f"unit: found {reading.unit}, but the column's heading says {unit}. Leave it out.", field="unit"
        )
    unit = unit or reading.unit
    if unit is None:
        column.refuse(
            values > 0,
            f"has no unit. Head the column like '{column.heading[:20]} (Mbit/s)', or set unit.",
            field="unit",
        )
    elif not unit.per_second:
        column.refuse(written, f"is a rate, in a column of {unit}.")
    values *= unit.bits if unit else 1
    parse = cache(units.parse_bitrate)
    positions = np.flatnonzero(written)
    for position, text in zip(positions, column.take(positions).texts(), strict=True):
        try:
            values[position] = parse(text)
        except InvalidError as error:
            raise column.fault(position, f"will not do: {error.message}") from None
    return values, unit is None or unit.per_second


def capacities(column: Column, reading: Reading) -> Floats:
    """Bits per second, where a port may go by its speed: 10G, 100GE or 1GbE."""
    texts = pa.array([spelt_out(text) for text in column.texts()], column.cells.text.type)
    return rates(replace(column, cells=replace(column.cells, text=texts)), reading, "links")


def rates(column: Column, reading: Reading, field: str) -> Floats:
    """Bits per second, with NaN where blank."""
    values, per_second = amounts(column, reading, field)
    if not per_second:
        raise InvalidError(
            f"{field}: column {shown(column.heading)} of {column.origin.name} holds amounts, not rates. "
            "Give a rate in its heading, such as Mbit/s.",
            field=field,
        )
    return values


def distances(column: Column, reading: Reading) -> Floats:
    """Metres, with NaN where blank. Plain numbers are in the heading's unit, or else kilometres."""
    named = next((_METRES[word] for word in words(column.heading) if word in _METRES), None)
    # A cell's own unit is whatever follows its last digit or space.
    own = [_METRES.get(re.sub(r".*[\d\s]", "", text).lower()) for text in column.texts()]
    values = numbers(column, reading.decimal, suffix="|".join(_METRES))
    column.refuse(values < 0, "is negative. A distance is zero or more.")
    if named is None and None in own:
        column.origin.note(f"Read {shown(column.heading)} as kilometres.")
    values *= [unit or named or 1e3 for unit in own]
    return values
