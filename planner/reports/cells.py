"""Typed spreadsheet cells. Text is always written as text, so no name can become a formula or a link."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from planner.reports.document import Quantity, Unit, Value
from planner.reports.formatting import decimals, finite, printable
from planner.units import HOUR

INK = {
    "plain": "#17212F",
    "soft": "#566273",
    "line": "#E2E6EC",
    "blue": "#1B5BA6",
    "good": "#17703F",
    "bad": "#B3300F",
}
_DATES = {"time": "ddd yyyy-mm-dd hh:mm", "date": "ddd yyyy-mm-dd"}
_LONGEST_TEXT = 32_767
_QUANTITY_WIDTH = 22


@dataclass(frozen=True)
class Measure:
    """How a column shows its values: times `factor`, in `unit`, with a number format."""

    pattern: str
    unit: str = ""
    factor: float = 1

    def titled(self, title: str) -> str:
        """A heading that names the unit."""
        return f"{title} ({self.unit})" if self.unit else title


def measure_of(values: Sequence[Value], unit: Unit) -> Measure:
    """The unit and format in which these values are easiest to read."""
    if unit in _DATES:
        return Measure(_DATES[unit])
    sizes = [abs(number) for value in values if (number := finite(value))]
    largest = max(sizes, default=1.0)
    if unit == "fraction":
        if largest < 1e-3:
            return Measure("0.00E+00")
        return Measure("0.0%" if decimals([*sizes], unit) or not sizes else "0.00%")
    name, factor = {
        "duration": ("ms", 1e3) if largest < 1 else ("s", 1.0),
        "rate": ("per hour", float(HOUR)) if largest < 1 else ("per second", 1.0),
        "bitrate": ("Mbit/s", 1e-6),
        "size": ("bytes", 1.0),
    }.get(unit, ("", 1.0))
    scaled = [size * factor for size in sizes]
    if scaled and max(scaled) < 1e-3:
        return Measure("0.00E+00", name, factor)
    places = decimals([*scaled], "cost" if unit == "cost" else "number")
    if places is None:
        places = _places_for(max(scaled)) if scaled else 0
    return Measure("#,##0" + ("." + "0" * places if places else ""), name, factor)


def _places_for(largest: float) -> int:
    if largest >= 100:
        return 1
    return 2 if largest >= 1 else 4


class Cells:
    """Writes to the sheets of one workbook, and shares their formats."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    @staticmethod
    def text(words: str) -> str:
        """Text that a cell can hold."""
        text = printable(words)[: _LONGEST_TEXT - 1]
        # XlsxWriter takes a string of this shape for rich text, and would copy it into the file unescaped.
        return text + " " if text.startswith("<r>") and text.endswith("</r>") else text

    def style(self, **properties: Any) -> Any:
        """The format with these properties."""
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format(properties)
        return self._styles[key]

    def heading(self, **properties: Any) -> Any:
        """The format of a column's heading."""
        return self.style(bold=True, font_color="#FFFFFF", bg_color=INK["blue"], valign="top", **properties)

    def write(self, sheet: Any, row: int, column: int, value: Value, style: Any, factor: float = 1) -> None:
        """One cell, of the value's own type."""
        if isinstance(value, str):
            sheet.write_string(row, column, self.text(value), style)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, style)
        elif (number := finite(value)) is not None:
            sheet.write_number(row, column, number * factor, style)
        else:
            sheet.write_blank(row, column, None, style)

    def figure(self, sheet: Any, row: int, column: int, value: Value, unit: Unit, **style: Any) -> None:
        """A cell that stands alone, so its format names its unit."""
        measure = measure_of([value], unit)
        pattern = f'{measure.pattern} "{measure.unit}"' if measure.unit else measure.pattern
        self.write(sheet, row, column, value, self.style(num_format=pattern, **style), measure.factor)

    def column(
        self, sheet: Any, index: int, title: str, unit: Unit, values: Sequence[Value], measure: Measure | None = None
    ) -> None:
        """A heading with its values under it, wide enough to read."""
        measure = measure or measure_of(values, unit)
        align = "left" if unit in ("text", *_DATES) else "right"
        heading = measure.titled(title)
        # A heading sits above its filter button, and the indent keeps text clear of the figures to its left.
        place = {"align": align, "indent": int(align == "left")}
        self.write(sheet, 0, index, heading, self.heading(**place))
        style = self.style(num_format="General" if unit == "text" else measure.pattern, **place)
        for row, value in enumerate(values, 1):
            if isinstance(value, Quantity):
                self.figure(sheet, row, index, value.value, value.unit, **place)
            else:
                self.write(sheet, row, index, value, style, measure.factor)
        texts = (len(value) for value in values if isinstance(value, str))
        mixed = _QUANTITY_WIDTH if any(isinstance(value, Quantity) for value in values) else 0
        numbers = (len(f"{number * measure.factor:,.2f}") for value in values if (number := finite(value)))
        widest = max(len(heading) + 1, len(measure.pattern), mixed, *texts, *numbers)
        sheet.set_column(index, index, min(70, widest + 2))
        sheet.set_row(0, 32)
