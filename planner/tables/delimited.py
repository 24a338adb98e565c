"""Text with a separator between its cells: CSV, TSV, and columns lined up with spaces."""

import csv
import re
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from planner.errors import InvalidError, shown
from planner.tables.cells import Cells, Grid, check_size, matches
from planner.tables.spelling import kind_of

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SAMPLE_LINES = 200
_LONGEST_LINE = 10**6
# Two spaces or more, or a tab.
_WIDE_GAP = r"[ \t]{2,}|\t"


def read_delimited(text: str, name: str, encoding: str) -> Grid:
    """The cells of a text file. Rows may differ in length."""
    check_size(name, text.count("\n"), 1)
    # Excel's first line, as in sep=;
    if declared := re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE):
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(_sample(text))
    how = _SEPARATORS.get(separator, "spaces")
    if separator == " ":
        text = _spaces_to_tabs(text)
        separator = "\t"
    counts = Counter(len(_fields(line, separator)) for line in _sample(text))
    try:
        columns, widths = _parse(text, name, separator, counts.most_common(1)[0][0])
    except (pa.ArrowInvalid, csv.Error):
        raise InvalidError(f"{name} has a line that is far too long. Look for a quote that is not closed.") from None
    if '"' in text:
        _check_quotes(columns, name, separator)
    note = f"Read {name} as text in {encoding}" + (f", separated by {how}." if len(columns) > 1 else ".")
    mark = "." if how in ("commas", "spaces") else None
    return Grid(name, columns, (note,), widths=widths, mark=mark, spaced=how == "spaces", tabbed=how == "tabs")


def unpacked(grid: Grid) -> Grid:
    """A CSV file that a spreadsheet opened with the wrong separator has each whole line in one cell."""
    if len(grid.columns) > 1 or len(grid) < 2:
        return grid
    lines = grid.columns[0].text
    # Headings, with no digits and a separator among them.
    if not re.fullmatch(r"\D+[,;\t|]\D+", lines[0].as_py()[:1000]):
        return grid
    split = read_delimited("\n".join(lines.to_pylist()), grid.name, "one column")
    return replace(split, notes=(*grid.notes, *split.notes), sheet=grid.sheet)


def _sample(text: str) -> list[str]:
    lines = [
        line for line in text[:_LONGEST_LINE].split("\n", 20 * _SAMPLE_LINES)[:-1] or [text[:1000]] if line.strip()
    ]
    return list(islice((line for line in lines if not line.startswith("#")), _SAMPLE_LINES)) or lines or [""]


def _fields(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [""]) or [""]
    except csv.Error:
        return line.split(separator)


def _separator(lines: list[str]) -> str:
    """The one found on most lines. Commas come last, since decimals and dates hold them too."""
    share = {mark: sum(len(_fields(line, mark)) > 1 for line in lines) / len(lines) for mark in _SEPARATORS}
    best = max(share, key=lambda mark: share[mark] * (0.6 if mark == "," else 1))
    if share[best] >= 0.3:
        headless = best == "," and not any("," in line for line in lines[:1]) and len(lines) > 1
        # The only comma of each line is in its last number.
        decimals = headless and all(re.fullmatch(r"[^,]*\s\d+(,\d+)?\s*", line) for line in lines[1:])
        return " " if decimals and all(len(line.split()) == len(lines[0].split()) for line in lines) else best
    spaced = sum(len(_fields(_spaces_to_tabs(line), "\t")) > 1 for line in lines)
    return " " if spaced > len(lines) / 2 else ","


