"""Telling Celery workers about jobs. A message only wakes one, so losing or repeating it does no harm.

A woken worker runs its lane's jobs until none is left. While messages lie unread, all are busy, and more are no use.
"""

import logging

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from planner.deadline import Deadline
from planner.store.records import Lane

log = logging.getLogger(__name__)

RUN_JOB = "planner.run_job"

_FAILURES = (KombuError, RedisError, OSError)
_REST_AFTER_FAILURE = 2.0


def queue_name(lane: str) -> str:
    return f"planner.{lane}"


def celery_app(url: str, timeout: float) -> Celery:
    """A Celery application whose calls to Redis give up after `timeout` seconds."""
    if url.startswith("rediss://") and "ssl_cert_reqs=" not in url:
        # Left alone, kombu checks no certificate, and redis-py before 6 checks no host name.
        url += f"{'&' if '?' in url else '?'}ssl_cert_reqs=required"
        if "ssl_check_hostname=" not in url:
            url += "&ssl_check_hostname=true"
    app = Celery("planner", set_as_current=False, fixups=[])
    app.conf.update(
        # These two outrank CELERY_BROKER_URL, which may belong to another application.
        broker_read_url=url,
        broker_write_url=url,
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        # Without all three, publishing to a frozen Redis blocks for over a minute.
        task_publish_retry=False,
        broker_transport_options={"socket_timeout": timeout, "socket_connect_timeout": timeout, "max_retries": 0},
        broker_connection_timeout=timeout,
    )
    return app


class Broker:
    """The publishing side. It never raises: the database has the job, and the sweep announces it again."""

    most_messages = 16

    def __init__(self, url: str) -> None:
        self._app = celery_app(url, timeout=1.0)
        self._rest = Deadline(0)

    def announce(self, job_id: str, lane: Lane) -> None:
        # Resting after a failure spares each request its own wait for the timeout.
        if not self._rest.passed:
            return
        try:
            if self._length(lane) < self.most_messages:
                self._app.send_task(RUN_JOB, [job_id], queue=queue_name(lane), ignore_result=True)
        except _FAILURES as error:
            self._failed(error)

    def waiting(self, lane: Lane) -> int | None:
        """How many messages Redis holds for a lane, or None where it cannot be reached."""
        try:
            with self._app.connection_for_write() as connection:
                # Not a passive declare: Redis has no empty lists, so that would call an empty queue missing.
                count = int(connection.default_channel.queue_declare(queue_name(lane)).message_count)
        except _FAILURES as error:
            self._failed(error)
            return None
        self._rest = Deadline(0)
        return count

    def _length(self, lane: Lane) -> int:
        with self._app.pool.acquire(block=True) as connection:
            return int(connection.default_channel.client.llen(queue_name(lane)))

    def _failed(self, error: Exception) -> None:
        self._rest = Deadline(_REST_AFTER_FAILURE)
        log.warning("broker unreachable", extra={"reason": str(error)})

    def close(self) -> None:
        self._app.close()
