"""A centre put together again from its result, with one queue or several."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timezone, tzinfo
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from planner.arrays import Ints
from planner.errors import InvalidError
from planner.jobs.workforce.backlog import deferred_again
from planner.jobs.workforce.fields import check_size
from planner.jobs.workforce.result import StaffingResult
from planner.jobs.workforce.skills.replay import planned_centre
from planner.tables.zone_names import zone_named
from planner.units import DAY
from planner.workforce.centre import Centre
from planner.workforce.skills.centre import SkillsCentre

AnyCentre = Centre | SkillsCentre


def centre_of(plan: StaffingResult, zone_name: str | None) -> AnyCentre:
    """At the plan's own forecast."""
    starts = [row.start for row in plan.intervals]
    if len({start.tzinfo is None for start in starts}) > 1 or not 60 <= plan.interval <= DAY:
        raise _not_a_plan()
    zone = _zone_of(starts, zone_name)
    if plan.queues:
        centre = planned_centre(plan)[0]
        if zone is None:
            return centre
        moved = [replace(alone, start=alone.start.tz_convert(zone)) for alone in queues_of(centre)]
        return with_queues(replace(centre, start=centre.start.tz_convert(zone)), moved)
    times = pd.DatetimeIndex(pd.to_datetime(starts, utc=True)).tz_convert(zone)
    if not (times.is_monotonic_increasing and times.is_unique and 0 <= plan.shrinkage <= 0.95):
        raise _not_a_plan()
    step = plan.interval
    if plan.from_required:
        required = np.array([row.required or 0 for row in plan.intervals], float)
        whole = np.full(len(times), step)
        return Centre(times, step, required, whole, shrinkage=plan.shrinkage, cyclic=plan.cyclic, counts_heads=True)
    volume, aht = (np.array([getattr(row, name) for row in plan.intervals]) for name in ("volume", "aht"))
    if not ((volume >= 0).all() and 1 <= plan.concurrency <= 100 and (plan.patience is None or plan.patience >= 1)):
        raise _not_a_plan()
    alone = Centre(times, step, volume, aht, plan.patience, plan.shrinkage, plan.concurrency, cyclic=plan.cyclic)
    check_size(alone)
    if plan.shrinkage_model == "spread":
        alone = alone.with_shrinkage_spread()
    if not plan.deferred:
        return alone
    in_utc = replace(alone, start=pd.DatetimeIndex(pd.to_datetime(starts, utc=True)))
    return replace(deferred_again(in_utc, plan.deferred), start=times)


def queues_of(centre: AnyCentre) -> list[Centre]:
    """Each queue's calls, in its own opening hours."""
    return [centre] if isinstance(centre, Centre) else [queue.alone for queue in centre.queues]


def with_queues(centre: AnyCentre, queues: Sequence[Centre]) -> AnyCentre:
    """The centre with other calls in the same intervals."""
    if isinstance(centre, Centre):
        return queues[0]
    pairs = zip(centre.queues, queues, strict=True)
    return replace(centre, queues=[replace(queue, alone=alone) for queue, alone in pairs])


def is_deferred(centre: AnyCentre) -> bool:
    """Whether any of its work waits from one day to the next."""
    return any(alone.deferral for alone in queues_of(centre))


def leading_to(centre: AnyCentre, intervals: Ints) -> Ints:
    """The intervals, after those of the same opening in the day before, whose queue runs on into them."""
    first = int(intervals[0])
    period = next(period.intervals for period in centre.periods if first in period.intervals)
    earlier = period[(period < first) & (period >= first - DAY // centre.step)]
    return np.concatenate([np.sort(earlier), intervals])


def _zone_of(starts: Sequence[datetime], name: str | None) -> tzinfo | None:
    """A result keeps offsets and not its time zone. Where they change, any zone that changes alike will do."""
    if (first := starts[0].utcoffset()) is None:
        return None
    changes = [at for at in range(1, len(starts)) if starts[at].utcoffset() != starts[at - 1].utcoffset()]
    telling = [starts[at] for at in (0, *changes, *(at - 1 for at in changes))]
    names = [name] if name else sorted(available_timezones()) if changes else []
    for zone in map(zone_named, names):
        if all(start.astimezone(zone).utcoffset() == start.utcoffset() for start in telling):
            return zone
    return timezone(first)


def _not_a_plan() -> InvalidError:
    return InvalidError("plan: its intervals are not those of a plan. Give the result as it was written.", field="plan")
