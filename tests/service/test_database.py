"""Migrations, backup and restore, and the databases that earlier releases wrote."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from planner.errors import InvalidError
from planner.jobs.runner import parse_job
from planner.reports.render import render
from planner.service.embedded import Embedded
from planner.store.database import Database
from planner.store.errors import UnavailableError
from planner.store.schema import metadata
from planner.tables.source import Source
from tests.service.releases.write import TOKEN, contents
from tests.service.samples import LINKS, LITTLE, calls, ended
from tests.service.servers import PASSWORD

YEARLY = {"name": "Yearly", "job": LITTLE, "cron": "0 0 1 1 *"}
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("releases/*/expected.json"))


def test_the_migrations_equal_the_models(service):
    with service.database.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []


def test_processes_can_migrate_at_the_same_time(database_url, launch):
    assert launch("db", "check", database_url=database_url).says("Run 'planner db upgrade'").process.wait() != 0
    racing = [launch("db", "upgrade", database_url=database_url) for _ in range(3)]
    assert [program.process.wait() for program in racing] == [0, 0, 0], [program.output for program in racing]


def test_a_newer_database_is_refused(service):
    with service.database.connect() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(UnavailableError, match="newer release"):
        service.database.upgrade()
    with pytest.raises(UnavailableError, match="at revision 9999"):
        service.database.require_current()


def test_errors_do_not_show_the_password():
    for url in (f"mysql://me:{PASSWORD}@127.0.0.1/x", f"postgresql://me:{PASSWORD}@127.0.0.1:port/x", "sqlite://"):
        with pytest.raises(InvalidError, match="PLANNER_DATABASE_URL") as refusal:
            Database(url)
        assert PASSWORD not in refusal.value.message


def test_a_backup_taken_while_running_restores_whole(service, database_url, open_service, tmp_path, request):
    service.keys.create("kept")
    service.forecasts.store("calls", Source("calls.csv", calls()))
    service.tables.store("links", Source("links.csv", LINKS))
    with Embedded(service):
        ended(service, service.schedules.run_now(service.schedules.create(YEARLY).id).id)
        if service.database.is_sqlite:
            service.database.backup(tmp_path / "backup.db")
            with pytest.raises(InvalidError, match="File exists"):
                service.database.backup(tmp_path / "backup.db")
            (tmp_path / "restored").mkdir()
            shutil.copy(tmp_path / "backup.db", tmp_path / "restored" / "planner.db")
            restored = open_service(data_dir=tmp_path / "restored")
        else:
            postgres = request.getfixturevalue("postgres")
            dump, empty = tmp_path / "planner.dump", postgres.new_database()
            postgres.call("pg_dump", "--format=custom", f"--file={dump}", database_url)
            postgres.call("pg_restore", "--no-owner", "--exit-on-error", f"--dbname={empty}", dump)
            restored = open_service(database_url=empty)
    assert contents(restored) == contents(service)
    assert restored.forecasts.store("calls", Source("calls.csv", calls())).version == 2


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
    service = open_service(database_url=database_url, retention="forever")
    expected, found = json.loads((release / "expected.json").read_text(encoding="utf-8")), contents(service)
    assert [part for part in expected if not holds(found[part], expected[part])] == []
    assert service.keys.authenticate(TOKEN).read_only
    for job in expected["jobs"]:
        parse_job(job["job"])
        if job["result"]:
            assert holds((result := service.jobs.result(job["id"])).to_dict(), job["result"])
            assert render(result, "html")
    for schedule in expected["schedules"]:
        assert service.schedules.run_now(schedule["id"]).status == "queued"
    assert service.forecasts.store("calls", Source("calls.csv", calls())).version == 3


def test_there_is_a_release_to_open():
    assert RELEASES
