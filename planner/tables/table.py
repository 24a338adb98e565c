"""Any table, as headed columns of data."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Bools, Ints
from planner.errors import InvalidError, did_you_mean, quoted, shown
from planner.tables.body import Label, find_body
from planner.tables.cells import Column, Grid, Origin
from planner.tables.formats import read_grids
from planner.tables.header import Header, find_header
from planner.tables.headings import Vocabulary
from planner.tables.names import key, split_unit
from planner.tables.numbers import mark_shown
from planner.tables.source import Source

_MOST_LISTED = 50


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of data only. Without a row of headings, `headed` is false and they are `column 1` and so on."""

    origin: Origin
    columns: list[Column]
    headed: bool = True
    labels: list[Label] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.columns[0])

    @property
    def name(self) -> str:
        return self.origin.name

    @property
    def notes(self) -> list[str]:
        """How the table was read. Reading a column's numbers or dates may add to these."""
        return self.origin.notes

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def first_headings(self) -> list[str]:
        """The headings that an error lists. A table that was split wrongly may have thousands, and long ones."""
        return [heading[:300] for heading in self.headings[:_MOST_LISTED]]

    def find(self, *names: str) -> Column | None:
        """The column with the first of `names` that any has, or else the only one with the words of one of them.

        For a table with several roles, use `columns.find_columns`.
        """
        if found := self._headed(*names):
            return found
        vocabulary = Vocabulary({"wanted": names})
        fitting = [column for column in self.columns if vocabulary.knows(column.heading)]
        return fitting[0] if len(fitting) == 1 else None

    def _headed(self, *names: str) -> Column | None:
        """The column with the first of `names` that any has, whatever its case, spacing or unit in brackets."""
        for name in names:
            for spelling in (str, key, lambda heading: key(split_unit(heading)[0])):
                wanted = name if spelling is str else key(name)
                found = [column for column in self.columns if wanted and spelling(column.heading) == wanted]
                if any(not column.cells.text.equals(found[0].cells.text) for column in found[1:]):
                    raise InvalidError(
                        f"{self.name} has {len(found)} different columns headed {shown(name)}. Keep one.",
                        headings=self.first_headings,
                    )
                if found:
                    return found[0]
        return None

    def column(self, heading: str | int, field: str = "columns") -> Column:
        """The column that a user names in `field`, by its heading or its number."""
        text = str(heading)
        number = text.lower().removeprefix("column ")
        if found := self._headed(text) or next((each for each in self.columns if _place(each) == number), None):
            return found
        raise InvalidError(
            f"{field}: {self.name} has no column {shown(text)}. {did_you_mean(text, self.first_headings)}",
            field=field,
            headings=self.first_headings,
        )

    def require(self, *names: str, what: str, field: str) -> Column:
        """As `find`, for a column that must be there."""
        if (found := self.find(*names)) is None:
            raise InvalidError(
                f"{field}: {self.name} has no column for {what}. Head one {shown(names[0])}; "
                f"its headings are {quoted(self.headings)}.",
                field=field,
                headings=self.first_headings,
            )
        return found

    def take(self, which: Bools | Ints) -> "Table":
        """Some of the rows, by mask or by position."""
        positions = np.arange(len(self))[which]
        return replace(self, columns=[column.take(positions) for column in self.columns])


def _place(column: Column) -> str | None:
    return str(column.places) if isinstance(column.places, int) else None


def read_table(
    source: Source, expect: Iterable[str] = (), sheet: str | None = None, vocabulary: Vocabulary | None = None
) -> Table:
    """The table in `source`. The headings to `expect`, and those of a `vocabulary`, show the right row and sheet."""
    keys = {key(name) for name in expect} - {""}

    def known(text: str) -> bool:
        if key(text) in keys or key(split_unit(text)[0]) in keys:
            return True
        return vocabulary is not None and vocabulary.knows(text)

    found = [(grid, find_header(grid, known)) for grid in read_grids(source, sheet)]
    grid, header = max(found, key=lambda pair: pair[1].score if keys or vocabulary else len(pair[0]))
    table = table_in(grid, header)
    if others := [other.sheet or "" for other, _ in found if other is not grid]:
        table.origin.note(f"Did not read the other sheets: {quoted(others)}.")
    return table


def table_in(grid: Grid, header: Header, keep: Bools | None = None) -> Table:
    """The table under a grid's headings. The rows to `keep` are data, whatever they look like."""
    body = find_body(grid, header, keep)
    if not len(body.rows):
        raise InvalidError(f"{grid.name} has no rows of data, only {shown(' '.join(grid.row(header.first)).strip())}.")
    rows = body.rows + grid.above + 1
    unbroken = body.rows[-1] - body.rows[0] + 1 == len(rows)
    cells = [each.part(int(body.rows[0]), len(rows)) if unbroken else each.take(body.rows) for each in grid.columns]
    mark = mark_shown([text for each in cells for text in each.text[:200].to_pylist()]) or grid.mark
    origin = Origin(grid.name, mark, [*grid.notes, *body.notes])
    columns = [
        Column(heading or f"column {place}", each, rows, place, origin)
        for place, (heading, each) in enumerate(zip(header.headings, cells, strict=True), 1)
        if heading or not each.blank.all()
    ]
    return Table(origin, columns, any(header.headings), body.labels)
