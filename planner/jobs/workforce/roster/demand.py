"""What a roster must cover: shifts by day, head counts by interval, or the targets for a forecast."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from planner.days import date_of, day_number
from planner.deadline import Deadline
from planner.errors import InvalidError, UnsupportedError
from planner.jobs.context import Context
from planner.jobs.workforce.plan.inputs import PlanInputs, plan_inputs
from planner.jobs.workforce.roster.job import RosterJob
from planner.units import DAY, HOUR, MINUTE
from planner.workforce import models
from planner.workforce.cover import required_heads
from planner.workforce.horizon import Horizon
from planner.workforce.rostering.cover import ShiftNeed
from planner.workforce.rostering.staffing import Staffing, Targets
from planner.workforce.scheduling.shifts import ShiftType


@dataclass(frozen=True, eq=False)
class RosterDemand:
    """`plan` has the forecast and its targets, or the required head counts, where the job has them."""

    horizon: Horizon
    dates: list[dt.date]
    shifts: Sequence[ShiftType]
    staffing: Staffing | None = None
    plan: PlanInputs | None = None
    notes: list[str] = field(default_factory=list)
    group_names: Sequence[str] = ()
    group_skills: Sequence[frozenset[str]] = ()

    @property
    def group_shifts(self) -> list[Sequence[ShiftType]]:
        """The types of shift of each group."""
        return [self.shifts]

    def group_needs(self) -> Iterator[ShiftNeed]:
        """The limits on each group's shifts a day."""
        yield from ()


def demand_of(job: RosterJob, context: Context, deadline: Deadline) -> RosterDemand:
    """The job's demand, with its shifts."""
    if not job.is_by_interval:
        return _by_shift(job)
    if not job.is_one_queue:
        raise UnsupportedError("queues: a roster takes one queue.", field="queues")
    plan = plan_inputs(job, job.demand(context))
    centre = plan.problem.centre
    models.warm_up(centre, context.progress)
    if job.repair_from and not centre.deferral:  # What is past cannot be mended.
        centre = replace(centre, volume=np.where(centre.day < day_number(job.repair_from), 0.0, centre.volume))
    if centre.counts_heads:
        staffing = Staffing(centre.scheduled(required_heads(centre)))
    else:
        staffing = Targets(replace(plan.problem, centre=centre), len(job.people), deadline)
    return RosterDemand(centre, _dates(centre), plan.problem.shifts, staffing, plan, plan.notes)


def _dates(horizon: Horizon) -> list[dt.date]:
    return [date_of(day) for day in range(horizon.day[0], horizon.day[-1] + 1)]


def _by_shift(job: RosterJob) -> RosterDemand:
    """The clock runs all day, in intervals that every shift fits."""
    if not job.cover and (job.from_ is None or job.days is None):
        raise InvalidError("cover: it has no rows, so give from and days.", field="cover")
    first = job.from_ or min(row.date for row in job.cover)
    days = job.days or (max(row.date for row in job.cover) - first).days + 1
    dates = [first + dt.timedelta(number) for number in range(days)]
    inside = sum(first <= row.date < first + dt.timedelta(days) for row in job.cover)
    if job.cover and not inside:
        raise InvalidError(f"cover: none of its dates is among the roster's days, from {first}.", field="from")
    shifts = [_hourly_if_free(shift.shift_type(job.premiums)) for shift in job.shifts]
    step = job.interval or _common_step(shifts)
    ends = (
        pd.Timestamp(day).tz_localize(job.timezone, nonexistent="shift_forward", ambiguous=True)
        for day in (first, first + dt.timedelta(days + 2))
    )
    horizon = Horizon(pd.date_range(*ends, freq=pd.Timedelta(seconds=step), inclusive="left"), float(step))
    notes = (
        [f"{len(job.cover) - inside:,} rows of cover are not within the roster's days."]
        if inside < len(job.cover)
        else []
    )
    return RosterDemand(horizon, dates, shifts, notes=notes)


def _hourly_if_free(shift: ShiftType) -> ShiftType:
    """With no intervals to start on, a shift that may start at any time starts on the hour."""
    if shift.start_every or shift.earliest_start == shift.latest_start:
        return shift
    return replace(shift, start_every=math.gcd(HOUR, shift.earliest_start))


def _common_step(shifts: Sequence[ShiftType]) -> int:
    times: list[float] = [HOUR, DAY]
    for shift in shifts:
        times += [shift.length, shift.earliest_start, shift.start_every or 0]
        times += [rule.length for rule in shift.breaks]
        times += [rule.earliest for rule in shift.breaks if rule.latest - rule.earliest < HOUR]
    return max(int(np.gcd.reduce(np.round(times).astype(np.int64))), MINUTE)
