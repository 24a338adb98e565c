"""Owning up to the figures in a table of demand that were not used, and warning of those that may matter."""

from planner.demand.reading.candidates import Candidates, Roles
from planner.demand.reading.headings import HANDLE_TIMES, meaning
from planner.demand.reading.options import ROLES
from planner.errors import quoted
from planner.tables.cells import Column
from planner.tables.columns import how_to_name, warn_unused


def note_unused(candidates: Candidates, roles: Roles, spare: list[Column]) -> None:
    """Name the `spare` columns of figures, with a warning for each that may hold something that `roles` lack."""
    figures = [column for column in spare if candidates.kinds[column] in ("number", "clock")]
    if figures:
        candidates.table.origin.note(f"Did not use the figures under {quoted(each.heading for each in figures)}.")
    for column in figures:
        role = _role_it_may_fill(column, candidates.kinds[column] == "clock", roles)
        if role and role not in candidates.options.columns:
            warn_unused(column, ROLES[role], how_to_name(role, column.heading))


def _role_it_may_fill(column: Column, has_colons: bool, roles: Roles) -> str | None:
    terms = meaning(column.heading).terms
    if terms & {"other", "people", "id", "start", "end"}:
        return None
    if not roles.keys() & set(HANDLE_TIMES):
        timed = terms & {"handle", "talk", "duration", "time", "unit"} or (has_colons and "interval" not in terms)
        if timed and not terms & {"abandoned", "answered"}:
            return "total_handle" if "total" in terms else "aht"
    if roles.keys() & {"talk", "total_talk"}:
        for part in ("wrap", "hold"):
            if part in terms and terms != {"hold"} and not roles.keys() & {part, f"total_{part}"}:
                return f"total_{part}" if "total" in terms else part
    if terms & {"time", "average", "duration"}:
        return None
    if "offered" in terms and ("volume" not in roles or "offered" not in meaning(roles["volume"].heading).terms):
        return "volume"
    if "abandoned" in terms and not roles.keys() & {"volume", "abandoned"}:
        return "abandoned"
    return None
