"""Putting the warnings about a job's tables where they will be seen."""

from collections.abc import Iterable, Sequence

_WARNING = "Warning:"


def with_reading(summary: str, notes: Iterable[str], reading: Sequence[str]) -> tuple[str, list[str]]:
    """A summary and its notes, given the notes on `reading` the tables. A warning among those comes first."""
    warnings = [note for note in reading if note.startswith(_WARNING)]
    others = [note for note in reading if not note.startswith(_WARNING)]
    if warnings:
        summary += " A warning questions the input: read it before you rely on this."
    return summary, [*warnings, *notes, *others]
