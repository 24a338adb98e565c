"""The work that nobody asks for: finding lost jobs, firing schedules, deleting old results, sending deliveries."""

import logging
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, get_args

from planner.deadline import Deadline
from planner.service.core import Service
from planner.service.execution import lost
from planner.store import jobs, queue, segments, workers
from planner.store.database import now
from planner.store.errors import UnavailableError
from planner.store.records import LANES, Channel

if TYPE_CHECKING:
    from planner.service.broker import Broker

log = logging.getLogger(__name__)

_BATCH = 1000
_SENDERS_PER_CHANNEL = 2
_TIME_TO_RENEW = 2.0
_MOST_DELAY = 1.0
_TICK_EVERY = 1.0
_COLLECT_EVERY = 60.0
_PULSE_EVERY = 5.0


def sweep(service: Service) -> None:
    """Queue again the jobs whose workers fell silent, and announce those whose messages are gone."""
    _recover(service)
    if service.broker:
        _announce_forgotten(service, service.broker)


def _recover(service: Service) -> None:
    """A lapsed lease shows a dead worker only if that worker has since had a fair chance to renew it.

    After a long write or on a stalled machine, every lease has lapsed. So the living are given a moment that starts
    when the database takes writes, and nobody is blamed if this sweep was itself held up in it.
    """
    settings = service.settings
    with service.database.connect() as connection:
        if not jobs.any_lapsed(connection):
            return
    with service.database.transaction() as connection:  # On SQLite, this waits for the write lock.
        noticed = now(connection)
    time_to_renew = min(settings.sweep_every, _TIME_TO_RENEW)
    on_time = Deadline(time_to_renew + _MOST_DELAY)
    time.sleep(time_to_renew)
    with service.database.transaction() as connection:
        if on_time.passed:
            return
        recovered = jobs.recover_lapsed(connection, noticed, settings.max_attempts, lost(settings).to_dict()["error"])
    for job_id in recovered:
        log.warning("job lost its worker", extra={"job": job_id})
    if recovered:
        for lane in LANES:
            service.wake(lane)


class _Sweeper:
    """Sweeps, but after an outage first leaves the workers a whole lease in which to connect again."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._interrupted = False
        self._settling = Deadline(0)

    def step(self) -> None:
        try:
            if self._interrupted:
                self._service.database.require_ready()
                self._interrupted = False
                self._settling = Deadline(self._service.settings.lease)
            if self._settling.passed:
                sweep(self._service)
        except UnavailableError:
            self._interrupted = True
            raise


class _Pulse:
    """Shows in the database, and so in the metrics, that this process takes jobs."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._id = secrets.token_hex(8)

    def beat(self) -> None:
        settings = self._service.settings
        with self._service.database.connect() as connection:
            for lane in LANES:
                if places := settings.workers(lane):
                    workers.report_alive(connection, self._id, lane, places, 3 * _PULSE_EVERY)

    def end(self) -> None:
        with suppress(UnavailableError), self._service.database.connect() as connection:
            workers.remove(connection, self._id)


def _announce_forgotten(service: Service, broker: "Broker") -> None:
    # Only the shortfall is announced, so a long queue never fills Redis with repeats.
    for lane in LANES:
        with service.database.connect() as connection:
            queued = queue.first(connection, lane, broker.most_messages)
        if queued and (waiting := broker.waiting(lane)) is not None:
            for job_id in queued[waiting:]:
                broker.announce(job_id, lane)


def tick(service: Service) -> None:
    """Fire the schedules that are due, and delete a batch of the jobs that are past their retention."""
    service.schedules.fire_due()
    if (retention := service.settings.retention) is not None:
        with service.database.connect() as connection:
            moment = now(connection)
            kept_since = moment - timedelta(seconds=min(retention, moment.timestamp()))
            jobs.delete_finished_before(connection, kept_since, _BATCH)


class Loops:
    """Threads that each repeat one step, through any error, until `stop`. No pause goes by the wall clock."""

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
        """Sweep, collect and send, as every process that has workers does."""
        every = service.settings.sweep_every
        self.start("sweep", _Sweeper(service).step, every)
        pulse = _Pulse(service)
        self.start("pulse", pulse.beat, _PULSE_EVERY, pulse.end)
        self.start("collect", partial(segments.collect, service.database), _COLLECT_EVERY)
        # Each channel has its own senders, so that no webhook holds up mail, nor one slow recipient the rest.
        for channel in get_args(Channel):
            for _ in range(_SENDERS_PER_CHANNEL):
                self.start(channel, partial(service.deliveries.send_next, channel), min(every, 1.0))

    def start_ticks(self, service: Service) -> None:
        """Keep time for schedules and retention."""
        self.start("tick", partial(tick, service), min(service.settings.sweep_every, _TICK_EVERY))

    def stop(self, seconds: float) -> None:
        """Wait this long for the steps under way. The database recovers the work of any that is left behind."""
        self.stopping.set()
        deadline = Deadline(seconds)
        for thread in self._threads:
            thread.join(max(deadline.left, 0))
            if thread.is_alive():
                log.warning("step left unfinished", extra={"loop": thread.name})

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
