"""Each format is read back by a parser that did not write it."""

import csv
import io
import json
import subprocess
import sys
import zipfile
from datetime import UTC, date, datetime
from html.parser import HTMLParser

import openpyxl
import pytest
from rich.console import Console

import planner
from planner.errors import InvalidError
from planner.reports.delimited import to_csv
from planner.reports.document import Column, Figure, Report, TableBlock
from planner.reports.formatting import format_rows
from planner.reports.page import MOST_ROWS, to_html
from planner.reports.render import render, report_of, tables_of, write_files
from planner.reports.text import print_report
from planner.reports.workbook import to_xlsx
from tests.reports.samples import MONDAY, everything

NAMES = [
    "=1+1",
    "<b>",
    '"><script>x</script>',
    "[red]x[/] :smile:",
    "<r><t>x</t></r>",
    "Sales!A1",
    "{=1+1}",
    "mailto:a",
]
DESIGN = {"kind": "design", "model": "M/M/c", "arrivals": "200/h", "service": "3min", "targets": ["80/20"]}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(attributes)

    def handle_data(self, data):
        self.texts.append(data.strip())


def workbook(report):
    return openpyxl.load_workbook(io.BytesIO(to_xlsx(report)))


def terminal(report, width=100):
    console = Console(file=io.StringIO(), width=width)
    print_report(report, console)
    return console.file.getvalue()


def one_column(unit, *values):
    return TableBlock("t", "T", [Column("value", "Value", unit)], [[value] for value in values], brief=True)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_every_format(name):
    report = everything(1, name)
    page = Page(to_html(report))
    assert name in page.texts
    assert set(page.tags) == set(Page(to_html(everything(1))).tags)
    assert terminal(report).startswith(f"{name} needs")
    book = workbook(report)
    assert book["Intervals"]["B2"].value.strip() == name
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    with zipfile.ZipFile(io.BytesIO(to_xlsx(report))) as parts:
        assert f"<c:f>{name.lstrip('=')}</c:f>" not in parts.read("xl/charts/chart1.xml").decode()


def test_csv_guards_formulas_but_leaves_numbers_and_dates_plain():
    values = ["=1+1", " @x", "-a", 'a,"b"', -1.5, 3.0, 1 / 3, None, float("inf"), True, MONDAY, date(2027, 1, 4)]
    rows = [row[0] for row in csv.reader(io.StringIO(to_csv(one_column("text", *values)).decode()))]
    assert rows[1:7] == ["'=1+1", "' @x", "'-a", 'a,"b"', "-1.5", "3"]
    assert float(rows[7]) == 1 / 3
    assert rows[8:] == ["", "", "true", "2027-01-04T00:00:00", "2027-01-04"]


def test_csv_has_a_byte_order_mark_only_when_it_needs_one():
    assert to_csv(one_column("text", "Zurich")).startswith(b"value")
    assert to_csv(one_column("text", "Zürich")).decode().startswith("\ufeffvalue")


def test_control_characters_reach_no_format():
    report = everything(1, "a\x1b[2J\x00\ud800b")
    assert "\x1b" not in terminal(report)
    assert b"\x00" not in to_html(report).encode()
    assert workbook(report)["Intervals"]["B2"].value == "a [2J  b"


def test_the_page_needs_nothing_else():
    html = to_html(everything())
    page = Page(html)
    assert "script" not in page.tags
    assert {value for name, value in page.attributes if name in ("src", "href")} == {"data:,"}
    assert "url(" not in html and "@import" not in html


def test_a_month_at_15_minutes_is_whole_and_under_2_mb():
    html = to_html(everything(31, opens=0, closes=24))
    assert len(html.encode()) < 2e6
    assert "Wed 3 Feb 23:45" in Page(html).texts


def test_a_longer_table_says_that_it_is_cut():
    html = to_html(Report("T", "H", blocks=[one_column("count", *range(MOST_ROWS + 5))]))
    assert Page(html).tags.count("td") == MOST_ROWS
    assert "first 3,000 rows" in html


