"""The databases that releases wrote. Every later release must open them."""

import json
import sqlite3
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import pytest

from planner.jobs.runner import parse_job
from planner.reports.render import render
from planner.service.upkeep import sweep
from planner.store.schema import metadata
from planner.tables.source import Source
from tests.service.releases.write import TOKEN, contents, write
from tests.service.samples import calls

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("releases/*/expected.json"))


def holds(found, expected):
    """Whether nothing of `expected` was lost or changed. A later release may add fields."""
    if isinstance(expected, dict):
        return all(key in found and holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_an_earlier_release_s_database_upgrades_and_opens_whole(release, database_url, open_service, request):
    if database_url.startswith("sqlite"):
        with closing(sqlite3.connect(database_url.removeprefix("sqlite:///"))) as connection:
            connection.executescript((release / "sqlite.sql").read_text(encoding="utf-8"))
    else:
        load = ["psql", "--set=ON_ERROR_STOP=1", f"--file={release / 'postgres.sql'}", database_url]
        request.getfixturevalue("postgres").call(*load)
    service = open_service(database_url=database_url, retention="forever", lease="0.1s")
    expected, found = json.loads((release / "expected.json").read_text(encoding="utf-8")), contents(service)
    assert [part for part in expected if not holds(found[part], expected[part])] == []
    links = [service.tables.read("links", limit=2).items for _ in range(2)]
    assert links == [[["A", "B", "1"], ["B", "C", "1"]]] * 2
    assert service.keys.authenticate(TOKEN).read_only
    for job in expected["jobs"]:
        parse_job(job["job"])
        if job["result"]:
            assert holds((result := service.jobs.result(job["id"])).to_dict(), job["result"])
            assert render(result, "html")
    sweep(service)
    assert service.jobs.list(status="running").items == []
    for schedule in expected["schedules"]:
        assert service.schedules.run_now(schedule["id"]).status == "queued"
    assert service.forecasts.store("calls", Source("calls.csv", calls())).version == 3


def test_this_release_has_its_database():
    assert version("planner") in [release.name for release in RELEASES]


def test_the_writer_fills_every_table_and_every_status(postgres, tmp_path):
    write(tmp_path, postgres)
    dump = (tmp_path / "sqlite.sql").read_text(encoding="utf-8")
    assert [name for name in metadata.tables if f'INSERT INTO "{name}"' not in dump] == []
    expected = json.loads((tmp_path / "expected.json").read_text(encoding="utf-8"))
    assert {job["status"] for job in expected["jobs"]} == {"queued", "running", "succeeded", "failed", "cancelled"}
    assert {each["status"] for sent in expected["deliveries"] for each in sent} == {"pending", "sent", "failed"}
