"""Tables with days, times or measures across the top, unfolded to a row for each interval."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Ints
from planner.demand.headings import MEASURES, is_known, meaning
from planner.tables.body import HAS_TOTAL
from planner.tables.cells import Column, Grid, cells_of, check_size, distinct, joined
from planner.tables.header import TOP_ROWS, Header, filled_across
from planner.tables.moments import SERIALS
from planner.tables.spelling import kind_of, usual_kind, weekday_in
from planner.tables.table import Table, table_in

_ROLE_OF = {"date": "date", "clock": "time", "stamp": "start", "weekday": "weekday"}


def unfold(grid: Grid) -> Table | None:
    """A row for each cell, if the grid has dates, times or weekdays for headings."""
    named = grid.headings is not None
    rows = [grid.headings, *grid.top(12)] if grid.headings is not None else grid.top(TOP_ROWS)
    for number, row in enumerate(rows[: 1 if named else None]):
        role, places = _across(row)
        below = [each for each in rows[number + 1 : number + 12] if any(each)]
        if not places or not below:
            if sum(map(is_known, row)) >= 2 and any(meaning(cell).role in MEASURES for cell in row):
                return None
            continue
        under = below[0] if all(kind_of(below[0][place]) == "text" for place in places) and not named else None
        if role == "weekday" and _across(below[0])[0] == "date":
            continue
        if _has_figures(below[bool(under) :], places):
            header = Header(row, number, rows.index(under, number) + 1 if under else number + 1 - named, 2)
            if table := _stacked(grid, header, role, places, under):
                return table
    return None


def _across(row: list[str]) -> tuple[str, list[int]]:
    """What runs across a row of headings, and in which columns."""
    cells = {place: cell for place, cell in enumerate(row) if cell and not re.search(HAS_TOTAL, cell, re.IGNORECASE)}
    kinds = {place: "weekday" if weekday_in(cell) is not None else kind_of(cell) for place, cell in cells.items()}
    if "stamp" in kinds.values():
        kinds = {place: "stamp" if kind == "date" else kind for place, kind in kinds.items()}
    places = [place for place, kind in kinds.items() if kind not in ("text", "blank")]
    if not places or places[0] == 0 or len({kinds[place] for place in places}) > 1:
        return "", []
    corner = {meaning(cell).role for cell in row[: places[0]]}
    between = [place for place in cells if places[0] < place < places[-1] and place not in places]
    if row[0].endswith(":") or any(not re.match(r"(?i)w|kw|sem", row[place]) for place in between):
        return "", []
    if len(places) == 1 and (
        len(cells) > places[0] + 1 or kinds[places[0]] == "clock" or not corner & {"time", "start"}
    ):
        return "", []
    if kinds[places[0]] != "number":
        ranges = "date" in corner and all(re.fullmatch(r"\d\d? ?- ?\d\d?", row[place]) for place in places)
        return "time" if ranges else _ROLE_OF[kinds[places[0]]], places
    figures = pd.to_numeric(pd.Series([row[place].replace(",", ".") for place in places]), errors="coerce")
    if figures.is_monotonic_increasing and figures.is_unique:
        if corner & {"time", "start"} and figures.between(SERIALS.start, SERIALS.stop).all():
            return "date", places
        if "date" in corner and len(places) > 2 and figures.max() <= 2400:
            return "time", places
    return "", []


def _has_figures(rows: list[list[str]], places: list[int]) -> bool:
    kinds = [kind_of(row[place]) for row in rows for place in places[:50]]
    return "number" in kinds and kinds.count("text") <= kinds.count("number") and not {"date", "stamp"} & set(kinds)


def _stacked(grid: Grid, header: Header, role: str, places: list[int], under: list[str] | None) -> Table | None:
    top = header.headings
    if under and all(weekday_in(under[place]) is not None for place in places):
        under = [*under[: places[0]], *[""] * (len(top) - places[0])]
    split = under is not None and any(under[places[0] :])
    if under and split:
        spans = filled_across(top)
        heads = {top[place] for place in places}
        places = [place for place in range(places[0], len(top)) if spans[place] in heads and under[place]]
        if len({frozenset(under[place] for place in places if spans[place] == head) for head in heads}) > 1:
            return None
        top = spans
    headings = [(under[place] if under else "") or header.headings[place] for place in range(len(top))]
    table = table_in(
        grid, replace(header, headings=[name or ("?" if n in places else "") for n, name in enumerate(headings)])
    )
    by_place = {column.places - 1: column for column in table.columns if isinstance(column.places, int)}
    keys = [
        column.filled_down() if _names_or_dates(column) else column for n, column in by_place.items() if n < places[0]
    ]
    check_size(grid.name, len(table) * len(places), len(keys) + 2)
    values = stack([by_place[place] for place in places], "value")
    which = np.repeat(np.arange(len(places)), len(table))

    def heading_column(heading: str, texts: list[str]) -> Column:
        cells = cells_of(texts[place] for place in places).take(which)
        return replace(values, heading=heading, cells=cells, rows=np.full(len(which), header.first + 1))

    columns = [key.take(np.tile(np.arange(len(table)), len(places))) for key in keys]
    columns = [_unnamed_if_mistaken(column, role) for column in columns]
    columns += [heading_column(role, top), *([heading_column("group", under)] if under and split else []), values]
    across = {"start": "interval"}.get(role, role)
    table.origin.note(f"The table has a column for each {across}, from {top[places[0]]} to {top[places[-1]]}.")
    return replace(table, columns=columns, headed=True)


def _names_or_dates(column: Column) -> bool:
    return usual_kind(column.sample()) in ("text", "date")


def _unnamed_if_mistaken(column: Column, across: str) -> Column:
    """The corner cell may name either axis, or the figures."""
    mistaken = meaning(column.heading).role in (across, *MEASURES) or meaning(column.heading).ideas >= {"date", "time"}
    return replace(column, heading=f"column {column.places}") if mistaken else column


def stack(columns: list[Column], heading: str) -> Column:
    """Columns of one table, end to end."""
    places = np.concatenate([np.broadcast_to(column.places, len(column)) for column in columns])
    rows = np.concatenate([column.rows for column in columns])
    return Column(heading, joined([column.cells for column in columns]), rows, places, columns[0].origin)


def pivot(table: Table) -> Table:
    """A table whose rows take turns to give volume and handle time, with a column for each measure instead."""
    names = next((column for column in table.columns if _names_measures(column)), None)
    figures = [c for c in table.columns if meaning(c.heading).ideas == {"count"} or c.heading == "value"]
    if names is None or len(figures) != 1:
        return table
    keys = [column for column in table.columns if column is not names and column is not figures[0]]
    measures, measure = distinct(names.cells.text)
    check_size(table.name, len(table), len(measures))
    frame = pd.DataFrame({n: distinct(key.filled_down().cells.text)[1] for n, key in enumerate(keys)} | {-1: measure})
    # A measure given twice for one interval makes a second row, which is then refused as a repeat.
    frame[-1] = frame.groupby(list(frame), sort=False).cumcount()
    group = frame.groupby(list(frame), sort=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1]
    columns = [key.filled_down().take(first) for key in keys]
    for code, heading in enumerate(measures.to_pylist()):
        positions = np.full(len(first), -1)
        positions[group[measure == code]] = np.flatnonzero(measure == code)
        columns.append(replace(_or_blank(figures[0], positions, first), heading=heading))
    table.origin.note("Each measure has rows of its own, which were matched by date and time.")
    return replace(table, columns=columns)


def _names_measures(column: Column) -> bool:
    roles = {meaning(text).role for text in column.sample() if is_known(text)} & set(MEASURES)
    return len(roles) >= 2


def _or_blank(column: Column, positions: Ints, near: Ints) -> Column:
    padded = joined([column.cells, cells_of([""])])
    taken = column.take(np.where(positions < 0, near, positions))
    return replace(taken, cells=padded.take(np.where(positions < 0, len(column), positions)))
