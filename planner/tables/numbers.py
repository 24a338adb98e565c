"""Cells as numbers, whichever marks they use for decimals and thousands."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.arrays import Bools, Floats
from planner.errors import InvalidError
from planner.tables.cells import Column, matches
from planner.tables.words import MISSING

DASH = "^[-–—]+$"


def _pattern(mark: str, group: str) -> str:
    # Thousands in threes, or in the Indian way, as 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return rf"^[+-]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:e[+-]?\d+)?$"


_WITH = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
# In turn: a true minus sign; a spreadsheet's leading quote and currency signs; spaces or apostrophes between
# thousands, twice since matches cannot overlap; and an accountant's (5) and 5- for -5.
_TIDYING = (
    ("−", "-"),
    (r"^'|^[$€£]\s*|\s*[$€£]$", ""),
    (r"(\d)[ '’](\d{3})\b", r"\1\2"),
    (r"(\d)[ '’](\d{3})\b", r"\1\2"),
    (r"^\((.*)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
)


def is_number(text: str) -> bool:
    """Whether one cell looks like a number."""
    # Without spaces or apostrophes between thousands, and without a percent sign.
    bare = re.sub(r"(?<=\d)[\s'’](?=\d{3})|\s*%$", "", text[:60])
    return any(re.match(pattern, bare, re.IGNORECASE) for pattern in _WITH.values())


def missing(texts: pa.Array) -> Bools:
    """Which cells are empty, or say that they have no value."""
    return np.asarray(pc.is_in(pc.utf8_lower(texts), pa.array(MISSING)), dtype=bool)


def mark_shown(texts: list[str]) -> str | None:
    """The decimal mark that some cells give away. 11.30 may be a time, so it does not count."""
    cells = pa.array([text.rstrip(" %") for text in texts if not re.fullmatch(r"\d\d?\.[0-5]\d", text)], pa.string())
    point, comma = (matches(cells, pattern) for pattern in _WITH.values())
    found = [mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()]
    return found[0] if len(found) == 1 else None


def numbers(column: Column, decimal: str | None = None, *, skip: Bools | None = None, suffix: str = "") -> Floats:
    """The column's numbers, with NaN for missing values, dashes and cells to `skip`. A `suffix` may follow each."""
    typed = column.cells.typed
    result = np.full(len(column), np.nan) if typed is None else typed.copy()
    written = np.isnan(result) & ~column.blank
    if skip is not None:
        written &= ~skip
    if written.any():
        part = column if written.all() else column.take(np.flatnonzero(written))
        result[written] = _from_text(part, decimal, suffix, result[~np.isnan(result)])
    column.refuse(np.abs(result) > 1e18, "is too large to be a real figure.")
    return result


def _from_text(column: Column, decimal: str | None, suffix: str, typed: Floats) -> Floats:
    texts, codes = column.cells.coded
    absent = missing(texts) | matches(texts, DASH)
    if not (absent | matches(texts, r"^[\d.,]+$")).all():
        texts = pc.utf8_normalize(texts, "NFKC")
        for pattern, replacement in ((rf"(?i)(\d)\s*(?:{suffix})$", r"\1"), *_TIDYING):
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    fits = {mark: matches(texts, pattern) for mark, pattern in _WITH.items()}
    column.refuse(~(fits["."] | fits[","] | absent)[codes], "is not a number. Correct it, or empty the cell.")
    values = {mark: _values(texts, mark, fits[mark]) for mark in _WITH}
    if decimal:
        column.refuse(
            ~(fits[decimal] | absent)[codes], f"is not a number when decimal is {decimal!r}.", field="decimal"
        )
        return values[decimal][codes]
    either = fits["."] & fits[","] & (values["."] != values[","])
    shown = [mark for mark, other in ((".", ","), (",", ".")) if (fits[mark] & ~fits[other]).any()]
    sure = np.where(fits["."], values["."], values[","])
    if either.any():
        others = np.concatenate([sure[~either & ~absent], typed])
        clues = set(shown) or {column.origin.mark, _by_size(values["."][either], values[","][either], others)} - {None}
        if len(clues) != 1:
            raise _ambiguous(column, int(either[codes].argmax()), values["."][codes], values[","][codes])
        shown = [str(clues.pop())]
        sure = np.where(either, values[shown[0]], sure)
        first = int(either[codes].argmax())
        column.origin.note(f"Read numbers like {column.text(first)} as {sure[codes[first]]:.10g}.")
    elif "," in shown:
        column.origin.note("Read the comma in numbers as a decimal mark.")
    return sure[codes]


def _values(texts: pa.Array, mark: str, fits: Bools) -> Floats:
    plain = pc.replace_substring(pc.replace_substring(texts.filter(fits), "," if mark == "." else ".", ""), ",", ".")
    values = np.full(len(texts), np.nan)
    values[fits] = np.asarray(plain.cast(pa.float64()))
    return values


def _by_size(by_point: Floats, by_comma: Floats, others: Floats) -> str | None:
    """Beside 980 and 875, the figure 1.204 is a thousand and more. Beside 2 and 3, it is not."""
    if not (others > 0).any():
        return None
    small = np.abs([by_point, by_comma]).min(axis=0)
    large = np.abs([by_point, by_comma]).max(axis=0)
    as_decimal, as_thousands = (".", ",") if abs(by_point[0]) < abs(by_comma[0]) else (",", ".")
    if large.min() <= 10 * others.max() and small.min() * 10 < np.median(others[others > 0]):
        return as_thousands
    return as_decimal if large.min() > 200 * others.max() else None


def _ambiguous(column: Column, position: int, by_point: Floats, by_comma: Floats) -> InvalidError:
    return column.fault(
        position,
        f"could mean {by_point[position]:.10g} or {by_comma[position]:.10g}. "
        "Set decimal to '.' for the first or ',' for the second, or save the numbers without thousands marks.",
        field="decimal",
        choices=[".", ","],
    )
