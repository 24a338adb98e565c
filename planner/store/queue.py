"""The order in which queued jobs run. Clients take turns, so one with thousands waiting holds nobody else up.

A new job's `turn` is one after its client's last queued job, or the turn being served if the client has none waiting.
Jobs run by turn, and within a turn by age. One client's jobs therefore keep their order.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from planner.store.database import clock
from planner.store.records import Lane
from planner.store.schema import Moment, jobs

_WAITING = (jobs.c.status == "queued") & (jobs.c.lane == sa.bindparam("in_lane"))

IN_ORDER = sa.select(jobs.c.id).where(_WAITING).order_by(jobs.c.turn, jobs.c.id)
"""The queued jobs of the lane `in_lane`, the next first."""


@dataclass(frozen=True)
class Place:
    """Where a new job would stand `at` this moment. Of the `queued` jobs in its lane, `own` are the client's."""

    lane: Lane
    client: str
    turn: int
    queued: int
    own: int
    at: datetime


@lru_cache(maxsize=8)
def _placing(dialect: sa.Dialect) -> sa.Select[*tuple[Any, ...]]:
    own = jobs.c.client == sa.bindparam("client")
    return sa.select(
        sa.func.max(jobs.c.turn).filter(own).label("last_own_turn"),
        sa.func.min(jobs.c.turn).label("turn_being_served"),
        sa.func.count().label("queued"),
        sa.func.count().filter(own).label("own"),
        sa.type_coerce(clock(dialect), Moment).label("at"),
    ).where(_WAITING)


def place(connection: sa.Connection, lane: Lane, client: str) -> Place:
    row = connection.execute(_placing(connection.dialect), {"in_lane": lane, "client": client}).one()
    turn = row.last_own_turn + 1 if row.own else row.turn_being_served or 0
    return Place(lane, client, turn, row.queued, row.own, row.at)


def first(connection: sa.Connection, lane: Lane, limit: int) -> list[str]:
    """The ids of the jobs that run next."""
    return list(connection.scalars(IN_ORDER.limit(limit), {"in_lane": lane}))


def waiting_since(connection: sa.Connection, lane: Lane) -> datetime | None:
    query = sa.select(sa.func.min(jobs.c.created_at)).where(_WAITING)
    oldest: datetime | None = connection.scalar(query, {"in_lane": lane})
    return oldest
