"""Whether an uploaded file holds pay, judged by its headings. In doubt it does."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from planner.errors import PlannerError
from planner.tables.cells import Grid
from planner.tables.formats import read_grids
from planner.tables.source import Source

# The start of a word that means pay in English, German, French, Spanish, Portuguese, Italian or Dutch.
_PAY = re.compile(
    r"""\b( pay(?!load|ment) | wage | sal[aá]r | hourly\ (rate|cost) | earning | r[eé]mun[eé]ra | compensation
          | (stunden)?lohn | stundensatz | gehalt | sueldo | stipendio | (uur)?loon | taux\ horaire )""",
    re.VERBOSE,
)
# Words for money, which are pay only beside people: a link has a cost too, and traffic a rate.
_MONEY = re.compile(r"\b(cost|rate|price|hourly|kosten|coût|cout|custo\b|tarif|usd|eur|gbp|chf)|[$€£]")
_PERSON = re.compile(r"\b(name|person|people|agent|employee|staff|who|mitarbeiter|nom|naam)")
_SEPARATORS = re.compile(r"[_\s]+")
# A field of people or contracts in a job or a result, as JSON, YAML or TOML write it.
_PEOPLE_FIELD = re.compile(rb"""(people|contracts)["']?\s*[:=\]]""")
_ROWS_WITH_HEADINGS = 20
_ZIP_OR_OLD_WORKBOOK = (b"PK", b"\xd0\xcf")


def file_holds_pay(source: Source, headings: list[str]) -> bool:
    """`headings` are those of the table that the file shows, if any. A workbook's other sheets count too."""
    if _PEOPLE_FIELD.search(source.data) or _speak_of_pay(headings):
        return True
    if not headings or source.data.startswith(_ZIP_OR_OLD_WORKBOOK):
        with suppress(PlannerError):
            return any(_speak_of_pay(_top_of(grid)) for grid in read_grids(source))
    return False


def _top_of(grid: Grid) -> list[str]:
    rows = np.arange(min(len(grid), _ROWS_WITH_HEADINGS))
    return grid.headings or [text for column in grid.columns for text in column.take(rows).text.to_pylist() if text]


def _speak_of_pay(headings: Iterable[str]) -> bool:
    text = _SEPARATORS.sub(" ", " ".join(headings).lower())
    return bool(_PAY.search(text) or (_MONEY.search(text) and _PERSON.search(text)))
