"""Queries on API keys and the service's own secrets."""

import sqlalchemy as sa

from planner.store.database import clock, upsert
from planner.store.records import Key
from planner.store.schema import keys, secrets

_ACTIVE = sa.select(keys).where(keys.c.revoked_at.is_(None))
_BY_DIGEST = _ACTIVE.where(keys.c.digest == sa.bindparam("digest"))


def add(connection: sa.Connection, key: Key, digest: str) -> None:
    connection.execute(keys.insert(), {**key.model_dump(), "digest": digest})


def by_digest(connection: sa.Connection, digest: str) -> Key | None:
    row = connection.execute(_BY_DIGEST, {"digest": digest}).mappings().first()
    return Key(**row) if row else None


def active(connection: sa.Connection, key_id: str) -> Key | None:
    row = connection.execute(_ACTIVE.where(keys.c.id == key_id)).mappings().first()
    return Key(**row) if row else None


def every(connection: sa.Connection) -> list[Key]:
    return [Key(**row) for row in connection.execute(sa.select(keys).order_by(keys.c.id)).mappings()]


def revoke(connection: sa.Connection, key_id: str) -> None:
    connection.execute(keys.update().where(keys.c.id == key_id).values(revoked_at=clock(connection.dialect)))


def secret(connection: sa.Connection, name: str, proposed: str) -> str:
    """The secret of this name. The first one proposed is kept."""
    connection.execute(upsert(connection, secrets).values(name=name, value=proposed).on_conflict_do_nothing())
    return str(connection.scalar(sa.select(secrets.c.value).where(secrets.c.name == name)))
