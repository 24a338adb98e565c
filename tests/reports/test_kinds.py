"""Every kind of job has a report in every format, and a stored result gives the same one."""

import csv
import io

import openpyxl
import pytest

import planner
from planner.jobs.registry import KINDS
from planner.jobs.runner import parse_result
from planner.reports.render import render, report_of, tables_of
from tests.reports.samples import starts
from tests.reports.test_formats import Page, terminal

QUEUE = {"arrivals": "200/h", "service": "3min"}
DAY = {"forecast": {"start": "2027-01-04T09:00", "interval": "30min", "volume": [10, 20, 15, 5]}}
CENTRE = {**DAY, "aht": "3min", "targets": ["80/20"]}
HISTORY = [{"start": start.isoformat(), "volume": 20 + start.hour} for start in starts(28, 9, 11)]
LOG = [{"start": f"2027-01-04T09:{n // 4:02}:{n % 4 * 13:02}", "handle": 60 + n * 7 % 200} for n in range(240)]
JOBS = {
    "plan": {**CENTRE, "shifts": [{"name": "=1+1", "length": "1h", "start_every": "30min"}]},
    "staff": CENTRE,
    "evaluate": {**CENTRE, "staffing": [3, 4, 3, 2]},
    "read": DAY,
    "fit": {"log": LOG},
    "forecast": {"history": HISTORY, "from": "2027-02-01", "days": 2},
    "analyze": {"model": "M/M/12", **QUEUE, "states": 20},
    "design": {"model": "M/M/c", **QUEUE, "targets": ["80/20"]},
    "operate": {"model": "M/M/5/5", "service": "3min", "targets": ["p_loss<=1%"]},
    "optimize": {"model": "M/M/c", **QUEUE, "choose": "servers", "server_cost": 20, "wait_cost": 30},
    "simulate": {"model": "M/M/14", **QUEUE, "seed": 1},
    "sweep": {"model": "M/M/14", "service": "3min", "over": "arrivals", "values": ["100/h", "200/h", "400/h"]},
    "markov": {"transitions": [[0.9, 0.1], [0.5, 0.5]]},
    "little": {"arrivals": "200/h", "time": "3min"},
    "poisson": {"arrivals": "200/h", "window": "5min", "count": 20},
    "link": {"capacity": "1Gbit/s", "traffic": "800Mbit/s", "packet_size": "1500B", "targets": ["p_loss<=1e-6"]},
    "network": {
        "links": [{"from": "<b>", "to": "B", "weight": 1}],
        "demands": [{"from": "<b>", "to": "B", "rate": "1Gbit/s"}],
        "options": [{"capacity": "10Gbit/s", "cost": 1}],
        "targets": ["utilization<=80%"],
    },
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_kind_has_every_format(kind):
    result = planner.run({"kind": kind, **JOBS[kind]})
    report = report_of(result)
    html = render(result, "html")
    assert html == render(parse_result(result.to_dict()), "html")
    page = Page(html.decode())
    assert report.headline in " ".join(page.texts) and "b" not in page.tags
    assert terminal(report).startswith(report.headline)
    assert openpyxl.load_workbook(io.BytesIO(render(result, "xlsx")))["Summary"]["A2"].value == report.headline
    for name, table in tables_of(report).items():
        assert len(list(csv.DictReader(io.StringIO(render(result, "csv", name).decode())))) == len(table.rows)
