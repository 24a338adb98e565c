"""A report as a workbook: a summary with native charts, and a sheet for each table."""

import io
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import xlsxwriter

from planner.reports.cells import INK, Cells
from planner.reports.document import Block, Chart, HeatMap, Notes, Report, Rota, TableBlock
from planner.reports.workbook_charts import add_chart, add_heatmap
from planner.reports.workbook_rota import add_rota

MOST_ROWS = 1_048_575
_WORKED_IN = ("roster", "assignments", "shifts", "intervals", "links")  # Their sheets come first.
_CHART_ROWS = 17
_SUMMARY_WIDTHS = (34, 20, 66)


def to_xlsx(report: Report) -> bytes:
    """The workbook's bytes."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"title": Cells.text(report.title)[:250]})
        cells = Cells(book)
        summary = _sheet(book, "Summary")
        tables = [block for block in report.blocks if isinstance(block, TableBlock)]
        for table in sorted(tables, key=lambda table: table.name not in _WORKED_IN):
            sheet = _sheet(book, table.name.replace("_", " ").capitalize())
            if isinstance(table, Rota):
                add_rota(cells, sheet, table)
            else:
                _table(cells, sheet, table)
        for block in report.blocks:
            if isinstance(block, HeatMap) and block.start:
                add_heatmap(cells, _sheet(book, "Heat map"), block)
        _summary(cells, summary, report)
    return out.getvalue()


def _sheet(book: Any, wanted: str) -> Any:
    """A new sheet, with a name that Excel allows and no other sheet has."""
    # Only letters, digits, spaces and hyphens, with room for a number within Excel's 31 characters.
    base = re.sub(r"[^\w -]", " ", wanted)[:27].strip() or "Table"
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}
    names = (f"{base} {number}" if number > 1 else base for number in range(1, len(taken) + 2))
    sheet = book.add_worksheet(next(name for name in names if name.lower() not in taken))
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&R&P of &N")
    return sheet


def _table(cells: Cells, sheet: Any, table: TableBlock) -> None:
    rows = table.rows[:MOST_ROWS]
    for index, column in enumerate(table.columns):
        cells.column(sheet, index, column.title, column.unit, [row[index] for row in rows])
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    if rows and table.columns:
        sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)


def _summary(cells: Cells, sheet: Any, report: Report) -> None:
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    for index, width in enumerate(_SUMMARY_WIDTHS):
        sheet.set_column(index, index, width)
    _paragraph(cells, sheet, 0, report.title, size=16, bold=True, font_color=INK["blue"])
    _paragraph(cells, sheet, 1, report.headline, size=13)
    row = 3
    ruled = {"bottom": 1, "bottom_color": INK["line"], "valign": "vcenter"}
    for figure in report.figures:
        sheet.set_row(row, 21 if len(figure.note) < 70 else 32)
        cells.write(sheet, row, 0, figure.label, cells.style(**ruled))
        look = {"align": "right", "bold": True, "font_color": INK[figure.tone], **ruled}
        cells.figure(sheet, row, 1, figure.value, figure.unit, **look)
        cells.write(sheet, row, 2, figure.note, cells.style(font_color=INK["soft"], indent=1, text_wrap=True, **ruled))
        row += 1
    # Notes that open the report, which are its warnings, stay above the charts.
    opening = list(takewhile(lambda block: isinstance(block, Notes), report.blocks))
    row = _notes(cells, sheet, row + 1, opening)
    row = _charts(cells, sheet, row, [block for block in report.blocks if isinstance(block, Chart) and block.x])
    _notes(cells, sheet, row, report.blocks[len(opening) :])


def _notes(cells: Cells, sheet: Any, row: int, blocks: Sequence[Block]) -> int:
    """Write the notes among `blocks` from `row` down, and return the first row after them."""
    for notes in (block for block in blocks if isinstance(block, Notes) and block.items):
        _paragraph(cells, sheet, row, notes.title, size=13, bold=True)
        for number, item in enumerate(notes.items, 1):
            _paragraph(cells, sheet, row + number, item)
        row += len(notes.items) + 2
    return row


def _charts(cells: Cells, sheet: Any, row: int, charts: Sequence[Chart]) -> int:
    """Draw the charts from `row` down, and return the first row after them."""
    data = _sheet(cells.book, "Chart data") if charts else None
    column = 0
    # Printed, the first page has room for the figures and two charts, and each later one for three.
    sheet.set_h_pagebreaks([row + number * _CHART_ROWS for number in range(2, len(charts), 3)])
    for chart in charts:
        drawn, column = add_chart(cells, data, column, chart)
        if drawn is not None:
            drawn.set_size({"width": 7 * sum(_SUMMARY_WIDTHS) + 10, "height": 20 * (_CHART_ROWS - 1)})
            sheet.insert_chart(row, 0, drawn, {"description": cells.text(chart.title), "y_offset": 8})
            row += _CHART_ROWS
    return row


def _paragraph(cells: Cells, sheet: Any, row: int, text: str, size: int = 11, **style: Any) -> None:
    look = cells.style(text_wrap=True, valign="top", font_size=size, **style)
    sheet.merge_range(row, 0, row, len(_SUMMARY_WIDTHS) - 1, "", look)
    cells.write(sheet, row, 0, text, look)
    # A merged cell does not grow to fit its text.
    lines = len(text) * size // (11 * sum(_SUMMARY_WIDTHS)) + 1
    sheet.set_row(row, min(400, lines * (size + 4) + 3))
