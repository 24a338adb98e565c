"""Telling a table's format by its content, since an upload may have no name and a name may be wrong."""

import re
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from planner.errors import InvalidError, TooLargeError, did_you_mean, shown
from planner.tables.cells import Grid
from planner.tables.delimited import read_delimited, unpacked
from planner.tables.documents import parse_document
from planner.tables.encoding import decode
from planner.tables.names import key
from planner.tables.records import read_data, read_frame, read_parquet
from planner.tables.source import MAX_FILE_BYTES, PARQUET_MARK, WORKBOOK_MARKS, Source

MAX_JSON_BYTES = 100 * 10**6

_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
# An object or a list begins, perhaps after comments or a code fence.
_JSON = re.compile(rb"""\s*(?://[^\n]*\n\s*|```\w*\s*)*(?:\{\s*["}]|\[\s*[\[{"\]\d])""")


def opened(source: Source) -> Source:
    """The source with JSON bytes parsed, and any other as it came."""
    data = source.data
    if not isinstance(data, bytes):
        return source
    if len(data) > MAX_FILE_BYTES:
        raise TooLargeError(f"{source.name} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    if not _JSON.match(data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")):
        return source
    if len(data) > MAX_JSON_BYTES:
        raise TooLargeError(f"{source.name} is JSON, which may be up to {MAX_JSON_BYTES // 10**6} MB. Save it as CSV.")
    return replace(source, data=parse_document(decode(data, source.name)[0], source.name, "JSON"))


def read_grids(source: Source, sheet: str | None = None) -> list[Grid]:
    """The sheets of a workbook, or the one grid of any other table."""
    grids = [unpacked(grid) for grid in _grids(opened(source)) if not all(cells.blank.all() for cells in grid.columns)]
    if not grids:
        raise InvalidError(f"{source.name} is empty. It should have a row of headings, and rows of figures below.")
    titles = [grid.sheet for grid in grids if grid.sheet is not None]
    if sheet is None:
        return grids
    if not titles:
        raise InvalidError(
            f"sheet: {source.name} is not a workbook, so it has no sheets. Leave sheet out.", field="sheet"
        )
    chosen = [grid for grid in grids if grid.sheet == sheet] or [g for g in grids if key(g.sheet or "") == key(sheet)]
    if not chosen:
        hint = did_you_mean(sheet, titles)
        raise InvalidError(f"sheet: {source.name} has no sheet {shown(sheet)}. {hint}", field="sheet", choices=titles)
    return chosen[:1]


def _grids(source: Source) -> list[Grid]:
    data = source.data
    name = source.name
    if isinstance(data, pd.DataFrame | pd.Series):
        return [read_frame(data, name)]
    if not isinstance(data, bytes):
        return [read_data(data, name)]
    if data.startswith(WORKBOOK_MARKS):
        from planner.tables.workbooks import read_workbook

        return read_workbook(data, name)
    if data.startswith(PARQUET_MARK):
        return [read_parquet(data, name)]
    for mark, what in _FOREIGN.items():
        if data.startswith(mark):
            raise InvalidError(f"{name} is {what}. Give a table as CSV, TSV, xlsx, xls, ods, Parquet or JSON.")
    text, encoding = decode(data, name)
    if re.match(r"\s*<(?:[?!]|html|table|meta|head|body|div|style)", text[:1000], re.IGNORECASE):
        from planner.tables.markup import read_markup

        return read_markup(text, name)
    grid = read_delimited(text, name, encoding)
    # Arrow keeps the memory that it parsed in, which is several times the size of the file.
    pa.default_memory_pool().release_unused()
    return [grid]
