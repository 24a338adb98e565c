"""Tables that name their own columns: DataFrames, Parquet, JSON and data given inline."""

import io
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.errors import InvalidError, TooLargeError, shown
from planner.tables.cells import Cells, Grid, cells_of, check_size
from planner.tables.source import MAX_FILE_BYTES

_LISTS = (list, tuple, np.ndarray, pd.Series, pd.Index, range)


def is_list(value: object) -> bool:
    """Whether a value is a run of items, as a column is."""
    return isinstance(value, _LISTS) and getattr(value, "ndim", 1) > 0


def read_frame(frame: "pd.DataFrame | pd.Series[Any]", name: str, notes: tuple[str, ...] = ()) -> Grid:
    """A DataFrame's columns, and its index unless that merely numbers the rows."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if frame.index.dtype.kind != "i" or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    check_size(name, *frame.shape)
    columns = [frame.iloc[:, place] for place in range(frame.shape[1])]
    zone = next((str(column.dt.tz) for column in columns if isinstance(column.dtype, pd.DatetimeTZDtype)), None)
    labels = (" ".join(map(str, label)) if isinstance(label, tuple) else label for label in frame.columns)
    headings = cells_of(labels).text.to_pylist()
    return Grid(name, [_cells(column) for column in columns], notes, headings, mark=".", timezone=zone)


def _cells(column: "pd.Series[Any]") -> Cells:
    numeric = column.dtype.kind in "iuf"
    if not numeric and column.dtype.kind != "M" and not isinstance(column.dtype, pd.StringDtype):
        return cells_of(column.astype(object))
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        # Arrow formats zoned times slowly, so the offset is written apart.
        wall = column.dt.tz_localize(None)
        offsets = (wall - column.dt.tz_convert(None)).dt.total_seconds().astype("category")
        tails = offsets.map(lambda s: f"{'-' if s < 0 else '+'}{abs(s) // 3600:02.0f}:{abs(s) % 3600 // 60:02.0f}")
        text = pc.binary_join_element_wise(
            _cells(wall).text, pa.array(tails.astype(object), pa.string(), from_pandas=True), ""
        )
        return Cells(text.fill_null(""))
    array = pa.chunked_array(
        [column.to_numpy("datetime64[us]")] if column.dtype.kind == "M" else pa.table({"": column})[0]
    )
    text = pc.utf8_trim_whitespace(array.combine_chunks().cast(pa.string())).fill_null("")
    return Cells(text, column.to_numpy(float, na_value=np.nan) if numeric else None)


def read_parquet(content: bytes, name: str) -> Grid:
    """A Parquet file's columns."""
    import pyarrow.parquet

    try:
        about = pyarrow.parquet.read_metadata(io.BytesIO(content))
        check_size(name, about.num_rows, about.num_columns)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        flat = [each.name for each in about.schema.to_arrow_schema() if not pa.types.is_nested(each.type)]
        if size <= MAX_FILE_BYTES:
            # Text is kept coded until it is measured, since one long value may stand in every row.
            table = pyarrow.parquet.ParquetFile(io.BytesIO(content), read_dictionary=flat).read(flat, use_threads=False)
            size = max(size, sum(_text_bytes(chunk) for column in table.columns for chunk in column.chunks))
        if size > MAX_FILE_BYTES:
            raise TooLargeError(
                f"{name} unpacks to {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES // 10**6} MB."
            )
        frame = table.to_pandas()
    except (pa.ArrowException, OSError, ValueError, KeyError):
        raise InvalidError(f"{name} is a damaged Parquet file. Export it again.") from None
    return read_frame(frame, name, (f"Read {name} as Parquet.",))


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)


