import codecs
import io
import json
import re
import zipfile
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xlwt

import planner
from planner.demand.reading.options import ReadOptions
from planner.demand.reading.reader import read_queues
from planner.jobs.runner import parse_job, parse_result
from planner.reports.render import render
from planner.tables import cells, workbooks
from planner.tables.source import MAX_FILE_BYTES, Source
from tests.demand.reading.support import (
    AHTS,
    ROWS,
    STARTS,
    VOLUMES,
    ahts,
    assert_known,
    lines,
    read,
    refusal,
    said,
    starts,
    volumes,
    workbook,
)

FRAME = pd.DataFrame(ROWS, columns=["start", "volume", "aht"])
SHEET = [list(FRAME), *ROWS]
SPANISH = lines("Día;Hora;Campaña;Llamadas;Duración media de gestión", "{t:%d/%m/%Y;%H:%M};Atención;{v};{a}")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
def test_encodings_and_line_ends(encoding, end):
    assert_known(read(SPANISH.replace("\n", end).encode(encoding), queue="Atención"))


@pytest.mark.parametrize(
    ("name", "encoding"), [("Отдел продаж и поддержки", "cp1251"), ("カスタマーサポート窓口", "cp932")]
)
def test_other_code_pages(name, encoding):
    assert read(lines("queue,start,calls", name + ",{t},{v}").encode(encoding)).queue == name


def test_text_cut_short_is_refused():
    assert "cut short" in refusal(codecs.BOM_UTF16_LE + SPANISH.encode("utf-16-le")[:-1]).message


def _saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def _xls(file):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Week")
    for number, row in enumerate(SHEET):
        for place, value in enumerate(row):
            sheet.write(number, place, value, xlwt.easyxf(num_format_str="General" if place else "M/D/YY h:mm"))
    book.save(file)


FILES = {
    "xlsx": lambda: _saved(lambda file: FRAME.to_excel(file, engine="openpyxl")),
    "xlsx from an old Mac": lambda: workbook({"A": SHEET}, date_1904=True),
    "xls": lambda: _saved(_xls),
    "ods": lambda: _saved(lambda file: FRAME.to_excel(file, engine="odf", index=False)),
    "Parquet": lambda: _saved(FRAME.to_parquet),
    "Parquet with an index": lambda: _saved(FRAME.set_index("start").to_parquet),
    "HTML": lambda: FRAME.to_html(index=False),
    "Excel 2003 XML": lambda: (
        '<?xml version="1.0"?><Workbook><Worksheet><Table>'
        + "".join(
            "<Row>"
            + "".join(f'<Cell ss:Index="{n}"><Data ss:Type="String">{v}</Data></Cell>' for n, v in enumerate(row, 2))
            + "</Row>"
            for row in SHEET
        )
        + "</Table></Worksheet></Workbook>"
    ),
    "JSON lines": lambda: FRAME.to_json(orient="records", lines=True, date_format="iso"),
    "JSON in UTF-16": lambda: FRAME.to_json(orient="records", date_format="iso").encode("utf-16"),
    "JSON in a wrapper": lambda: json.dumps({"page": 1, "data": FRAME.to_dict("records")}, default=str),
    **{
        f"JSON by {orient}": lambda orient=orient: FRAME.to_json(orient=orient, date_format="iso")
        for orient in ("records", "split", "columns", "table", "index")
    },
}


@pytest.mark.parametrize("name", FILES)
def test_formats_are_told_by_content(name):
    assert_known(read(FILES[name]()))


@pytest.mark.parametrize("name", ["xlsx", "xls", "ods", "Parquet"])
def test_damaged_files_are_refused(name):
    content = FILES[name]()
    assert refusal(content[: len(content) // 3]).code == "invalid"


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.set_index("start"),
        FRAME.convert_dtypes(),
        FRAME.astype(str),
        FRAME.assign(aht=pd.to_timedelta(FRAME.aht, unit="s")),
        FRAME.assign(start=FRAME.start.dt.tz_localize("Asia/Kolkata")),
        FRAME.assign(date=FRAME.start.dt.date, time=FRAME.start.dt.time).drop(columns="start"),
        FRAME.to_dict("records"),
        FRAME.to_dict("list"),
        SHEET,
    ],
)
def test_data_in_python(data):
    assert_known(read(data))
    assert_known(planner.run(parse_job({"kind": "read", "forecast": data}).to_dict()))


