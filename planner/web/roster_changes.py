"""Days of a roster that somebody has pinned or changed by hand, and the jobs that repair or check it with them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from planner.jobs.context import Context
from planner.jobs.runner import parse_job
from planner.jobs.workforce.roster.job import RosterJob
from planner.jobs.workforce.roster.result import RosterResult
from planner.jobs.workforce.roster.rows import Assignment
from planner.jobs.workforce.roster.tables import with_tables_read
from planner.service.core import Service
from planner.service.sources import open_source

_OF_THE_QUESTION = ("check", "repair", "repair_from", "change_weight")


@dataclass(frozen=True)
class Change:
    """One person's day as it is to be. With no `shift` it is a day off, or with `is_leave` one of leave."""

    person: str
    date: dt.date
    shift: str | None = None
    start: dt.time | None = None
    is_leave: bool = False

    def as_row(self) -> dict[str, Any]:
        row = {"person": self.person, "date": self.date, "shift": self.shift, "start": self.start}
        return {name: str(value) for name, value in row.items() if value is not None}


def repairing(service: Service, job: Mapping[str, Any], roster: RosterResult, changes: Sequence[Change]) -> Any:
    """The job that mends the roster around the changes, which are added to its `fixed` and its `leave`."""
    changed = _with_changes(service, job, changes)
    pins = [change.as_row() for change in changes if not change.is_leave]
    weight = {name: job[name] for name in ("change_weight",) if name in job}
    return changed | weight | {"fixed": [*changed["fixed"], *pins], "repair": roster.to_dict()["assignments"]}


def checking(service: Service, job: Mapping[str, Any], roster: RosterResult, changes: Sequence[Change]) -> Any:
    """The job that judges the roster with just these changes. A day that is only pinned keeps its breaks."""
    wanted = {(change.person, change.date): change for change in changes}
    rows = []
    for shift, row in zip(roster.assignments, roster.to_dict()["assignments"], strict=True):
        day = (shift.person, shift.start.date())
        change = wanted.get(day)
        if change and change.shift == shift.shift and change.start in (None, shift.start.time()):
            del wanted[day]
        if day not in wanted:
            rows.append(row)
    rows += [change.as_row() for change in wanted.values() if change.shift]
    return _with_changes(service, job, changes) | {"check": rows}


def _with_changes(service: Service, job: Mapping[str, Any], changes: Sequence[Change]) -> dict[str, Any]:
    """The job with any new leave, and without what it had fixed on the changed days. Both become rows in the job."""
    asked = {name: value for name, value in job.items() if name not in _OF_THE_QUESTION}
    context = Context(stored=partial(open_source, service.database))
    read = with_tables_read(cast(RosterJob, parse_job(asked)), context)[0]
    days = {(change.person, change.date) for change in changes}
    fixed = [row for row in read.fixed if (row.person, _day_of(row)) not in days]
    written = read.model_copy(update={"fixed": fixed}).to_dict()
    asked["fixed"] = written["fixed"]
    if leave := [{"person": change.person, "from": str(change.date)} for change in changes if change.is_leave]:
        asked["leave"] = [*written.get("leave", ()), *leave]
    return asked


def _day_of(row: Assignment) -> dt.date | None:
    return row.start.date() if isinstance(row.start, dt.datetime) else row.date
