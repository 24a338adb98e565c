"""What `planner worker` and `planner scheduler` run."""

import logging
import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
from contextlib import closing

from celery.platforms import set_pdeathsig

from planner.deadline import Deadline
from planner.service.broker import queue_name
from planner.service.core import Service
from planner.service.presence import present
from planner.service.settings import Settings
from planner.service.upkeep import Loops
from planner.store.records import LANES, Lane

from .tasks import worker_app

log = logging.getLogger(__name__)

_LOOK_EVERY = 0.2


def run_worker(settings: Settings) -> int:
    """Run a Celery worker for each lane, and sweep and deliver beside them, until told to stop.

    One Celery pool cannot keep places free for one queue, hence one worker per lane. Returns the exit status.
    """
    fork = multiprocessing.get_context("fork")
    workers = [fork.Process(target=_serve_lane, args=[settings, lane]) for lane in LANES if settings.workers(lane)]
    for worker in workers:
        worker.start()
    asked_to_stop = _set_by_signals()
    with closing(Service(settings)) as service:
        loops = Loops()
        loops.start_upkeep(service)
        with present(settings, "worker"):
            log.info("worker started", extra={lane: settings.workers(lane) for lane in LANES})
            while not asked_to_stop.is_set() and all(worker.is_alive() for worker in workers):
                time.sleep(_LOOK_EVERY)
        deadline = Deadline(settings.time_to_stop)
        service.database.hurry()
        loops.stopping.set()
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join(max(deadline.left, 0))
            # One that is still there is stuck, as on a frozen database. Its jobs' leases will lapse.
            worker.kill()
        loops.stop(deadline.left)
    log.info("worker stopped", extra={"asked": asked_to_stop.is_set()})
    return 0 if asked_to_stop.is_set() else 1


def _set_by_signals() -> threading.Event:
    asked_to_stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: asked_to_stop.set())
    return asked_to_stop


def _serve_lane(settings: Settings, lane: Lane) -> None:
    # Out of the terminal's process group: Ctrl-C must arrive once, from the parent, as a warm shutdown.
    os.setpgrp()
    set_pdeathsig("SIGKILL")
    worker = worker_app(settings, lane).Worker(
        hostname=f"{lane}-{os.getpid()}@{socket.gethostname()}",
        queues=[queue_name(lane)],
        concurrency=settings.workers(lane),
        pool_cls="prefork",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    sys.exit(worker.exitcode)


def run_scheduler(settings: Settings) -> None:
    """Keep time until told to stop. What is due is decided in the database, by its clock, so any number can run."""
    asked_to_stop = _set_by_signals()
    with closing(Service(settings)) as service, present(settings, "scheduler"):
        loops = Loops()
        loops.start_ticks(service)
        log.info("scheduler started")
        while not asked_to_stop.is_set():
            time.sleep(_LOOK_EVERY)
        service.database.hurry()
        loops.stop(settings.time_to_stop)
