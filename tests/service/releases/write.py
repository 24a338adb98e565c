"""Writes this release's database into a folder here, for every later release to open. Run it just before a release:

    python -m tests.service.releases.write

It replaces the folder of the installed version. All the data is made up. Never edit or rewrite the folder of a release
that has shipped.
"""

import hashlib
import json
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from importlib.metadata import version
from pathlib import Path

import sqlalchemy as sa

from planner.jobs.demand.fields import ReadFields
from planner.service.core import Service
from planner.service.embedded import Embedded
from planner.service.settings import Settings
from planner.store import jobs, keys, schema, workers
from planner.store.records import Key, new_id
from planner.tables.source import Source
from tests.service.receivers import Endpoint, Mailbox
from tests.service.samples import EVERY_KIND, LITTLE, calls, capture, ended, save_sample_plan, store_samples
from tests.service.servers import Postgres, until

TOKEN = "pln_made-up-key"


def contents(service):
    """All that a service holds, as its users see it."""

    def plain(records):
        return [record.model_dump(mode="json") for record in records]

    def versions(shelf):
        return [found for newest in shelf.list().items for found in shelf.versions(newest.name).items]

    forecasts, tables, schedules = versions(service.forecasts), versions(service.tables), service.schedules.list().items
    return {
        "keys": plain(service.keys.list()),
        "versions": plain(forecasts + tables),
        "intervals": [service.forecasts.export(each.name, each.version).decode("utf-8-sig") for each in forecasts],
        "filled": [
            [row.start for row in service.forecasts.read(each.name, each.version).items if row.filled]
            for each in forecasts
        ],
        "files": [hashlib.sha256(service.tables.export(each.name, each.version)).hexdigest() for each in tables],
        "jobs": plain(service.jobs.get(job.id) for job in service.jobs.list().items),
        "schedules": plain(schedules),
        "adjustments": [plain(service.adjustments.list(each.name)) for each in service.forecasts.list().items],
        "centres": plain(service.centres.list().items),
        "plans": [
            {**each.model_dump(mode="json"), "result": service.plans.open(each.name, each.version)[0].to_dict()}
            for each in versions(service.plans)
        ],
        "deliveries": [plain(service.deliveries.list(schedule.id).items) for schedule in schedules],
    }


def fill(service, endpoint):
    with service.database.connect() as connection:
        now = service.database.now()
        key = Key(id=new_id(now), name="dashboard", role="viewer", created_at=now)
        keys.add(connection, key, hashlib.sha256(TOKEN.encode()).hexdigest())
    service.keys.revoke(service.keys.create("former")[0].id)
    service.forecasts.store("calls", Source("draft.csv", calls(days=1)), ReadFields(kind="read", timezone="Asia/Tokyo"))
    store_samples(service)
    save_sample_plan(service)
    service.keys.session_secret()
    service.users.sign_in({"iss": "https://login.example.com", "sub": "1", "name": "Made up", "roles": ["planner"]})
    service.tables.store("packets", Source("packets.pcap", capture()))
    rows = calls(days=10).replace(b"\n2027-01-06T10:00,32,180", b"").decode().splitlines()[1:]
    queues = "\n".join(
        ["start,volume,aht,queue", *(f"{row},{queue}" for queue in ("Sales", "Hilfe ü") for row in rows)]
    )
    service.forecasts.store("queues", Source("queues.csv", queues.encode()))
    service.forecasts.update("queues", Source("day.csv", b"start,volume,queue\n2027-01-06T10:00,32,Sales"))
    service.adjustments.add("queues", {"holidays": ["2027-01-06"]})
    service.centres.save("Leeds", {"hours": "08:00-18:00", "targets": ["80% in 20s"], "currency": "£"})
    to = {"emails": ["team@example.com"], "webhook": endpoint.url, "cron": "0 7 * * MON", "timezone": "Europe/Berlin"}
    service.schedules.create({"name": "Shifts", "job": EVERY_KIND["plan"], "window": "next week", "paused": True, **to})
    schedule = service.schedules.create({"name": "Équipe", "job": LITTLE, **to})
    endpoint.replies.append((404, {}))
    with Embedded(service):
        done = {kind: ended(service, service.jobs.submit(job, kind).id) for kind, job in EVERY_KIND.items()}
        assert all(record.result for record in done.values())
        service.forecasts.store_result("ahead", done["forecast"].id)
        service.plans.publish(service.plans.save_job("Shifts", done["plan"].id, "As found").name)
        ended(service, service.jobs.submit(EVERY_KIND["analyze"] | {"arrivals": "9000/h"}).id)
        service.schedules.run_now(schedule.id)
        until(lambda: all(each.status != "pending" for each in service.deliveries.list(schedule.id).items))
    service.jobs.cancel(service.jobs.submit(LITTLE).id)
    service.jobs.submit(LITTLE)
    with service.database.connect() as connection:
        jobs.claim_next(connection, "quick", lease=0)
        workers.report_alive(connection, "made-up", "quick", 2, 0)
    service.schedules.run_now(schedule.id)


def copy(source, target):
    """The same rows in both databases, so that one expected.json serves both."""
    with source.database.connect() as reading, target.database.transaction() as writing:
        for table in schema.metadata.sorted_tables:
            if rows := [dict(row) for row in reading.execute(sa.select(table)).mappings()]:
                writing.execute(table.insert(), rows)
        for name in ("versions", "segments"):
            writing.exec_driver_sql(f"SELECT setval('{name}_id_seq', max(id)) FROM {name}")


def write(folder, postgres):
    with ExitStack() as stack:
        data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        mailbox, endpoint = (stack.enter_context(closing(make())) for make in (Mailbox, Endpoint))
        small = Service(Settings(database_url=f"sqlite:///{data}/a.db", **mailbox.settings, **endpoint.settings))
        large = Service(Settings(database_url=(url := postgres.new_database())))
        for service in (small, large):
            stack.enter_context(closing(service)).database.upgrade()
        fill(small, endpoint)
        copy(small, large)
        folder.mkdir(exist_ok=True)
        (folder / "expected.json").write_text(json.dumps(contents(small)) + "\n")
        with closing(sqlite3.connect(data / "a.db")) as connection:
            (folder / "sqlite.sql").write_text("\n".join(connection.iterdump()) + "\n", encoding="utf-8")
        lines = postgres.call("pg_dump", "--no-owner", url).splitlines(keepends=True)
        # Older versions of psql do not know these two commands.
        kept = (line for line in lines if not line.startswith(("--", "\\restrict", "\\unrestrict", "\n")))
        (folder / "postgres.sql").write_text("".join(kept), encoding="utf-8")


if __name__ == "__main__":
    with closing(Postgres()) as server:
        write(Path(__file__).parent / version("planner"), server)
