"""Workers and scheduler inside the server's own process, for running without a broker."""

from functools import partial
from typing import Self

from planner.service.core import Service
from planner.service.execution import Executor
from planner.service.upkeep import Loops
from planner.store import queue
from planner.store.records import LANES, Lane

# How soon a job is seen when another process stored it, or the sweep queued it again.
_POLL = 1.0


class Embedded:
    """A context in which jobs, schedules and deliveries run. Leaving it is a graceful stop."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._loops = Loops()

    def __enter__(self) -> Self:
        service = self._service
        for lane in LANES:
            for _ in range(service.settings.workers(lane)):
                executor = Executor(service.database, service.settings, lane, self._loops.stopping.is_set)
                self._loops.start(lane, partial(self._work, lane, executor), _POLL, executor.close)
        self._loops.start_ticks(service)
        self._loops.start_upkeep(service)
        return self

    def __exit__(self, *_: object) -> None:
        self._loops.stopping.set()
        for lane in LANES:
            self._service.wake(lane)
        self._loops.stop(self._service.settings.time_to_stop)

    def _work(self, lane: Lane, executor: Executor) -> bool:
        bell = self._service.bells[lane]
        # Looking and waiting under one lock, so that a job announced between the two is not missed.
        with bell:
            with self._service.database.connect() as connection:
                waiting = queue.first(connection, lane, 1)
            if not waiting and not self._loops.stopping.is_set():
                bell.wait(_POLL)
        if waiting:
            executor.run_next()
        return True
