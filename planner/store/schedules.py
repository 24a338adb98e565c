"""Queries on schedules."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from planner.store.database import newest_first
from planner.store.records import Page, ScheduledJob, page_of
from planner.store.schema import schedules


def _found(connection: sa.Connection, query: sa.Select[Any]) -> list[ScheduledJob]:
    return [ScheduledJob(**row) for row in connection.execute(query).mappings()]


def add(connection: sa.Connection, schedule: ScheduledJob) -> None:
    connection.execute(schedules.insert(), schedule.model_dump(exclude={"description"}))


def replace(connection: sa.Connection, schedule: ScheduledJob) -> None:
    values = schedule.model_dump(exclude={"id", "description"})
    connection.execute(schedules.update().where(schedules.c.id == schedule.id).values(values))


def get(connection: sa.Connection, schedule_id: str, *, lock: bool = False) -> ScheduledJob | None:
    """With `lock`, nobody else changes or fires the schedule until the transaction ends."""
    query = sa.select(schedules).where(schedules.c.id == schedule_id)
    # SQLite has no row locks; there the transaction already holds the only write lock.
    return next(iter(_found(connection, query.with_for_update(key_share=True) if lock else query)), None)


def page(connection: sa.Connection, limit: int, cursor: str | None) -> Page[ScheduledJob]:
    found = _found(connection, newest_first(sa.select(schedules), schedules, limit, cursor))
    return page_of(found, limit, lambda schedule: schedule.id)


def every(connection: sa.Connection) -> list[ScheduledJob]:
    return _found(connection, sa.select(schedules))


def due(connection: sa.Connection, now: datetime) -> list[str]:
    return list(connection.scalars(sa.select(schedules.c.id).where(schedules.c.next_run_at <= now)))


def earliest_run(connection: sa.Connection) -> datetime | None:
    earliest: datetime | None = connection.scalar(sa.select(sa.func.min(schedules.c.next_run_at)))
    return earliest


def delete(connection: sa.Connection, schedule_id: str) -> None:
    connection.execute(schedules.delete().where(schedules.c.id == schedule_id))
