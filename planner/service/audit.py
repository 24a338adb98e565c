"""The audit trail: who changed what. An entry names things, and never holds their contents."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from planner.service.access import caller
from planner.service.logs import request_id
from planner.store import audit
from planner.store.database import Database, now
from planner.store.records import PAGE_SIZE, AuditEntry, Page, new_id


def record(
    connection: sa.Connection, action: str, subject: str, detail: str | None = None, *, at: datetime | None = None
) -> None:
    """Note the caller's change, on the connection of the transaction that makes it.

    `action` is like `forecast.stored`, `subject` is a name or an id, and `detail` is a few words such as `version 3`.
    `at` saves asking the database for the time again.
    """
    at = at or now(connection)
    who = caller()
    entry = AuditEntry(
        id=new_id(at),
        at=at,
        actor=who.name,
        actor_id=who.id,
        action=action,
        subject=subject,
        detail=detail,
        request_id=request_id.get(),
    )
    audit.add(connection, entry)


@dataclass(frozen=True)
class Audit:
    database: Database

    def list(
        self,
        actor: str | None = None,
        action: str | None = None,
        subject: str | None = None,
        limit: int = PAGE_SIZE,
        cursor: str | None = None,
    ) -> Page[AuditEntry]:
        """Entries, newest first."""
        with self.database.connect() as connection:
            return audit.page(connection, limit, cursor, actor=actor, action=action, subject=subject)
