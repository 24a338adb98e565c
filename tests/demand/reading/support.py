"""A small made-up forecast, and ways to read any bytes as one."""

import io
from datetime import datetime, timedelta

import pytest
import xlsxwriter

from planner import PlannerError
from planner.jobs.context import Context
from planner.jobs.runner import run_job
from planner.tables.source import Source

STARTS = [datetime(2027, 1, day, 12) + timedelta(minutes=30 * n) for day in (18, 19) for n in range(3)]
VOLUMES = [1310, 870, 52, 1025, 940, 66]
AHTS = [215, 250, 185, 230, 305, 58]
ROWS = list(zip(STARTS, VOLUMES, AHTS, strict=True))


def read(content, **fields):
    """The result of kind read on text, bytes or inline data. Files have no name, as uploads do."""
    if isinstance(content, str):
        content = content.encode()
    context = Context(stored=lambda name, version: Source("upload", content))
    return run_job(
        {"kind": "read", "forecast": "stored:x" if isinstance(content, bytes) else content, **fields}, context
    )


def refusal(content, **fields):
    with pytest.raises(PlannerError) as caught:
        read(content, **fields)
    return caught.value


def lines(heading, row, rows=ROWS, **names):
    """Text with a line for each interval, from a template over t (start), e (end), v (volume) and a (handle time)."""
    made = (
        row.format(
            t=t,
            e=t + timedelta(minutes=30),
            v=v,
            a=a,
            ms=f"{a // 60}:{a % 60:02}",
            **{k: f(t, v, a) for k, f in names.items()},
        )
        for t, v, a in rows
    )
    return "\n".join([heading, *made]) + "\n"


def starts(result):
    return [row.start.replace(tzinfo=None) for row in result.intervals]


def volumes(result):
    return [row.volume for row in result.intervals]


def ahts(result):
    return [row.aht for row in result.intervals]


def said(result):
    return " ".join(result.notes)


def assert_known(result, aht=True):
    assert (result.interval, starts(result), volumes(result)) == (1800, STARTS, VOLUMES)
    assert ahts(result) == (pytest.approx(AHTS, abs=1e-3) if aht else [None] * len(ROWS))


def workbook(sheets, **options):
    """An xlsx file. A cell is a value, or a value and its number format."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm", **options}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    style = [book.add_format({"num_format": cell[1]})] if isinstance(cell, tuple) else []
                    sheet.write(number, place, cell[0] if style else cell, *style)
    return file.getvalue()