def _spaces_to_tabs(text: str) -> str:
    """Spaces part the columns, but for the one between a date and its time, or before am or pm."""
    lines = pc.utf8_trim_whitespace(pc.split_pattern(pa.array([text]), "\n").flatten())
    wide = _has_wide_gaps(lines[:_SAMPLE_LINES].to_pylist())
    parted = pc.replace_substring_regex(lines, _WIDE_GAP if wide else r"[ \t]+", "\t")
    lines = pc.if_else(pc.starts_with(lines, "#"), lines, parted)
    if ":" in text and not wide:
        lines = pc.replace_substring_regex(lines, r"(?i)\t([ap]m)\b", r" \1")
        top = [line.count("\t") for line in _sample("\n".join(lines[:_SAMPLE_LINES].to_pylist()) + "\n")]
        if top[0] < Counter(top).most_common(1)[0][0] or len(top) == 1:
            # The headings are one fewer than the cells, so a date and its time are one.
            lines = pc.replace_substring_regex(lines, r"(\d[-/.]\d+[-/.]\d+)\t(\d\d?:)", r"\1 \2")
    return "\n".join(lines.to_pylist())


def _has_wide_gaps(lines: list[str]) -> bool:
    """Whether two spaces or more part the headings and the rows alike, so that a name may hold a single one."""
    rows = [re.split(_WIDE_GAP, line) for line in lines if line and not line.startswith("#")]
    width = max(map(len, rows), default=0)
    full = [row for row in rows if len(row) == width > 1]
    headed = any(all(kind_of(cell) == "text" for cell in row) for row in full)
    # Two numbers with one space between them.
    run_together = any(re.search(r"(?<!\S)[\d.,]+ [\d.,]+(?!\S)", cell) for row in full for cell in row)
    return headed and len(full) > len(rows) / 2 and not run_together


def _parse(text: str, name: str, separator: str, width: int) -> tuple[list[Cells], np.ndarray]:
    """Arrow reads the rows of the usual width at speed, and hands over the others."""
    check_size(name, text.count("\n"), width)
    odd: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(number) for number in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text.encode(errors="replace") + b"\n"),
        pyarrow.csv.ReadOptions(use_threads=False, column_names=names, block_size=2 * _LONGEST_LINE),
        pyarrow.csv.ParseOptions(
            delimiter=separator, newlines_in_values='"' in text, ignore_empty_lines=False, invalid_row_handler=set_aside
        ),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    others = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in odd.values()]
    widths = np.full(table.num_rows + len(odd), width)
    widths[list(odd)] = [len(row) for row in others]
    check_size(name, len(widths), int(widths.max(initial=0)))
    usual = np.ones(len(widths), bool)
    usual[list(odd)] = False
    order = np.argsort(np.concatenate([np.flatnonzero(usual), list(odd)]), kind="stable")
    columns = []
    for place in range(int(widths.max(initial=0))):
        cells = table[place].combine_chunks() if place < width else pa.repeat("", table.num_rows)
        if odd:
            rest = pa.array([row[place] if place < len(row) else "" for row in others], pa.string())
            cells = pa.concat_arrays([cells, rest]).take(order)
        columns.append(Cells(_trimmed(cells, '"' in text or "'" in text)))
    return columns, widths


def _trimmed(cells: pa.Array, quotes: bool) -> pa.Array:
    cells = pc.utf8_trim(cells, " \t\n\f\xa0\u200b\u202f\u3000")
    # Quotes are left on after a space, and in the ="007" with which exports stop a spreadsheet from converting text.
    wrapped = r"""^(?:=?"\s*([^"]*?)\s*"|'([^']*)')$"""
    if quotes and matches(cells, wrapped).any():
        return pc.replace_substring_regex(cells, wrapped, r"\1\2")
    return cells


def _check_quotes(columns: list[Cells], name: str, separator: str) -> None:
    """A quote that is never closed swallows the rows after it into one cell."""
    for place, cells in enumerate(columns, 1):
        # A cell with a line break, and then what looks like a row of figures.
        for position in np.flatnonzero(
            matches(cells.text, rf"\n[^\n]*\d[^\n]*{re.escape(separator)}|\n.*{re.escape(separator)}\s*\d")
        ):
            first, *swallowed = cells.text[int(position)].as_py().split("\n", 3)
            if any(line.count(separator) >= len(columns) - 1 for line in swallowed):
                raise InvalidError(
                    f"{name}, row {position + 1}, column {place}: the quote before {shown(first)} is not closed "
                    "on its line, so it swallows the rows below. Close it or remove it.",
                    row=int(position) + 1,
                    column=str(place),
                )