def test_the_workbook_has_typed_cells_frozen_headings_and_native_charts():
    report = everything(2)
    book = workbook(report)
    assert book.sheetnames == ["Summary", "Intervals", "Days", "Heat map", "Chart data"]
    sheet, rows = book["Intervals"], tables_of(report)["intervals"].rows
    assert sheet.freeze_panes == "B2"
    assert [cell.value for cell in sheet[1]] == ["Start", "Billing", "Calls", "Service level", "Mean wait (s)"]
    for cells, row in zip(sheet.iter_rows(min_row=2, values_only=True), rows, strict=True):
        assert cells[:2] == row[:2]
        assert cells[2:] == pytest.approx(row[2:])
    assert sheet["D2"].number_format == "0.0%"
    assert book["Summary"]["B4"].value == 12345.5
    assert len(book["Summary"]._charts) == 5


def test_the_workbook_names_the_unit_it_converts_to_and_keeps_local_time():
    figures = [Figure("Load", 200 / 3600, "rate"), Figure("When", datetime(2027, 1, 4, 7, tzinfo=UTC), "time")]
    book = workbook(
        Report("T", "H", figures, [one_column("bitrate", 2.5e9), one_column("duration", 0.002, float("nan"))])
    )
    assert [cell.value for cell in book["T"]["A"]] == ["Value (Mbit/s)", 2500]
    assert [cell.value for cell in book["T 2"]["A"]] == ["Value (ms)", 2, None]
    assert book["Summary"]["B4"].value == pytest.approx(200)
    assert "per hour" in book["Summary"]["B4"].number_format
    assert book["Summary"]["B5"].value == datetime(2027, 1, 4, 7)


def test_the_terminal_shows_brief_tables_and_never_splits_a_figure():
    text = terminal(everything(1), width=50)
    assert "12,345.50" in text and "Mon 4 Jan 08:00" in text and "Calls arrive at random." in text
    assert "Mon 4 Jan 12:00" not in text
    assert "and 60 more" in terminal(Report("T", "H", blocks=[one_column("count", *range(100))]))


@pytest.mark.parametrize("width", [40, 61, 80, 200])
def test_a_wide_table_is_printed_in_parts_with_every_word_whole(width):
    columns = [Column(str(n), f"Occupancy{n} required", "count") for n in range(9)]
    text = terminal(
        Report("T", "H", blocks=[TableBlock("t", "T", columns, [[1000 + n for n in range(9)]], True)]), width
    )
    assert max(map(len, text.splitlines())) <= width
    assert all(f"Occupancy{n}" in text and f"1,00{n}" in text for n in range(9))


def test_a_column_never_rounds_to_all_or_nothing():
    assert [row[0] for row in format_rows(one_column("fraction", 0.5, 0.99996, 1.0), 9)] == ["50.0%", "99.9%", "100.0%"]
    assert [row[0] for row in format_rows(one_column("fraction", 0.5, 1e-7), 9)] == ["50%", "1e-07"]
    assert [row[0] for row in format_rows(one_column("number", 500.0, 0.004), 9)] == ["500", "0.004"]


def test_files_are_written_for_every_table(tmp_path):
    result = planner.run(DESIGN)
    paths = write_files(result, tmp_path / "new")
    tables = tables_of(report_of(result))
    assert {path.name for path in paths} == {"result.json", "report.html", "report.xlsx", *(f"{t}.csv" for t in tables)}
    assert json.loads(paths[0].read_text()) == result.to_dict()
    assert (tmp_path / "new" / "curve.csv").read_bytes() == render(result, "csv", "curve")
    with pytest.raises(InvalidError, match="Cannot write"):
        write_files(result, paths[0])
    with pytest.raises(InvalidError, match="Did you mean 'curve'"):
        render(result, "csv", "curves")
    with pytest.raises(InvalidError, match="not a report format"):
        render(result, "pdf")


def test_terminal_text_loads_nothing_heavy():
    code = "import sys, planner.reports.text, planner.reports.render; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "scipy", "numba", "jinja2", "xlsxwriter"} & set(loaded)
