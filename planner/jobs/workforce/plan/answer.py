"""The steps of a plan job, from its fields to its result."""

import contextlib
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from planner import units
from planner.deadline import Deadline
from planner.errors import InfeasibleError, InvalidError, TimeLimitError, shown
from planner.jobs.context import Context
from planner.jobs.workforce.answer import Playback
from planner.jobs.workforce.fields import check_size
from planner.jobs.workforce.plan.job import PlanJob, PlanResult
from planner.jobs.workforce.result import BreakRow, ConfidenceStep, DayRow, ShiftRow, Textbook
from planner.progress import Progress
from planner.workforce.centre import Centre
from planner.workforce.scheduling import diagnosis, uncertainty
from planner.workforce.scheduling.budget import best_service
from planner.workforce.scheduling.optimiser import NoScheduleError, cheapest
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.shifts import ShiftType, default_shifts
from planner.workforce.scheduling.textbook import textbook
from planner.workforce.transient.evaluator import warm_up

_BLOCKS_EXPLAINED = 7


class Planning:
    """One run of a plan job."""

    def __init__(self, job: PlanJob, context: Context) -> None:
        self.job, self.context, self.deadline = job, context, Deadline(context.max_seconds)
        context.progress(0.0, "Reading the forecast")
        demand = job.demand(context)
        self.centre, self.notes = job.centre(demand)
        self.queue = demand.queue
        self.volume_cv = job.uncertainty(demand)
        self.forecast = Problem(self.centre, job.targets, self._shifts(), job.max_staff)
        self.problem, self.factor = self.forecast, 1.0
        if job.confidence is not None and self.volume_cv is not None:
            self.factor = uncertainty.volume_factor(self.volume_cv, job.confidence)
            self.problem = uncertainty.at_confidence(self.forecast, self.volume_cv, job.confidence)
            check_size(self.problem.centre)
        self._check_shifts_can_start()
        warm_up(context.progress)
        self.search_deadline = Deadline(job.seconds_allowed(self.centre, context))

    def answer(self) -> PlanResult:
        """The result, or an error that says why there is no plan."""
        usual = None
        with contextlib.suppress(TimeLimitError):
            usual = textbook(self.forecast, self.search_deadline.share(0.25))
        progress = self._stage(0.05, 0.7 if self.volume_cv else 0.95)
        try:
            if self.job.budget is None:
                schedule = cheapest(self.problem, self.search_deadline, progress, seed=usual)
            else:
                schedule = best_service(self.problem, self.job.budget, self.search_deadline, progress)
        except NoScheduleError as failure:
            raise self._infeasible(failure) from None
        return self._result(schedule, usual, self._confidence_steps(schedule))

    def _stage(self, begin: float, end: float) -> Progress:
        return lambda done, step: self.context.progress(begin + done * (end - begin), step)

    def _shifts(self) -> list[ShiftType]:
        if self.job.shifts:
            unpriced = [
                shown(shift.label) for shift in self.job.shifts if "cost_per_hour" not in shift.model_fields_set
            ]
            if unpriced and any(shift.cost_per_hour > 2 for shift in self.job.shifts):
                self.notes.insert(0, f"No cost per hour was given for {', '.join(unpriced)}, so it was taken as 1.")
            return [shift.shift_type() for shift in self.job.shifts]
        centre = self.centre
        lengths = {np.inf if period.ring else len(period.intervals) * centre.step for period in centre.periods}
        half = 30 * units.MINUTE
        edges = [(centre.clock[p.intervals[0]], centre.clock[p.intervals[-1]] + centre.step) for p in centre.periods]
        shifts = default_shifts(centre.step, lengths, not (np.array(edges) % half).any())
        self.notes.append(f"No shifts were given, so these were used: {'; '.join(map(_described, shifts))}.")
        return shifts

    def _check_shifts_can_start(self) -> None:
        starting = {start.shift.name for _, block in self.problem.blocks for start in block.catalogue.starts}
        step = units.format_duration(self.centre.step)
        for number, shift in enumerate(self.problem.shifts):
            name = shown(shift.name)
            if shift.name not in starting:
                why = f"Shift {name} can never start: it must lie within opening hours and start on a {step} interval."
                if shift.min_count and shift.days & set(self.centre.start.day_of_week):
                    raise InvalidError(f"shifts.{number}.min_count: {why}", field=f"shifts.{number}.min_count")
                self.notes.insert(0, why)
            elif not shift.fits(self.centre.step):
                self.notes.insert(
                    0,
                    f"Shift {name} or a break in it is not a whole number of {step} intervals. Only intervals worked "
                    "in full count as staffed, so a shorter interval may give a cheaper plan.",
                )

    def _confidence_steps(self, schedule: Schedule) -> list[ConfidenceStep]:
        if not self.volume_cv:
            return []
        own = self.job.confidence is not None and self.job.budget is None
        known = {self.job.confidence or 0.0: schedule.cost} if own else {}
        costs = uncertainty.step_costs(
            self.forecast, self.volume_cv, known, self.search_deadline, self._stage(0.7, 0.95)
        )
        return [
            ConfidenceStep(confidence=step, volume=uncertainty.volume_factor(self.volume_cv, step), cost=cost)
            for step, cost in costs.items()
        ]

    def _infeasible(self, failure: NoScheduleError) -> InfeasibleError:
        clock = Deadline(min(max(self.search_deadline.left, 10), self.deadline.left * 0.8))
        causes: list[diagnosis.Cause] = []
        partial = None
        with contextlib.suppress(TimeLimitError):
            cover = diagnosis.partial_cover(self.problem, failure, clock)
            partial = self._result(cover, None, [], partial=True).to_dict() if cover else None
            # The busiest first, since what mends that block is the most likely to mend them all.
            for block in sorted(failure.blocks, key=lambda block: -block.required.max())[:_BLOCKS_EXPLAINED]:
                causes += diagnosis.causes(block, clock)
        causes = causes or [diagnosis.likely_cause(failure.blocks[0])]
        verdict = "No plan meets the targets" if failure.proven else "No plan was found that meets the targets"
        if self.job.budget is not None:
            verdict = "No budget buys a plan that keeps up with the calls at all and meets any other targets"
        if len(self.problem.blocks) > 1:
            verdict += f" in {len(failure.blocks)} of {units.counted(len(self.problem.blocks), 'opening period')}"
        first = list({cause.rule: cause for cause in reversed(causes)}.values())[::-1]
        poor = ["That is the least that keeps up. Leave out the budget to see what the first target takes."]
        return InfeasibleError(
            " ".join([f"{verdict}.", *(cause.message for cause in first), *poor * (self.job.budget is not None)]),
            field=first[0].rule,
            causes=[asdict(cause) for cause in causes],
            partial=partial,
        )

    def _result(
        self, schedule: Schedule, usual: Schedule | None, steps: list[ConfidenceStep], *, partial: bool = False
    ) -> PlanResult:
        self.context.progress(0.95, "Playing the plan out")
        played = Playback(self.centre, self.job.targets, schedule.scheduled, self.deadline)
        shifts = list(_shift_rows(self.centre, schedule))
        fields = played.fields(self.factor)
        fields["days"] = [_with_shifts(day, shifts) for day in fields["days"]]
        bound = min(schedule.bound, schedule.cost)
        # With callers who give up, more staff can lengthen the served wait, which the bound takes not to happen.
        certain = self.job.budget is None and not played.service.evaluator.with_served
        optimal = certain and not partial and bound >= schedule.cost * (1 - 1e-9)
        return PlanResult(
            summary=self._summary(schedule, played, partial),
            notes=[*self._caveats(schedule, played), *self.notes, *played.notes()],
            source=self.job.source,
            queue=self.queue,
            status="partial" if partial else "optimal" if optimal else "feasible",
            cost=schedule.cost,
            lower_bound=schedule.cost if optimal else bound,
            paid_hours=schedule.paid_hours,
            shifts=shifts,
            textbook=self._textbook(usual) if usual else None,
            budget=self.job.budget,
            volume_cv=self.volume_cv,
            confidence=self.job.confidence,
            confidence_steps=steps,
            **fields,
        )

    def _summary(self, schedule: Schedule, played: Playback, partial: bool) -> str:
        count = units.counted(sum(one.count for one in schedule.assignments), "shift")
        plan = f"{count}, costing {units.format_cost(schedule.cost)},"
        if partial:
            return f"No plan meets the targets. The fullest cover, of {plan} answers {played.verdict()}."
        if self.job.budget is not None:
            missed = " That misses the first target." if played.service.missed else ""
            return f"The budget buys {plan} which answer {played.verdict()}.{missed}"
        days = f" on {units.format_fraction(self.job.confidence)} of days" if self.job.confidence else ""
        mixed = any(target.per_day for target in self.job.targets)
        targets = " and ".join(t.text + " in every interval" * (mixed and not t.per_day) for t in self.job.targets)
        return f"A plan of {plan} meets {targets}{days}. It answers {played.verdict()}."

    def _caveats(self, schedule: Schedule, played: Playback) -> Iterator[str]:
        if schedule.cut_short:
            yield "The time limit ended the search. The plan holds, but a longer limit may find a better one."
        if self.job.budget is not None:
            yield "With a budget, the lower bound is on the cost of the service that this plan reaches."
        if played.service.evaluator.with_served:
            yield "The lower bound assumes that more staff never lengthen the wait of answered calls."
        if self.job.confidence is not None and self.volume_cv is not None:
            yield (
                f"Planned for {units.format_fraction(self.factor)} of the forecast, which "
                f"{units.format_fraction(self.job.confidence)} of days stay within when the day-level error is "
                f"{units.format_fraction(self.volume_cv)}. Service is shown at the forecast itself."
            )
        elif self.volume_cv:
            yield "Planned for the forecast itself, and about half of days are busier. Set confidence to allow for it."

    def _textbook(self, usual: Schedule) -> Textbook:
        played = Playback(self.centre, self.job.targets, usual.scheduled, self.deadline)
        return Textbook(
            cost=usual.cost,
            paid_hours=usual.paid_hours,
            missed_intervals=int(played.missed_intervals.sum()),
            missed_days=len(played.missed_days),
            service_level=played.overall.service_level,
            worst_interval=played.levels.min(),
            service_levels=played.levels.tolist(),
        )


