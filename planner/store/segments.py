"""Segments: the bulk of what is uploaded, written and deleted a batch at a time so that no other writer waits long.

A segment holds a forecast's intervals, or a table's pieces. It never changes, and nobody sees it until a version
names it. A forecast's segment may lie over another, and hold only what it adds or corrects. A segment goes when no
version names it and none lies over it.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import sqlalchemy as sa

from planner.store.database import Database, clock
from planner.store.errors import UnavailableError
from planner.store.schema import intervals, overlays, pieces, segments, version_segments

Batch = TypeVar("Batch")

# How long a segment that no version names is kept for its writer, who renews this with each batch.
_SECONDS_KEPT = 600
_INTERVALS_PER_DELETE = 200_000
_PIECES_PER_DELETE = 20
_NAMED = sa.exists().where(version_segments.c.segment_id == segments.c.id)
_WANTED = _NAMED | sa.exists().where(overlays.c.under_id == segments.c.id)


@contextmanager
def draft(database: Database) -> Iterator[int]:
    """The id of a new segment. It is deleted again unless a version names it by the end of the block."""
    with database.connect() as connection:
        insert = segments.insert().values(keep_until=clock(connection.dialect, _SECONDS_KEPT))
        segment_id: int = connection.execute(insert.returning(segments.c.id)).scalar_one()
    try:
        yield segment_id
    finally:
        # After an outage, upkeep collects it.
        with suppress(UnavailableError):
            with database.connect() as connection:
                connection.execute(segments.update().where(segments.c.id == segment_id).values(keep_until=None))
                abandoned = connection.scalar(_unwanted(connection).where(segments.c.id == segment_id))
            if abandoned:
                _delete(database, segment_id)


def write(
    database: Database, segment_id: int, batches: Iterable[Batch], add: Callable[[sa.Connection, Batch], None]
) -> None:
    """Call `add` on each batch, in a transaction of its own."""
    for batch in database.in_turns(batches):
        with database.transaction() as connection:
            hold(connection, segment_id)
            add(connection, batch)


def hold(connection: sa.Connection, segment_id: int) -> None:
    """Keep a draft for a while longer, and lock it until the transaction ends."""
    held = segments.update().where(segments.c.id == segment_id, segments.c.keep_until.is_not(None))
    if not connection.execute(held.values(keep_until=clock(connection.dialect, _SECONDS_KEPT))).rowcount:
        raise UnavailableError("The upload stalled for so long that it was given up. Send it again.")


def lay_over(connection: sa.Connection, segment_id: int, under: sa.ScalarSelect[int]) -> None:
    connection.execute(overlays.insert().values(segment_id=segment_id, under_id=under))


def stack(connection: sa.Connection, top: sa.ScalarSelect[int]) -> list[int]:
    """A segment and all those under it, from the bottom up."""
    layers = sa.select(top.label("id")).cte("layers", recursive=True)
    layers = layers.union_all(sa.select(overlays.c.under_id).where(overlays.c.segment_id == layers.c.id))
    return sorted(filter(None, connection.scalars(sa.select(layers.c.id))))


def collect(database: Database) -> None:
    """Delete the segments that nothing rests on and nobody is writing, and give their space back."""
    while _collect_top_layer(database):
        pass
    database.shrink()


def _collect_top_layer(database: Database) -> bool:
    """Whether there were any to delete, which may have left those under them unwanted."""
    with database.connect() as connection:
        unwanted = connection.scalars(_unwanted(connection)).all()
    for segment_id in unwanted:
        with database.connect() as connection:
            # Asked again, since its writer may have woken. After this, that writer's `hold` fails.
            given_up = segments.update().where(segments.c.id == segment_id, _lapsed(connection), ~_WANTED)
            taken = connection.execute(given_up.values(keep_until=None)).rowcount
        if taken:
            _delete(database, segment_id)
    return bool(unwanted)


def _lapsed(connection: sa.Connection) -> sa.ColumnElement[bool]:
    return segments.c.keep_until.is_(None) | (segments.c.keep_until < clock(connection.dialect))


def _unwanted(connection: sa.Connection) -> sa.Select[int]:
    return sa.select(segments.c.id).where(_lapsed(connection), ~_WANTED)


def _delete(database: Database, segment_id: int) -> None:
    _delete_rows(database, intervals, segment_id, _INTERVALS_PER_DELETE)
    _delete_rows(database, pieces, segment_id, _PIECES_PER_DELETE)
    with database.connect() as connection:
        connection.execute(segments.delete().where(segments.c.id == segment_id))


def _delete_rows(database: Database, table: sa.Table, segment_id: int, batch: int) -> None:
    """Delete a segment's rows from the front of the table's key, `batch` at a time."""
    segment, *rest = table.primary_key.columns
    first_kept = sa.select(*rest).where(segment == segment_id).order_by(*rest).offset(batch).limit(1)
    delete = table.delete().where(segment == segment_id)

    def deletes() -> Iterator[sa.Delete]:
        while True:
            with database.connect() as connection:
                edge = connection.execute(first_kept).first()
            if edge is None:
                break
            yield delete.where(sa.tuple_(*rest) < tuple(edge))
        yield delete

    for statement in database.in_turns(deletes()):
        with database.connect() as connection:
            connection.execute(statement)
