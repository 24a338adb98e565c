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

from planner.service.broker import queue_name
from planner.service.core import Service
from planner.service.settings import Settings
from planner.service.upkeep import Loops
from planner.store.records import LANES, Lane

from .tasks import CLOCK_QUEUE, beat_app, worker_app

log = logging.getLogger(__name__)


def run_worker(settings: Settings) -> int:
    """Run a Celery worker for each lane, and sweep and deliver beside them, until told to stop.

    One Celery pool cannot keep places free for one queue, hence one worker per lane. Returns the exit status.
    """
    fork = multiprocessing.get_context("fork")
    workers = [fork.Process(target=_serve_lane, args=[settings, lane]) for lane in LANES if settings.workers(lane)]
    for worker in workers:
        worker.start()
    asked_to_stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: asked_to_stop.set())
    with closing(Service(settings)) as service:
        loops = Loops()
        loops.start_upkeep(service)
        log.info("worker started", extra={lane: settings.workers(lane) for lane in LANES})
        while not asked_to_stop.is_set() and all(worker.is_alive() for worker in workers):
            time.sleep(0.2)
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()
        loops.stop()
    log.info("worker stopped", extra={"asked": asked_to_stop.is_set()})
    return 0 if asked_to_stop.is_set() else 1


def _serve_lane(settings: Settings, lane: Lane) -> None:
    # Out of the terminal's process group: Ctrl-C must arrive once, from the parent, as a warm shutdown.
    os.setpgrp()
    set_pdeathsig("SIGKILL")
    worker = worker_app(settings, lane).Worker(
        hostname=f"{lane}-{os.getpid()}@{socket.gethostname()}",
        queues=[queue_name(lane), *([CLOCK_QUEUE] if lane == "quick" else [])],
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
    """Run Celery beat. Its schedule lives in memory, so it needs no file and any number can run."""
    log.info("scheduler started")
    beat_app(settings).Beat(scheduler="celery.beat:Scheduler", quiet=True, redirect_stdouts=False).run()
