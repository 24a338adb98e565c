"""Queries on a forecast's rows. They travel as a DataFrame with the table's own columns."""

import io
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from planner.store import segments
from planner.store.database import Database
from planner.store.errors import UnavailableError
from planner.store.records import Version
from planner.store.schema import intervals
from planner.store.versions import segment_of

_COLUMNS = ["queue", "start", "volume", "aht", "filled"]
_TYPES: dict[str, Any] = {"queue": int, "start": "datetime64[us]", "volume": float, "aht": float, "filled": bool}
_ROWS = sa.select(*(intervals.c[name] for name in _COLUMNS))
_STORED = ["segment_id", *_COLUMNS]
_INTO = f"intervals ({', '.join(_STORED)})"
_ROWS_PER_BATCH = 100_000
_ROWS_PER_INSERT = 5000  # SQLite takes 32,766 values in a statement.


def write(database: Database, segment_id: int, frame: pd.DataFrame) -> None:
    """Store rows in a segment, by each database's fastest route."""
    batches = (batch.assign(segment_id=segment_id)[_STORED] for batch in _slices(frame, _ROWS_PER_BATCH))
    if database.is_sqlite:
        segments.write(database, segment_id, map(_values_by_insert, batches), _insert)
    else:
        segments.write(database, segment_id, batches, _copy)


def _slices(frame: pd.DataFrame, rows: int) -> Iterator[pd.DataFrame]:
    return (frame.iloc[first : first + rows] for first in range(0, len(frame), rows))


def _values_by_insert(batch: pd.DataFrame) -> list[tuple[Any, ...]]:
    # SQLite compares times as text, so they must be spelt as SQLAlchemy spells them. It stores NaN as NULL.
    start = np.char.replace(np.datetime_as_string(batch["start"].to_numpy(), unit="us"), "T", " ")
    columns = (start.tolist() if name == "start" else batch[name].tolist() for name in batch)
    values = tuple(chain.from_iterable(zip(*columns, strict=True)))
    step = _ROWS_PER_INSERT * len(_STORED)
    return [values[first : first + step] for first in range(0, len(values), step)]


def _insert(connection: sa.Connection, inserts: Iterable[tuple[Any, ...]]) -> None:
    # Many rows to a statement: each statement must win the interpreter back from other threads, holding the lock.
    row = f"({', '.join('?' for _ in _STORED)})"
    for values in inserts:
        rows = ", ".join([row] * (len(values) // len(_STORED)))
        connection.exec_driver_sql(f"INSERT INTO {_INTO} VALUES {rows}", values)


def _copy(connection: sa.Connection, chunk: pd.DataFrame) -> None:
    import psycopg
    import pyarrow
    from pyarrow import csv

    text = io.BytesIO()
    csv.write_csv(pyarrow.Table.from_pandas(chunk, preserve_index=False), text, csv.WriteOptions(include_header=False))
    driver = connection.connection.driver_connection
    assert driver
    try:
        with driver.cursor() as cursor, cursor.copy(f"COPY {_INTO} FROM STDIN (FORMAT csv)") as copy:
            copy.write(text.getvalue())
    except psycopg.OperationalError as error:  # SQLAlchemy does not see this call, so it cannot translate.
        connection.invalidate()
        raise UnavailableError("The database stopped answering while the forecast was being stored.") from error


def read(
    connection: sa.Connection,
    version: Version,
    *,
    queue: int | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    after: tuple[int, datetime] | None = None,
    limit: int | None = None,
) -> pd.DataFrame:
    """Rows by queue and then by time: from `since`, before `until`, and following the row `after`."""
    table = intervals.c
    wanted = []
    if queue is not None:
        wanted.append(table.queue == queue)
    if since:
        wanted.append(table.start >= since)
    if until:
        wanted.append(table.start < until)
    if after:
        wanted.append(sa.tuple_(table.queue, table.start) > after)
    layers = segments.stack(connection, segment_of(version))
    if not layers:
        return _frame([])
    bottom, *above = layers
    query = _ROWS.where(table.segment_id == bottom, *wanted).order_by(table.queue, table.start).limit(limit)
    rows = _fetched(connection, query)
    if not above:
        return rows
    # The bottom segment is most of the rows and comes in the order of its key. Only the others need sorting.
    rows = pd.concat([rows, _fetched(connection, _uppermost(above, wanted, limit))], ignore_index=True)
    rows = rows.drop_duplicates(["queue", "start"], keep="last")
    return rows.sort_values(["queue", "start"], ignore_index=True).iloc[:limit]


def _uppermost(layers: list[int], wanted: list[sa.ColumnElement[bool]], limit: int | None) -> sa.Executable:
    """Each interval that these segments hold, from the highest that holds it."""
    table = intervals.c
    # Written into the statement, since years of uploads are more values than a statement can take.
    among = table.segment_id.in_(sa.bindparam("layers", layers, expanding=True, literal_execute=True))
    keys = sa.select(sa.func.max(table.segment_id).label("segment_id"), table.queue, table.start).where(among, *wanted)
    top = keys.group_by(table.queue, table.start).order_by(table.queue, table.start).limit(limit).subquery()
    return _ROWS.join(top, sa.and_(*(table[name] == top.c[name] for name in ("segment_id", "queue", "start"))))


def _fetched(connection: sa.Connection, query: sa.Executable) -> pd.DataFrame:
    # A batch at a time, since a row takes ten times the room as Python objects.
    frames = [_frame(batch) for batch in connection.execute(query).partitions(_ROWS_PER_BATCH)]
    return pd.concat(frames, ignore_index=True) if frames else _frame([])


def _frame(rows: Iterable[Iterable[Any]]) -> pd.DataFrame:
    return pd.DataFrame([tuple(row) for row in rows], columns=_COLUMNS).astype(_TYPES)
