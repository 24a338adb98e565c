"""Running one job: claim it, watch the child process that computes it, and store how it ended.

The embedded server and the Celery workers both run every job through `Executor.run_next`.
"""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty

import sqlalchemy as sa

from planner.deadline import Deadline
from planner.errors import PlannerError, TimeLimitError, TooLargeError
from planner.service.child_process import ChildProcess, Reply
from planner.service.errors import LostError
from planner.service.logs import logged_as
from planner.service.settings import Settings
from planner.store import jobs
from planner.store.database import Database
from planner.store.errors import UnavailableError
from planner.store.jobs import Claim
from planner.store.records import Lane

log = logging.getLogger(__name__)

# A job is told of a little less time than it has, so that it can still write out the best answer found.
_SHARE_FOR_SOLVING = 0.8
# Often, since a job can fill a hundred megabytes in this time.
_LOOK_EVERY = 0.05
# A child that keeps more than this share of the memory limit after a job is replaced.
_SHARE_KEPT = 0.5
_RENEW_EVERY = 0.5
# Seconds to wait before each further try of a job that could not read its tables. Together they are one attempt.
_BACKOFF = (0.25, 0.5, 1, 2, 4, 8, 16)
_SECONDS_TO_STORE = 60
# The child ignores these once it has started, so one that died of them never began its job.
_STOP_SIGNALS = ("SIGTERM", "SIGINT")

Ending = Callable[[sa.Connection], bool]


def lost(settings: Settings, cause: str | None = None) -> LostError:
    """The failure of a job that has used all its attempts. `cause` is how its process last ended, if that is known."""
    message = f"The job was started {settings.max_attempts} times, and each time its worker died or fell silent."
    if cause:
        message += f" The last one ended with {cause}."
    # The kernel uses SIGKILL when memory runs out.
    if cause in (None, "SIGKILL"):
        message += " It may need more memory than a worker has."
    return LostError(message)


