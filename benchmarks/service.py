"""The service.

One machine runs everything: PostgreSQL with `fsync` on, Redis, `planner serve`, `planner worker` with default
settings, and the client. A small job is a `little` question, which takes almost no computing, so that the figure is
the cost of the service itself. A `design` question also sizes a queue and draws its curve. The peer is a Celery task
that does nothing and stores nothing, on a worker with Celery's defaults and as many processes. Each rate runs from
the first submission to the last ending, and is the best of three rounds. The long jobs are simulations, on workers
that run one at a time. The 100,000 jobs are inserted at once and then analysed, as autovacuum would do within a minute.
"""

import http.client
import json
import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import sqlalchemy as sa
from celery import Celery

from benchmarks.harness import best_time, table
from planner.service.core import Service
from planner.service.settings import Settings
from planner.store import schema
from planner.store.records import UNFINISHED, new_id
from tests.service.servers import Postgres, Program, Redis, free_port, postgres_programs, until

SMALL = {"kind": "little", "arrivals": "200/h", "time": "3min"}
DESIGN = {"kind": "design", "model": "M/M/c", "arrivals": "200/h", "service": "3min", "targets": ["80/20"]}
LONG = {"kind": "simulate", "model": "M/M/12", "arrivals": "200/h", "service": "3min", "seed": 1}
PEER = "from celery import Celery\napp = Celery(broker={url!r})\n@app.task(name='nothing')\ndef nothing(): pass\n"


class Rig:
    """The servers, and ways to call them."""

    def __init__(self, stack: ExitStack) -> None:
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.redis = stack.enter_context(closing(Redis()))
        database = stack.enter_context(closing(Postgres(durable=True))).new_database()
        self.environment = os.environ | {"PLANNER_DATABASE_URL": database, "PLANNER_BROKER_URL": self.redis.url}
        self.service = stack.enter_context(closing(Service(Settings(database_url=database, broker_url=self.redis.url))))
        self.service.database.upgrade()
        self.headers = {"Authorization": f"Bearer {self.service.keys.create('benchmark')[1]}"}
        self.port = free_port()
        stack.enter_context(self.running(["planner", "serve", "--port", str(self.port)])).says("server started")

    @contextmanager
    def running(self, command: list[str], **environment: str) -> Iterator[Program]:
        with closing(Program(command, self.environment | environment, self.folder)) as program:
            yield program
            program.stop()

    def timed(self, method: str, path: str, body: str | bytes | None = None, times: int = 1) -> list[float]:
        """The seconds that each of several requests takes on one connection."""
        seconds = []
        with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            for _ in range(times):
                began = time.perf_counter()
                connection.request(method, path, body, self.headers)
                reply = connection.getresponse()
                content = reply.read()
                seconds.append(time.perf_counter() - began)
                assert reply.status < 300, content
        return seconds

    def count(self, *statuses: str) -> int:
        with self.service.database.connect() as connection:
            return connection.scalar(sa.select(sa.func.count()).where(schema.jobs.c.status.in_(statuses)))

    def seconds_to_finish(self, submit: Callable[[], object], repeats: int = 3) -> float:
        seconds = best_time(lambda: (submit(), until(lambda: not self.count(*UNFINISHED))), repeats)
        assert not self.count("failed")
        return seconds


def _peer_rate(rig: Rig, tasks: int = 1500) -> float:
    (rig.folder / "peer.py").write_text(PEER.format(url=rig.redis.url))
    with rig.running([sys.executable, "-m", "celery", "-A", "peer", "worker", "-c", "2"]), Celery() as app:
        app.conf.broker_url = rig.redis.url

        def send() -> None:
            for _ in range(tasks):
                app.send_task("nothing", ignore_result=True)
            until(lambda: rig.redis.run("LLEN", "celery") == 0)

        return tasks / best_time(send)


