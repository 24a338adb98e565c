"""The plan that a simulate job replays, however it was given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.errors import InvalidError
from planner.jobs.base import Job
from planner.jobs.context import Context, stored_name
from planner.jobs.fields import Reference
from planner.jobs.files import parse_jobs
from planner.jobs.runner import run_job
from planner.jobs.simulation.plan import ASSUMPTIONS, PlanReplay, check_measured, parse_plan
from planner.jobs.workforce.backlog import deferred_again
from planner.jobs.workforce.evaluate.given import staffed_centre
from planner.jobs.workforce.fields import check_size
from planner.jobs.workforce.result import StaffingResult
from planner.jobs.workforce.rota import MAX_STAFF
from planner.queueing.targets import Target, parse_target
from planner.workforce.centre import Centre


@dataclass(frozen=True, eq=False)
class StaffedPlan:
    """A staffed centre. `starts` are local times, and `planned` is the plan's own service level at `within`."""

    centre: Centre
    starts: Sequence[datetime]
    on_duty: Ints
    targets: Sequence[Target]
    within: float | None
    notes: Sequence[str] = ()
    planned: Floats | None = None

    @cached_property
    def dates(self) -> Ints:
        return np.array([start.toordinal() for start in self.starts])

    @property
    def daily_groups(self) -> list[Ints]:
        """The intervals that a daily target takes together: one local date within one opening period."""
        periods = [period.intervals for period in self.centre.periods]
        return [period[self.dates[period] == day] for period in periods for day in np.unique(self.dates[period])]


def staffed_plan(job: PlanReplay, plan: StaffingResult | None, context: Context) -> StaffedPlan:
    """A plan keeps its own volumes, assumptions and targets, except where the job gives others."""
    if plan is not None and job.forecast is None:
        return _as_planned(job, plan)
    given, centre, scheduled, notes = staffed_centre(job.as_evaluated(plan or job.staffing), context)
    starts = centre.start.to_pydatetime().tolist()
    return StaffedPlan(centre, starts, centre.on_duty(scheduled), job.targets or given.targets, given.within, notes)


def solved(plan: Job | StaffingResult | Reference, context: Context) -> StaffingResult:
    """The result of a plan that may still be a job, or a file."""
    if isinstance(plan, Reference):
        source = context.open(plan, "plan")
        if context.folder is not None and stored_name(plan, "plan") is None:
            context = replace(context, folder=(context.folder / Path(plan).expanduser()).parent)
        data = parse_jobs(source.data, source.name) if isinstance(source.data, bytes) else source.data
        if not isinstance(data, Mapping):
            raise InvalidError(f"plan: {source.name} should hold one plan job, or its result.", field="plan")
        try:
            plan = parse_plan(data)
        except InvalidError as error:
            raise InvalidError(f"plan: in {source.name}, {error.message}", field="plan") from None
    if isinstance(plan, StaffingResult):
        return plan
    # Finding the plan is most of the wait, and must leave time for the replay.
    solving = replace(
        context, max_seconds=0.8 * context.max_seconds, progress=lambda done, step: context.progress(done / 2, step)
    )
    return StaffingResult.model_validate(run_job(plan, solving).to_dict())


def _as_planned(job: PlanReplay, plan: StaffingResult) -> StaffedPlan:
    _check_result(plan)
    starts = [row.start for row in plan.intervals]
    volume, aht, scheduled, planned = (
        np.array([getattr(row, name) for row in plan.intervals])
        for name in ("volume", "aht", "scheduled", "service_level")
    )
    # A result keeps offsets and not its time zone, so periods are found in universal time, which has no clock changes.
    centre = Centre(
        pd.to_datetime(starts, utc=True),
        plan.interval,
        volume,
        aht if job.aht is None else np.full(len(aht), job.aht),
        **{name: getattr(job if name in job.given else plan, name) for name in ASSUMPTIONS},
    )
    if (job if "shrinkage_model" in job.given else plan).shrinkage_model == "spread":
        centre = centre.with_shrinkage_spread()
    if plan.deferred:
        job.model_copy(update={"deferred": True}).check_deferral([], centre.patience)
        centre = deferred_again(centre, plan.deferred)
    check_size(centre)
    notes = []
    if centre.cyclic and not centre.wraps:
        notes.append("The horizon is not a whole number of 24-hour days, so it is replayed once from an empty queue.")
    targets = job.targets or check_measured([parse_target(text).as_service_level() for text in plan.targets])
    if not plan.deferred:
        job.model_copy(update={"deferred": False}).check_deferral(targets, centre.patience)
    return StaffedPlan(centre, starts, centre.on_duty(scheduled), targets, plan.within, notes, planned)


def _check_result(plan: StaffingResult) -> None:
    """A result may have been edited by hand."""
    rows = plan.intervals
    if plan.from_required:
        raise InvalidError(
            "forecast: this plan covers head counts. Give the calls to play it against.", field="forecast"
        )
    if not (rows and 0 < plan.interval < 1e6 and 0 <= plan.shrinkage < 1 and 1 <= plan.concurrency <= 100):
        raise InvalidError("plan: its intervals, interval, shrinkage or concurrency are not a plan's.", field="plan")
    if not (0 <= plan.within < np.inf and (plan.patience is None or 0 < plan.patience < np.inf)):
        raise InvalidError("plan: its within and patience must be times, in seconds.", field="plan")
    for number, row in enumerate(rows):
        before = rows[number - 1].start
        alike = (row.start.tzinfo is None) == (before.tzinfo is None)
        in_order = not number or (alike and (row.start - before).total_seconds() >= plan.interval)
        if not (in_order and row.volume >= 0 and row.aht > 0 and 0 <= row.scheduled <= MAX_STAFF):
            raise InvalidError(
                f"plan.intervals.{number}: the row for {row.start} must follow the one before, with a volume of zero "
                f"or more, a handle time above zero, and 0 to {MAX_STAFF:,} scheduled.",
                field=f"plan.intervals.{number}",
            )
