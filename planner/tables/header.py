"""Finding a table's headings among the titles, groups and units above its figures."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, pairwise

from planner.tables.cells import Grid
from planner.tables.names import words
from planner.tables.spelling import kind_of
from planner.tables.words import TIME_UNITS

Known = Callable[[str], bool]

TOP_ROWS = 100
_UNIT = re.compile(
    r"""[-–#%] | [(\[].*[)\]]                                # a mark, or anything in brackets
    | [hms:]+ | [dmy/.-]{6,}                                 # the form of a time or a date
    | [kmgt]?(bit|b)(/s|ps) | km | bytes
    | count | calls | people | persons | agents | heads | fte
    | ([$€£]|usd|eur|gbp|chf)? \ ? (/|per\ )\ ?(h|hr|hour)   # money by the hour
    | [$€£] | usd | eur | gbp | chf
    | units?:? | text | y/n | yes/no                         # the row's own label, and cells with no unit
    """,
    re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class Header:
    """The headings take up the rows from `first` to just before `body`. `score` counts the expected ones."""

    headings: list[str]
    first: int
    body: int
    score: int


def find_header(grid: Grid, known: Known) -> Header:
    """The row with most of the expected names, or failing that the last row of words above the figures."""
    if grid.headings is not None:
        return Header(grid.headings, 0, 0, sum(map(known, grid.headings)))
    rows = [[] if _is_comment(row) else row for row in grid.top(TOP_ROWS)]
    filled = [sum(map(bool, row)) for row in rows]
    usual = Counter(count for count in reversed(filled) if count).most_common(1) or [(1, 1)]
    wide = [number for number, count in enumerate(filled) if count >= min(2, usual[0][0])]
    values = {number: _values(rows[number]) for number in wide}
    following = dict(pairwise(wide))
    scores = {n: sum(known(cell) for cell in rows[n] if cell and not cell.endswith(":")) - values[n] for n in wide}
    best = max(wide, key=lambda n: (scores[n], values.get(following.get(n, -1), 0) > 0, filled[n]), default=0)
    if scores.get(best, 0) < 1:
        data = next(
            (n for n in wide if values[n] and not rows[n][0].endswith(":") and 2 * filled[n] > usual[0][0]), None
        )
        above = [n for n in wide if not values[n] and (data is None or n < data)]
        if not above:
            return _commented(grid, data or 0, known)
        best = above[0 if data is None else -1]
    return _with_neighbours(rows, best, known, max(0, scores[best]))


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(("//", "```")) or (row[0].startswith("#") and sum(map(bool, row)) == 1)


def _values(row: list[str]) -> int:
    return sum(kind_of(cell) not in ("text", "blank") for cell in row)


def _commented(grid: Grid, data: int, known: Known) -> Header:
    """No row of headings, unless a comment just above the figures names each column."""
    names = grid.row(data - 1)[0].lstrip("# ").split() if data else []
    if len(names) == len(grid.columns) and any(map(known, names)):
        return Header(names, data - 1, data, sum(map(known, names)))
    return Header([""] * len(grid.columns), data, data, 0)


def _is_units(row: list[str]) -> bool:
    return any(row) and all(not cell or _UNIT.fullmatch(cell) or cell.lower() in TIME_UNITS for cell in row)


def _with_neighbours(rows: list[list[str]], best: int, known: Known, score: int) -> Header:
    def wordy(number: int) -> bool:
        return 0 <= number < len(rows) and any(rows[number]) and not _values(rows[number])

    first = best
    last = best
    headings = rows[best]
    if _is_units(headings) and wordy(best - 1) and sum(map(bool, rows[best - 1])) > 1:
        first = best - 1
        last = best - 1
        headings = rows[best - 1]
    elif wordy(best + 1) and not _is_units(rows[best + 1]) and any(map(known, rows[best + 1])) and not wordy(best + 2):
        last = best + 1
        headings = _grouped(headings, rows[best + 1], known)
    elif wordy(best - 1) and any(rows[best - 1][1:]) and not rows[best - 1][0].endswith(":"):
        headings = _grouped(rows[best - 1], headings, known)
    if wordy(last + 1) and _is_units(rows[last + 1]) and not wordy(last + 2):
        last += 1
        units = [unit.strip("()[]") if words(unit) else "" for unit in rows[last]]
        headings = [f"{name} ({unit})" if unit else name for name, unit in zip(headings, units, strict=True)]
    if headings[0].startswith("#") and known(bare := headings[0].lstrip("# ")):
        headings = [bare, *headings[1:]]
    return Header([" ".join(heading.split()) for heading in headings], first, last + 1, score)


def filled_across(row: list[str]) -> list[str]:
    """Each blank takes the value to its left, as under a merged cell."""
    filled: Iterable[str] = accumulate(row, lambda before, cell: cell or before)
    return list(filled)


def _grouped(upper: list[str], lower: list[str], known: Known) -> list[str]:
    """A group's name joins a heading only where the heading cannot do without it."""
    groups = filled_across(upper)
    counts = Counter(lower)
    return [
        f"{group} {name}".strip()
        if name and (counts[name] > 1 or (not known(name) and known(f"{group} {name}")))
        else name or own
        for own, group, name in zip(upper, groups, lower, strict=True)
    ]
