"""Telling rows of data from the blanks, totals, labels and repeated headings among them."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from planner.arrays import Bools, Ints
from planner.errors import InvalidError, listed, shown
from planner.tables.cells import Grid, matches
from planner.tables.header import Header
from planner.tables.spelling import Kind, kind_of, usual_kind
from planner.tables.words import TOTALS
from planner.units import counted

# A word for a total anywhere in a cell. "min" and "all" count only at its start.
HAS_TOTAL = rf"\b(?:{'|'.join(word for word in TOTALS if word not in ('min', 'all'))}|média)\b|^(?:min|all)\b"
# A cell that says nothing but Total, Grand total or the like.
_IS_TOTAL = r"^(?:grand |sub-?|sous-)?(?:totals?|totales|totais|summe|gesamt\w*|all queues)(?: g[eé]n?[eé]?ral)?:?$"
_ROWS_COMPARED = 200


@dataclass(frozen=True)
class Label:
    """A title, or a line such as `Date: 4 Jan 2027`, which speaks for the rows below its `row`."""

    row: int
    name: str
    value: str


@dataclass(frozen=True, eq=False)
class Body:
    """The grid's rows of data, counted from 0."""

    rows: Ints
    labels: list[Label]
    notes: list[str]


def find_body(grid: Grid, header: Header, keep: Bools | None = None) -> Body:
    """The rows of data under the headings. Those to `keep` are never taken for totals or remarks."""
    keep = np.zeros(len(grid), bool) if keep is None else keep
    filled = np.zeros(len(grid), np.int64)
    for cells in grid.columns:
        filled += ~cells.blank
    data = filled > 0
    titles = np.flatnonzero(data[: header.first])
    data[: header.body] = False
    spread = np.flatnonzero(data)
    spread = spread[np.linspace(0, len(spread) - 1, min(60, len(spread))).astype(int)]
    samples = (cells.text.take(spread) for cells in grid.columns)
    kinds = [usual_kind(each.filter(~matches(each, HAS_TOTAL)).to_pylist()) for each in samples]
    repeated = data & _repeats(grid, header)
    totals = data & ~repeated & ~keep & _totals(grid, kinds)
    data &= ~(repeated | totals)
    _check_tabs(grid, data)
    asides = _asides(grid, kinds, filled, data) if grid.headings is None else np.zeros(0, int)
    asides = asides[~keep[asides]]
    data[asides] = False
    _check_widths(grid, header, data)
    _check_one_table(grid, header, titles, asides)
    skipped = {"title row": titles, "repeated heading": np.flatnonzero(repeated), "total row": np.flatnonzero(totals)}
    skipped["text row"] = asides
    notes = [_skipped(what, rows + grid.above + 1) for what, rows in skipped.items() if len(rows)]
    labels = [label for row in (*titles, *asides) for label in _labels(int(row) + grid.above + 1, grid.row(row))]
    return Body(np.flatnonzero(data), labels, notes)


def _skipped(what: str, rows: Ints) -> str:
    return f"Skipped {counted(len(rows), what)} ({'row' if len(rows) == 1 else 'rows'} {listed(rows, 5)})."


def _repeats(grid: Grid, header: Header) -> Bools:
    repeated = np.zeros(len(grid), bool)
    for row in range(header.first, header.body):
        same = [pc.equal(cells.text, text) for cells, text in zip(grid.columns, grid.row(row), strict=True)]
        repeated |= np.all([np.asarray(each) for each in same], axis=0)
    return repeated


def _totals(grid: Grid, kinds: list[Kind]) -> Bools:
    """Among dates and figures any word for a total marks one. Among names, only a cell that says nothing else."""
    totals = np.zeros(len(grid), bool)
    gapped = np.zeros(len(grid), bool)
    for cells, kind in zip(grid.columns, kinds, strict=True):
        if kind in ("date", "clock", "stamp"):
            gapped |= cells.blank
    for place, (cells, kind) in enumerate(zip(grid.columns, kinds, strict=True)):
        if kind in ("text", "blank"):
            totals |= cells.holding(_IS_TOTAL) & (gapped | (place < 4))
            totals |= cells.holding(r"\b(?:sub)?total|summe|ergebnis") & gapped
        elif kind != "number" or place == 0:
            totals |= matches(cells.text, HAS_TOTAL)
    return totals


