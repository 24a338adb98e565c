"""The HTML tables and 2003 XML spreadsheets that many reporting tools save under the name .xls."""

from dataclasses import replace
from html.parser import HTMLParser

from planner.errors import InvalidError, TooLargeError
from planner.tables.cells import MAX_COLUMNS, Grid
from planner.tables.records import read_data

MAX_MARKUP_BYTES = 20 * 10**6
MAX_MARKUP_CELLS = 2_000_000


def read_markup(text: str, name: str) -> list[Grid]:
    """Each table of a page, as a sheet."""
    if len(text) > MAX_MARKUP_BYTES:
        raise TooLargeError(
            f"{name} is HTML or XML, which may be up to {MAX_MARKUP_BYTES // 10**6} MB. Save it as CSV."
        )
    parser = _Tables()
    try:
        parser.feed(text)
    except AssertionError:
        parser.tables.clear()
    tables = [rows for rows in parser.tables if any(rows)]
    if not tables:
        raise InvalidError(f"{name} is a web page or XML with no table in it. Export the figures as CSV or xlsx.")
    return [
        replace(
            read_data([[" ".join(cell.split()) for cell in row] for row in rows], name),
            notes=(f"Read table {number} of the HTML or XML in {name}.",),
            sheet=str(number),
            mark="." if "ss:Type" in text else None,
        )
        for number, rows in enumerate(tables, 1)
    ]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._row: list[str] = []
        self._open: int | None = None
        self._held: dict[int, int] = {}
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        sizes = {name: min(int(v), MAX_COLUMNS) for name, v in attrs if v and v.isdecimal() and len(v) < 9}
        if tag == "table":
            self.tables.append([])
            self._held = {}
        elif tag in ("tr", "row") and self.tables:
            self._cells += len(self._row)
            if self._cells > MAX_MARKUP_CELLS:
                raise TooLargeError(f"HTML and XML tables may have up to {MAX_MARKUP_CELLS:,} cells. Save it as CSV.")
            self._row = []
            self._open = None
            self.tables[-1].append(self._row)
        elif tag in ("td", "th", "cell") and self.tables and len(self._row) <= MAX_COLUMNS:
            number = len(self.tables[-1])
            while self._held.get(len(self._row), 0) > number or len(self._row) < sizes.get("ss:index", 0) - 1:
                self._row.append("")
            self._open = len(self._row)
            self._row += [""] * max(1, sizes.get("colspan", 1 + sizes.get("ss:mergeacross", 0)))
            self._held |= dict.fromkeys(range(self._open, len(self._row)), number + sizes.get("rowspan", 1))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self._row[self._open] += data
