"""The service as one object, which the API, the pages, the commands and the workers all call."""

import threading
from functools import cached_property
from typing import TYPE_CHECKING

from planner.service.adjustments import Adjustments
from planner.service.audit import Audit
from planner.service.centres import Centres
from planner.service.deliveries import Deliveries
from planner.service.jobs import Jobs
from planner.service.keys import Keys
from planner.service.plans import Plans
from planner.service.schedules import Schedules
from planner.service.settings import Settings
from planner.service.sources import open_source
from planner.service.users import Users
from planner.store.database import Database
from planner.store.records import LANES, Lane
from planner.tables.source import Source

if TYPE_CHECKING:
    from planner.service.broker import Broker
    from planner.service.forecasts import Forecasts
    from planner.service.tables import Tables


class Service:
    """Every method blocks, is safe in any thread, and raises `PlannerError`. Guards check who may call it."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database)
        self.broker = _broker(settings)
        self.bells = {lane: threading.Condition() for lane in LANES}
        self.audit = Audit(self.database)
        self.keys = Keys(self.database)
        self.users = Users(self.database, settings)
        self.jobs = Jobs(self.database, settings, self._announce)
        self.schedules = Schedules(self.database, settings, self.jobs)
        self.deliveries = Deliveries(self.database, settings)
        self.centres = Centres(self.database, settings)
        self.adjustments = Adjustments(self.database)
        self.plans = Plans.beside(self.jobs)

    # These two load pandas, which workers and most commands never need.
    @cached_property
    def forecasts(self) -> "Forecasts":
        from planner.service.forecasts import Forecasts

        return Forecasts(self.database, self.settings, self.jobs)

    @cached_property
    def tables(self) -> "Tables":
        from planner.service.tables import Tables

        return Tables(self.database, self.settings)

    def open(self, name: str, version: int | None = None) -> Source:
        """A stored forecast or table, as a job reads it."""
        return open_source(self.database, name, version)

    def wake(self, lane: Lane) -> None:
        """Wake the embedded workers of a lane."""
        bell = self.bells[lane]
        # A worker may hold the bell while the database keeps it waiting. It will look again by itself.
        if bell.acquire(timeout=0.2):
            bell.notify_all()
            bell.release()

    def close(self) -> None:
        self.database.close()
        if self.broker:
            self.broker.close()

    def _announce(self, job_id: str, lane: Lane) -> None:
        if self.broker:
            self.broker.announce(job_id, lane)
        else:
            self.wake(lane)


def _broker(settings: Settings) -> "Broker | None":
    if settings.broker_url is None:
        return None
    from planner.service.broker import Broker  # Celery is slow to load, and the embedded server has no use for it.

    return Broker(settings.broker_url.get_secret_value())
