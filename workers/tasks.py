"""The Celery application and its one task. It carries only an id; the database holds everything else."""

import logging
import multiprocessing
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from celery import Celery, signals

from planner.service.broker import RUN_JOB, celery_app
from planner.service.execution import Executor
from planner.service.settings import Settings
from planner.store.database import Database
from planner.store.errors import UnavailableError
from planner.store.records import Lane

log = logging.getLogger(__name__)


def _app(settings: Settings) -> Celery:
    assert settings.broker_url
    app = celery_app(settings.broker_url.get_secret_value(), timeout=10.0)
    app.conf.update(
        # The lease recovers lost work. A late acknowledgement would only add Redis's own redelivery.
        task_acks_late=False,
        # A busy worker takes no message that an idle one could run.
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        # The default gives up after 100 tries.
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        # Redis reports being read-only or out of memory as a channel error, on which a worker would exit.
        broker_channel_error_retry=True,
        # It cancels only tasks that are acknowledged late, so none of ours. Unset, each reconnection warns.
        worker_cancel_long_running_tasks_on_connection_loss=True,
    )
    app.conf.broker_transport_options.update(
        # Nor need Redis keep a copy of each message until it is acknowledged, which costs two more calls.
        ack_emulation=False,
        # The wait for a message has no socket timeout. From kombu 5.7, a Redis that vanished without closing the
        # connection is noticed within two of these intervals; before it, only by TCP's keepalive.
        health_check_interval=10,
        socket_keepalive=True,
    )
    # Any receiver of this signal stops Celery from replacing our log handlers.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    return app


@contextmanager
def _ignoring_sigterm() -> Iterator[None]:
    """A service manager signals every process, and Celery's own handler would end this one with no grace."""
    usual = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


def worker_app(settings: Settings, lane: Lane) -> Celery:
    """The application of one lane's worker."""
    app = _app(settings)
    # Shared memory, since the pool's processes get no word that the worker is stopping.
    stopping = multiprocessing.RawValue("b", False)
    signals.worker_shutting_down.connect(lambda **_: setattr(stopping, "value", True), weak=False)

    # Made on first use, after the fork, so that no two processes share a connection.
    @cache
    def executor() -> Executor:
        return Executor(Database(settings.database), settings, lane, lambda: bool(stopping.value))

    def run_job(_job_id: str) -> None:
        """The message is only a call to work. The database says whose turn it is."""
        try:
            with _ignoring_sigterm():
                while executor().run_next():
                    pass
        except UnavailableError as error:
            # No retry is needed here: the sweep finds the job again.
            log.warning("database unreachable", extra={"reason": error.message})

    app.task(run_job, name=RUN_JOB, shared=False)
    return app
