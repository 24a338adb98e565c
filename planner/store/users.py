"""Queries on the people who sign in."""

import sqlalchemy as sa

from planner.store.database import upsert
from planner.store.records import User
from planner.store.schema import users


def note_sign_in(connection: sa.Connection, issuer: str, subject: str, seen: User) -> User:
    """Add a person, or bring a known one up to date. Only issuer and subject identify them: a name can be anyone's."""
    latest = seen.model_dump(exclude={"id", "set_role"})
    insert = upsert(connection, users).values(id=seen.id, issuer=issuer, subject=subject, **latest)
    merged = insert.on_conflict_do_update(index_elements=["issuer", "subject"], set_=latest)
    return User(**connection.execute(merged.returning(users)).mappings().one())


def get(connection: sa.Connection, user_id: str) -> User | None:
    row = connection.execute(sa.select(users).where(users.c.id == user_id)).mappings().first()
    return User(**row) if row else None


def every(connection: sa.Connection) -> list[User]:
    rows = connection.execute(sa.select(users).order_by(sa.func.lower(users.c.name), users.c.id)).mappings()
    return [User(**row) for row in rows]


def set_role(connection: sa.Connection, user_id: str, role: str | None) -> None:
    connection.execute(users.update().where(users.c.id == user_id).values(set_role=role))
