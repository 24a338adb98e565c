"""A table as CSV, in the units of the JSON result."""

import csv
import io
from datetime import date

from planner.reports.document import TableBlock, Value
from planner.reports.formatting import finite, printable
from planner.units import format_exact


def to_csv(table: TableBlock) -> bytes:
    """The table under a row of its column keys."""
    out = io.StringIO()
    writer = csv.writer(out)
    order = sorted(range(len(table.columns)), key=lambda place: table.columns[place].last_in_csv)
    writer.writerow(_cell(table.columns[place].key) for place in order)
    writer.writerows((_cell(row[place]) for place in order) for row in table.rows)
    text = out.getvalue()
    # Excel needs the byte order mark to read accents, and programs are happier without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(value: Value) -> str:
    if isinstance(value, str):
        text = printable(value)
        # A spreadsheet would run this as a formula, quoted or not.
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        return value.isoformat()
    number = finite(value)
    return "" if number is None else format_exact(number)