def test_a_series_and_a_pivoted_frame():
    assert_known(read(FRAME.set_index("start").volume), aht=False)
    assert_known(read(FRAME.pivot_table("volume", FRAME.start.dt.time, FRAME.start.dt.date)), aht=False)


def test_spreadsheet_dates_times_and_durations():
    rows = [
        [(t.date(), "dd/mm/yy"), (t.time(), "h:mm AM/PM"), (v, "#,##0"), (a / 86400, style)]
        for (t, v, a), style in zip(ROWS, ["mm:ss", "[h]:mm:ss"] * 3, strict=True)
    ]
    assert_known(
        read(
            workbook(
                {
                    "Read me": [["Notes"]],
                    "Data": [["Title"], [], ["Date", "Time", "Calls", "AHT"], *rows, ["Total", None, 4263]],
                }
            )
        )
    )


def test_a_spreadsheet_matrix():
    top = [None, *((date(2027, 1, day), "d-mmm") for day in (18, 19))]
    rows = [[(STARTS[n].time(), "hh:mm"), VOLUMES[n], VOLUMES[n + 3]] for n in range(3)]
    assert_known(read(workbook({"A": [top, *rows]})), aht=False)


def test_a_stored_number_is_never_taken_for_thousands():
    assert volumes(read(workbook({"A": [["start", "volume"], [STARTS[0], 1.204], [STARTS[1], 980]]}))) == [1.204, 980]


def test_a_spreadsheet_error_is_named():
    file = io.BytesIO()
    FRAME.assign(volume=[1, 2, "#REF!", 4, 5, 6]).to_excel(file, index=False, engine="openpyxl")
    assert "row 4, column 'volume': '#REF!'" in refusal(file.getvalue()).message


def test_sheets_that_carry_on_are_joined():
    assert_known(read(workbook({"Tue": [SHEET[0], *ROWS[3:]], "Mon": SHEET[:4]})))
    days = {
        f"{ROWS[n][0]:%Y-%m-%d}": [["time", "calls", "aht"], *([f"{t:%H:%M}", v, a] for t, v, a in ROWS[n : n + 3])]
        for n in (0, 3)
    }
    assert_known(read(workbook(days)))


def test_sheets_that_overlap_need_a_choice():
    book = workbook({"Care": [SHEET[0], *([t, 1, 99] for t in STARTS)], "Sales": SHEET})
    assert refusal(book).details == {"field": "sheet", "choices": ["Care", "Sales"]}
    assert_known(read(book, sheet="sales"))
    assert_known(read(book, queue="Sales"))
    assert "Did you mean 'Sales'" in refusal(book, sheet="sale").message


def _repacked(content, part, change):
    source, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in source.namelist():
            copy.writestr(name, change(source.read(name)) if name == part else source.read(name))
    return file.getvalue()


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10**6)
    content = _repacked(workbook({"A": SHEET}), "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 2 * 10**6)
    assert len(content) < 20_000
    assert refusal(content).code == "too_large"


def test_a_far_cell_is_refused_before_memory_is_set_aside():
    far = _repacked(
        workbook({"A": SHEET}), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'r="C7"', b'r="XFD1048576"')
    )
    repeat = lambda xml: re.sub(rb"<table:table-row", b'<table:table-row table:number-rows-repeated="9999999"', xml)  # noqa: E731
    assert refusal(far).code == refusal(_repacked(FILES["ods"](), "content.xml", repeat)).code == "too_large"


