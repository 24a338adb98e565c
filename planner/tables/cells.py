"""Columns of cells. Every format is brought to these, so that one set of rules reads them all."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from planner.arrays import Bools, Floats, Ints
from planner.errors import InvalidError, TooLargeError, shown
from planner.units import format_exact

MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000


def check_size(name: str, rows: int, columns: int, cells: int = MAX_CELLS) -> None:
    """Refuse a table that is past a limit."""
    for found, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, cells, "cells"),
    ):
        if found > limit:
            raise TooLargeError(
                f"{name} has {found:,} {what}, and the limit is {limit:,}. Split it, or leave some out."
            )


def matches(texts: pa.Array, pattern: str) -> Bools:
    """Which texts hold `pattern`, in any letter case."""
    return np.asarray(pc.match_substring_regex(texts, pattern, ignore_case=True), dtype=bool)


def distinct(texts: pa.Array) -> tuple[pa.Array, NDArray[np.int32]]:
    """Each different text once, and the place among them of every cell."""
    encoded = pc.dictionary_encode(texts)
    return encoded.dictionary, np.asarray(encoded.indices)


@dataclass(frozen=True, eq=False)
class Cells:
    """Trimmed text for every cell. `typed` holds those that the format stores as numbers, and NaN for the rest."""

    text: pa.Array
    typed: Floats | None = None

    def take(self, positions: Ints) -> "Cells":
        return Cells(self.text.take(positions), None if self.typed is None else self.typed[positions])

    def part(self, first: int, count: int) -> "Cells":
        """A run of the cells, without a copy."""
        return Cells(self.text.slice(first, count), None if self.typed is None else self.typed[first : first + count])

    @cached_property
    def coded(self) -> tuple[pa.Array, NDArray[np.int32]]:
        """As `distinct` gives them. Figures repeat so much that it pays to read each only once."""
        return distinct(self.text)

    def holding(self, pattern: str) -> Bools:
        texts, codes = self.coded
        return matches(texts, pattern)[codes]

    @cached_property
    def blank(self) -> Bools:
        return np.asarray(pc.equal(self.text, ""), dtype=bool)


def cells_of(values: Iterable[Any]) -> Cells:
    """Cells from Python values."""
    items = list(values)
    typed = np.array([_number(item) for item in items], dtype=float)
    texts = [item.strip() if type(item) is str else _written(item) for item in items]
    try:
        text = pa.array(texts, pa.string())
    except UnicodeEncodeError:
        text = pa.array([item.encode(errors="replace") for item in texts], pa.string())
    return Cells(text, None if np.isnan(typed).all() else typed)


def joined(parts: list[Cells]) -> Cells:
    """Several runs of cells, end to end."""
    typed = np.concatenate([np.full(len(part.text), np.nan) if part.typed is None else part.typed for part in parts])
    return Cells(pa.concat_arrays([part.text for part in parts]), typed)


def _number(value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, str | bool | np.timedelta64) or not isinstance(value, numbers.Real):
        return math.nan
    return math.inf if isinstance(value, int) and abs(value) > 1e300 else float(value)


def _written(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else format_exact(value)
    if value is None or str(type(value).__name__) in ("NaTType", "NAType"):
        return ""
    if isinstance(value, datetime):
        # A spreadsheet keeps a time with no date as a moment on its day zero.
        return _written(value.time()) if value.date() <= date(1900, 1, 1) else value.isoformat(" ")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 6), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
    return "inf" if isinstance(value, int) and abs(value) > 1e300 else str(value).strip()


@dataclass(frozen=True, eq=False)
class Grid:
    """A sheet as it lies, title rows and all. Formats that name their columns give `headings`.

    `widths` counts the fields on each line of a text file. `mark` is the decimal mark that the format implies.
    `above` counts the sheet's rows above a grid that is only a part of it. `spaced` text has only spaces between
    its cells, so an empty one leaves no trace. `tabbed` text has tabs between them.
    """

    name: str
    columns: list[Cells]
    notes: tuple[str, ...] = ()
    headings: list[str] | None = None
    sheet: str | None = None
    widths: Ints | None = None
    mark: str | None = None
    timezone: str | None = None
    above: int = 0
    spaced: bool = False
    tabbed: bool = False

    def __len__(self) -> int:
        return len(self.columns[0].text) if self.columns else 0

    def row(self, number: int) -> list[str]:
        return [cells.text[number].as_py() for cells in self.columns]

    def top(self, count: int) -> list[list[str]]:
        """The first rows."""
        return [list(row) for row in zip(*(cells.text[:count].to_pylist() for cells in self.columns), strict=True)]


@dataclass(frozen=True, eq=False)
class Origin:
    """What a table's columns share: its name, what suggests its decimal mark, and notes on how it was read."""

    name: str
    mark: str | None = None
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


@dataclass(frozen=True, eq=False)
class Column:
    """A table's column. `rows` and `places` number each cell's row and column from 1, as its user sees them."""

    heading: str
    cells: Cells
    rows: Ints
    places: Ints | int
    origin: Origin

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def blank(self) -> Bools:
        return self.cells.blank

    def texts(self) -> NDArray[np.object_]:
        values, codes = self.cells.coded
        # macOS keeps an accent apart from its letter, and a name is the same name either way.
        return np.array([normalize("NFC", text) for text in values.to_pylist()], dtype=object)[codes]

    def text(self, position: int) -> str:
        return str(self.cells.text[int(position)].as_py())

    def sample(self, count: int = 60) -> list[str]:
        """Different texts from all along the column."""
        filled = np.flatnonzero(~self.blank)
        spread = filled[np.linspace(0, len(filled) - 1, min(count, len(filled))).astype(int)]
        return list(dict.fromkeys(self.cells.text.take(np.union1d(filled[:5], spread)).to_pylist()))

    def take(self, positions: Ints) -> "Column":
        if len(positions) == len(self) and (positions == np.arange(len(self))).all():
            return self
        places = self.places if isinstance(self.places, int) else self.places[positions]
        return replace(self, cells=self.cells.take(positions), rows=self.rows[positions], places=places)

    def filled_down(self) -> "Column":
        """Each blank takes the value above it, as under merged cells. A few blanks are not that, and stay blank."""
        if self.blank.mean() < 1 / 3:
            return self
        return replace(
            self, cells=self.cells.take(np.maximum.accumulate(np.where(self.blank, 0, np.arange(len(self)))))
        )

    def fault(self, position: int | np.integer[Any], problem: str, **details: Any) -> InvalidError:
        """An error that names a cell and quotes it. `problem` carries on from the quotation."""
        row = int(self.rows[position])
        text = self.text(int(position))
        label = shown(self.heading, 40) if isinstance(self.places, int) else str(self.places[position])
        return InvalidError(
            f"{self.origin.name}, row {row}, column {label}: {shown(text) if text else 'the empty cell'} {problem}",
            row=row,
            column=self.heading[:300] if isinstance(self.places, int) else label,
            **details,
        )

    def refuse(self, wrong: Bools, problem: str, **details: Any) -> None:
        """Raise a fault for the first cell that is `wrong`, if any is."""
        if wrong.any():
            raise self.fault(wrong.argmax(), problem, **details)
