"""Tables with days, times or measures across the top, unfolded to a row for each interval."""

import re
from dataclasses import replace
from itertools import permutations
from typing import NoReturn

import numpy as np
import pandas as pd

from planner.demand.reading.headings import HANDLE_TIMES, MEASURES, is_known, meaning
from planner.errors import InvalidError, quoted
from planner.tables.body import HAS_TOTAL, Label
from planner.tables.cells import Column, Grid, cells_of, check_size, joined
from planner.tables.header import TOP_ROWS, Header, filled_across
from planner.tables.moments import SERIALS
from planner.tables.spelling import YEARS, kind_of, usual_kind, weekday_in
from planner.tables.table import Table, table_in

_MOST_BLOCK_ROWS = 20_000
_ROLE_OF = {"date": "date", "clock": "time", "stamp": "start", "weekday": "weekday"}


def unfold(grid: Grid) -> Table | None:
    """A row for each cell, if the grid has dates, times or weekdays for headings. Blocks may lie one under another."""
    tops = _block_tops(grid)
    if len(tops) < 2:
        return _unfolded(grid)
    blocks: list[Table] = []
    for top, end in zip([0, *tops[1:]], [*tops[1:], len(grid)], strict=True):
        cells = [each.part(top, end - top) for each in grid.columns]
        widths = None if grid.widths is None else grid.widths[top:end]
        if (block := _unfolded(replace(grid, columns=cells, widths=widths, above=top))) is None:
            return None if not blocks else _unlike(grid, top)
        if blocks and len(block.columns) != len(blocks[0].columns):
            return _unlike(grid, top)
        blocks.append(block)
    return _end_to_end(blocks)


def measure_sheets(grids: list[Grid]) -> list[Grid]:
    """The sheets that are each named for another measure, such as `Volume` and `AHT`."""
    titles = {grid: meaning(grid.sheet or "") for grid in grids}
    found = [grid for grid in grids if titles[grid].role in MEASURES and not titles[grid].unknown]
    return found if len({titles[grid].role for grid in found}) == len(found) > 1 else []


def unfold_together(sheets: list[Grid], workbook: str) -> Table | None:
    """Such sheets as the blocks of one table, if they are laid out alike."""
    titles = [sheet.sheet or "" for sheet in sheets]
    name = f"{workbook}, sheets {quoted(titles)}"
    blocks = [block for sheet in sheets if (block := unfold(replace(sheet, name=name, notes=(f"Read {name}.",))))]
    if not blocks or len(blocks) < len(sheets) or any(block.headings != blocks[0].headings for block in blocks):
        return None
    return _end_to_end(blocks, titles)


def _unlike(grid: Grid, top: int) -> NoReturn:
    raise InvalidError(
        f"{grid.name}, row {top + 1}: another table begins here, laid out differently. Give each a sheet of its own.",
        row=top + 1,
    )


def _block_tops(grid: Grid) -> list[int]:
    """The row at which each block begins, with its title."""
    if grid.headings is not None or not any(_across(row)[1] for row in grid.top(TOP_ROWS)):
        return []
    rows = grid.top(_MOST_BLOCK_ROWS)
    first = next(number for number, row in enumerate(rows) if _across(row)[1] and not _is_weekdays_over(rows, number))
    role, places = _across(rows[first])
    kind = kind_of(rows[first][places[0]])
    tops = []
    for number, row in enumerate(rows[:-1]):
        heading = number >= first and row[places[0]] and kind_of(row[places[0]]) == kind
        if heading and (not row[0] or kind_of(row[0]) == "text") and _across(row)[0] == role:
            while number and (sum(map(bool, rows[number - 1][2:])) == 0 or _is_weekdays_over(rows, number - 1)):
                if kind_of(rows[number - 1][0]) not in ("text", "blank") and any(rows[number - 1][1:]):
                    break
                number -= 1
            tops.append(number)
    return sorted(set(tops))


def _is_weekdays_over(rows: list[list[str]], number: int) -> bool:
    return _across(rows[number])[0] == "weekday" and number + 1 < len(rows) and _across(rows[number + 1])[0] == "date"


def _end_to_end(blocks: list[Table], names: list[str] | None = None) -> Table:
    """Each block's title, or else its corner, may name its measure or its queue."""
    first = blocks[0]
    columns = [stack(list(each), each[0].heading) for each in zip(*(block.columns for block in blocks), strict=True)]
    names = names or [
        next((label.value for label in reversed(block.labels) if kind_of(label.value) == "text"), "")
        for block in blocks
    ]
    if len(set(names)) > 1:
        which = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
        columns.insert(-1, replace(columns[-1], heading="block", cells=cells_of(names).take(which)))
    for note in (f"The table has {len(blocks)} blocks.", *(note for block in blocks[1:3] for note in block.notes)):
        first.origin.note(note)
    return replace(first, columns=columns, labels=[label for block in blocks for label in block.labels])


def _unfolded(grid: Grid) -> Table | None:
    named = grid.headings is not None
    rows = [grid.headings, *grid.top(12)] if grid.headings is not None else grid.top(TOP_ROWS)
    for number, row in enumerate(rows[: 1 if named else None]):
        row, groups = _parted(row)
        role, places = _across(row)
        if not places or _is_weekdays_over(rows, number):
            headed = sum(map(is_known, row)) >= 2 and any(meaning(cell).role in MEASURES for cell in row)
            if headed and (
                named or not any(_groups_in(row, each, _across(each)[1]) for each in rows[number + 1 :][:1])
            ):
                return None
            continue
        below = [each for each in rows[number + 1 : number + 12] if any(each)]
        under = below[0] if below and not named and all(kind_of(below[0][n]) == "text" for n in places) else None
        if _has_figures(below[1:] if under else below, places):
            body = number if named else number + 1
            if under:
                body = rows.index(under, number) + 1
            header = Header(row, number, body, 2)
            above = rows[number - 1] if number else None
            if table := _stacked(grid, header, role, places, under or groups or _groups_in(above, row, places)):
                return table
    return None


