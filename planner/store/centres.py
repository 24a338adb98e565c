"""Queries on saved centres. Each save is a row. Deleting a centre only hides it, since old jobs name its versions."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from planner.store.database import now, upsert
from planner.store.records import Page, SavedCentre, page_of
from planner.store.schema import centres

_OTHER = centres.alias()
_NEWEST = sa.select(sa.func.max(_OTHER.c.version)).where(_OTHER.c.name == centres.c.name).scalar_subquery()
_IN_USE = (centres.c.version == _NEWEST) & ~centres.c.deleted


def add(connection: sa.Connection, name: str, settings: Mapping[str, Any]) -> SavedCentre:
    """Save a name's next version."""
    last = sa.select(sa.func.coalesce(sa.func.max(centres.c.version), 0)).where(centres.c.name == name)
    insert = upsert(connection, centres).on_conflict_do_nothing().returning(centres.c.version)
    while True:  # Until no other writer takes the number first.
        number = connection.execute(last).scalar_one() + 1
        centre = SavedCentre(name=name, version=number, created_at=now(connection), settings=dict(settings))
        if connection.scalar(insert, {**centre.model_dump(), "deleted": False}):
            return centre


def get(connection: sa.Connection, name: str, number: int | None) -> SavedCentre | None:
    """A version, or the one in use where `number` is None."""
    which = _IN_USE if number is None else centres.c.version == number
    row = connection.execute(sa.select(centres).where(centres.c.name == name, which)).mappings().first()
    return SavedCentre(**row) if row else None


def page(connection: sa.Connection, limit: int, cursor: str | None) -> Page[SavedCentre]:
    """The version in use of each centre, by name."""
    query = sa.select(centres).where(_IN_USE).order_by(centres.c.name).limit(limit + 1)
    rows = connection.execute(query.where(centres.c.name > cursor) if cursor else query).mappings()
    return page_of([SavedCentre(**row) for row in rows], limit, lambda centre: centre.name)


def delete(connection: sa.Connection, name: str) -> None:
    connection.execute(centres.update().where(centres.c.name == name).values(deleted=True))
