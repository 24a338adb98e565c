"""Queries on deliveries. One is stored with its job and falls due when the job ends, however it ends."""

from typing import Any

import sqlalchemy as sa

from planner.store.database import clock, newest_first, now
from planner.store.records import Channel, Delivery, Page, new_id, page_of
from planner.store.schema import deliveries, jobs


def add(connection: sa.Connection, schedule_id: str | None, job_id: str, channel: Channel, target: str) -> None:
    known = {"schedule_id": schedule_id, "job_id": job_id, "channel": channel, "target": target}
    moment = now(connection)
    waiting = {"status": "pending", "created_at": moment, "next_attempt_at": moment}
    connection.execute(deliveries.insert().values(id=new_id(moment), **known, **waiting))


def get(connection: sa.Connection, delivery_id: str) -> Delivery | None:
    row = connection.execute(sa.select(deliveries).where(deliveries.c.id == delivery_id)).mappings().first()
    return Delivery(**row) if row else None


def page(connection: sa.Connection, schedule_id: str, limit: int, cursor: str | None) -> Page[Delivery]:
    query = sa.select(deliveries).where(deliveries.c.schedule_id == schedule_id)
    rows = connection.execute(newest_first(query, deliveries, limit, cursor)).mappings()
    return page_of([Delivery(**row) for row in rows], limit, lambda delivery: delivery.id)


def of_job(connection: sa.Connection, job_id: str) -> list[Delivery]:
    query = sa.select(deliveries).where(deliveries.c.job_id == job_id).order_by(deliveries.c.id)
    return [Delivery(**row) for row in connection.execute(query).mappings()]


def claim_next(connection: sa.Connection, lease: float, channel: Channel | None = None) -> Delivery | None:
    """Take a due delivery by putting its next attempt off, so that it falls due again if the sender dies."""
    due = deliveries.c.next_attempt_at <= clock(connection.dialect)
    ready = sa.select(deliveries.c.id).join(jobs).where(due, jobs.c.finished_at.is_not(None))
    if channel:
        ready = ready.where(deliveries.c.channel == channel)
    for delivery_id in connection.scalars(ready.order_by(deliveries.c.next_attempt_at).limit(10)).all():
        take = deliveries.update().where(deliveries.c.id == delivery_id, due).returning(deliveries)
        taken = take.values(attempts=deliveries.c.attempts + 1, next_attempt_at=clock(connection.dialect, lease))
        if row := connection.execute(taken).mappings().first():
            return Delivery(**row)
    return None


def _settle(connection: sa.Connection, delivery: Delivery, **values: Any) -> None:
    this_attempt = (deliveries.c.id == delivery.id) & (deliveries.c.attempts == delivery.attempts)
    connection.execute(deliveries.update().where(this_attempt).values(values))


def mark_sent(connection: sa.Connection, delivery: Delivery) -> None:
    _settle(connection, delivery, status="sent", error=None, next_attempt_at=None, sent_at=clock(connection.dialect))


def withdraw(connection: sa.Connection, delivery: Delivery) -> None:
    connection.execute(deliveries.delete().where(deliveries.c.id == delivery.id))


def mark_failed(connection: sa.Connection, delivery: Delivery, error: str | None) -> None:
    _settle(connection, delivery, status="failed", error=error, next_attempt_at=None)


def try_again(connection: sa.Connection, delivery: Delivery, error: str | None, seconds: float) -> None:
    _settle(connection, delivery, status="pending", error=error, next_attempt_at=clock(connection.dialect, seconds))


def start_over(connection: sa.Connection, delivery: Delivery) -> None:
    _settle(connection, delivery, status="pending", attempts=0, next_attempt_at=clock(connection.dialect))


def count_by_status(connection: sa.Connection) -> dict[str, int]:
    counts = connection.execute(sa.select(deliveries.c.status, sa.func.count()).group_by(deliveries.c.status))
    return {row[0]: row[1] for row in counts}
