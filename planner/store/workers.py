"""Queries on the workers that are alive. Each says so again before its row runs out."""

import sqlalchemy as sa

from planner.store.database import clock, upsert
from planner.store.records import Lane
from planner.store.schema import workers


def report_alive(connection: sa.Connection, worker_id: str, lane: Lane, places: int, seconds: float) -> None:
    until = {"alive_until": clock(connection.dialect, seconds)}
    insert = upsert(connection, workers).values(id=worker_id, lane=lane, places=places, **until)
    connection.execute(insert.on_conflict_do_update(index_elements=["id", "lane"], set_=until))


def remove(connection: sa.Connection, worker_id: str) -> None:
    """Remove a worker that is stopping, and any that died without saying so."""
    gone = (workers.c.id == worker_id) | (workers.c.alive_until < clock(connection.dialect))
    connection.execute(workers.delete().where(gone))


def places_alive(connection: sa.Connection, lane: Lane) -> list[int]:
    """For each live worker of a lane, how many jobs it runs at a time."""
    alive = workers.c.alive_until >= clock(connection.dialect)
    return list(connection.scalars(sa.select(workers.c.places).where(workers.c.lane == lane, alive)))
