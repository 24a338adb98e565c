"""Queries on a forecast's rows. They travel as a DataFrame with the table's own columns."""

import io
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from planner.store.errors import UnavailableError
from planner.store.records import Version
from planner.store.schema import intervals
from planner.store.versions import id_of

_COLUMNS = ["queue", "start", "volume", "aht", "filled"]
_TYPES: dict[str, Any] = {"queue": int, "start": "datetime64[us]", "volume": float, "aht": float, "filled": bool}
_INTO = f"intervals (version_id, {', '.join(_COLUMNS)})"
_CHUNK = 100_000


def add(connection: sa.Connection, version: Version, frame: pd.DataFrame) -> None:
    """Store rows by each database's fastest route."""
    version_id = connection.scalar(sa.select(id_of(version)))
    write = _insert if connection.dialect.name == "sqlite" else _copy
    for first in range(0, len(frame), _CHUNK):
        write(connection, frame.iloc[first : first + _CHUNK].assign(version_id=version_id)[["version_id", *_COLUMNS]])


def _insert(connection: sa.Connection, chunk: pd.DataFrame) -> None:
    # SQLite compares times as text, so they must be spelt as SQLAlchemy spells them. It stores NaN as NULL.
    start = np.char.replace(np.datetime_as_string(chunk["start"].to_numpy(), unit="us"), "T", " ")
    columns = (start.tolist() if name == "start" else chunk[name].tolist() for name in chunk)
    connection.exec_driver_sql(f"INSERT INTO {_INTO} VALUES (?, ?, ?, ?, ?, ?)", list(zip(*columns, strict=True)))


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
    query = sa.select(*(table[name] for name in _COLUMNS)).where(table.version_id == id_of(version))
    if queue is not None:
        query = query.where(table.queue == queue)
    if since:
        query = query.where(table.start >= since)
    if until:
        query = query.where(table.start < until)
    if after:
        query = query.where(sa.tuple_(table.queue, table.start) > after)
    rows = connection.execute(query.order_by(table.queue, table.start).limit(limit))
    return pd.DataFrame([tuple(row) for row in rows], columns=_COLUMNS).astype(_TYPES)
