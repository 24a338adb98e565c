"""The people scheduled in each group, from a job's `staffing` or from a plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Bools, Ints
from planner.demand.series import Demand
from planner.errors import InvalidError, did_you_mean, quoted, shown
from planner.jobs.context import Context
from planner.jobs.demand.fields import load_demand
from planner.jobs.workforce.evaluate.job import EvaluateJob
from planner.jobs.workforce.result import StaffingResult
from planner.jobs.workforce.rota import HEADINGS, head_counts, read_rota, rota_in, rows_at
from planner.jobs.workforce.skills.inputs import SkillsInputs, skills_inputs
from planner.jobs.workforce.skills.rows import GroupRow, QueueRow
from planner.tables.names import key
from planner.tables.source import Source
from planner.tables.table import read_table
from planner.workforce.centre import Centre
from planner.workforce.skills.centre import SkillsCentre


def staffed_groups(
    job: EvaluateJob, plan: StaffingResult | None, context: Context
) -> tuple[SkillsInputs[EvaluateJob], Ints]:
    """The job's inputs, and the people scheduled by group and interval. `plan` is its staffing, if that is a result."""

    def demand_of(one: EvaluateJob) -> Demand:
        return load_demand(one.for_reading(), one.forecast, "forecast", context)

    if plan is None:
        inputs = skills_inputs(job, context, demand_of)
        scheduled, notes = scheduled_in(context.open(job.staffing, "staffing"), inputs.centre, job.date_order)
        return replace(inputs, notes=[*inputs.notes, *dict.fromkeys(notes)]), scheduled
    if not plan.groups:
        raise InvalidError("staffing: this plan has no groups. Give head counts for each group.", field="staffing")
    inputs = skills_inputs(_inheriting(job, plan), context, demand_of, lambda *one: _in_planned_hours(plan, *one))
    planned = {group.name: group.intervals for group in plan.groups}
    _check_names(list(planned), inputs.centre)
    rows = _rows_of(plan.intervals, plan.interval, inputs.centre.start, inputs.centre.step)
    counts = [[planned[group.name][row].scheduled for row in rows] for group in inputs.centre.groups]
    return inputs, np.array([head_counts(own, inputs.centre) for own in counts])


def group_fields(group: GroupRow) -> dict[str, Any]:
    """A result's group, as a job describes it."""
    delays = {name: f"{seconds}s" for name, seconds in group.overflow_after.items()}
    return group.model_dump(include={"name", "skills", "aht_factor", "cost_factor"}) | {"overflow_after": delays}


def _inheriting(job: EvaluateJob, plan: StaffingResult) -> EvaluateJob:
    """A plan keeps its own queues, groups, assumptions and dates unless the job gives others."""
    first = job.from_ or plan.intervals[0].start.date()
    inherited = {
        "from_": first,
        "days": max((plan.intervals[-1].start.date() - first).days + 1, 1),
        "interval": f"{plan.interval}s",
        "queues": [
            {name: value for name, value in queue_fields(queue).items() if name not in job.model_fields_set}
            for queue in plan.queues
        ],
        "groups": [group_fields(group) for group in plan.groups],
        "overall_targets": plan.targets,
        "routing": plan.simulation.routing if plan.simulation else job.routing,
        **{name: getattr(plan, name) for name in ("shrinkage", "shrinkage_model", "cyclic")},
    }
    return job.changed(**{name: value for name, value in inherited.items() if name not in job.model_fields_set})


def queue_fields(queue: QueueRow) -> dict[str, Any]:
    """A result's queue, as a job describes it."""
    names = {"name", "targets", "concurrency", "redial", "deferred", "backlog"}
    fields = queue.model_dump(include=names) | {"redial_after": f"{queue.redial_after}s"}
    if queue.patience:
        fields["patience"] = f"{queue.patience}s"
    if queue.end_backlog != queue.after_closing:
        fields["end_backlog"] = round(queue.end_backlog)
    return fields


