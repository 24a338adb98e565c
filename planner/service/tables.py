"""Stored logs, traces, links and demands. They are kept byte for byte, so a job reads them as it would the file."""

import json

from planner.errors import InvalidError, shown
from planner.jobs.context import references, stored_name
from planner.jobs.fields import write_table
from planner.service.plan_files import job_in, plan_in
from planner.service.shelf import Shelf, cursor_numbers
from planner.service.sources import find
from planner.store import versions
from planner.store.records import Contents, Page, Version
from planner.tables.formats import read_grids
from planner.tables.source import Source
from planner.tables.table import read_table
from planner.telecom.reading.capture import is_capture
from planner.telecom.reading.sndlib import is_sndlib


class Tables(Shelf):
    kind = "table"

    def store(self, name: str, source: Source) -> Version:
        """Store a file as the name's next version. One that no job could open is refused."""
        if not isinstance(source.data, bytes):
            source = Source(source.name, json.dumps(write_table(source.data)).encode())
        self._check_upload(name, source)
        contents = _contents(source)
        with self.database.transaction() as connection:
            versions.add_file(connection, version := self._add_version(connection, name, contents), source.data)
        return version

    def read(
        self, name: str, version: int | None = None, limit: int = 1000, cursor: str | None = None
    ) -> Page[list[str]]:
        """Rows as text, in the order of the version's `columns`. A capture, an SNDlib file or a plan has none."""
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


def _contents(source: Source) -> Contents:
    if is_capture(source.data) or is_sndlib(source) or plan_in(source):
        _check_self_contained(source)
        return Contents(kind="table", filename=source.name)
    try:
        table = read_table(source)
    except InvalidError as error:
        # A job knows which headings to look for, so it may find a table where none shows by itself.
        read_grids(source)
        return Contents(kind="table", filename=source.name, notes=[error.message])
    return Contents(kind="table", filename=source.name, rows=len(table), columns=table.headings, notes=table.notes)


def _check_self_contained(source: Source) -> None:
    """A version never changes, so a stored job may not rest on a file, or on whatever is newest."""
    for keys, reference in references(job) if (job := job_in(source)) else ():
        if (named := stored_name(reference, field := ".".join(keys))) is None or named[1] is None:
            raise InvalidError(
                f"{source.name} is a job whose {field} is {shown(reference)}. "
                "Write 'stored:NAME@VERSION' there, or put the job inline in the one that uses it."
            )