def _asides(grid: Grid, kinds: list[Kind], filled: Ints, data: Bools) -> Ints:
    """Comments, labels between blocks, and the lines of text under the last row."""
    place = next((place for place, kind in enumerate(kinds) if kind != "blank"), 0)
    first = grid.columns[place].text
    kind = kinds[place]
    # A comment, a code fence, or a rule such as -----.
    marked = matches(first, r"^(?:# |//|```|[-=_+:]{3,}$)") | (matches(first, "^#") & (filled == 1))
    # Words before a colon, or words alone in a column of figures.
    odd = matches(first, r"^\pL[^\d:]*:" if kind == "text" else r"^\pL[^\d:]*(?::|$)")
    if kind == "clock":
        # A pivot table puts each date, with its total, in the column of the times that follow it.
        texts, codes = grid.columns[place].coded
        marked |= np.array(
            [":" not in text and kind_of(text) == "date" and len(text) > 5 for text in texts.to_pylist()]
        )[codes]
    lone = (filled == 1) & (len(grid.columns) > 1)
    last = np.flatnonzero(data & ~lone).max(initial=-1)
    for row in np.flatnonzero(data & ~marked & (lone | odd)).tolist():
        cells = [cell for cell in grid.row(row) if cell]
        found = [kind_of(cell) for cell in cells]
        if len(cells) > 1:
            label = cells[0].endswith(":") or (kind != "text" and not {"number", "clock"} & set(found))
            marked[row] = found[0] == "text" and label
        elif not first[row].as_py():
            marked[row] = found[0] == "text" and (row > last or kinds[grid.row(row).index(cells[0])] != "text")
        elif kind == "text":
            marked[row] = row > last >= 0 or ":" in cells[0]
        else:
            marked[row] = (found[0] == "text" and not cells[0][0].isdecimal()) or (found[0], kind) == ("date", "clock")
    return np.flatnonzero(data & marked)


def _labels(row: int, cells: list[str]) -> list[Label]:
    texts = [cell[:300] for cell in cells if cell]
    labels = []
    while texts:
        text = texts.pop(0).lstrip("# ")
        name, colon, value = text.partition(":")
        if colon and value.strip() and not re.search(r"\d", name):
            labels.append(Label(row, name.strip(), value.strip()))
        elif texts and kind_of(text) == "text":
            labels.append(Label(row, text.rstrip(":"), texts.pop(0)))
        else:
            labels.append(Label(row, "", text))
    return labels


def _check_one_table(grid: Grid, header: Header, titles: Ints, asides: Ints) -> None:
    """Rows of another table must not pass for titles, nor its headings for a label."""
    kinds = [set(map(kind_of, grid.row(row))) for row in titles.tolist()]
    timed = sum("number" in each and bool(each & {"clock", "stamp"}) for each in kinds)
    names = set(header.headings) - {""}
    again = (row for row in asides[:1000].tolist() if len(names & set(grid.row(row))) > 1)
    if (row := header.first if timed > 1 else next(again, None)) is not None:
        raise InvalidError(
            f"{grid.name}, row {grid.above + row + 1}: another table begins here, with other headings. "
            "Give both the same headings, or each a file of its own.",
            row=grid.above + row + 1,
        )


def _check_tabs(grid: Grid, data: Bools) -> None:
    """A row with spaces where a tab should be has too few cells, though it reads word for word like a whole row."""
    if not grid.tabbed or grid.widths is None or not data.any():
        return
    width = int(np.median(grid.widths[data]))
    short = np.flatnonzero(data & (grid.widths < width))[:_ROWS_COMPARED]
    if not len(short):
        return
    whole = [grid.row(row) for row in np.flatnonzero(data & (grid.widths == width))[:_ROWS_COMPARED].tolist()]
    usual = {_kinds_of_words(cells) for cells in whole}
    most_words = np.max([[len(cell.split()) for cell in cells] for cells in whole], axis=0, initial=1)
    for row in short.tolist():
        cells = grid.row(row)
        crowded = [cell for cell, most in zip(cells, most_words, strict=False) if len(cell.split()) > most]
        if crowded and _kinds_of_words(cells) in usual:
            raise InvalidError(
                f"{grid.name}, row {grid.above + row + 1}: it has {grid.widths[row]} cells for {width} columns, "
                f"and {shown(crowded[0])} has spaces where a tab should be. Put a tab between its values.",
                row=grid.above + row + 1,
            )


def _kinds_of_words(cells: list[str]) -> tuple[Kind, ...]:
    return tuple(kind_of(word) for cell in cells for word in cell.split())


def _check_widths(grid: Grid, header: Header, data: Bools) -> None:
    """A separator inside a value that lacks quotes moves every later cell into the wrong column."""
    if grid.widths is None or not data.any():
        return
    headed = header.body > header.first and not grid.row(header.first)[0].startswith("# ")
    width = grid.widths[header.first : header.body].max() if headed else np.median(grid.widths[data])
    beyond = np.zeros(len(grid), bool)
    for cells in grid.columns[int(width) :]:
        beyond |= ~cells.blank
    named = [place for place, heading in enumerate(header.headings) if heading]
    if named and len(np.unique(grid.widths[data])) > 1:
        for cells in grid.columns[named[-1] + 1 :]:
            beyond |= ~cells.blank & (grid.widths > width)
    remedy = "Put quotes around any value that holds the separator."
    if grid.spaced and headed:
        beyond |= grid.widths < width
        remedy = "With only spaces between the columns, give each a value in every row, or save the table as CSV."
    if (beyond & data).any():
        row = int((beyond & data).argmax())
        raise InvalidError(
            f"{grid.name}, row {grid.above + row + 1}: it has {grid.widths[row]} cells for {int(width)} columns: "
            f"{shown(' | '.join(grid.row(row)))}. {remedy}",
            row=grid.above + row + 1,
        )
