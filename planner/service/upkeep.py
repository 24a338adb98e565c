"""The work that nobody asks for: finding lost jobs, firing schedules, deleting old results, sending deliveries."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from typing import TYPE_CHECKING

from planner.service.core import Service
from planner.service.execution import lost
from planner.store import jobs
from planner.store.errors import UnavailableError
from planner.store.records import LANES, utc_now

if TYPE_CHECKING:
    from planner.service.broker import Broker

log = logging.getLogger(__name__)

_BATCH = 1000
_SENDERS = 2
_TIME_TO_RENEW = 2.0


def sweep(service: Service) -> None:
    """Queue again the jobs whose workers fell silent, and announce those whose messages are gone."""
    _recover(service)
    if service.broker:
        _announce_forgotten(service, service.broker)


def _recover(service: Service) -> None:
    settings = service.settings
    with service.database.connect() as connection:
        if not jobs.any_lapsed(connection):
            return
    # After a database outage or a sleeping laptop every lease has lapsed, so the living get time to renew.
    time.sleep(min(settings.sweep_every, _TIME_TO_RENEW))
    with service.database.connect() as connection:
        for job_id in jobs.recover_lapsed(connection, settings.max_attempts, lost(settings).to_dict()["error"]):
            log.warning("job lost its worker", extra={"job": job_id})


def _announce_forgotten(service: Service, broker: "Broker") -> None:
    # Only the shortfall is announced, so a long queue never fills Redis with repeats. Which messages went
    # missing is unknown, but repeats are soon used up, and a job with no message becomes the oldest in the end.
    for lane in LANES:
        with service.database.connect() as connection:
            queued = jobs.count_queued(connection, lane)
        if queued and (waiting := broker.waiting(lane)) is not None and waiting < queued:
            with service.database.connect() as connection:
                forgotten = jobs.oldest_queued(connection, lane, queued - waiting)
            for job_id in forgotten:
                broker.announce(job_id, lane)


def tick(service: Service) -> None:
    """Fire the schedules that are due, and delete a batch of the jobs that are past their retention."""
    service.schedules.fire_due()
    if (retention := service.settings.retention) is not None:
        now = utc_now()
        with service.database.connect() as connection:
            jobs.delete_finished_before(connection, now - timedelta(seconds=min(retention, now.timestamp())), _BATCH)


class Loops:
    """Threads that each repeat one step, through any error, until `stop`."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._threads: list[threading.Thread] = []

    def start(
        self, name: str, step: Callable[[], bool | None], pause: float, end: Callable[[], None] = lambda: None
    ) -> None:
        """Repeat `step`, with a `pause` unless it returns True. The thread's last act is to call `end`."""
        thread = threading.Thread(target=self._repeat, args=[name, step, pause, end], name=name, daemon=True)
        self._threads.append(thread)
        thread.start()

    def start_upkeep(self, service: Service) -> None:
        """Sweep and send, as every process that has workers does."""
        every = service.settings.sweep_every
        self.start("sweep", lambda: sweep(service), every)
        # More than one, so that a slow recipient does not hold up the rest.
        for _ in range(_SENDERS):
            self.start("deliveries", service.deliveries.send_next, min(every, 1.0))

    def stop(self) -> None:
        self.stopping.set()
        for thread in self._threads:
            thread.join()

    def _repeat(self, name: str, step: Callable[[], bool | None], pause: float, end: Callable[[], None]) -> None:
        while not self.stopping.is_set():
            try:
                if step():
                    continue
            except UnavailableError as error:
                log.warning("database unreachable", extra={"loop": name, "reason": error.message})
            except Exception:
                log.exception("step raised", extra={"loop": name})
            self.stopping.wait(pause)
        end()
