"""Job files and shift files, as people type them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planner.errors import InvalidError, shown
from planner.jobs.context import read_file
from planner.tables.documents import parse_document
from planner.tables.encoding import CONFUSABLE, decode
from planner.tables.source import PARQUET_MARK, WORKBOOK_MARKS, Source

MAX_JOB_BYTES = 20 * 10**6
_FORMATS = {".toml": "TOML", ".json": "JSON", ".yaml": "YAML", ".yml": "YAML"}


def load_jobs(path: Path | str) -> Mapping[str, Any] | list[Any]:
    """The job or the list of jobs in a TOML, JSON or YAML file."""
    path = Path(path)
    return parse_jobs(read_file(path, "job", MAX_JOB_BYTES), path.name)


def parse_jobs(content: bytes, name: str) -> Mapping[str, Any] | list[Any]:
    """The same, from a file's bytes."""
    text = _text(content, name)
    data = parse_document(text, name, _format(text, name) or "YAML") if text.strip() else None
    if isinstance(data, Mapping) and len(data) == 1 and next(iter(data)) in ("jobs", "job"):
        data = next(iter(data.values()))
    if not data or not isinstance(data, Mapping | list):
        found = f"holds only {shown(data)}" if data else "is empty"
        raise InvalidError(f'{name} {found}. A job file has fields such as kind = "plan", in TOML, JSON or YAML.')
    return data


def load_shifts(path: Path | str) -> list[dict[str, Any]]:
    """The shift types in a TOML, JSON or YAML file, or in a table with a row for each."""
    path = Path(path)
    return parse_shifts(read_file(path, "shifts", MAX_JOB_BYTES), path.name)


def parse_shifts(content: bytes, name: str) -> list[dict[str, Any]]:
    """The same, from a file's bytes."""
    text = "" if content.startswith((*WORKBOOK_MARKS, PARQUET_MARK)) else _text(content, name)
    form = _format(text, name) if text else None
    if form is None:
        from planner.jobs.workforce.shift_table import shifts_in

        return shifts_in(Source(name, content))
    data = parse_document(text, name, form)
    if isinstance(data, Mapping):
        data = data.get("shifts", data.get("shift", data))
    if isinstance(data, Mapping) and data:
        by_name = all(isinstance(shift, Mapping) for shift in data.values())
        data = [{"name": label, **shift} for label, shift in data.items()] if by_name else [data]
    if not isinstance(data, list) or not data or not all(isinstance(shift, Mapping) for shift in data):
        raise InvalidError(
            f"shifts: {name} holds no list of shifts. Give each a [[shifts]] section with a name and a length.",
            field="shifts",
        )
    return [dict(shift) for shift in data]


def _text(content: bytes, name: str) -> str:
    """A table's notes own up to a guessed code page. These files have no notes, so a doubtful one is refused."""
    text, encoding = decode(content, name)
    if encoding.startswith(CONFUSABLE):
        raise InvalidError(f"{name} could be in a Chinese or a Korean code page. Save it as UTF-8.")
    return text


def _format(text: str, name: str) -> str | None:
    """By the file's ending, or failing that by its first line that is not a comment."""
    if form := _FORMATS.get(Path(name).suffix.lower()):
        return form
    lines = (line.strip() for line in text[:100_000].splitlines())
    first = next((line for line in lines if line and not line.startswith(("#", "//", "```"))), "")
    # A [section] or a key = value, but not the sep=; with which Excel begins a CSV file.
    if re.match(r"\[\[?[\w. ]+\]|[\w.]+\s*=", first) and not first.lower().startswith("sep="):
        return "TOML"
    if first.startswith(("{", "[")):
        return "JSON"
    is_yaml = re.match(r"---|-( |$)|[a-z_]+:( |$)", first)  # A document's start, an item of a list, or a key.
    return "YAML" if is_yaml else None
