"""Finding the column for each role in a table, and owning up to the columns that were left."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from planner.errors import InvalidError, quoted, shown
from planner.tables.cells import Column
from planner.tables.headings import Vocabulary
from planner.tables.names import NO_COLUMN
from planner.tables.table import Table

Suits = Callable[[str, Column], bool]


@dataclass(frozen=True, eq=False)
class Columns(Mapping[str, Column]):
    """A table's columns by role. A role with no column is absent."""

    table: Table
    vocabulary: Vocabulary
    by_role: dict[str, Column]

    def __getitem__(self, role: str) -> Column:
        return self.by_role[role]

    def __iter__(self) -> Iterator[str]:
        return iter(self.by_role)

    def __len__(self) -> int:
        return len(self.by_role)

    @property
    def unused(self) -> list[Column]:
        """The columns that hold something and have no role."""
        used = self.by_role.values()
        return [column for column in self.table.columns if column not in used and not column.blank.all()]

    def require(self, role: str, *, what: str, field: str) -> Column:
        """A column that must be there. The error suggests the role as its heading, so make that one of its names."""
        if role not in self.by_role:
            raise InvalidError(
                f"{field}: {self.table.name} has no column for {what}. Head one {shown(role.replace('_', ' '))}; "
                f"its headings are {quoted(self.table.headings)}.",
                field=field,
                headings=self.table.first_headings,
            )
        return self.by_role[role]

    def resembling(self, role: str) -> list[Column]:
        """The unused columns whose headings have a name of the role among their words."""
        return [column for column in self.unused if self.vocabulary.mentions(column.heading, role)]

    def note_unused(self) -> None:
        """Say which columns were passed over, since one of them may be misnamed."""
        if headings := [column.heading for column in self.unused]:
            self.table.origin.note(f"Did not use these columns of {self.table.name}: {quoted(headings)}.")


def find_columns(
    table: Table, vocabulary: Vocabulary, chosen: Mapping[str, str] | None = None, suits: Suits | None = None
) -> Columns:
    """Give each role the column whose heading fits it best, and no column two roles. Earlier roles choose first.

    `chosen` is a job's `columns`: the user's own heading or number for a role, or `none`. `suits` may turn a column
    down for what it holds. Raises `InvalidError` where two different columns fit a role equally well.
    """
    can_choose = chosen is not None
    chosen = chosen or {}
    found = {
        role: table.column(heading, f"columns.{role}")
        for role, heading in chosen.items()
        if str(heading).lower() != NO_COLUMN
    }
    # A heading that is wholly one role's name is not lost to an earlier role that allows other words.
    for has_other_words in (False, True):
        for role in vocabulary.roles:
            if role in found or role in chosen:
                continue
            fits = {
                column: fit
                for column in table.columns
                if (fit := vocabulary.fits(column.heading).get(role))
                and fit.has_other_words == has_other_words
                and column not in found.values()
                and (suits is None or suits(role, column))
            }
            if fits:
                best = min(fits.values())
                rivals = [column for column, fit in fits.items() if fit == best]
                found[role] = _only(table, role, rivals, can_choose)
    return Columns(table, vocabulary, found)


def _only(table: Table, role: str, rivals: list[Column], can_choose: bool) -> Column:
    rivals = [column for column in rivals if not column.blank.all()] or rivals
    if all(column.cells.text.equals(rivals[0].cells.text) for column in rivals[1:]):
        return rivals[0]
    remedy = f"Keep one, or {how_to_name(role, rivals[0].heading)}" if can_choose else "Keep one"
    raise InvalidError(
        f"{table.name} has {len(rivals)} different columns for {role.replace('_', ' ')}: "
        f"{quoted(column.heading for column in rivals)}. {remedy}.",
        headings=table.first_headings,
        **({"field": f"columns.{role}"} if can_choose else {}),
    )


def warn_unused(column: Column, could_hold: str, remedy: str) -> None:
    """Warn of a column that was not used and could change the answer. `remedy` carries on from "If it does,"."""
    column.origin.note(
        f"Warning: {shown(column.heading, 40)} in {column.origin.name} was not used, and may hold {could_hold}. "
        f"If it does, {remedy}."
    )


def how_to_name(role: str, heading: str = "HEADING") -> str:
    """The advice to give a role its column, in a form that every interface takes as it stands."""
    return f'set columns to "{role}={heading[:300]}"'
