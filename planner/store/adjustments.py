"""Queries on what is kept with a history for its forecasts: adjustments, exclusions and holidays."""

import sqlalchemy as sa

from planner.store.records import KeptAdjustment
from planner.store.schema import adjustments


def add(connection: sa.Connection, name: str, kept: KeptAdjustment) -> None:
    connection.execute(adjustments.insert(), {"name": name, **kept.model_dump()})


def of(connection: sa.Connection, name: str) -> list[KeptAdjustment]:
    """In the order in which they were added, which is the order in which they apply."""
    query = sa.select(adjustments).where(adjustments.c.name == name).order_by(adjustments.c.id)
    return [KeptAdjustment(**row) for row in connection.execute(query).mappings()]


def delete(connection: sa.Connection, name: str, adjustment_id: str | None) -> int:
    """Delete one, or all of a name's where the id is None, and say how many went."""
    statement = adjustments.delete().where(adjustments.c.name == name)
    if adjustment_id is not None:
        statement = statement.where(adjustments.c.id == adjustment_id)
    return connection.execute(statement).rowcount
