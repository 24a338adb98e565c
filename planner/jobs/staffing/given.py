"""The `staffing` of an evaluate job, lined up with the intervals of its demand."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.errors import InvalidError, shown
from planner.jobs.context import Context
from planner.jobs.demand.fields import load_demand
from planner.jobs.kinds.evaluate import EvaluateJob
from planner.jobs.staffing.result import StaffingResult
from planner.jobs.validation import validate
from planner.queueing.targets import parse_target
from planner.staffing.centre import Centre
from planner.tables.moments import moments
from planner.tables.numbers import numbers
from planner.tables.source import Source
from planner.tables.table import read_table
from planner.units import format_duration

MAX_STAFF = 100_000
_STAFF = ("scheduled", "staffing", "staff", "agents", "head count", "people", "on duty", "servers", "count")
_STARTS = ("start", "datetime", "timestamp", "interval start", "date", "day")
_TIMES = ("time", "interval", "hour")


def staffed_centre(job: EvaluateJob, context: Context) -> tuple[EvaluateJob, Centre, Ints, list[str]]:
    """The job with whatever it takes over from a plan, its centre, the people scheduled, and notes."""
    source = context.open(job.staffing, "staffing")
    if (plan := _plan_in(source)) is not None:
        return _replay(job, plan, context)
    centre, notes = job.centre(load_demand(job, job.forecast, "forecast", context))
    data = source.data
    if isinstance(data, int | float):
        counts = _head_counts([data] * len(centre), centre)
    elif isinstance(data, list | tuple) and not any(isinstance(item, Mapping | list | tuple) for item in data):
        counts = _head_counts(data, centre)
    else:
        counts = _tabled(source, job, centre)
    return job, centre, counts, notes


def _plan_in(source: Source) -> StaffingResult | None:
    data = source.data
    if isinstance(data, bytes) and data.lstrip().startswith(b"{"):
        try:
            data = json.loads(data)
        except (ValueError, RecursionError):
            return None
    if not isinstance(data, Mapping) or "kind" not in data or "intervals" not in data:
        return None
    try:
        plan = validate(StaffingResult, data)
    except InvalidError as error:
        raise InvalidError(
            f"staffing: this is not a whole result of a plan. {error.message}", field="staffing"
        ) from None
    return plan if plan.intervals else None


def _replay(job: EvaluateJob, plan: StaffingResult, context: Context) -> tuple[EvaluateJob, Centre, Ints, list[str]]:
    """A plan keeps its own assumptions, targets and dates unless the job gives others."""
    first = job.from_ or plan.intervals[0].start.date()
    inherited: dict[str, Any] = {
        "from": first,
        "days": max((plan.intervals[-1].start.date() - first).days + 1, 1),
        "interval": f"{plan.interval}s",
        "patience": plan.patience and f"{plan.patience}s",
        "within": None if job.targets else f"{plan.within}s",
        "targets": [parse_target(text) for text in plan.targets],
        **{name: getattr(plan, name) for name in ("shrinkage", "concurrency", "cyclic")},
    }
    own = job.model_dump(exclude_unset=True, exclude_none=True, exclude={"forecast", "staffing", "profile"})
    tables = {"forecast": job.forecast, "staffing": job.staffing, "profile": job.profile}
    job = validate(EvaluateJob, {**inherited, **own, **tables})
    demand = load_demand(job, job.forecast, "forecast", context)
    starts = [row.start for row in plan.intervals]
    if demand.start.tz is not None and starts[0].tzinfo is not None:
        times, planned = demand.start.tz_convert("UTC"), pd.to_datetime(starts, utc=True)
    else:
        times, planned = demand.start.tz_localize(None), pd.DatetimeIndex([at.replace(tzinfo=None) for at in starts])
    rows = _rows_at(times, planned, plan.interval, demand.interval)
    if (rows < 0).all():
        raise InvalidError(
            f"staffing: the plan starts at {starts[0]}, and covers none of these intervals.", field="staffing"
        )
    outside = demand.volume[rows < 0].sum()
    demand, kept = demand.take(rows >= 0), [plan.intervals[row] for row in rows[rows >= 0]]
    if job.aht is None and demand.aht is None:
        demand = replace(demand, aht=np.array([row.aht for row in kept]))
    centre, notes = job.centre(demand)
    if outside:
        notes.append(f"{outside:,.0f} calls fell outside the plan's opening hours and are left out.")
    return job, centre, _head_counts([row.scheduled for row in kept], centre), notes


def _rows_at(times: pd.DatetimeIndex, starts: pd.DatetimeIndex, length: float, step: float) -> Ints:
    """For each of `times`, the row of `starts` whose `length` holds it, or -1."""
    if length % step:
        raise InvalidError(
            f"interval: the staffing changes every {format_duration(length)}, which is not a whole number of "
            f"{format_duration(step)} intervals. Set interval to {format_duration(length)}.",
            field="interval",
        )
    order = np.argsort(starts, kind="stable")
    rows = order[np.maximum(starts[order].searchsorted(times, side="right") - 1, 0)]
    since = np.asarray((times - starts[rows]).total_seconds())
    return np.where((since >= 0) & (since < length), rows, -1)


def _head_counts(values: Any, centre: Centre) -> Ints:
    if len(values) != len(centre):
        raise InvalidError(
            f"staffing: there are {len(values):,} head counts for {len(centre):,} intervals. Give one for each.",
            field="staffing",
        )
    for start, value in zip(centre.start, values, strict=True):
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= MAX_STAFF or value % 1:
            raise InvalidError(
                f"staffing: found {shown(value)} for {start:%Y-%m-%d %H:%M}. "
                f"A head count is a whole number from 0 to {MAX_STAFF:,}.",
                field="staffing",
            )
    return np.array(values, np.int64)


def _tabled(source: Source, job: EvaluateJob, centre: Centre) -> Ints:
    table = read_table(source, [*_STAFF, *_STARTS, *_TIMES])
    counts: Floats = numbers(table.require(*_STAFF, what="the number of people", field="staffing"))
    dates, clocks = table.find(*_STARTS), table.find(*_TIMES)
    if dates is None and clocks is None:
        return _head_counts(counts.tolist(), centre)
    column = dates or table.require(*_TIMES, what="the start of each interval", field="staffing")
    read = moments(column, clocks if dates and dates.heading.lower() in ("date", "day") else None, job.date_order)
    starts, times = pd.DatetimeIndex(read.wall), centre.start.tz_localize(None)
    column.refuse(np.asarray(starts.isna()), "has no time.")
    if starts.equals(times):
        return _head_counts(counts.tolist(), centre)
    if read.offset is not None and centre.start.tz is not None:
        starts, times = starts - pd.to_timedelta(read.offset, unit="s"), centre.start.tz_convert(None)
    column.refuse(np.asarray(starts.duplicated()), "appears twice.")
    gaps = np.diff(np.sort(starts.to_numpy())) / np.timedelta64(1, "s")
    rows = _rows_at(times, starts, float(gaps.min()) if len(gaps) else centre.step, centre.step)
    if (rows < 0).any():
        missing = centre.start[int(np.argmax(rows < 0))]
        raise InvalidError(
            f"staffing: {table.name} has no row for {missing:%Y-%m-%d %H:%M}. Add it, or narrow from, days or hours.",
            field="staffing",
        )
    return _head_counts(counts[rows].tolist(), centre)
