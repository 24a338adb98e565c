"""The names of stored forecasts and tables. They appear in URLs and in `stored:NAME@VERSION`."""

import re
import unicodedata
from pathlib import PurePosixPath

from planner.errors import InvalidError, shown

MAX_LENGTH = 100


def _allowed(character: str) -> bool:
    # Letters, the marks that many scripts combine with them, and digits.
    return unicodedata.category(character)[0] in "LMN" or character in "._- "


def check_name(name: str) -> None:
    """Refuse a name that could not be written in a job or a URL."""
    if not 0 < len(name) <= MAX_LENGTH or not all(map(_allowed, name)) or name != name.strip(". "):
        raise InvalidError(
            f"name: {shown(name)} will not do. Use up to {MAX_LENGTH} letters, digits, spaces, '.', '_' and '-', "
            f"such as {suggest_name(name)!r}.",
            field="name",
        )


def suggest_name(filename: str) -> str:
    """A valid name for a file."""
    stem = PurePosixPath(filename.replace("\\", "/")).stem
    kept = "".join(character if _allowed(character) else "-" for character in stem)
    # A run of hyphens becomes one.
    return re.sub("-+", "-", kept)[:MAX_LENGTH].strip(".- ") or "data"


def label_of_job(job_id: str) -> str:
    """What stands for the file's name in a version that was stored from a job."""
    return f"job {job_id}"
