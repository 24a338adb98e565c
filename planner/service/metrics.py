"""The service's state for Prometheus. It is read from the database, so any one server speaks for all workers."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import get_args

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from planner.store import deliveries, jobs, queue, schedules, workers
from planner.store.database import Database, now, within
from planner.store.errors import UnavailableError
from planner.store.records import LANES, Status

_SECONDS_TO_COLLECT = 5


def _gauge(name: str, about: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(name, about, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


def _age(moment: datetime | None, at: datetime) -> float:
    return max((at - moment).total_seconds(), 0) if moment else 0


class StateCollector(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            gauges = within(_SECONDS_TO_COLLECT, lambda: list(self._state()))
        except UnavailableError:
            gauges = []
        yield GaugeMetricFamily("planner_database_up", "Whether the database answered.", bool(gauges))
        yield from gauges

    def _state(self) -> Iterator[GaugeMetricFamily]:
        with self._database.connect() as connection:
            at = now(connection)
            counts = dict.fromkeys(get_args(Status), 0) | jobs.count_by_status(connection)
            waits: dict[str, float] = {lane: _age(queue.waiting_since(connection, lane), at) for lane in LANES}
            sent = dict.fromkeys(("pending", "sent", "failed"), 0) | deliveries.count_by_status(connection)
            alive = {lane: workers.places_alive(connection, lane) for lane in LANES}
            overdue = _age(schedules.earliest_run(connection), at)
        yield _gauge("planner_jobs", "Stored jobs.", "status", counts)
        yield _gauge("planner_oldest_queued_seconds", "The age of the oldest queued job.", "lane", waits)
        yield _gauge("planner_workers", "Live workers.", "lane", {lane: len(alive[lane]) for lane in LANES})
        places: dict[str, float] = {lane: sum(alive[lane]) for lane in LANES}
        yield _gauge("planner_worker_places", "Jobs that the live workers can run at a time.", "lane", places)
        yield _gauge("planner_deliveries", "Stored deliveries.", "status", sent)
        yield GaugeMetricFamily("planner_schedule_overdue_seconds", "How late the latest schedule is.", overdue)
