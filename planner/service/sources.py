"""Finding a stored forecast or table, and handing it to a job as a `Source`."""

from typing import TYPE_CHECKING

import sqlalchemy as sa

from planner.errors import shown
from planner.service.errors import NotFoundError
from planner.service.pay import require_sight_of
from planner.store import pieces, versions
from planner.store.database import Database
from planner.store.records import Holding, Version
from planner.tables.source import Source
from planner.tables.zone_names import zone_named

if TYPE_CHECKING:
    import pandas as pd


def find(connection: sa.Connection, name: str, number: int | None, kind: Holding | None = None) -> Version:
    """A version, the newest by default, or an error that says what is stored instead."""
    version = versions.get(connection, name, number)
    if version and kind in (None, version.kind):
        return version
    if version:
        raise NotFoundError(f"{shown(name)} is a {version.kind}, not a {kind}.")
    if newest := versions.get(connection, name, None):
        raise NotFoundError(f"{shown(name)} has no version {number}. Its newest is {newest.version}.")
    known = ", ".join(found.name for found in versions.newest_page(connection, kind, 10, None).items)
    nothing = "None has been saved yet." if kind == "plan" else "Nothing has been uploaded yet."
    hint = f"Stored names include: {known}." if known else nothing
    raise NotFoundError(f"No {kind or 'forecast or table'} is stored as {shown(name)}. {hint}")


def as_users_see(rows: "pd.DataFrame", version: Version) -> "pd.DataFrame":
    """Stored intervals in local time, with their queues' names, and without the columns that hold nothing."""
    if version.timezone:
        rows = rows.assign(start=rows["start"].dt.tz_localize("UTC").dt.tz_convert(zone_named(version.timezone)))
    if version.queues:
        rows = rows.assign(queue=rows["queue"].map(dict(enumerate(version.queues))))
    else:
        rows = rows.drop(columns="queue")
    if not version.has_aht:
        rows = rows.drop(columns="aht")
    return rows.filter(["start", "queue", "volume", "aht"])


def open_source(database: Database, name: str, number: int | None) -> Source:
    """A table's bytes, or a forecast's intervals with what is known about them."""
    with database.snapshot() as connection:
        version = find(connection, name, number)
        require_sight_of(version)
        label = f"stored:{version.name}@{version.version}"
        if version.kind != "forecast":
            return Source(version.filename or label, pieces.file(connection, version))
        from planner.store import intervals  # Loads pandas.

        rows = intervals.read(connection, version)
        errors = pieces.errors(connection, version)
    known = version.model_dump(include={"timezone", "interval", "volume_cv"}, exclude_none=True)
    if errors:
        known["errors"] = errors
    if rows["filled"].any():
        known["filled"] = rows["filled"].to_numpy()
    return Source(label, as_users_see(rows, version), known)
