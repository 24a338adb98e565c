"""A table as it reaches a reader, whichever interface it came through."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

MAX_FILE_BYTES = 200 * 10**6
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PARQUET_MARK = b"PAR1"


@dataclass(frozen=True)
class Source:
    """A file's bytes, or data given inline: a mapping, a list of rows or a DataFrame.

    `name` stands for the table in messages. `known` holds what was stored with it, such as
    `timezone`, `interval` and `volume_cv`.
    """

    name: str
    data: Any
    known: Mapping[str, Any] = field(default_factory=dict)
