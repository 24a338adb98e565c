"""The sheet of people by days."""

from typing import Any

from planner.reports.cells import INK, Cells
from planner.reports.document import DayCell, Rota

_SHADES = ("#D7E6F7", "#FBE3CD", "#CDEBE6", "#EBDFF4", "#E3E6EA", "#F9DCE6")  # As .k0 to .k5 in report.css.
_MARKS = {"broken": INK["bad"], "changed": INK["blue"], "refused": "#8A5A00"}
_DAYS_TO_A_PAGE = 14


def add_rota(cells: Cells, sheet: Any, rota: Rota) -> None:
    """A colour for each type of shift, and bold for a day that is marked."""
    for place, column in enumerate(rota.columns):
        cells.write(sheet, 0, place, column.title, cells.heading(align="center" if place else "left"))
    for number, (row, days) in enumerate(zip(rota.rows, rota.cells, strict=True), 1):
        sheet.set_row(number, 32)
        cells.write(sheet, number, 0, row[0], cells.style(bold=True, valign="vcenter"))
        for place, day in enumerate(days, 1):
            cells.write(sheet, number, place, day.text, cells.style(**_look(day)))
    longest = max((len(day.name) for days in rota.cells for day in days), default=0)
    sheet.set_column(0, 0, min(40, max(len(str(row[0])) for row in rota.rows) + 4))
    sheet.set_column(1, len(rota.dates), min(40, max(16, longest + 2)))
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.fit_to_pages(-(-len(rota.dates) // _DAYS_TO_A_PAGE), 0)


def _look(day: DayCell) -> dict[str, Any]:
    look = {"align": "center", "valign": "vcenter", "text_wrap": True, "border": 1, "border_color": INK["line"]}
    look |= {"font_color": INK["soft"]} if day.shade is None else {"bg_color": _SHADES[day.shade % len(_SHADES)]}
    return look | ({"bold": True, "font_color": _MARKS[day.mark]} if day.mark else {})
