"""The database's clock is the only one. A process whose own is wrong does no harm."""

import sys
import time
from datetime import UTC, datetime, timedelta

import pytest

from planner.service.upkeep import Loops, tick
from planner.store import jobs, schema
from planner.tables.source import Source
from tests.service.samples import LINKS, LITTLE
from tests.service.servers import until

DAILY = {"name": "Daily", "job": LITTLE, "cron": "0 7 * * *"}


@pytest.fixture
def skew(monkeypatch):
    """Sets this process's clock wrong, as planner's modules read it."""
    real_time = time.time

    def skew(error):
        class Skewed(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime.now(tz) + error

        monkeypatch.setattr(time, "time", lambda: real_time() + error.total_seconds())
        monkeypatch.setattr(time, "time_ns", lambda: int(time.time() * 1e9))
        for name, module in list(sys.modules.items()):
            if name.startswith(("planner.service", "planner.store")) and vars(module).get("datetime") is datetime:
                monkeypatch.setattr(module, "datetime", Skewed)

    return skew


@pytest.mark.parametrize("days", [100, -100])
def test_a_wrong_clock_deletes_nothing_fires_nothing_and_dates_nothing(make_service, endpoint, skew, days):
    service = make_service(**endpoint.settings)
    early = service.jobs.cancel(service.jobs.submit(LITTLE).id)
    schedule = service.schedules.create(DAILY | {"cron": "0 0 1 * *", "webhook": endpoint.url})
    skew(timedelta(days))
    run = service.schedules.run_now(schedule.id)
    with service.database.transaction() as connection:
        jobs.fail(connection, jobs.claim_next(connection, "quick", 60), {"code": "internal", "message": "Made up."})
    service.deliveries.send_next()
    tick(service)
    assert [job.id for job in service.jobs.list().items] == [run.id, early.id]
    assert service.schedules.get(schedule.id) == schedule
    run = service.jobs.get(run.id)
    (delivery,) = service.deliveries.list(schedule.id).items
    moments = [
        *(run.created_at, run.started_at, run.finished_at, delivery.created_at, delivery.sent_at),
        datetime.fromtimestamp(int(endpoint.requests[0][0]["Planner-Timestamp"]), UTC),
        service.keys.create("key")[0].created_at,
        service.tables.store("links", Source("links.csv", LINKS)).created_at,
        service.schedules.create(DAILY).next_run_at,
    ]
    assert max(abs(moment - datetime.now(UTC)) for moment in moments) < timedelta(hours=25)


def test_a_clock_stepped_back_stops_no_tick_and_hides_no_overdue_schedule(service, connect, skew):
    api = connect(service)
    schedule = service.schedules.create(DAILY)
    loops = Loops()
    with service.database.connect() as connection:
        connection.execute(schema.schedules.update().values(next_run_at=datetime.now(UTC) - timedelta(minutes=10)))
    skew(timedelta(hours=-1))
    assert float(api.get("/metrics").text.split("\nplanner_schedule_overdue_seconds ")[1].split()[0]) >= 599
    loops.start_ticks(service)
    try:
        until(lambda: service.jobs.list(schedule_id=schedule.id).items)
    finally:
        loops.stop(90)
