"""Columns of rates, distances and node names."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from planner import units
from planner.arrays import Floats
from planner.errors import InvalidError, listed, quoted, shown
from planner.tables.cells import Column, matches
from planner.tables.names import key, words
from planner.tables.numbers import numbers
from planner.tables.table import Table
from planner.telecom.reading.rate_units import TrafficUnit, unit_in

_ENDS = """from/to, source/target, src/dst, origin/destination, source/dest, from node/to node, source node/target node,
src node/dst node, source node/destination node, node a/node b, router a/router b, site a/site b, a end/b end,
a end/z end, origen/destino, origem/destino, von/nach, quelle/ziel, origine/destination, a/b, a/z, node 1/node 2"""
FROM, TO = zip(*(pair.strip().split("/") for pair in _ENDS.split(",")), strict=True)
# A node may itself be called `a` or `node 1`, so those do not mark a row as the headings.
END_HEADINGS = [name for name in (*FROM, *TO) if len(name) > 1 and not name[-1].isdecimal()]
_METRES = {"km": 1e3, "kms": 1e3, "kilometres": 1e3, "kilometers": 1e3, "mi": 1609.344, "miles": 1609.344}
_METRES |= {"m": 1.0, "metres": 1.0, "meters": 1.0}
_WITH_RATE = r"\d\s*[a-z]*(/s|ps|/sec)$"


@dataclass(frozen=True)
class Reading:
    """What a job says about how to read its tables."""

    unit: TrafficUnit | None = None
    decimal: str | None = None
    sheet: str | None = None
    units_in_headings: bool = True


def starting(table: Table, *names: str) -> Column | None:
    """The column with one of `names`, or else the only one whose heading starts with it, as capacity_gbps does."""
    if found := table.find(*names):
        return found
    near = [column for column in table.columns if (words(column.heading) or [""])[0] in names]
    return near[0] if len(near) == 1 else None


def in_order(table: Table, *headings: str) -> Table:
    """A table with no headings and just these columns is taken to have them in this order."""
    if table.headed or len(table.columns) != len(headings):
        return table
    table.origin.note(f"{table.name} has no headings, so its columns were taken as {listed(headings)}.")
    return replace(
        table, columns=[replace(each, heading=name) for each, name in zip(table.columns, headings, strict=True)]
    )


def node_names(column: Column) -> Column:
    """A column of nodes, none of them blank or absurdly long."""
    column.refuse(column.blank, "should name a node.")
    column.refuse(matches(column.cells.text, r"(?s).{101}"), "is longer than a node's name may be, 100 characters.")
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
    known: dict[str, float] = {}
    for position, text in zip(np.flatnonzero(written), column.take(np.flatnonzero(written)).texts(), strict=True):
        try:
            values[position] = known[text] if text in known else known.setdefault(text, units.parse_bitrate(text))
        except InvalidError as error:
            raise column.fault(position, f"will not do: {error.message}") from None
    return values, unit is None or unit.per_second


def capacities(column: Column, reading: Reading) -> Floats:
    """Bits per second, where a port may go by its speed: 10G, 100GE or 1GbE."""
    texts = pc.replace_substring_regex(column.cells.text, r"^([\d.]+) ?([MGT])(?:b?E)?$", r"\1\2bit/s")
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
    own = [_METRES.get(re.sub(r".*[\d\s]", "", text).lower()) for text in column.texts()]
    values = numbers(column, reading.decimal, suffix="|".join(_METRES))
    column.refuse(values < 0, "is negative. A distance is zero or more.")
    if named is None and None in own:
        column.origin.note(f"Read {shown(column.heading)} as kilometres.")
    values *= [unit or named or 1e3 for unit in own]
    return values


def note_unused(table: Table, used: Sequence[Column | None]) -> None:
    """Say which columns were passed over, since one of them may be misnamed."""
    if unused := [column.heading for column in table.columns if column not in used and key(column.heading)]:
        table.origin.note(f"Did not use these columns of {table.name}: {quoted(unused)}.")