def _described(shift: ShiftType) -> str:
    breaks = "".join(f" with an unpaid {units.format_duration(rule.length)} break" for rule in shift.breaks)
    return f"{shift.name}, {units.format_duration(shift.length)}{breaks} at {shift.cost_per_hour:g} an hour"


def _shift_rows(centre: Centre, schedule: Schedule) -> Iterator[ShiftRow]:
    for one in schedule.assignments:
        starts = [offset * centre.step for offset in one.breaks]
        yield ShiftRow(
            name=one.shift.name,
            start=centre.later(one.first, 0),
            end=centre.later(one.first, one.shift.length),
            count=one.count,
            paid_hours=round(one.count * one.shift.paid_hours, 9),
            cost=round(one.count * one.shift.cost, 9),
            breaks=[
                BreakRow(start=centre.later(one.first, start), end=centre.later(one.first, start + rule.length))
                for start, rule in zip(starts, one.shift.breaks, strict=True)
            ],
        )


def _with_shifts(day: DayRow, shifts: list[ShiftRow]) -> DayRow:
    today = [row for row in shifts if row.start.date() == day.date]
    totals = {name: round(float(sum(getattr(row, name) for row in today)), 9) for name in ("paid_hours", "cost")}
    return day.model_copy(update={"shifts": sum(row.count for row in today), **totals})
