"""Queries on the audit trail. Nothing changes or deletes an entry."""

import sqlalchemy as sa

from planner.store.database import newest_first
from planner.store.records import AuditEntry, Page, page_of
from planner.store.schema import audit

_ADD = audit.insert()


def add(connection: sa.Connection, entry: AuditEntry) -> None:
    connection.execute(_ADD, dict(entry))


def page(connection: sa.Connection, limit: int, cursor: str | None, **filters: str | None) -> Page[AuditEntry]:
    query = sa.select(audit).where(*(audit.c[name] == value for name, value in filters.items() if value))
    rows = connection.execute(newest_first(query, audit, limit, cursor)).mappings()
    return page_of([AuditEntry(**row) for row in rows], limit, lambda entry: entry.id)
