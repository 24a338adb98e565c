"""The columns that could take a role, while roles are being given out."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from planner.demand.reading.headings import MEASURES, meaning, period_named
from planner.demand.reading.options import ROLES, ReadOptions
from planner.errors import InvalidError, quoted
from planner.tables.cells import Column
from planner.tables.columns import how_to_name
from planner.tables.names import NO_COLUMN
from planner.tables.spelling import Kind, clock_readings, usual_kind
from planner.tables.table import Table

Roles = dict[str, Column]

WHEN = ("start", "date", "time", "end")
_UNNAMED = ("index", "column 1")
# A spreadsheet's serial, YYMMDD, YYYYMMDD with or without a time, or a Unix time.
_WHOLE_DATE = r"(\d{5}|\d{6}|\d{8}|\d{9,10}|\d{12,14}|\d{16}|\d{19})([.,]\d+)?|\d\.\d+e\+?\d+"


class _Misfit(NamedTuple):
    """What counts against a column, worst first. The figures wanted are either the forecast or the actual ones."""

    holds_no_figures: bool
    has_other_words: bool
    is_unwanted: bool
    is_not_wanted: bool
    rank: int


class Candidates:
    """`roles` begins with the user's own choices, which nothing overrides."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table = table
        self.options = options
        self.roles: Roles = {
            role: table.column(heading, f"columns.{role}")
            for role, heading in options.columns.items()
            if heading.lower() != NO_COLUMN
        }
        self.asked = set(self.roles)
        asked_as = {column: role for role, column in self.roles.items()}
        self.kinds = {column: _kind(column, asked_as.get(column)) for column in table.columns}

    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.roles.values()]

    def give(self, role: str, column: Column | None) -> None:
        if column is not None and role not in self.options.columns:
            self.roles.setdefault(role, column)

    def drop(self, roles: Iterable[str]) -> None:
        for role in roles:
            self.roles.pop(role, None)

    def named(self, role: str) -> list[Column]:
        """The free columns headed for a role, best first. A volume that is empty still counts, so as to be reported."""
        found = (column for column in self.free() if meaning(column.heading).role == role)
        found = (column for column in found if not meaning(column.heading).unknown or _may_be_qualified(column))
        return sorted((column for column in found if role == "volume" or not column.blank.all()), key=self._misfit)

    def _misfit(self, column: Column) -> _Misfit:
        wording = meaning(column.heading)
        wanted, unwanted = ("actual", "forecast") if self.options.actual else ("forecast", "actual")
        holds_dates = wording.role in MEASURES and self.kinds[column] in ("date", "stamp")
        return _Misfit(
            holds_no_figures=bool(column.blank.all()) or holds_dates,
            has_other_words=bool(wording.unknown) and "offered" not in wording.terms,
            is_unwanted=unwanted in wording.terms,
            is_not_wanted=wanted not in wording.terms,
            rank=wording.rank + (10 if wording.unknown else 0),
        )

    def best(self, role: str) -> list[Column]:
        """The columns that fit a role equally well and differ in what they hold."""
        found = [] if role in self.options.columns else self.named(role)
        tied = [column for column in found if self._misfit(column) == self._misfit(found[0])]
        return tied[:1] + [column for column in tied[1:] if not column.cells.text.equals(tied[0].cells.text)]

    def undecided(self, role: str, rivals: list[Column]) -> InvalidError:
        """The error for a role that several columns fit, or none."""
        problem = f"{quoted(each.heading for each in rivals)} could each hold" if rivals else "no column holds"
        return InvalidError(
            f"{self.table.name}: {problem} {ROLES[role]}. "
            f"To name the column, {how_to_name(role)}. "
            f"The headings are {quoted(self.table.headings, 15)}.",
            field=f"columns.{role}",
            headings=self.table.first_headings,
        )


def _may_be_qualified(column: Column) -> bool:
    """`Sales Calls` is still a volume, but `Survey Duration` is no talk time."""
    wording = meaning(column.heading)
    return "talk" in wording.terms if wording.role in ("talk", "total_talk") else wording.role in (*MEASURES, "queue")


def _kind(column: Column, asked_as: str | None) -> Kind:
    """What a column holds. Its role tells a date or a time that is written as a plain number."""
    samples = column.sample()
    wording = meaning(column.heading)
    kind = usual_kind(samples)
    role = asked_as or wording.role
    if kind == "number" and (role in WHEN or period_named(column.heading) == "week" or column.heading in _UNNAMED):
        if all(re.fullmatch(_WHOLE_DATE, text) for text in samples) and (role != "time" or len(samples[0]) != 6):
            return "date" if all(text.isdecimal() and len(text) <= 8 for text in samples) else "stamp"
        if role in ("start", "time", "end") and (asked_as or not wording.unknown):
            return "clock"
    # Hours such as 8-9 or 8h a 9h.
    ranges = kind in ("date", "text") and all(re.fullmatch(r"[\dh. ]+[-–a][\dh. ]+", text) for text in samples)
    return "clock" if ranges and role in ("start", "time") and all(map(clock_readings, samples)) else kind
