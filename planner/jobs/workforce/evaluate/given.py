"""The `staffing` of an evaluate job, lined up with the intervals of its demand."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Ints
from planner.demand.window import open_intervals
from planner.errors import InvalidError, UnsupportedError
from planner.jobs.context import Context
from planner.jobs.demand.fields import load_demand
from planner.jobs.validation import validate
from planner.jobs.workforce.evaluate.job import EvaluateJob
from planner.jobs.workforce.result import StaffingResult
from planner.jobs.workforce.rota import head_counts, read_rota, rows_at
from planner.queueing.targets import parse_target
from planner.tables.source import Source
from planner.workforce.centre import Centre


def staffed_centre(job: EvaluateJob, context: Context) -> tuple[EvaluateJob, Centre, Ints, list[str]]:
    """The job with whatever it takes over from a plan, its centre, the people scheduled, and notes."""
    source = context.open(job.staffing, "staffing")
    if (plan := plan_in(source)) is not None:
        return _replay(job, plan, context)
    centre, notes = job.centre(load_demand(job.for_reading(), job.forecast, "forecast", context))
    data = source.data
    if isinstance(data, int | float):
        counts = head_counts([data] * len(centre), centre)
    elif isinstance(data, list | tuple) and not any(isinstance(item, Mapping | list | tuple) for item in data):
        counts = head_counts(data, centre)
    else:
        counts, read = read_rota(source, centre, job.date_order)
        notes += read
    return job, centre, counts, notes


def plan_in(source: Source) -> StaffingResult | None:
    """The result that a table holds, if it is one."""
    data = source.data
    if isinstance(data, bytes) and data.lstrip().startswith(b"{"):
        try:
            data = json.loads(data)
        except (ValueError, RecursionError):
            return None
    if not isinstance(data, Mapping) or "kind" not in data or "intervals" not in data:
        return None
    try:
        plan = validate(StaffingResult, {"cyclic": False, **data})  # A roster never is, and does not say.
    except InvalidError as error:
        raise InvalidError(
            f"staffing: this is not a whole result of a plan. {error.message}", field="staffing"
        ) from None
    return plan if plan.intervals else None


def _replay(job: EvaluateJob, plan: StaffingResult, context: Context) -> tuple[EvaluateJob, Centre, Ints, list[str]]:
    """A plan keeps its own assumptions, targets and dates unless the job gives others."""
    if plan.queues:
        raise UnsupportedError("staffing: this plan has several queues. Use kind evaluate for it.", field="staffing")
    first = job.from_ or plan.intervals[0].start.date()
    inherited: dict[str, Any] = {
        "from": first,
        "days": max((plan.intervals[-1].start.date() - first).days + 1, 1),
        "interval": f"{plan.interval}s",
        "patience": plan.patience and f"{plan.patience}s",
        "within": None if job.targets or plan.from_required else f"{plan.within}s",
        "targets": [parse_target(text) for text in plan.targets],
        **{name: getattr(plan, name) for name in ("shrinkage", "shrinkage_model", "concurrency", "cyclic")},
    }
    if plan.deferred and job.deferred is not False:
        inherited |= {"deferred": True, "backlog": plan.deferred.backlog}
        if plan.deferred.end_backlog != plan.deferred.after_closing:
            inherited["end_backlog"] = round(plan.deferred.end_backlog)
    elif not (job.targets or job.must_defer([])):
        inherited["deferred"] = False
    own = job.model_dump(exclude_unset=True, exclude_none=True, exclude={"forecast", "staffing", "profile"})
    tables = {"forecast": job.forecast, "staffing": job.staffing, "profile": job.profile}
    job = validate(EvaluateJob, {**inherited, **own, **tables})
    demand = load_demand(job.for_reading(), job.forecast, "forecast", context)
    starts = [row.start for row in plan.intervals]
    if demand.start.tz is not None and starts[0].tzinfo is not None:
        times, planned = demand.start.tz_convert("UTC"), pd.to_datetime(starts, utc=True)
    else:
        times, planned = demand.start.tz_localize(None), pd.DatetimeIndex([at.replace(tzinfo=None) for at in starts])
    rows = rows_at(times, planned, plan.interval, demand.interval)
    if (rows < 0).all():
        raise InvalidError(
            f"staffing: the plan starts at {starts[0]}, and covers none of these intervals.", field="staffing"
        )
    is_open = rows >= 0
    if job.is_deferred and job.hours:
        is_open &= open_intervals(demand, job.hours)
    kept = [plan.intervals[row] for row in rows[is_open]]
    if job.aht is None and demand.aht is None and not plan.from_required:
        # Work that arrives while the centre is closed takes the handle time of the next open interval.
        following = np.minimum(np.cumsum(is_open) - is_open, len(kept) - 1)
        demand = replace(demand, aht=np.array([row.aht for row in kept])[following])
    if job.is_deferred:
        centre, notes = job.centre(demand, is_open)
    else:
        centre, notes = job.centre(demand.take(is_open))
        if outside := demand.volume[~is_open].sum():
            notes.append(f"{outside:,.0f} calls fell outside the plan's opening hours and are left out.")
    return job, centre, head_counts([row.scheduled for row in kept], centre), notes