def _in_planned_hours(plan: StaffingResult, one: EvaluateJob, demand: Demand, name: str) -> tuple[Centre, list[str]]:
    """One queue in the intervals in which the plan has it open, with the plan's handle times if it has no others."""
    planned: Any = next((queue.intervals for queue in plan.queues if queue.name == name), plan.intervals)
    rows = _rows_of(planned, plan.interval, demand.start, demand.interval)
    is_open: Bools = rows >= 0
    if not is_open.any():
        raise InvalidError(f"staffing: the plan starts at {planned[0].start}, and covers none of it.", field="staffing")
    if one.aht is None and demand.aht is None:
        following = np.minimum(np.cumsum(is_open) - is_open, is_open.sum() - 1)
        demand = replace(demand, aht=np.array([planned[row].aht for row in rows[is_open]])[following])
    if one.is_deferred:
        return one.centre(demand, is_open)
    centre, notes = one.centre(demand.take(is_open))
    if outside := demand.volume[~is_open].sum():
        notes.append(f"{outside:,.0f} calls fell outside the plan's opening hours and are left out.")
    return centre, notes


def _rows_of(planned: Any, length: float, times: pd.DatetimeIndex, step: float) -> Ints:
    """For each of the times, the plan's row that covers it, or -1."""
    starts = [row.start for row in planned]
    if times.tz is not None and starts[0].tzinfo is not None:
        return rows_at(times.tz_convert("UTC"), pd.to_datetime(starts, utc=True), length, step)
    return rows_at(times.tz_localize(None), pd.DatetimeIndex([at.replace(tzinfo=None) for at in starts]), length, step)


def scheduled_in(source: Source, centre: SkillsCentre, date_order: str | None) -> tuple[Ints, list[str]]:
    """The people in a job's `staffing`, by group and interval, and notes."""
    names = [group.name for group in centre.groups]
    data = source.data
    if isinstance(data, int | float) or (isinstance(data, list | tuple) and not any(map(_is_row, data))):
        if len(names) > 1:
            example = ", ".join(f"{shown(name, 30)} = 5" for name in names[:2])
            raise InvalidError(f"staffing: give head counts for each group, as in {{ {example} }}.", field="staffing")
        data = {names[0]: data}
    if isinstance(data, Mapping) and not any(key(str(name)) == "group" or HEADINGS.knows(str(name)) for name in data):
        _check_names(list(data), centre)
    if isinstance(data, Mapping) and set(data) == set(names):
        found = [_own_counts(data[name], centre, date_order) for name in names]
    else:
        found = _from_table(source, centre, date_order)
    return np.array([counts for counts, _ in found]), [note for _, notes in found for note in notes]


def _is_row(item: Any) -> bool:
    return isinstance(item, Mapping | list | tuple)


def _own_counts(data: Any, centre: SkillsCentre, date_order: str | None) -> tuple[Ints, list[str]]:
    if not _is_row(data):
        return head_counts([data] * len(centre), centre), []
    if not isinstance(data, Mapping) and not any(map(_is_row, data)):
        return head_counts(data, centre), []
    return read_rota(Source("staffing", data), centre, date_order)


def _from_table(source: Source, centre: SkillsCentre, date_order: str | None) -> list[tuple[Ints, list[str]]]:
    """A table has a column that names each row's group, or a column of head counts for each group."""
    names = [group.name for group in centre.groups]
    table = read_table(source, expect=["group", *names], vocabulary=HEADINGS)
    if labels := table.find("group", "team"):
        of_row = np.array(labels.texts())
        labels.refuse(~np.isin(of_row, names), f"is not a group. The groups are {quoted(names)}.")
        nobody: tuple[Ints, list[str]] = np.zeros(len(centre), np.int64), []
        return [rota_in(table.take(of_row == name), centre, date_order) if name in of_row else nobody for name in names]
    if missing := [name for name in names if name not in table.headings]:
        raise InvalidError(
            f"staffing: {table.name} needs a column headed group, or a column for each group, and has none for "
            f"{quoted(missing)}. Its headings are {quoted(table.headings)}.",
            field="staffing",
        )
    return [rota_in(table, centre, date_order, heading=name) for name in names]


def _check_names(given: list[str], centre: SkillsCentre) -> None:
    names = [group.name for group in centre.groups]
    for name in given:
        if name not in names:
            hint = did_you_mean(str(name), names)
            raise InvalidError(f"staffing: {shown(name)} is not a group. {hint}", field="staffing")
    if missing := [name for name in names if name not in given]:
        raise InvalidError(f"staffing: it has nobody for {quoted(missing)}. For none, write 0.", field="staffing")
