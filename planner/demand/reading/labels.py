"""Dates and queue names that a table gives in its titles, or in lines between its blocks."""

import re
from contextlib import suppress
from datetime import date

import numpy as np

from planner.demand.reading.headings import meaning, starts_week
from planner.errors import InvalidError
from planner.tables.body import Label
from planner.tables.cells import Column, cells_of
from planner.tables.names import key
from planner.tables.spelling import date_readings, kind_of, split_stamp
from planner.tables.table import Table
from planner.tables.zone_names import zone_named

# 04/01/2027 or 2027-01-04; 4th January 2027 or 4 de enero de 2027; January 4, 2027.
_DATE = re.compile(
    r"\b\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b|\b\d\d?(?:st|nd|rd|th|er|\.)?[ -](?:de )?[^\W\d]{3,10}\.?,?[ -](?:de )?\d{4}\b"
    r"|\b[^\W\d]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}\b"
)
_WEEK = "week starting"
_ZONE_HEADINGS = ("timezone", "tz", "zonahoraria", "fusohorario", "zeitzone", "fuseauhoraire")
# Words that make a date that of the export, and not that of its figures.
_ABOUT_THE_EXPORT = re.compile(r"(?i)\b(export|print|g[eé]n[eé]r(at|ad|é)|gerad|creat|updat|modif|run\b|erstellt|impr)")


def _dates(table: Table, sheet: str | None) -> list[Label]:
    found = []
    for label in (Label(0, "", sheet or ""), *table.labels):
        if not _ABOUT_THE_EXPORT.search(f"{label.name} {label.value}"):
            whole = [split_stamp(label.value)[0]] if kind_of(label.value) in ("date", "stamp") else []
            texts = _DATE.findall(label.value) or whole
            name = _WEEK if starts_week(f"{label.name} {label.value}") else label.name
            found += [Label(label.row, name, text) for text in texts if date_readings(text)]
    named = [label for label in found if meaning(label.name).role == "date"]
    return named or [label for label in found if label.row] or found


def date_column(table: Table, like: Column, sheet: str | None) -> Column | None:
    """The date that stands above each row, unless some block has none or a span of dates."""
    labels = _dates(table, sheet)
    blocks = np.searchsorted(np.unique(like.rows), [label.row for label in labels])
    if len({(block, label.value) for block, label in zip(blocks, labels, strict=True)}) > len(set(blocks)):
        return None
    if found := _spread(labels, _WEEK if all(label.name == _WEEK for label in labels) else "date", like):
        table.origin.note(f"Took the date from the title above the rows, such as {labels[0].value}.")
    return found


def date_hint(table: Table) -> date | None:
    """A date in the year that the titles speak of."""
    years = {year for label in table.labels for year in re.findall(r"\b(?:19|20)\d\d\b", f"{label.name} {label.value}")}
    return date(int(years.pop()), 7, 2) if len(years) == 1 else None


def written_zone(table: Table) -> str | None:
    """The time zone that a column or a title names for the whole table."""
    found = [label.value for label in table.labels if key(label.name) in _ZONE_HEADINGS]
    found += [text for column in table.columns if key(column.heading) in _ZONE_HEADINGS for text in column.sample()]
    with suppress(InvalidError):
        return str(zone_named(found[0])) if len(set(found)) == 1 else None
    return None


def queue_column(table: Table, like: Column, named: bool = True) -> Column | None:
    """The queue that stands above each row: after a label such as `Skill:`, or else as a line of its own."""
    if named:
        labels = [label for label in table.labels if meaning(label.name).role == "queue"]
    else:
        labels = [label for label in table.labels if not label.name and kind_of(label.value) == "text"]
    return _spread(labels, "queue", like)


def _spread(labels: list[Label], heading: str, like: Column) -> Column | None:
    rows = np.array([label.row for label in labels], dtype=np.int64)
    above = np.searchsorted(rows, like.rows) - 1
    if not labels or above.min() < 0:
        return None
    return Column(
        f"{heading} above the rows", cells_of(label.value for label in labels).take(above), rows[above], 0, like.origin
    )
