"""Real workers, Redis and PostgreSQL, killed at the worst moment. Every accepted job must still end exactly once."""

import json
import signal
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import psutil
import pytest

from planner.service.broker import Broker
from planner.service.upkeep import sweep
from planner.store import schema
from planner.tables.source import Source
from tests.service.samples import EVERY_KIND, LITTLE, calls, ended
from tests.service.servers import PASSWORD, alive, free_port, until

BRISK = {"lease": "4s", "quick_workers": 1, "long_workers": 1}


@pytest.fixture
def scaled(postgres, redis):
    return {"database_url": postgres.emptied(), "broker_url": redis.url}


@pytest.fixture
def service(open_service, scaled):
    return open_service(**scaled)


def test_with_default_settings_work_restarts_after_kill_9(service, scaled, launch, nap):
    doomed, long = launch("worker", **scaled), nap()
    job_id = service.jobs.submit(long.job).id
    long.started()
    family = doomed.descendants()
    doomed.process.kill()
    launch("worker", **scaled)
    until(lambda: not any(alive(process.pid) for process in family))
    survivor = long.started(2)
    # The lease, a sweep to see it lapse, a pause for renewals, and a start. The benchmark times this.
    assert service.settings.lease + 2 * service.settings.sweep_every + 2 < 10
    long.wake()
    record = ended(service, job_id)
    assert (record.attempts, record.result["pid"], len(long.pids)) == (2, survivor, 2)


def test_jobs_outlast_redis_losing_its_data(service, scaled, launch, nap, redis):
    worker, running, waiting = launch("worker", **scaled, **BRISK), nap(), nap().wake()
    ids = [service.jobs.submit(each.job).id for each in (running, waiting)]
    running.started()
    assert redis.run("LLEN", "planner.long") >= 1
    redis.close()
    ids += [service.jobs.submit(LITTLE).id for _ in range(5)]
    worker.says("broker unreachable")
    redis.start()
    assert ended(service, ids[-1]).status == "succeeded"
    running.wake()
    assert [ended(service, job_id).status for job_id in ids] == ["succeeded"] * 7
    assert (len(running.pids), len(waiting.pids)) == (1, 1)
    assert worker.stop() == 0
    assert PASSWORD not in worker.output


def test_a_frozen_redis_does_not_hold_up_submission(service, connect, redis):
    api = connect(service)
    assert api.get("/readyz").json()["broker"] == "up"
    api.post("/v1/jobs", json=LITTLE)
    redis.process.send_signal(signal.SIGSTOP)
    # Celery's own settings would block for over a minute.
    assert [api.post("/v1/jobs", json=LITTLE, timeout=20).status_code for _ in range(5)] == [202] * 5
    assert api.get("/readyz", timeout=20).json() == {"status": "ok", "broker": "down"}


