"""The service that a roster gives, played out as a plan's is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planner.arrays import Bools, Ints
from planner.days import date_of
from planner.deadline import Deadline
from planner.errors import quoted, shown
from planner.jobs.workforce.assessment import Assessment
from planner.jobs.workforce.covered import cover_fields
from planner.jobs.workforce.outlook import factor_outlook, outlook_notes, played_outlook, scenario_days
from planner.jobs.workforce.plan.inputs import PlanInputs
from planner.jobs.workforce.result import Outlook
from planner.jobs.workforce.roster.audit import Audit
from planner.jobs.workforce.roster.result import BrokenRule
from planner.jobs.workforce.skills import wording
from planner.jobs.workforce.skills.assessment import SkillsAssessment
from planner.jobs.workforce.skills.service import Played
from planner.jobs.workforce.skills.sizing import Sizing
from planner.units import format_fraction
from planner.workforce.confidence.margin import Margin
from planner.workforce.evaluation import Evaluation
from planner.workforce.horizon import Horizon
from planner.workforce.skills.goals import targets_of
from planner.workforce.skills.judge import FinalCheck
from planner.workforce.skills.tuning import Tuning


@dataclass(frozen=True)
class Service:
    """The result's `fields` on service, the targets that are `broken`, and the service `in_words`."""

    fields: dict[str, Any] = field(default_factory=dict)
    broken: list[BrokenRule] = field(default_factory=list)
    in_words: str | None = None
    notes: list[str] = field(default_factory=list)
    has_certain_bound: bool = True


def service_of(audit: Audit, checks: Sequence[FinalCheck], deadline: Deadline) -> Service:
    """From the head counts that the audit made of the shifts. Several queues have passed `checks`."""
    job, demand = audit.inputs.job, audit.inputs.demand
    if demand.sizing is not None:
        return _simulated(audit, demand.sizing, checks, deadline)
    if demand.plan is None:
        return Service()
    centre = demand.plan.forecast.centre
    scheduled = audit.scheduled[0]
    about: dict[str, Any] = {"source": job.source, "queue": demand.plan.queue}
    broken = list(_missed(demand.plan.problem.evaluator(deadline).evaluate(centre.on_duty(scheduled))))
    if centre.counts_heads:
        return Service(cover_fields(centre, scheduled) | about, broken)
    assessed = Assessment(centre, job.targets, scheduled, deadline)
    about |= {"volume_cv": demand.plan.volume_cv, "confidence": job.confidence}
    fields = assessed.fields(demand.plan.factor) | about
    notes = list(assessed.notes())
    if (margin := demand.plan.margin) and margin.volume_cv:
        fields["outlook"] = _outlook(demand.plan, margin, scheduled, deadline)
        notes = [*outlook_notes(margin, fields["outlook"]), _margin_note(demand.plan.factor, job.confidence), *notes]
    return Service(fields, broken, assessed.in_words(), notes, not assessed.has_served_waits)


def _outlook(plan: PlanInputs, margin: Margin, scheduled: Ints, deadline: Deadline) -> Outlook:
    confidence = plan.job.confidence
    if margin.errors is None:
        return factor_outlook(margin, scheduled, confidence, deadline)
    days = scenario_days(margin, confidence, deadline)
    return played_outlook(days, margin.centre.on_duty(scheduled), plan.problem.centre, confidence)


def _margin_note(factor: float, confidence: float | None) -> str:
    if confidence is None:
        return "Rostered for the forecast itself, and about half of days are busier. Set confidence to allow for it."
    return (
        f"For a confidence of {format_fraction(confidence)}, the targets must hold at {format_fraction(factor)} of the "
        "forecast. Service is shown at the forecast itself."
    )


def _missed(evaluation: Evaluation) -> Iterator[BrokenRule]:
    centre = evaluation.centre
    rule = "required" if centre.counts_heads else "targets"
    for number, target in enumerate(evaluation.targets):
        is_missed = np.zeros(len(centre), bool)
        for miss in evaluation.missed:
            is_missed[miss.intervals] |= miss.target == number
        what = "Too few are on duty" if centre.counts_heads else f"The target {shown(target.text)} is missed"
        yield from _day_by_day(centre, is_missed, rule, what)


def _simulated(audit: Audit, sizing: Sizing, checks: Sequence[FinalCheck], deadline: Deadline) -> Service:
    job, centre = audit.inputs.job, sizing.inputs.centre
    played = Played(centre, audit.scheduled, job.seed, deadline, is_checked=bool(checks) and sizing.factor >= 1)
    assessed = SkillsAssessment(played)
    broken: list[BrokenRule] = []
    for queues, target in targets_of(centre):
        names = quoted(centre.queues[queue].name for queue in queues)
        what = f"The target {shown(target.text)} of {names} is missed"
        broken += _day_by_day(centre, played.missed(queues, target), "targets", what)
    if checks:  # The final check had more runs, and was for the demand with its margin.
        broken = [row for row in broken if row.date and job.repair_from and row.date < job.repair_from]
    fields = assessed.fields(sizing.factor) | {"source": job.source}
    fields |= {"volume_cv": sizing.volume_cv, "confidence": job.confidence}
    notes = [*sizing.inputs.notes, *wording.notes(assessed)]
    if sizing.volume_cv:
        notes.insert(0, _margin_note(sizing.factor, job.confidence))
    if checks:
        notes.insert(
            0,
            "The roster passed a final check on random numbers that the search never saw. One that misses any target "
            f"passes that check with a chance of at most {format_fraction(Tuning().risk)}.",
        )
        checked = {"check_confidence": 1 - Tuning().risk, "check_runs": min(check.runs for check in checks)}
        fields["simulation"] = assessed.simulation.model_copy(update=checked)
    return Service(fields, broken, wording.service(assessed), notes, has_certain_bound=False)


def _day_by_day(horizon: Horizon, is_missed: Bools, rule: str, what: str) -> Iterator[BrokenRule]:
    for day in np.unique(horizon.day[is_missed]):
        message = f"{what}: {horizon.in_words(np.flatnonzero(is_missed & (horizon.day == day)))}."
        yield BrokenRule(person=None, rule=rule, date=date_of(day), message=message, penalty=None)
