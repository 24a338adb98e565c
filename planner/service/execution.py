"""Running one job: claim it, watch the child process that computes it, and store how it ended.

The embedded server and the Celery workers both run every job through `Executor.run`.
"""

import json
import logging
import math
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

import sqlalchemy as sa

from planner.errors import PlannerError, TimeLimitError
from planner.service.errors import LostError
from planner.service.settings import Settings
from planner.store import jobs
from planner.store.database import Database
from planner.store.errors import UnavailableError
from planner.store.jobs import Claim
from planner.store.records import Lane

log = logging.getLogger(__name__)

# A job is told of a little less time than it has, so that it can still write out the best answer found.
_SHARE_FOR_SOLVING = 0.8
_LOOK_EVERY = 0.2

Ending = Callable[[sa.Connection], bool]


def lost(settings: Settings) -> LostError:
    """The failure of a job that has used all its attempts."""
    return LostError(
        f"The job was started {settings.max_attempts} times, and each time its worker died or fell silent. "
        "It may need more memory than a worker has."
    )


class _Child:
    """A `planner.service.child` process, kept from job to job so that its imports are paid for once."""

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "planner.service.child"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
        self.replies: SimpleQueue[tuple[str, str]] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):  # Otherwise it died halfway through a reply.
                    tag, _, payload = line.decode().rstrip("\r\n").partition(" ")
                    self.replies.put((tag, payload))
        self.replies.put(("died", ""))

    def ask(self, request: object) -> None:
        assert self.process.stdin
        with suppress(OSError):  # It has died, and `replies` will say so.
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
            self.process.stdin.flush()

    def kill(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


class Executor:
    """Runs one job at a time. Once `stopping` is true, a running job has its grace and is then handed back."""

    def __init__(self, database: Database, settings: Settings, lane: Lane, stopping: Callable[[], bool]) -> None:
        self._database, self._settings, self._stopping = database, settings, stopping
        self._deadline = settings.deadline(lane)
        self._child: _Child | None = None

    def run(self, job_id: str) -> None:
        """Run a job if it is still queued. A message that arrives twice therefore does nothing the second time."""
        if self._stopping():
            return
        with self._database.connect() as connection:
            claim = jobs.claim(connection, job_id, self._settings.lease)
        if claim is None:
            return
        began = time.monotonic()
        try:
            outcome, payload = self._compute(claim)
        except BaseException:
            self.close()
            raise
        if outcome not in ("result", "error", "retry"):
            self.close()
        stored = outcome != "withdrawn" and self._store(self._ending(claim, outcome, payload))
        facts = {"job": job_id, "kind": claim.job["kind"], "attempt": claim.attempt, "outcome": outcome}
        log.info("job ended", extra={**facts, "stored": stored, "seconds": round(time.monotonic() - began, 3)})

    def close(self) -> None:
        """Kill the child. The next job starts another."""
        if self._child:
            self._child.kill()
            self._child = None

    def _compute(self, claim: Claim) -> tuple[str, str]:
        if self._child is None or self._child.process.poll() is not None:
            self.close()
            self._child = _Child()
        allowance = {"max_seconds": self._deadline * _SHARE_FOR_SOLVING, "database": self._settings.database}
        self._child.ask({"id": claim.job_id, "job": claim.job, **allowance})
        return self._watch(claim, self._child)

    def _watch(self, claim: Claim, child: _Child) -> tuple[str, str]:
        began = last_beat = time.monotonic()
        hand_back_at, progress = math.inf, (0.0, None)
        while True:
            with suppress(Empty):
                tag, payload = child.replies.get(timeout=_LOOK_EVERY)
                if tag != "progress":
                    return tag, payload
                progress = json.loads(payload)
            now = time.monotonic()
            if self._stopping():
                hand_back_at = min(hand_back_at, now + self._settings.stop_grace)
            if now >= began + self._deadline:
                return "late", ""
            if now >= hand_back_at:
                return "stopped", ""
            if now >= last_beat + min(0.5, self._settings.lease / 4):
                if not self._heartbeat(claim, *progress):
                    return "withdrawn", ""
                last_beat = time.monotonic()

    def _heartbeat(self, claim: Claim, done: float, step: str | None) -> bool:
        try:
            with self._database.connect() as connection:
                return jobs.heartbeat(connection, claim, self._settings.lease, done, step)
        except UnavailableError:
            return True  # Carry on: the claim may well stand when the database is back.

    def _ending(self, claim: Claim, outcome: str, payload: str) -> Ending:
        def failing(error: PlannerError) -> Ending:
            return lambda connection: jobs.fail(connection, claim, error.to_dict()["error"])

        match outcome:
            case "result":
                summary, _, result = payload.partition("\t")
                return lambda connection: jobs.succeed(connection, claim, json.loads(summary), result)
            case "error":
                return lambda connection: jobs.fail(connection, claim, json.loads(payload))
            case "late":
                return failing(TimeLimitError(f"The job was stopped at this service's limit of {self._deadline:g}s."))
            case "died" if claim.attempt >= self._settings.max_attempts:
                return failing(lost(self._settings))
            case "retry" if claim.attempt >= self._settings.max_attempts:
                return failing(UnavailableError("The job could not read its tables from the database."))
        return lambda connection: jobs.release(connection, claim, counted=outcome != "stopped")

    def _store(self, ending: Ending) -> bool:
        """Keep trying through an outage, rather than lose a finished solve. After a lease it may be run again."""
        give_up_at = time.monotonic() + 3 * self._settings.lease
        while True:
            try:
                with self._database.transaction() as connection:
                    return ending(connection)
            except UnavailableError:
                if self._stopping() or time.monotonic() > give_up_at:
                    raise
                time.sleep(0.5)
