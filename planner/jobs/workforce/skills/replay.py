"""A centre with several queues, put together again from a result."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np
import pandas as pd

from planner.arrays import Ints
from planner.errors import InvalidError
from planner.jobs.validation import validate
from planner.jobs.workforce.fields import check_size
from planner.jobs.workforce.result import StaffingResult
from planner.jobs.workforce.rota import head_counts
from planner.jobs.workforce.skills import parts
from planner.jobs.workforce.skills.fields import check_skills
from planner.jobs.workforce.skills.given import group_fields, queue_fields
from planner.jobs.workforce.skills.inputs import check_centre, group_of
from planner.jobs.workforce.skills.rows import QueueRow
from planner.queueing.targets import parse_target
from planner.workforce.centre import Centre, Deferral
from planner.workforce.skills.centre import Queue, SkillsCentre


def planned_centre(plan: StaffingResult) -> tuple[SkillsCentre, Ints]:
    """The plan's centre at its own forecast, and the people scheduled by group and interval."""
    listed = [validate(parts.Queue, queue_fields(row)) for row in plan.queues]
    groups = [validate(parts.Group, group_fields(row)) for row in plan.groups]
    check_skills(listed, groups)
    _require(60 <= plan.interval <= 86_400 and 0 <= plan.shrinkage <= 0.95, "interval and shrinkage")
    queues = [
        Queue(one.name, _alone(plan, row), one.targets or [], one.redial, one.redial_after)
        for one, row in zip(listed, plan.queues, strict=True)
    ]
    centre = replace(
        SkillsCentre.of(queues, [group_of(group, [queue.name for queue in queues]) for group in groups]),
        overall_targets=[parse_target(text).as_service_level() for text in plan.targets],
        longest_idle=bool(plan.simulation and plan.simulation.routing == "longest_idle"),
    )
    check_centre(centre)
    return centre, np.array([head_counts([row.scheduled for row in group.intervals], centre) for group in plan.groups])


def _alone(plan: StaffingResult, queue: QueueRow) -> Centre:
    _require(bool(queue.intervals), "intervals")
    start = _times([row.start for row in queue.intervals], plan)
    volume, aht = (np.array([getattr(row, name) for row in queue.intervals]) for name in ("volume", "aht"))
    _require(start.is_monotonic_increasing and start.is_unique and (volume >= 0).all(), "times and volumes")
    alone = Centre(
        start, plan.interval, volume, aht, queue.patience, plan.shrinkage, queue.concurrency, cyclic=plan.cyclic
    )
    check_size(alone)
    if plan.shrinkage_model == "spread":
        alone = alone.with_shrinkage_spread()
    if not queue.deferred:
        return alone
    closed = _times(list(queue.closed), plan)
    into = np.asarray(start.searchsorted(closed))
    arrivals = np.array(list(queue.closed.values()))
    _require((into < len(start)).all() and ((arrivals > 0) & (arrivals <= volume[into] + 1e-6)).all(), "closed hours")
    lead = np.asarray((start[into] - closed).total_seconds())
    deferral = Deferral(queue.backlog, queue.end_backlog, queue.after_closing, into, lead, arrivals / volume[into])
    return replace(alone, deferral=deferral)


def _times(times: Sequence[datetime], plan: StaffingResult) -> pd.DatetimeIndex:
    """A result keeps offsets and not its time zone, so all times are put in the offset of its first."""
    zone = plan.intervals[0].start.utcoffset()
    universal = pd.DatetimeIndex(pd.to_datetime(list(times), utc=True))
    return universal.tz_localize(None) if zone is None else universal.tz_convert(timezone(zone))


def _require(holds: object, what: str) -> None:
    """A result may have been edited by hand."""
    if not holds:
        raise InvalidError(f"plan: its {what} are not those of a plan.", field="plan")
