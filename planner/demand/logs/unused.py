"""Owning up to the columns of a log that were not used, and warning of those that may matter."""

from collections.abc import Mapping

from planner.demand.logs import vocabulary
from planner.demand.logs.options import ROLES
from planner.errors import listed, quoted, shown
from planner.tables.cells import Column
from planner.tables.columns import Columns, how_to_name, warn_unused
from planner.tables.spelling import usual_kind


def note_columns(columns: Columns, chosen: Mapping[str, str]) -> None:
    """Say which column was read as what, and warn of each unused one that may hold something that the fit lacks."""
    used = listed((f"{shown(columns[role].heading, 40)} as {role}" for role in ROLES if role in columns), 20)
    note = f"Read {used}."
    if columns.unused:
        note += f" Did not use {quoted((column.heading for column in columns.unused), 12)}."
    columns.table.origin.note(note)
    lacking = [role for role in _lacking(columns) if role not in chosen]
    for column in columns.unused:
        if role := _role_it_may_fill(column, lacking, columns):
            warn_unused(column, ROLES[role], how_to_name(role, column.heading))


def _lacking(columns: Columns) -> list[str]:
    """The roles that would change the fit if they had a column."""
    has = columns.keys()
    if "outcome" in has and "call" in has and len(columns["call"].cells.coded[0]) < len(columns["call"]) / 1.5:
        # Several rows to a call are events, whose own times give its wait and handle time.
        return []
    lacking = []
    if not has & {"wait", "answer"}:
        lacking += ["wait", "answer"]
    if not has & {"handle", "talk"} and not {"answer", "end"} <= has:
        lacking += ["talk", "handle"]
    if not has & {"handle", "talk", "duration", "end"}:
        lacking += ["duration", "end"]
    if "handle" not in has:
        lacking += ["wrap", "hold"]
    if not has & {"outcome", "answered", "abandoned"}:
        lacking += ["outcome", "abandoned", "answered"]
    return [role for role in (*lacking, "direction") if role not in has]


def _role_it_may_fill(column: Column, lacking: list[str], columns: Columns) -> str | None:
    sample = column.sample()
    kind = usual_kind(sample)
    if kind == "text":
        for role in ("outcome", "direction"):
            if role in lacking and vocabulary.has_words_of(role, column):
                return role
    for role in lacking:
        by_heading = role not in ("outcome", "direction") and columns.vocabulary.mentions(column.heading, role)
        if by_heading and vocabulary.suits(role, column) and (kind != "text" or role in ("answered", "abandoned")):
            return role
    # Whatever its heading, a column of times is likely to be one that is missing.
    guesses = {"stamp": ("answer", "end"), "clock": ("handle", "wait")}.get(kind, ())
    return next((role for role in guesses if role in lacking and len(sample) > 1), None)