def _small_jobs(rig: Rig, jobs: int = 400) -> list[list[str]]:
    peer = _peer_rate(rig)

    def beside_peer(submit: Callable[[], object]) -> str:
        rate = jobs / rig.seconds_to_finish(submit)
        return f"{rate:,.0f} a second, {rate / peer:.0%} of the peer"

    def over_http(job: object) -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda share: rig.timed("POST", "/v1/jobs", json.dumps(job), share), [jobs // 2] * 2))

    with rig.running(["planner", "worker"]):
        direct = beside_peer(lambda: [rig.service.jobs.submit(SMALL) for _ in range(jobs)])
        small, design = (beside_peer(partial(over_http, job)) for job in (SMALL, DESIGN))
        median, high = 1000 * np.percentile(rig.timed("POST", "/v1/jobs?wait=30", json.dumps(DESIGN), 100), [50, 95])
    return [
        ["Celery task that does nothing", f"{peer:,.0f} a second"],
        ["Small jobs, sent from Python as the peer's are", direct],
        ["Small jobs, sent over HTTP", small],
        ["`design` questions, sent over HTTP", design],
        ["One of those, submission to result", f"median {median:.0f} ms, 95% in {high:.0f} ms"],
    ]


def _scaling(rig: Rig, jobs: int = 12) -> list[list[str]]:
    seconds = []
    with ExitStack() as workers:
        for _ in range(2):
            worker = rig.running(["planner", "worker"], PLANNER_LONG_WORKERS="1", PLANNER_QUICK_WORKERS="0")
            workers.enter_context(worker).says("worker started")
            seconds.append(rig.seconds_to_finish(lambda: [rig.service.jobs.submit(LONG) for _ in range(jobs)], 2))
    figure = f"{seconds[0]:.1f} s and {seconds[1]:.1f} s, {seconds[0] / seconds[1]:.2f} times as fast"
    return [[f"{jobs} long jobs on one worker, and on two", figure]]


def _recovery(rig: Rig) -> list[list[str]]:
    with rig.running(["planner", "worker"]) as doomed:
        job_id = rig.service.jobs.submit(LONG | {"customers": 10**8}).id
        until(lambda: rig.service.jobs.get(job_id).step)
        doomed.process.kill()
    began = time.perf_counter()
    with rig.running(["planner", "worker"]):
        until(lambda: rig.service.jobs.get(job_id).attempts == 2)
        seconds = time.perf_counter() - began
        rig.service.jobs.cancel(job_id)
    return [["From `kill -9` of a worker to its job's next start", f"{seconds:.0f} s"]]


def _storing(rig: Rig, queues: int = 25, each: int = 40_000) -> list[list[str]]:
    random = np.random.default_rng(1)
    starts = pd.date_range("2027-01-04", periods=each, freq="15min").strftime("%Y-%m-%dT%H:%M")
    rows = {
        "start": np.tile(starts, queues),
        "queue": np.repeat([f"queue {number}" for number in range(queues)], each),
        "volume": random.poisson(40, queues * each),
        "aht": random.integers(150, 300, queues * each),
    }
    (seconds,) = rig.timed("PUT", "/v1/forecasts/large", pd.DataFrame(rows).to_csv(index=False).encode())
    assert rig.service.forecasts.get("large").rows == queues * each
    week = statistics.median(
        rig.timed("GET", "/v1/forecasts/large?queue=queue+7&from=2027-06-07&to=2027-06-13", None, 9)
    )
    return [
        ["Uploading, reading and storing a million intervals", f"{seconds:.1f} s"],
        ["Fetching one queue's week from them", f"{1000 * week:.0f} ms"],
    ]


def _lists(rig: Rig, total: int = 100_000) -> list[list[str]]:
    def slowest() -> float:
        middle = rig.service.jobs.list(limit=rig.count("succeeded") // 2).next
        queries = ["", f"cursor={middle}", "status=succeeded", "status=failed", "kind=simulate", "kind=plan"]
        return 1000 * max(statistics.median(rig.timed("GET", f"/v1/jobs?{query}", None, 15)) for query in queries)

    few, before = rig.count("succeeded"), slowest()
    now = rig.service.database.now()
    row = {"kind": "little", "lane": "quick", "status": "succeeded", "job": SMALL, "created_at": now}
    with rig.service.database.transaction() as connection:
        connection.execute(schema.jobs.insert(), [{**row, "id": new_id(now)} for _ in range(total - few)])
        connection.exec_driver_sql("ANALYZE jobs")
    figure = f"{slowest():.0f} ms, against {before:.0f} ms at {few:,}"
    return [[f"Slowest of six kinds of list page at {total:,} jobs", figure]]


def measure() -> str:
    if not (postgres_programs() and shutil.which("redis-server")):
        return "Not measured: this needs PostgreSQL and Redis to be installed."
    with ExitStack() as stack:
        rig = Rig(stack)
        parts = (_small_jobs, _scaling, _recovery, _storing, _lists)
        return table(["Measure", "Figure"], [row for part in parts for row in part(rig)])