def test_tables_past_the_limits_are_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(planner.PlannerError, match="200 MB"):
        planner.run({"kind": "read", "forecast": "big.csv"}, folder=tmp_path)
    assert refusal("a,b\n" * (cells.MAX_ROWS + 1)).code == "too_large"
    assert refusal("a," * cells.MAX_COLUMNS + "b\n").code == "too_large"
    assert refusal("<table>" + "<tr><td colspan=2000 rowspan=2000>x" * 20_000).code == "too_large"
    long_text = pd.DataFrame({"x": pd.Categorical.from_codes(np.zeros(3000, int), ["x" * 100_000])})
    assert refusal(_saved(long_text.to_parquet)).code == "too_large"


SERIES = {"start": "2027-01-04T23:00", "interval": "30min", "volume": [0, 5.5, 0, 2]}


def test_an_inline_series_is_taken_as_it_stands():
    result = read(SERIES | {"aht": [3, "4min", 0.5, 9]})
    assert (volumes(result), ahts(result), result.notes) == (SERIES["volume"], [3, 240, 0.5, 9], [])
    assert starts(result)[-1].isoformat() == "2027-01-05T00:30:00"
    assert ahts(read(json.dumps(SERIES | {"aht": "4min"}))) == [240] * 4


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"volume": [1, -1]}, "volume"),
        ({"volume": [1, None]}, "volume"),
        ({"volume": []}, "volume"),
        ({"volume": 5}, "volume"),
        ({"interval": 15}, "interval"),
        ({"interval": "7min"}, "interval"),
        ({"start": None}, "start"),
        ({"aht": [1]}, "aht"),
        ({"aht": [1, 0, 1, 1]}, "aht"),
        ({"volumes": [1]}, "volumes"),
        ({"timezone": "Mars"}, "timezone"),
    ],
)
def test_a_faulty_inline_series(change, field):
    assert refusal(SERIES | change).details["field"] == f"forecast.{field}"


@pytest.mark.parametrize("zone", [None, "Europe/Berlin", "UTC-03:00"])
def test_a_result_reads_back(zone):
    result = read(FRAME.assign(queue="Sales", aht=[2.0] * 6), timezone=zone)
    assert parse_result(result.to_dict()).to_dict() == result.to_dict()
    again = read(json.dumps(result.to_dict() | {"volume_cv": 0.1}))
    assert (again.intervals, again.timezone, again.queue, again.volume_cv) == (result.intervals, zone, "Sales", 0.1)


def test_reports_read_back():
    result = read(FRAME)
    assert_known(read(render(result, "xlsx")))
    assert b"<svg" in render(result, "html")


def test_a_long_result_is_the_same_as_a_short_one():
    count = 25_000
    result = read({"start": "2027-01-04", "interval": "5min", "volume": np.arange(count)})
    rows = result.to_dict()["intervals"]
    assert (len(rows), rows[1]) == (count, {"start": "2027-01-04T00:05:00", "volume": 1.0, "aht": None})
    assert result.intervals[-1].start - result.intervals[0].start == timedelta(minutes=5 * (count - 1))
    assert result.model_dump()["intervals"][2]["volume"] == 2
    assert result.to_frame("intervals").volume.sum() == result.volume
    assert parse_result(result.to_dict()) == result


def test_a_stored_forecast_keeps_what_is_known_of_it():
    frame = pd.concat([FRAME.assign(queue="A"), FRAME[:1].assign(queue="B", aht=np.nan)])
    known = {"timezone": "Europe/Paris", "interval": 1800.0, "volume_cv": 0.07, "filled": np.arange(7) == 1}
    first, second = read_queues(Source("stored:x", frame, known), ReadOptions())
    assert (first.queue, list(first.aht), list(first.filled)) == ("A", AHTS, [False, True] + [False] * 4)
    assert (second.aht, second.interval, second.volume_cv, str(second.start.tz)) == (None, 1800, 0.07, "Europe/Paris")


def test_notes_say_how_the_file_was_read():
    notes = said(read(SPANISH.encode("cp1252")))
    assert all(fact in notes for fact in ("Windows-1252", "semicolons", "day first", "'Llamadas'", "in seconds"))
