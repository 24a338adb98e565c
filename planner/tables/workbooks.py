"""Spreadsheets: xlsx, xls and ods. Their size is checked before they are unpacked into memory."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from planner.errors import InvalidError, PlannerError, TooLargeError, shown
from planner.tables.cells import Grid, cells_of, check_size
from planner.tables.source import MAX_FILE_BYTES

MAX_UNPACKED_BYTES = MAX_FILE_BYTES
MAX_WORKBOOK_CELLS = 10_000_000
MAX_SHEETS = 400

# A cell's reference, as in r="B12".
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
# The type of a cell that holds an error: t="e".
_ERROR_CELL = re.compile(rb"""(\st=["'])e(["'])""")


def read_workbook(content: bytes, name: str) -> list[Grid]:
    """Every sheet that has cells. Hidden sheets count only when no other does."""
    try:
        form, content = _checked(content, name) if content.startswith(b"PK") else ("xls", content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if len(sheets) > MAX_SHEETS:
            raise TooLargeError(f"{name} has {len(sheets):,} sheets, and the limit is {MAX_SHEETS}.")
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        return list(_grids(book, visible, name, form)) or list(_grids(book, [each.name for each in sheets], name, form))
    except PlannerError:
        raise
    except PasswordError:
        raise InvalidError(f"{name} is locked with a password. Save a copy without one.") from None
    except BaseException as error:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, expat.ExpatError, OSError, EOFError, RuntimeError)
        # A fault in the Rust reader arrives as a PanicException, which is no Exception and cannot be imported.
        if not isinstance(error, (*damage, ValueError, OverflowError)) and type(error).__name__ != "PanicException":
            raise
        raise InvalidError(f"{name} is damaged, or is not a workbook. Save it again as xlsx or CSV.") from None


def _grids(book: CalamineWorkbook, titles: list[str], name: str, form: str) -> Iterator[Grid]:
    total = 0
    for title in titles:
        sheet = book.get_sheet_by_name(title)
        if not sheet.end:
            continue
        total += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        check_size(name, sheet.end[0] + 1, sheet.end[1] + 1, MAX_WORKBOOK_CELLS)
        _check_cells(name, total)
        columns = [cells_of(column) for column in zip(*sheet.to_python(skip_empty_area=False), strict=True)]
        label = name if len(titles) == 1 else f"{name}, sheet {shown(title)}"
        yield Grid(label, columns, (f"Read sheet {shown(title)} of the {form} workbook {name}.",), sheet=title)


def _check_cells(name: str, cells: int) -> None:
    if cells > MAX_WORKBOOK_CELLS:
        raise TooLargeError(
            f"{name} spans {cells:,} cells, and the limit for a workbook is {MAX_WORKBOOK_CELLS:,}. "
            "Clear any stray cell far from the table, or save it as CSV."
        )


def _checked(content: bytes, name: str) -> tuple[str, bytes]:
    """The kind of workbook, and its parts packed afresh, so that the reader sees only what was measured."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(part.file_size for part in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise TooLargeError(
            f"{name} unpacks to {size / 1e6:,.0f} MB, and the limit is {MAX_UNPACKED_BYTES // 10**6} MB. "
            "Save it as CSV."
        )
    parts = set(archive.namelist())
    if "content.xml" not in parts and not any(part.lower().endswith("workbook.xml") for part in parts):
        raise InvalidError(f"{name} is an archive, but not an xlsx or ods workbook. Unpack it, or save it as xlsx.")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for part in sorted(parts):
            with archive.open(part) as file:
                data = file.read(archive.getinfo(part).file_size + 1)
            if part == "content.xml":
                _check_cells(name, _OdsExtent(data).cells)
            elif b"sheetData" in data:
                _check_cells(name, _xlsx_extent(data))
                # The reader gives #REF! and its kin as empty cells. As text, they can be reported.
                data = _ERROR_CELL.sub(rb"\1str\2", data)
            copy.writestr(part, data)
    return "ods" if "content.xml" in parts else "xlsx", packed.getvalue()


def _xlsx_extent(sheet: bytes) -> int:
    """The reader sets aside memory for the whole rectangle up to the last value, however empty it is."""
    rows = 0
    letters = b""
    # The opening tag of each cell that is not empty.
    for cell in re.finditer(rb"<(?:\w+:)?c(\s[^<>]*[^/<>])>", sheet):
        if place := _PLACE.search(cell[1]):
            rows = max(rows, int(place[2][:12]))
            if (len(place[1]), place[1]) > (len(letters), letters):
                letters = place[1]
    columns: int = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()[:8])))
    return rows * columns


class _OdsExtent:
    """The same for ods, where a few bytes can repeat a row or a cell millions of times."""

    def __init__(self, content: bytes) -> None:
        self.done = self.rows = self.columns = self.row = self.column = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(content, True)

    @property
    def cells(self) -> int:
        return self.done + self.rows * self.columns

    def _element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.done = self.cells
            self.rows = 0
            self.columns = 0
            self.row = 0
        elif tag == "table:table-row":
            self.row = self.row + abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.column = 0
        elif tag.endswith("table-cell"):
            self.column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.rows = self.row
                self.columns = max(self.columns, self.column)
