"""Many clients on one service: turns, shares, memory, webhooks, the audit trail and what monitoring sees."""

import json
import logging
import time

import pytest

from planner.service import audit
from planner.service.access import Caller, acting_as
from planner.service.embedded import Embedded
from planner.service.errors import BusyError, UnauthorizedError
from planner.service.logs import JsonFormatter
from planner.store import jobs, workers
from planner.tables.source import Source
from tests.service.samples import LINKS, LITTLE, ended
from tests.service.servers import alive, until


def submit(service, client, count=1):
    with acting_as(Caller(client, client, "planner")):
        return [service.jobs.submit(LITTLE).id for _ in range(count)]


def claim(service, count):
    with service.database.connect() as connection:
        return [jobs.claim_next(connection, "quick", 60).job_id for _ in range(count)]


def test_clients_take_turns_and_each_keeps_its_order(service):
    flood = submit(service, "flood", 9)
    assert claim(service, 3) == flood[:3]
    pair, single = submit(service, "pair", 2), submit(service, "single")
    assert claim(service, 6) == [flood[3], pair[0], single[0], flood[4], pair[1], flood[5]]


def test_one_client_cannot_fill_the_queue(make_service):
    service = make_service(max_queued=20)
    submit(service, "flood", 16)
    with pytest.raises(BusyError, match="16 quick jobs queued, and the rest of the queue is kept for others"):
        submit(service, "flood")
    assert submit(service, "other", 2)


def test_a_job_past_its_memory_limit_fails_alone(open_service, nap):
    service = open_service(max_memory="200MB", quick_workers=0, long_workers=2)
    neighbour, greedy = nap(), nap("fill memory")
    with Embedded(service):
        beside, swollen = (service.jobs.submit(each.job).id for each in (neighbour, greedy))
        pid = greedy.started()
        greedy.wake()
        record = ended(service, swollen)
        assert (record.error["code"], record.attempts, alive(pid)) == ("too_large", 1, False)
        assert "200 MB" in record.error["message"]
        after = service.jobs.submit(nap().wake().job).id
        assert ended(service, after).status == "succeeded"
        neighbour.wake()
        assert (ended(service, beside).status, len(neighbour.pids)) == ("succeeded", 1)


def test_a_job_calls_its_webhook_and_logs_its_request_s_id(make_service, connect, endpoint, caplog):
    caplog.set_level(logging.INFO)
    caplog.handler.setFormatter(JsonFormatter())
    service = make_service(quick_workers=1, long_workers=0, lease="1s", **endpoint.settings)
    api = connect(service)
    refused = api.post("/v1/jobs", params={"webhook": "http://127.0.0.1:1/"}, json=LITTLE)
    assert (refused.status_code, refused.json()["error"]["field"]) == (422, "webhook")
    cancelled = api.post("/v1/jobs", params={"webhook": endpoint.url}, json=LITTLE).json()["id"]
    api.post(f"/v1/jobs/{cancelled}/cancel")
    headers = {"X-Request-Id": "from-proxy", "Idempotency-Key": "once"}
    for _ in range(2):
        reply = api.post("/v1/jobs", params={"webhook": endpoint.url}, json=LITTLE, headers=headers)
    assert api.post("/v1/jobs", json=LITTLE, headers={"Idempotency-Key": "once"}).status_code == 409
    job_id = reply.json()["id"]
    with Embedded(service):
        until(lambda: api.get(f"/v1/jobs/{job_id}/deliveries").json()["items"][0]["status"] == "sent")
        until(lambda: len(endpoint.requests) == 2)
    calls = [json.loads(body) for _, body in endpoint.requests]
    told = {call["job"]["id"]: (call["job"]["status"], call["schedule"]) for call in calls}
    assert told == {cancelled: ("cancelled", None), job_id: ("succeeded", None)}
    lines = [json.loads(line) for line in caplog.text.splitlines()]
    assert {"request", "job ended"} <= {line["message"] for line in lines if line.get("request_id") == "from-proxy"}
    assert reply.headers["x-request-id"] == service.audit.list(subject=job_id).items[0].request_id == "from-proxy"
    assert api.get("/healthz", headers={"X-Request-Id": "no spaces"}).headers["x-request-id"].isalnum()


def test_metrics_count_only_live_workers(make_service, connect):
    service = make_service(quick_workers=3, long_workers=0)
    api = connect(service)
    with service.database.connect() as connection:
        workers.report_alive(connection, "killed", "quick", 5, seconds=-1)
    with Embedded(service):
        until(lambda: 'planner_workers{lane="quick"} 1.0' in api.get("/metrics").text)
        assert 'planner_worker_places{lane="quick"} 3.0' in api.get("/metrics").text
    assert 'planner_workers{lane="quick"} 0.0' in api.get("/metrics").text


def test_the_audit_trail_has_each_change_and_nothing_else(service, api):
    api.put("/v1/tables/links", content=LINKS)
    job = api.post("/v1/jobs", json=LITTLE).json()["id"]
    for _ in range(2):
        api.post(f"/v1/jobs/{job}/cancel")
    api.delete(f"/v1/jobs/{job}")
    schedule = api.post("/v1/schedules", json={"name": "n", "job": LITTLE, "cron": "0 7 * * 1"}).json()["id"]
    api.post(f"/v1/schedules/{schedule}/pause")
    api.delete(f"/v1/schedules/{schedule}")
    assert api.delete("/v1/tables/missing").status_code == 404
    entries = api.get("/v1/audit").json()["items"]
    assert [(entry["actor"], entry["action"], entry["subject"]) for entry in reversed(entries)] == [
        ("operator", "key.created", "tests"),
        ("tests", "table.stored", "links"),
        *(("tests", f"job.{action}", job) for action in ("submitted", "cancelled", "deleted")),
        *(("tests", f"schedule.{action}", schedule) for action in ("created", "paused", "deleted")),
    ]
    first = api.get("/v1/audit", params={"subject": job, "limit": 2}).json()
    rest = api.get("/v1/audit", params={"subject": job, "cursor": first["next"]}).json()
    assert first["items"] + rest["items"] == entries[3:6]


def test_a_change_that_cannot_be_audited_is_not_made(service, monkeypatch):
    monkeypatch.setattr(audit, "caller", lambda: Caller(None, None, "admin"))
    for change in (lambda: service.jobs.submit(LITTLE), lambda: service.tables.store("a", Source("a.csv", LINKS))):
        with pytest.raises(ValueError, match="actor"):
            change()
    assert service.jobs.list().items == service.tables.list().items == []


def test_a_key_expires_by_the_database_s_clock(service):
    lasting, (brief, token) = service.keys.create("a", lifetime=60)[1], service.keys.create("b", lifetime=0.01)
    time.sleep(0.02)
    assert (service.keys.authenticate(lasting).name, service.keys.active(brief.id)) == ("a", None)
    with pytest.raises(UnauthorizedError, match="expired"):
        service.keys.authenticate(token)
