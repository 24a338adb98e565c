"""Stored logs, traces, links and demands. They are kept byte for byte, so a job reads them as it would the file."""

import json

from planner.jobs.fields import write_table
from planner.network.capture import is_capture
from planner.service.shelf import Shelf, cursor_numbers
from planner.service.sources import find
from planner.store import versions
from planner.store.records import Contents, Page, Version
from planner.tables.source import Source
from planner.tables.table import read_table


class Tables(Shelf):
    kind = "table"

    def store(self, name: str, source: Source) -> Version:
        """Store a file as the name's next version. One that is neither a table nor a capture is refused."""
        if not isinstance(source.data, bytes):
            source = Source(source.name, json.dumps(write_table(source.data)).encode())
        self._check_upload(name, source)
        contents = Contents(kind="table", filename=source.name)
        if not is_capture(source.data):
            table = read_table(source)
            read = {"rows": len(table), "columns": list(table.headings), "notes": list(table.notes)}
            contents = contents.model_copy(update=read)
        with self.database.transaction() as connection:
            versions.add_file(connection, version := self._add_version(connection, name, contents), source.data)
        return version

    def read(
        self, name: str, version: int | None = None, limit: int = 1000, cursor: str | None = None
    ) -> Page[list[str]]:
        """Rows as text, in the order of the version's `columns`. A capture has none."""
        version, first = cursor_numbers(cursor, 2) if cursor else (version, 0)
        found = self.get(name, version)
        if not found.rows or first >= found.rows:
            return Page(items=[], next=None)
        table = read_table(Source(found.filename or name, self.export(name, found.version)))
        columns = [column.texts()[first : first + limit] for column in table.columns]
        following = f"{found.version}_{first + limit}" if first + limit < len(table) else None
        return Page(items=[list(row) for row in zip(*columns, strict=True)], next=following)

    def export(self, name: str, version: int | None = None) -> bytes:
        """The bytes that were uploaded."""
        with self.database.snapshot() as connection:
            return versions.file(connection, find(connection, name, version, self.kind))
