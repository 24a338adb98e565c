"""Offered volume, from whichever columns a table has for it."""

import re

import numpy as np

from planner.arrays import Bools, Floats
from planner.demand.reading.candidates import Roles
from planner.demand.reading.options import ReadOptions
from planner.errors import shown
from planner.tables.cells import Column
from planner.tables.names import plain
from planner.tables.numbers import DASH, numbers
from planner.tables.words import CLOSED
from planner.units import counted

_COUNT_WORDS = "calls?|contacts?|llamadas|chamadas|anrufe|appels"


def closed_rows(roles: Roles) -> Bools:
    """The rows that say, in place of a volume, that the queue is closed."""
    return (roles.get("volume") or roles["answered"]).cells.holding(f"^(?:{'|'.join(CLOSED)})$")


def per_hour(roles: Roles) -> bool:
    """Whether the volume is headed as an hourly rate."""
    # "/h" or "per hour", in any of the languages.
    return "volume" in roles and bool(
        re.search(r"(/|per|por|pro|par)[ _]?(h|hr|hour|hora|stunde|heure)\b", plain(roles["volume"].heading))
    )


def read_volume(roles: Roles, options: ReadOptions) -> Floats:
    """Offered calls, with NaN where missing."""
    closed = closed_rows(roles)
    if column := roles.get("volume"):
        column.origin.note(f"{'The head count' if options.head_counts else 'Volume'} comes from {name_of(column)}.")
        return counts(column, options, closed)
    answered = roles["answered"]
    volume = counts(answered, options, closed)
    if abandoned := roles.get("abandoned"):
        answered.origin.note(
            f"No column gives calls offered, so volume is {name_of(answered)} plus {name_of(abandoned)}."
        )
        lost = counts(abandoned, options, closed)
        return np.where(np.isnan(volume) & np.isnan(lost), np.nan, np.nan_to_num(volume) + np.nan_to_num(lost))
    answered.origin.note(
        f"Warning: volume comes from {name_of(answered)}, as no column gives calls offered or abandoned. "
        "Callers who gave up are not counted, so the true demand is higher."
    )
    return volume


def name_of(column: Column) -> str:
    """A column as a note names it."""
    return shown(column.heading) if isinstance(column.places, int) else "the cells of the table"


def counts(column: Column, options: ReadOptions, closed: Bools) -> Floats:
    """A column of calls, with NaN where missing or `closed`."""
    values = numbers(column, options.decimal, skip=closed, suffix="%" if options.shares else _COUNT_WORDS)
    column.refuse(values < 0, "is negative. A volume must be zero or more.")
    if np.isnan(values).any() and (dashes := column.cells.holding(DASH)).any():
        column.origin.note(f"Read a dash as no calls, in {counted(int(dashes.sum()), 'cell')}.")
        values[dashes] = 0
    return values
