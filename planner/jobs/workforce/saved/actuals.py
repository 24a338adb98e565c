"""What really came, lined up with a saved plan's intervals."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.demand.reading.reader import read_demand
from planner.demand.series import Demand, instants, wall_seconds
from planner.demand.window import reshape
from planner.jobs.demand.fields import read_options, shaped, staffable
from planner.jobs.workforce.saved.fields import ActualsFields
from planner.jobs.workforce.saved.plan import OpenedPlan
from planner.workforce.centre import Centre


@dataclass(frozen=True, eq=False)
class Recorded:
    """By interval. A `volume` is NaN unless all of the interval is on record, and an `aht` unless it was measured."""

    volume: Floats
    aht: Floats

    @property
    def is_known(self) -> Bools:
        return np.isfinite(self.volume)


def read_actuals(job: ActualsFields, plan: OpenedPlan, first: date, days: int) -> list[Demand]:
    """For each of the plan's queues, on the centre's clock. Estimates for missing figures are left out."""
    source = plan.context.open(job.actuals, "actuals")
    found = []
    for queue in _queue_names(job, plan):
        options = replace(read_options(job), queue=queue, actual=True, first=first, days=days)
        actual = staffable(shaped(job, read_demand(source, options), plan.context, window=False), "actuals")
        if actual.filled is not None:
            actual = actual.take(~actual.filled)
        zone = plan.centre.start.tz
        if zone is not None and actual.start.tz is not None:
            actual = replace(actual, start=actual.start.tz_convert(zone))
        found.append(actual)
    return found


def _queue_names(job: ActualsFields, plan: OpenedPlan) -> list[str | None]:
    if not plan.staffing.queues:
        return [job.queue or (plan.job.queue if plan.job else plan.staffing.queue)]
    listed = plan.job.queues if plan.job and isinstance(plan.job.queues, list) else []
    in_tables = {queue.name: queue.queue for queue in listed}
    return [in_tables.get(queue.name) or queue.name for queue in plan.staffing.queues]


def on_one_clock(actual: Demand, start: pd.DatetimeIndex) -> tuple[Ints, Ints]:
    """The actuals' times and some others, in seconds: real ones if both have a zone, or else by the wall clock."""
    seconds = wall_seconds if actual.start.tz is None or start.tz is None else instants
    return seconds(actual.start), seconds(start)


def recorded(centre: Centre, actual: Demand) -> Recorded:
    """The actuals in a queue's own intervals."""
    size = len(centre)
    unknown = np.full(size, np.nan)
    if not size:
        return Recorded(unknown, unknown)
    times, begins = on_one_clock(actual, centre.start)
    actual = actual.take((times > begins[0] - actual.interval) & (times < begins[-1] + centre.step))
    if not len(actual.start):
        return Recorded(unknown, unknown)
    if centre.step % actual.interval:
        actual = reshape(actual, np.gcd(int(centre.step), int(actual.interval)))
    times, begins = on_one_clock(actual, centre.start)
    place = np.searchsorted(np.maximum.accumulate(begins), times, "right") - 1
    inside = (place >= 0) & (times < begins[place] + centre.step)
    actual = actual.take(inside)
    place = place[inside]
    is_whole = np.bincount(place, minlength=size) * actual.interval == centre.step
    volume = np.where(is_whole, np.bincount(place, actual.volume, size), np.nan)
    if actual.aht is None:
        return Recorded(volume, unknown)
    timed = actual.volume * (actual.aht > 0) * (True if actual.aht_filled is None else ~actual.aht_filled)
    calls = np.bincount(place, timed, size)
    return Recorded(volume, np.divide(np.bincount(place, timed * actual.aht, size), calls, unknown, where=calls > 0))