def test_a_solve_that_ends_while_postgres_is_down_keeps_its_result(service, scaled, launch, nap, postgres, connect):
    worker, long, api = launch("worker", **scaled), nap(), connect(service)
    job_id = service.jobs.submit(long.job).id
    long.started()
    postgres.crash()
    try:
        long.wake()
        refused = api.post("/v1/jobs", json=LITTLE)
        assert (refused.status_code, refused.json()["error"]["code"]) == (503, "unavailable")
        assert [api.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
        assert "planner_database_up 0" in api.get("/metrics").text
        worker.says("database unreachable")
    finally:
        postgres.start()
    assert (ended(service, job_id).status, len(long.pids)) == ("succeeded", 1)
    assert api.post("/v1/jobs?wait=60", json=LITTLE).json()["status"] == "succeeded"
    assert PASSWORD not in worker.output


def test_a_message_delivered_again_runs_nothing_and_holds_only_an_id(service, scaled, launch, nap, redis):
    long = nap()
    job_id = service.jobs.submit(long.job).id
    message = redis.run("LINDEX", "planner.long", 0)
    envelope = json.loads(message)
    assert (envelope["content-type"], envelope["headers"]["argsrepr"]) == ("application/json", repr([job_id]))
    redis.run("LPUSH", "planner.long", message)
    launch("worker", **scaled, quick_workers=0)
    long.started()
    until(lambda: redis.run("LLEN", "planner.long") == 0)
    long.wake()
    first = ended(service, job_id)
    redis.run("LPUSH", "planner.long", message)
    assert ended(service, service.jobs.submit(nap().wake().job).id).status == "succeeded"
    assert (service.jobs.get(job_id), first.attempts, len(long.pids)) == (first, 1, 1)


def test_a_job_that_kills_its_celery_process_every_time_fails_alone(service, scaled, launch, nap):
    launch("worker", **scaled, **BRISK, max_attempts=2)
    fatal = nap("kill its parent").wake()
    record = ended(service, service.jobs.submit(fatal.job).id)
    assert (record.status, record.error["code"], record.attempts) == ("failed", "lost", 2)
    assert ended(service, service.jobs.submit(nap().wake().job).id).status == "succeeded"
    assert not any(map(alive, fatal.pids))


def test_a_worker_cancels_keeps_lanes_apart_and_stops_gracefully(service, scaled, launch, nap):
    worker, first, second = launch("worker", **scaled, long_workers=1, stop_grace="0.2s"), nap(), nap()
    cancelled, handed_back = (service.jobs.submit(each.job).id for each in (first, second))
    pid = first.started()
    assert ended(service, service.jobs.submit(LITTLE).id).status == "succeeded"
    service.jobs.cancel(cancelled)
    second.started()
    assert not alive(pid)
    family = worker.descendants()
    assert worker.stop() == 0
    record = service.jobs.get(handed_back)
    assert (record.status, record.attempts) == ("queued", 0)
    until(lambda: not any(alive(process.pid) for process in family))


def test_sigterm_to_every_process_still_gives_the_grace_and_uses_no_attempt(service, scaled, launch, nap):
    worker = launch("worker", **scaled, quick_workers=0, max_attempts=1, stop_grace="2s")
    brief, endless = nap(), nap()
    ids = [service.jobs.submit(each.job).id for each in (brief, endless)]
    brief.started()
    endless.started()
    for process in worker.descendants():
        process.terminate()
    worker.process.terminate()
    time.sleep(0.3)
    brief.wake()
    assert worker.process.wait(90) == 0
    assert [(job.status, job.attempts) for job in map(service.jobs.get, ids)] == [("succeeded", 1), ("queued", 0)]


def test_a_frozen_database_is_not_ready_and_holds_up_no_shutdown(service, scaled, launch, nap, postgres):
    port, long = free_port(), nap()
    server = launch("serve", "--port", port, database_url=scaled["database_url"], long_workers=0, stop_grace="0.1s")
    worker = launch("worker", **scaled, quick_workers=0, long_workers=1, stop_grace="0.1s")
    service.jobs.submit(long.job)
    pid = long.started()
    server.says("server started")
    with postgres.frozen():
        worker.process.terminate()
        assert httpx.get(f"http://127.0.0.1:{port}/readyz", timeout=20).status_code == 503
        server.process.terminate()
        assert [program.process.wait(40) for program in (server, worker)] == [0, 0]
    until(lambda: not alive(pid))


def test_a_worker_waits_for_redis_but_ends_when_a_lane_dies(service, scaled, launch, redis):
    redis.close()
    job_id = service.jobs.submit(LITTLE).id
    worker = launch("worker", **scaled, **BRISK).says("Cannot connect to redis")
    redis.start()
    assert ended(service, job_id).status == "succeeded"
    redis.close()
    psutil.Process(worker.process.pid).children()[0].kill()
    assert worker.process.wait(90) == 1


def test_two_schedulers_fire_once_and_outlast_redis(open_service, scaled, launch, redis, endpoint):
    service = open_service(**scaled, **endpoint.settings)
    schedule = service.schedules.create({"name": "n", "job": LITTLE, "cron": "0 0 29 2 *", "webhook": endpoint.url})
    launch("worker", **scaled, **endpoint.settings, lease="2s", long_workers=0)
    for scheduler in [launch("scheduler", **scaled, lease="1s") for _ in range(2)]:
        scheduler.says("scheduler started")
    for times in (1, 2):
        with service.database.connect() as connection:
            connection.execute(schema.schedules.update().values(next_run_at=datetime.now(UTC)))
        until(lambda times=times: len(endpoint.requests) == times)
        assert len(service.jobs.list(schedule_id=schedule.id).items) == times
        redis.close()
        redis.start()


def test_a_schedule_forecasts_plans_and_sends_in_one_go(open_service, scaled, launch, mailbox):
    service, today = open_service(**scaled, **mailbox.settings), datetime.now(UTC).date()
    service.forecasts.store("history", Source("history.csv", calls(today - timedelta(35), days=35)))
    job = {"kind": "plan", "history": "stored:history", "targets": ["80/20"], "shifts": EVERY_KIND["plan"]["shifts"]}
    asked = {"name": "Shifts", "job": job, "cron": "0 0 29 2 *", "window": "next week", "emails": "team@example.com"}
    schedule = service.schedules.create(asked)
    with service.database.connect() as connection:
        connection.execute(schema.schedules.update().values(next_run_at=(due := datetime.now(UTC))))
    for command in ("worker", "scheduler"):
        launch(command, **scaled, **mailbox.settings, quick_workers=1, long_workers=1)
    (message,) = until(lambda: mailbox.messages, 240)
    plan = service.jobs.result(service.jobs.list(schedule_id=schedule.id).items[0].id)
    monday = due.date() + timedelta(7 - due.weekday())
    assert (plan.intervals[0].start.date(), len(plan.days), message["Subject"]) == (monday, 7, f"Shifts, from {monday}")
    assert plan.summary in message.get_body().get_content()
    assert [part.get_filename() for part in message.iter_attachments()] == [
        f"plan-{monday}.html",
        f"plan-{monday}.xlsx",
    ]


def test_jobs_outlast_redis_running_out_of_memory(service, scaled, launch, redis):
    redis.run("CONFIG", "SET", "maxmemory", 1)
    job_id = service.jobs.submit(LITTLE).id
    worker = launch("worker", **scaled, **BRISK).says("maxmemory")
    redis.run("CONFIG", "SET", "maxmemory", 0)
    assert (ended(service, job_id).status, worker.stop()) == ("succeeded", 0)


def test_the_sweep_announces_only_what_redis_lacks(service, redis):
    for _ in range(4):
        service.jobs.submit(LITTLE)
    sweep(service)
    assert redis.run("LLEN", "planner.quick") == 4
    redis.run("FLUSHALL")
    sweep(service)
    sweep(service)
    assert redis.run("LLEN", "planner.quick") == 4


def test_redis_over_tls_has_its_certificate_checked(redis, certificate, monkeypatch, stack):
    port, (cert, key) = free_port(), map(str, certificate)
    redis.run("CONFIG", "SET", "tls-cert-file", cert, "tls-key-file", key, "tls-auth-clients", "no", "tls-port", port)
    broker = stack.enter_context(closing(Broker(f"rediss://:{PASSWORD}@127.0.0.1:{port}/0")))
    assert broker.waiting("quick") is None
    monkeypatch.setenv("SSL_CERT_FILE", cert)
    assert until(lambda: broker.waiting("quick") == 0)


def test_the_embedded_server_picks_up_after_kill_9(launch, nap):
    running, waiting, port = nap(), nap().wake(), free_port()
    server = launch("serve", "--port", port, **BRISK).says("server started")
    key = server.output.partition(f"http://127.0.0.1:{port}/sign-in#key=")[2].split()[0]
    with httpx.Client(base_url=f"http://127.0.0.1:{port}/v1", headers={"Authorization": f"Bearer {key}"}) as api:
        api.timeout = 90
        ids = [api.post("/jobs", json=each.job).json()["id"] for each in (running, waiting)]
        pid = running.started()
        server.process.kill()
        until(lambda: not alive(pid))
        running.wake()
        server = launch("serve", "--port", port, **BRISK).says("server started")
        records = [api.get(f"/jobs/{job_id}?wait=60").json() for job_id in ids]
    assert [(record["status"], record["attempts"]) for record in records] == [("succeeded", 2), ("succeeded", 1)]
    assert server.stop() == 0
    assert "pln_" not in server.output
    assert json.loads(server.output.splitlines()[-1])["message"] == "server stopped"