def _parted(row: list[str]) -> tuple[list[str], list[str] | None]:
    """Headings such as `Calls 4 Jan` and `Mon AHT`, as a row of days or times and a row of measures."""
    parts = [_when_and_measure(cell) for cell in row]
    whole = (cell for cell, (_, measure) in zip(row, parts, strict=True) if not measure)
    if len({when for when, measure in parts if measure}) < 2 or any(
        meaning(cell).role in MEASURES and not re.search(HAS_TOTAL, cell, re.IGNORECASE) for cell in whole
    ):
        return row, None
    return [when for when, _ in parts], [measure for _, measure in parts]


def _when_and_measure(cell: str) -> tuple[str, str]:
    for gap in re.finditer(r"[\s_]+(?:- )?", cell if len(cell) < 60 else ""):
        for when, measure in permutations((cell[: gap.start()], cell[gap.end() :])):
            if meaning(measure).role in MEASURES and not meaning(measure).unknown and not re.search(r"\d", measure):
                when = when.strip("()")
                if weekday_in(when) is not None or (kind_of(when) in _ROLE_OF and not re.fullmatch(r"\d+-\d+", when)):
                    return when, measure
    return cell, ""


def _groups_in(above: list[str] | None, row: list[str], places: list[int]) -> list[str] | None:
    """Where the days come round again, the row above names the measure or the queue of each run of them."""
    if above is None or len({row[place] for place in places}) == len(places) or kind_of(above[places[0]]) != "text":
        return None
    return [name if place in places else "" for place, name in enumerate(filled_across(above))]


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
    # Only the totals of weeks may stand among the days.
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
        dates = figures.between(SERIALS.start, SERIALS.stop) | figures.between(YEARS.start * 10**4, YEARS.stop * 10**4)
        if corner & {"time", "start"} and dates.all():
            return "date", places
        if "date" in corner and len(places) > 2 and figures.max() <= 2400:
            return "time", places
    return "", []


def _has_figures(rows: list[list[str]], places: list[int]) -> bool:
    kinds = [kind_of(row[place]) for row in rows for place in places[:50]]
    # Handle times such as 4:30 look like times of day.
    figures = kinds.count("number") or (kinds.count("clock") if kinds.count("clock") > len(places) else 0)
    return figures > 0 and kinds.count("text") <= figures and not {"date", "stamp"} & set(kinds)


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
    after = [column for n, column in by_place.items() if n > places[-1]]
    keys = [column for n, column in by_place.items() if n < places[0]] + list(filter(_describes_row, after))
    if unused := [column.heading for column in after if column not in keys]:
        table.origin.note(f"Did not use the figures under {quoted(unused)}.")
    keys = [column.filled_down() if _names_or_dates(column) else column for column in keys]
    check_size(grid.name, len(table) * len(places), len(keys) + 2)
    groups = {under[place] for place in places} if under and split else set()
    measure = groups.pop() if len(groups) == 1 and all(meaning(each).role in MEASURES for each in groups) else "value"
    values = stack([by_place[place] for place in places], measure)
    which = np.repeat(np.arange(len(places)), len(table))

    def heading_column(heading: str, texts: list[str]) -> Column:
        cells = cells_of(texts[place] for place in places).take(which)
        return replace(values, heading=heading, cells=cells, rows=np.full(len(which), grid.above + header.first + 1))

    columns = [key.take(np.tile(np.arange(len(table)), len(places))) for key in keys]
    columns = [_unnamed_if_mistaken(column, role) for column in columns]
    columns += [heading_column(role, top), *([heading_column("group", under)] if under and groups else []), values]
    across = {"start": "interval"}.get(role, role)
    table.origin.note(f"The table has a column for each {across}, from {top[places[0]]} to {top[places[-1]]}.")
    corner = header.headings[0]
    names = meaning(corner).role not in ("start", "date", "time", "queue") and kind_of(corner) == "text"
    labels = [*table.labels, *([Label(grid.above + header.first + 1, "", corner)] if names else [])]
    return replace(table, columns=columns, headed=True, labels=labels)


def _describes_row(column: Column) -> bool:
    """A queue's name or a mean handle time holds for every cell of its row."""
    wording = meaning(column.heading)
    return wording.role in ("queue", "channel") or (wording.role in HANDLE_TIMES and "average" in wording.terms)


def _names_or_dates(column: Column) -> bool:
    return usual_kind(column.sample()) in ("text", "date")


def _unnamed_if_mistaken(column: Column, across: str) -> Column:
    """The corner cell may name either axis, or the figures."""
    if _describes_row(column) and usual_kind(column.sample()) == "number":
        return column
    wording = meaning(column.heading)
    mistaken = wording.role in (across, *MEASURES) or wording.terms >= {"date", "time"} or "people" in wording.terms
    return replace(column, heading=f"column {column.places}") if mistaken else column


def stack(columns: list[Column], heading: str) -> Column:
    """Columns of one table, end to end."""
    places = np.concatenate([np.broadcast_to(column.places, len(column)) for column in columns])
    rows = np.concatenate([column.rows for column in columns])
    return Column(heading, joined([column.cells for column in columns]), rows, places, columns[0].origin)
