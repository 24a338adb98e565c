"""The service that a roster gives, played out as a plan's is."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planner.deadline import Deadline
from planner.errors import shown
from planner.jobs.workforce.assessment import Assessment
from planner.jobs.workforce.covered import cover_fields
from planner.jobs.workforce.roster.audit import Audit
from planner.jobs.workforce.roster.result import BrokenRule
from planner.workforce.evaluation import Evaluation


@dataclass(frozen=True)
class Service:
    """The result's `fields` on service, the targets that are `broken`, and the service `in_words`."""

    fields: dict[str, Any] = field(default_factory=dict)
    broken: list[BrokenRule] = field(default_factory=list)
    in_words: str | None = None
    notes: list[str] = field(default_factory=list)
    has_certain_bound: bool = True


def service_of(audit: Audit, deadline: Deadline) -> Service:
    """From the head counts that the audit made of the shifts."""
    job, demand = audit.inputs.job, audit.inputs.demand
    if demand.plan is None:
        return Service()
    centre = demand.plan.forecast.centre
    scheduled = audit.scheduled[0]
    about = {"source": job.source, "queue": demand.plan.queue}
    broken = list(_missed(demand.plan.problem.evaluator(deadline).evaluate(centre.on_duty(scheduled))))
    if centre.counts_heads:
        return Service(cover_fields(centre, scheduled) | about, broken)
    assessed = Assessment(centre, job.targets, scheduled, deadline)
    about |= {"volume_cv": demand.plan.volume_cv, "confidence": job.confidence}
    fields = assessed.fields(demand.plan.factor) | about
    return Service(fields, broken, assessed.in_words(), list(assessed.notes()), not assessed.has_served_waits)


def _missed(evaluation: Evaluation) -> Iterator[BrokenRule]:
    centre = evaluation.centre
    rule = "required" if centre.counts_heads else "targets"
    for number, target in enumerate(evaluation.targets):
        is_missed = np.zeros(len(centre), bool)
        for miss in evaluation.missed:
            is_missed[miss.intervals] |= miss.target == number
        for day in np.unique(centre.day[is_missed]):
            intervals = np.flatnonzero(is_missed & (centre.day == day))
            what = "Too few are on duty" if centre.counts_heads else f"The target {shown(target.text)} is missed"
            message = f"{what}: {centre.in_words(intervals)}."
            date = centre.start[intervals[0]].date()
            yield BrokenRule(person=None, rule=rule, date=date, message=message, penalty=None)
