"""A job from submission to its one ending, on both databases."""

import threading
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import psutil
import pytest
import sqlalchemy as sa

import planner
from planner.service import upkeep
from planner.service.embedded import Embedded
from planner.service.errors import BusyError, ConflictError, NotFoundError
from planner.service.execution import Executor
from planner.store import jobs, schema
from planner.tables.source import Source
from tests.conftest import ROOT
from tests.service.samples import LITTLE, calls, ended
from tests.service.servers import PASSWORD, alive, until


@pytest.fixture
def service(make_service):
    return make_service(lease="0.1s")


def claim(service, job_id=None, lease=60):
    with service.database.connect() as connection:
        held = jobs.claim_next(connection, "quick", lease)
    assert held is None or job_id in (None, held.job_id)
    return held


def succeed(service, held, text):
    with service.database.transaction() as connection:
        return jobs.succeed(connection, held, text, f'{{"summary": "{text}"}}')


def solvers():
    return [
        each for each in psutil.Process().children() if alive(each.pid) and "planner.service.child" in each.cmdline()
    ]


def test_of_many_workers_one_claims_a_job(service):
    ids = [service.jobs.submit(LITTLE).id for _ in range(10)]
    with ThreadPoolExecutor(8) as pool:
        claims = pool.map(lambda _: claim(service), range(80))
    assert sorted(held.job_id for held in claims if held) == ids


def test_a_worker_that_was_given_up_for_lost_cannot_store_its_result(service):
    job_id = service.jobs.submit(LITTLE).id
    first = claim(service, job_id, lease=-1)
    upkeep.sweep(service)
    second = claim(service, job_id)
    upkeep.sweep(service)
    assert not succeed(service, first, "stale")
    assert succeed(service, second, "fresh")
    assert not succeed(service, second, "again")
    record = service.jobs.get(job_id)
    assert (record.status, record.attempts, record.result) == ("succeeded", 2, {"summary": "fresh"})


def test_a_worker_that_outlived_an_outage_has_time_to_renew_its_lapsed_lease(service, monkeypatch):
    held = claim(service, service.jobs.submit(LITTLE).id, lease=-1)

    def renew(_seconds):
        with service.database.connect() as connection:
            assert jobs.heartbeat(connection, held, 60, 0.5, "half\0way")

    monkeypatch.setattr(upkeep, "time", SimpleNamespace(sleep=renew))
    upkeep.sweep(service)
    assert service.jobs.status(held.job_id) == "running"


def test_a_slow_write_lapses_no_healthy_lease(open_service, nap):
    service = open_service(lease="1s", quick_workers=0, long_workers=1)
    long = nap()
    with Embedded(service):
        job_id = service.jobs.submit(long.job).id
        long.started()
        with service.database.transaction():
            time.sleep(2)
        time.sleep(0.5)
        long.wake()
        assert (ended(service, job_id).attempts, len(long.pids)) == (1, 1)


def test_a_sweep_that_was_itself_held_up_blames_nobody(service, monkeypatch):
    held = claim(service, service.jobs.submit(LITTLE).id, lease=-1)
    monkeypatch.setattr(upkeep, "_MOST_DELAY", 0.05)
    monkeypatch.setattr(upkeep, "time", SimpleNamespace(sleep=lambda seconds: time.sleep(seconds + 0.1)))
    upkeep.sweep(service)
    assert service.jobs.status(held.job_id) == "running"


def test_a_brief_lack_of_connections_uses_no_attempt(postgres, open_service, caplog):
    postgres.run(f"CREATE USER few PASSWORD '{PASSWORD}'")
    postgres.run("CREATE DATABASE few OWNER few")
    service = open_service(database_url=postgres.url("few").replace("planner:", "few:"), max_attempts=1)
    service.tables.store("calls", Source("calls.csv", calls()))
    job_id = service.jobs.submit({"kind": "read", "forecast": "stored:calls"}).id
    # The service keeps the connection that it has, and the job's process can get none.
    postgres.run("ALTER USER few CONNECTION LIMIT 1")
    with closing(Executor(service.database, service.settings, "quick", lambda: False)) as executor:
        running = threading.Thread(target=executor.run_next)
        running.start()
        until(lambda: caplog.text.count("could not read its tables") >= 3)
        postgres.run("ALTER USER few CONNECTION LIMIT -1")
        running.join()
    record = service.jobs.get(job_id)
    assert (record.status, record.attempts) == ("succeeded", 1)


def test_a_job_that_keeps_losing_its_worker_fails_at_the_cap(service):
    job_id = service.jobs.submit(LITTLE).id
    for _ in range(3):
        assert claim(service, job_id, lease=-1)
        upkeep.sweep(service)
    record = service.jobs.get(job_id)
    assert (record.status, record.error["code"], record.attempts) == ("failed", "lost", 3)


