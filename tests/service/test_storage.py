"""Stored forecasts and tables, on both databases."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest
import yaml

import planner
from planner.demand.reading.options import ReadOptions
from planner.demand.reading.reader import read_demand
from planner.errors import InvalidError, TooLargeError
from planner.jobs.context import Context
from planner.jobs.demand.fields import ReadFields
from planner.jobs.runner import run_job
from planner.service.errors import ConflictError, NotFoundError
from planner.service.names import check_name, suggest_name
from planner.store import pieces
from planner.tables.source import Source
from tests.service.samples import LINKS, calls

READ = {"kind": "read", "forecast": "stored:calls"}


def store(service, content, name="calls", **options):
    return service.forecasts.store(name, Source("calls.csv", content), ReadFields(kind="read", **options))


def read(service, **fields):
    return run_job(READ | fields, Context(stored=service.open)).to_dict()


def clocks_going_back():
    starts = pd.date_range("2026-10-24", "2026-10-27", freq="h", tz="Europe/Berlin", inclusive="left")
    lines = (
        f"{start.isoformat()},{queue},{n + offset},{100 + offset}"
        for queue, offset in (("Sales", 0.25), ("Hilfe ü", 1000))
        for n, start in enumerate(starts)
    )
    return "\n".join(["start,queue,volume,aht", *lines]).encode()


def test_a_stored_forecast_reads_as_its_file_does(service, tmp_path):
    (tmp_path / "calls.csv").write_bytes(clocks_going_back())
    stored = store(service, clocks_going_back(), timezone="Europe/Berlin")
    assert (stored.rows, stored.timezone, sorted(stored.queues)) == (146, "Europe/Berlin", ["Hilfe ü", "Sales"])
    for queue in stored.queues:
        local = planner.run(
            READ | {"forecast": "calls.csv", "queue": queue, "timezone": "Europe/Berlin"}, folder=tmp_path
        )
        assert read(service, queue=queue)["intervals"] == local.to_dict()["intervals"]


def test_real_layouts_read_the_same_once_stored(open_service, real_data):
    service, compared = open_service(), 0
    for path in sorted((real_data / "layouts").iterdir()):
        try:
            stored = store(service, path.read_bytes())
        except InvalidError:
            continue
        for queue in stored.queues or [None]:
            local = planner.run(READ | {"forecast": path, "queue": queue}).to_dict()
            assert (path.name, read(service, queue=queue)["intervals"]) == (path.name, local["intervals"])
            compared += 1
    assert compared >= 8


def test_a_range_is_in_local_days_and_pages_stay_on_one_version(service):
    store(service, clocks_going_back(), timezone="Europe/Berlin")
    day = {"first": date(2026, 10, 25), "last": date(2026, 10, 25)}
    whole = service.forecasts.read("calls", **day).items
    sales = service.forecasts.read("calls", queue="Sales", **day).items
    assert [row.volume for row in sales] == [n + 0.25 for n in range(24, 49)]
    assert [row.start for row in sales[2:4]] == ["2026-10-25T02:00:00+02:00", "2026-10-25T02:00:00+01:00"]
    page = service.forecasts.read("calls", limit=7, **day)
    paged = list(page.items)
    store(service, calls())
    while page.next:
        paged += (page := service.forecasts.read("calls", limit=7, cursor=page.next, **day)).items
    assert (paged, len(paged)) == (whole, 50)


def test_an_export_reads_back_the_same(service):
    store(service, clocks_going_back(), timezone="Europe/Berlin")
    store(service, service.forecasts.export("calls"), "copy", timezone="Europe/Berlin")
    assert service.forecasts.read("copy").items == service.forecasts.read("calls").items


def test_gaps_that_were_filled_stay_marked(service):
    store(service, calls(days=10).replace(b"\n2027-01-06T10:00,32,180", b""))
    assert [row.start for row in service.forecasts.read("calls").items if row.filled] == ["2027-01-06T10:00:00"]
    assert read_demand(service.open("calls"), ReadOptions()).filled.nonzero()[0].tolist() == [9]


def test_versions_never_change_and_their_numbers_are_never_reused(service):
    with ThreadPoolExecutor(4) as pool:
        stored = list(pool.map(lambda volume: store(service, calls(volume=volume)), [10, 20, 30, 40]))
    assert sorted(each.version for each in stored) == [1, 2, 3, 4]
    assert [service.forecasts.read("calls", each.version).items[0].volume for each in stored] == [10, 20, 30, 40]
    service.forecasts.delete("calls", 4)
    assert service.forecasts.get("calls").version == 3
    service.forecasts.delete("calls")
    assert service.forecasts.list().items == []
    assert store(service, calls()).version == 5
    assert len(service.forecasts.read("calls").items) == 20


def test_a_job_keeps_the_version_it_was_given_and_guards_it(service):
    store(service, calls())
    record = service.jobs.submit(READ)
    store(service, calls(volume=99))
    assert record.job["forecast"] == "stored:calls@1"
    assert read(service, **record.job)["intervals"][0]["volume"] == 30
    service.schedules.create({"name": "Weekly", "job": READ, "cron": "0 7 * * 1"})
    with pytest.raises(ConflictError, match="1 job and the schedule 'Weekly'"):
        service.forecasts.delete("calls")
    service.forecasts.delete("calls", 2)
    service.forecasts.delete("calls", force=True)
    with pytest.raises(NotFoundError):
        service.open("calls", 1)


def test_a_failed_upload_leaves_nothing(make_service, monkeypatch):
    service = make_service(max_intervals=20, max_upload="2kB")
    with pytest.raises(TooLargeError, match="24 intervals, and the limit is 20"):
        store(service, calls(days=6))
    with pytest.raises(TooLargeError, match="limit is 2,000"):
        store(service, calls(days=60))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(pieces, "add", lambda *_: 1 / 0)
        service.tables.store("calls", Source("links.csv", LINKS))
    assert store(service, calls()).version == 1


def test_a_table_is_kept_byte_for_byte(service):
    stored = service.tables.store("links", Source("links.csv", LINKS))
    assert (stored.rows, stored.columns) == (3, ["from", "to", "weight"])
    assert service.open("links") == Source("links.csv", LINKS)
    first = service.tables.read("links", limit=2)
    assert first.items + service.tables.read("links", cursor=first.next).items == [[*"AB1"], [*"BC1"], [*"AC3"]]
    with pytest.raises(ConflictError, match="taken by a table"):
        store(service, calls(), "links")
    with pytest.raises(NotFoundError, match="is a table, not a forecast"):
        service.forecasts.delete("links")


def test_a_table_may_be_anything_that_a_job_can_open(open_service):
    service = open_service()
    day = {"start": "2027-01-04T09:00", "interval": "1h", "volume": [30, 40]}
    staff = {"kind": "staff", "forecast": day, "aht": "3min", "targets": ["80/20"]}
    files = {
        "day.json": (json.dumps(day), {"kind": "read", "forecast": "stored:day.json"}),
        "job.yaml": (yaml.dump(staff), {"kind": "simulate", "plan": "stored:job.yaml", "runs": 20}),
        "result.json": (planner.run(staff).model_dump_json(), {"kind": "simulate", "plan": "stored:result.json"}),
    }
    for name, (content, job) in files.items():
        service.tables.store(name, Source(name, content.encode()))
        assert run_job(job, Context(stored=service.open)).summary
    with pytest.raises(InvalidError, match="PDF"):
        service.tables.store("scan", Source("scan.pdf", b"%PDF-1.7 ..."))


def test_a_stored_job_file_rests_only_on_fixed_versions(open_service):
    def store_job(forecast):
        job = {"kind": "staff", "forecast": forecast, "targets": ["80/20"]}
        return open_service().tables.store("job", Source("job.json", json.dumps(job).encode()))

    for forecast in ("calls.csv", "stored:calls"):
        with pytest.raises(InvalidError, match="stored:NAME@VERSION"):
            store_job(forecast)
    assert store_job("stored:calls@1").version == 1


@pytest.mark.parametrize("name", ["", "..", "a/b", "a@1", " a", "a\0", "a\n", "x" * 101, "=1+1"])
def test_a_bad_name_is_refused_and_a_good_one_suggested(name):
    with pytest.raises(InvalidError, match="will not do"):
        check_name(name)
    check_name(suggest_name(name))


@pytest.mark.parametrize("name", ["calls", "Week 2.final", "呼叫量", "कॉल"])
def test_names_may_be_in_any_script(name):
    check_name(name)
    assert suggest_name(f"C:\\files\\{name}.csv") == name