def read_data(data: Any, name: str, notes: tuple[str, ...] = ()) -> Grid:
    """A list of rows, a mapping of columns or of keys to values, or a mapping that wraps one of those."""
    if isinstance(data, Mapping):
        return _from_mapping(data, name, notes)
    if not is_list(data):
        raise InvalidError(f"{name}: {shown(data)} is not a table. Give a list of rows, or a list for each column.")
    check_size(name, len(data), 1)
    if len(data) and all(isinstance(row, Mapping) for row in data):
        if any(isinstance(value, Mapping) or _is_records(value) for value in data[0].values()):
            data = _flattened(data, name)
        keys = list(dict.fromkeys(label for row in data for label in row))
        check_size(name, len(data), len(keys))
        return _named({label: [row.get(label) for row in data] for label in keys}, name, notes)
    for number, row in enumerate(data, 1):
        if isinstance(row, Mapping) or is_list(row) != is_list(data[0]):
            raise InvalidError(
                f"{name}, row {number}: the rows are not all of one form. Give each the same fields.", row=number
            )
    rows: Sequence[Any] = [row if is_list(row) else [row] for row in data]
    check_size(name, len(rows), max(map(len, rows), default=0))
    return Grid(name, [cells_of(column) for column in zip_longest(*rows)], notes, mark=".")


def _is_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, Mapping) for row in value)


def _flattened(records: Sequence[Mapping[Any, Any]], name: str) -> list[dict[Any, Any]]:
    """An API's nested records as plain rows. One that lists others, such as a day's intervals, gives a row for each."""
    listing = [label for label, value in records[0].items() if _is_records(value)]
    rows: list[dict[Any, Any]] = []
    for record in records:
        flat: dict[Any, Any] = {}
        for label, value in record.items():
            flat |= {f"{label} {part}": value[part] for part in value} if isinstance(value, Mapping) else {label: value}
        inner = flat.pop(listing[0]) if len(listing) == 1 and _is_records(flat.get(listing[0])) else [{}]
        check_size(name, len(rows) + len(inner), len(flat))
        rows += (flat | each for each in inner)
    return rows


def _from_mapping(data: Mapping[Any, Any], name: str, notes: tuple[str, ...]) -> Grid:
    lists = {label: value for label, value in data.items() if is_list(value)}
    if {"columns", "data"} <= lists.keys() and all(map(is_list, data["data"])):
        index = data.get("index", ())
        if is_list(index) and len(index) == len(data["data"]) and list(index) != list(range(len(index))):
            rows = ([label, *row] for label, row in zip(index, data["data"], strict=True))
            return read_data([["index", *data["columns"]], *rows], name, notes)
        return read_data([data["columns"], *data["data"]], name, notes)
    tables = [
        label for label, rows in lists.items() if len(rows) and (isinstance(rows[0], Mapping) or is_list(rows[0]))
    ]
    if "intervals" in tables or len(tables) == 1:
        return read_data(data["intervals" if "intervals" in tables else tables[0]], name, notes)
    if lists:
        lengths = {label: len(values) for label, values in lists.items()}
        if len(set(lengths.values())) > 1:
            found = ", ".join(f"{shown(label)} has {count:,}" for label, count in list(lengths.items())[:8])
            raise InvalidError(f"{name}: its lists differ in length ({found}). Give each one value for every row.")
        count = max(lengths.values())
        check_size(name, count, len(data))
        return _named({label: lists.get(label, [value] * count) for label, value in data.items()}, name, notes)
    wrapped = [inner for inner in data.values() if isinstance(inner, Mapping) and any(map(is_list, inner.values()))]
    if len(wrapped) == 1:
        return _from_mapping(wrapped[0], name, notes)
    if data and all(isinstance(inner, Mapping) for inner in data.values()):
        if all(str(label).isdecimal() and len(str(label)) < 5 for label in data):
            return read_data(list(data.values()), name, notes)
        keys = list(dict.fromkeys(label for inner in data.values() for label in inner))
        check_size(name, len(keys), len(data))
        columns = {label: [inner.get(each) for each in keys] for label, inner in data.items()}
        return _named({"index": keys, **columns}, name, notes)
    return _named({"index": list(data), "value": list(data.values())}, name, notes)


def _named(columns: Mapping[Any, Any], name: str, notes: tuple[str, ...]) -> Grid:
    cells = [cells_of(values) for values in columns.values()]
    return Grid(name, cells, notes, cells_of(columns).text.to_pylist(), mark=".")
