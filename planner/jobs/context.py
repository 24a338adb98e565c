"""What a running job may reach: its tables, a progress display and a time allowance."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from planner.errors import InvalidError, TooLargeError, shown
from planner.jobs.fields import Reference
from planner.progress import Progress, silent
from planner.tables.source import MAX_FILE_BYTES, Source


@dataclass(frozen=True)
class Context:
    """With no `folder`, as in the service, no path is ever opened. `stored` fetches by name and version."""

    folder: Path | None = None
    stored: Callable[[str, int | None], Source] | None = None
    progress: Progress = silent
    max_seconds: float = math.inf

    def open(self, table: Any, field: str) -> Source:
        """The table in a job's `field`."""
        if not isinstance(table, Reference):
            return Source(field, table)
        if (name := stored_name(table, field)) is not None:
            if self.stored is None:
                raise InvalidError(f"{field}: {shown(table)} needs a database, and none is in use.", field=field)
            if is_published(table):
                raise InvalidError(f"{field}: in a file within a job, write 'stored:NAME@VERSION'.", field=field)
            return self.stored(*name)
        if self.folder is None:
            raise path_refused(table, field)
        path = self.folder / Path(table).expanduser()
        return Source(path.name, read_file(path, field))


def path_refused(reference: str, field: str) -> InvalidError:
    """The error for a job that names a file where none may be opened."""
    return InvalidError(
        f"{field}: the service opens no path or URL, so it cannot use {shown(reference)}. "
        "Upload the file and write 'stored:NAME', or give the data inline.",
        field=field,
    )


def read_file(path: Path, field: str, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's bytes, or an error that says why not."""
    try:
        with path.open("rb") as file:
            large = path.stat().st_size > limit
            content = b"" if large else file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InvalidError(f"{field}: cannot read {shown(str(path), 200)}: {reason}.", field=field) from None
    if large or len(content) > limit:
        raise TooLargeError(f"{field}: {path.name} is larger than the limit of {limit // 10**6} MB.", field=field)
    return content


def stored_name(reference: str, field: str) -> tuple[str, int | None] | None:
    """The name and version in `stored:NAME@VERSION`, or None for a path. `@published` is not yet any version."""
    if not reference.startswith("stored:"):
        return None
    # A name, then perhaps @ and a version of up to nine digits, or the word published.
    if match := re.fullmatch(r"stored:([^@]+)(?:@([0-9]{1,9})|@published)?", reference):
        return match[1], int(match[2]) if match[2] else None
    raise InvalidError(f"{field}: {shown(reference)} should be 'stored:NAME' or 'stored:NAME@VERSION'.", field=field)


def is_published(reference: str) -> bool:
    """Whether it is `stored:NAME@published`: the version of a named plan that is in force on the job's days."""
    return reference.startswith("stored:") and reference.endswith("@published")


def table_name(table: object) -> str | None:
    """What a report calls a job's table: its stored name and version, or its file's name. Inline data has none."""
    if not isinstance(table, Reference):
        return None
    if (stored := stored_name(table, "table")) is None:
        return Path(table).name
    name, version = stored
    return name if version is None else f"{name} (version {version})"


def references(job: BaseModel) -> Iterator[tuple[tuple[Any, ...], Reference]]:
    """Every table that a job names, with the keys that lead to it in `job.to_dict()`."""
    for name, value in job:
        key = type(job).model_fields[name].alias or name
        if isinstance(value, Reference):
            yield (key,), value
        elif isinstance(value, BaseModel):
            yield from (((key, *keys), found) for keys, found in references(value))
        elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
            for number, part in enumerate(value):
                yield from (((key, number, *keys), found) for keys, found in references(part))