class Executor:
    """Runs one job at a time. Once `stopping` is true, a running job has its grace and is then handed back."""

    def __init__(self, database: Database, settings: Settings, lane: Lane, stopping: Callable[[], bool]) -> None:
        self._database = database
        self._settings = settings
        self._stopping = stopping
        self._lane = lane
        self._deadline = settings.deadline(lane)
        self._child: ChildProcess | None = None

    def run_next(self) -> bool:
        """Run the job whose turn it is. False where none is queued."""
        if self._stopping():
            return False
        with self._database.connect() as connection:
            claim = jobs.claim_next(connection, self._lane, self._settings.lease)
        if claim is None:
            return False
        with logged_as(claim.request_id):
            self._run(claim)
        return True

    def _run(self, claim: Claim) -> None:
        began = time.monotonic()
        try:
            reply = self._compute_with_backoff(claim)
        except BaseException:
            self.close()
            raise
        facts = {"job": claim.job_id, "kind": claim.job["kind"], "attempt": claim.attempt, "outcome": reply.tag}
        if reply.tag == "died":
            log.warning("solver died", extra={**facts, "cause": reply.payload})
        if reply.tag not in ("result", "error", "retry") or self._child_is_bloated():
            self.close()
        stored = reply.tag != "withdrawn" and self._store(self._ending(claim, reply))
        log.info("job ended", extra={**facts, "stored": stored, "seconds": round(time.monotonic() - began, 3)})

    def close(self) -> None:
        """Kill the child. The next job starts another."""
        if self._child:
            self._child.kill()
            self._child = None

    def _child_is_bloated(self) -> bool:
        """Whether it has kept so much memory that the next job would not have its allowance."""
        return self._child is not None and self._child.memory() > self._settings.max_memory * _SHARE_KEPT

    def _compute_with_backoff(self, claim: Claim) -> Reply:
        reply = self._compute(claim, delay=0)
        for delay in _BACKOFF:
            if reply.tag != "retry":
                break
            if self._stopping():
                return Reply("stopped")
            log.warning(
                "job could not read its tables", extra={"job": claim.job_id, "reason": json.loads(reply.payload)}
            )
            reply = self._compute(claim, delay)
        return reply

    def _compute(self, claim: Claim, delay: float) -> Reply:
        """Have the child start on a job after `delay` seconds."""
        if self._child is None or not self._child.alive:
            self.close()
            self._child = ChildProcess()
        allowance = {"max_seconds": self._deadline * _SHARE_FOR_SOLVING, "database": self._settings.database}
        self._child.ask(
            {"id": claim.job_id, "request_id": claim.request_id, "job": claim.job, "delay": delay, **allowance}
        )
        return self._watch(claim, self._child, Deadline(delay + self._deadline))

    def _watch(self, claim: Claim, child: ChildProcess, deadline: Deadline) -> Reply:
        """The child's answer, or the reason for not waiting any longer. The lease is renewed meanwhile."""
        renew_every = min(_RENEW_EVERY, self._settings.lease / 4)
        renewal = Deadline(renew_every)
        grace: Deadline | None = None
        done, step = 0.0, None
        while True:
            with suppress(Empty):
                reply = child.replies.get(timeout=_LOOK_EVERY)
                if reply.tag != "progress":
                    return reply
                done, step = json.loads(reply.payload)
            if child.memory() > self._settings.max_memory:
                return Reply("swollen")
            if grace is None and self._stopping():
                grace = Deadline(self._settings.stop_grace)
            if deadline.passed:
                return Reply("late")
            if grace and grace.passed:
                return Reply("stopped")
            if renewal.passed:
                if not self._heartbeat(claim, done, step):
                    return Reply("withdrawn")
                renewal = Deadline(renew_every)

    def _heartbeat(self, claim: Claim, done: float, step: str | None) -> bool:
        try:
            with self._database.connect() as connection:
                return jobs.heartbeat(connection, claim, self._settings.lease, done, step)
        except UnavailableError:
            return True  # Carry on: the claim may well stand when the database is back.

    def _ending(self, claim: Claim, reply: Reply) -> Ending:
        def failing(error: PlannerError) -> Ending:
            return lambda connection: jobs.fail(connection, claim, error.to_dict()["error"])

        last_attempt = claim.attempt >= self._settings.max_attempts
        interrupted = reply.tag == "stopped" or (reply.tag == "died" and reply.payload in _STOP_SIGNALS)
        match reply.tag:
            case "result":
                summary, _, result = reply.payload.partition("\t")
                return lambda connection: jobs.succeed(connection, claim, json.loads(summary), result)
            case "error":
                return lambda connection: jobs.fail(connection, claim, json.loads(reply.payload))
            case "late":
                return failing(TimeLimitError(f"The job was stopped at this service's limit of {self._deadline:g}s."))
            case "swollen":
                return failing(
                    TooLargeError(
                        f"The job was stopped at this service's limit of {self._settings.max_memory / 1e6:,.0f} MB of "
                        "memory. Ask about less at a time, or have the operator raise PLANNER_MAX_MEMORY."
                    )
                )
            case "died" if last_attempt and not interrupted:
                return failing(lost(self._settings, reply.payload))
            case "retry" if last_attempt:
                return failing(UnavailableError("The job could not read its tables from the database."))
        return lambda connection: jobs.release(connection, claim, counted=not interrupted)

    def _store(self, ending: Ending) -> bool:
        """Keep trying through an outage, rather than lose a finished solve. After a lease it may be run again."""
        database = self._database
        patience = Deadline(max(_SECONDS_TO_STORE, 3 * self._settings.lease))
        while True:
            try:
                with database.transaction() if database.is_sqlite else database.connect() as connection:
                    return ending(connection)
            except UnavailableError:
                if self._stopping() or patience.passed:
                    raise
                time.sleep(0.5)