def test_a_cancelled_job_is_neither_claimed_nor_given_a_result(service):
    running, waiting = (service.jobs.submit(LITTLE).id for _ in range(2))
    held = claim(service, running)
    assert [service.jobs.cancel(job_id).status for job_id in (waiting, running)] == ["cancelled"] * 2
    assert claim(service, waiting) is None
    assert not succeed(service, held, "late")


def test_one_idempotency_key_makes_one_job_even_in_a_race(service):
    with ThreadPoolExecutor(8) as pool:
        assert len({record.id for record in pool.map(lambda _: service.jobs.submit(LITTLE, "k"), range(16))}) == 1
    assert len(service.jobs.list().items) == 1
    with pytest.raises(ConflictError, match="different job"):
        service.jobs.submit({**LITTLE, "time": "4s"}, "k")


def test_a_full_lane_refuses_new_jobs_but_not_repeats_or_the_other_lane(make_service, nap):
    service = make_service(max_queued=2)
    first = service.jobs.submit(nap_job := nap().job, "k")
    service.jobs.submit(nap_job)
    with pytest.raises(BusyError, match="limit of 2 long jobs"):
        service.jobs.submit(nap_job)
    assert service.jobs.submit(nap_job, "k").id == first.id
    assert service.jobs.submit(LITTLE).status == "queued"


def test_retention_deletes_old_results_and_nothing_unfinished(make_service):
    service = make_service(retention="30d")
    old, recent, waiting = (service.jobs.submit(LITTLE).id for _ in range(3))
    for job_id in (old, recent):
        succeed(service, claim(service, job_id), "done")
    long_ago = datetime.now(UTC) - timedelta(days=31)
    with service.database.connect() as connection:
        connection.execute(schema.jobs.update().values(created_at=long_ago))
        connection.execute(schema.jobs.update().where(schema.jobs.c.id == old).values(finished_at=long_ago))
    upkeep.tick(make_service(retention="forever"))
    assert service.jobs.get(old).result
    upkeep.tick(service)
    with pytest.raises(NotFoundError):
        service.jobs.get(old)
    assert {job.id for job in service.jobs.list().items} == {recent, waiting}
    with service.database.connect() as connection:
        assert connection.scalars(sa.select(schema.results.c.job_id)).all() == [recent]


def test_a_quick_question_passes_long_solves_and_cancelling_kills_one(make_service, nap):
    service, first, second = make_service(long_workers=1), nap(), nap().wake()
    with Embedded(service):
        solving, behind = (service.jobs.submit(long.job).id for long in (first, second))
        pid = first.started()
        assert ended(service, service.jobs.submit(LITTLE).id).result == planner.run(LITTLE).to_dict()
        until(lambda: service.jobs.get(solving).step == "napping")
        assert (service.jobs.get(solving).progress, service.jobs.status(behind)) == (0.25, "queued")
        service.jobs.cancel(solving)
        assert ended(service, behind).status == "succeeded"
        assert not alive(pid)
    assert service.jobs.status(solving) == "cancelled"


def test_cancelling_kills_a_real_search_for_shifts(open_service):
    service = open_service(quick_workers=0, long_workers=1)
    service.forecasts.store("calls", Source("calls.csv", (ROOT / "examples" / "calls.csv").read_bytes()))
    week = tomllib.loads((ROOT / "examples" / "week.toml").read_text()) | {"forecast": "stored:calls"}
    with Embedded(service):
        job_id = service.jobs.submit(week | {"interval": "5min", "time_limit": "5min"}).id
        until(lambda: service.jobs.get(job_id).progress)
        (child,) = solvers()
        assert service.jobs.cancel(job_id).status == "cancelled"
        until(lambda: not alive(child.pid))


def test_the_deadline_kills_a_solve(open_service, nap):
    service = open_service(max_solve="1.5s")
    with Embedded(service):
        record = ended(service, service.jobs.submit(nap().job).id)
        assert (record.error["code"], record.attempts) == ("timeout", 1)
        assert solvers() == []


def test_a_job_that_crashes_fails_alone(open_service, nap, caplog):
    service = open_service(long_workers=1)
    fatal, faulty, sound = nap("kill itself").wake(), nap("raise").wake(), nap().wake()
    ids = [service.jobs.submit(each.job).id for each in (fatal, faulty, sound)]
    with Embedded(service):
        killed, raised, answered = (ended(service, job_id) for job_id in ids)
    assert (killed.error["code"], len(fatal.pids)) == ("lost", 3)
    assert [record.cause for record in caplog.records if record.message == "solver died"] == ["SIGKILL"] * 3
    assert (raised.error["code"], len(faulty.pids)) == ("internal", 1)
    assert "secret" not in raised.error["message"]
    assert answered.summary == "Rested."


def test_a_graceful_stop_hands_a_job_back_without_using_an_attempt(make_service, nap):
    service, long = make_service(stop_grace="0.1s"), nap()
    with Embedded(service):
        job_id = service.jobs.submit(long.job).id
        pid = long.started()
    record = service.jobs.get(job_id)
    assert (record.status, record.attempts, alive(pid)) == ("queued", 0, False)
