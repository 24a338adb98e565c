"""The report of a centre with several queues: what sharing saves, who takes which calls, and each queue's service."""

from collections.abc import Iterator, Sequence

from planner.jobs.workforce.plan.job import PlanResult
from planner.jobs.workforce.result import StaffingResult
from planner.reports.document import Block, Column, Figure, Report, TableBlock, Tone, Value, table_of
from planner.reports.formatting import format_value
from planner.reports.views.workforce import skills_parts as parts
from planner.reports.views.workforce.confidence import confidence_table
from planner.reports.views.workforce.shifts import shift_table, shift_timeline
from planner.reports.views.workforce.tables import summary_tables
from planner.units import format_duration, format_fraction


def view(result: StaffingResult, title: str) -> Report:
    """A staffing or a plan. The `title` is whole."""
    plan = result if isinstance(result, PlanResult) else None
    overall = result.simulation.overall_checks if result.simulation else []
    blocks: list[Block] = [parts.queue_table(result.queues), parts.group_table(result.groups)]
    if plan:
        blocks += _sharing(plan)
    blocks += [
        parts.who_answers(result.queues, result.groups),
        *parts.charts(result.queues, result.groups),
        *(_shifts(plan) if plan else []),
        *parts.target_tables(result.queues, overall),
        *(block for block in summary_tables(result, costed=bool(plan)) if getattr(block, "name", "") != "checks"),
        *([confidence_table(plan)] if plan and plan.confidence_steps else []),
        *([shift_table(plan.shifts)] if plan else []),
        *parts.detail_tables(result.queues, result.groups),
    ]
    return Report(title, result.summary, [*_size_figures(result, plan), *_service_figures(result)], blocks)


def _size_figures(result: StaffingResult, plan: PlanResult | None) -> Iterator[Figure]:
    if plan is None:
        yield Figure("Scheduled hours", result.scheduled_hours)
    else:
        note = f"lower bound {format_value(plan.lower_bound, 'cost')}"
        if plan.budget is not None:
            note = f"of a budget of {format_value(plan.budget, 'cost')}"
        yield Figure("Cost", plan.cost, "cost", note)
        if plan.separate and plan.budget is None:
            saving = plan.separate - plan.cost
            share = format_fraction(round(abs(saving) / plan.separate, 3))
            label = "Sharing saves" if saving >= 0 else "Dearer than separate"
            yield Figure(label, abs(saving), "cost", f"{share} of separate plans", "good" if saving > 0 else "plain")
        for best in plan.extra_skills[:1]:
            yield Figure("Best extra skill saves", best.saving, "cost", f"{best.queue} for the group {best.group}")
        hours = f"{format_value(plan.paid_hours, 'number')} paid hours"
        yield Figure("Shifts", sum(row.count for row in plan.shifts), "count", hours)
    yield Figure("Most at once", max(day.peak_staff for day in result.days), "count", "agents scheduled")


def _service_figures(result: StaffingResult) -> Iterator[Figure]:
    tone: Tone = "plain"
    if result.targets or any(queue.targets for queue in result.queues):
        tone = "good" if result.met else "bad"
    calls = "live calls" if len({queue.deferred for queue in result.queues}) > 1 else "all queues"
    note = f"{calls}, in {format_duration(result.within)}"
    yield Figure("Service level", result.metrics.service_level, "fraction", note, tone)
    yield Figure("Occupancy", result.metrics.utilization, "fraction", "of the time on duty")
    if result.outlook and result.outlook.days_met is not None:
        note = f"of {result.outlook.scenarios:,} scenarios, for all queues at once"
        yield Figure("Days on target", round(result.outlook.days_met, 2), "fraction", note)
    if result.simulation and result.simulation.check_confidence:
        runs = f"confidence, from {result.simulation.check_runs:,} fresh runs"
        yield Figure("Final check passed", result.simulation.check_confidence, "fraction", runs, "good")


def _sharing(plan: PlanResult) -> Iterator[TableBlock]:
    if plan.separate is not None:
        rows: list[Sequence[Value]] = [(f"{queue.name} alone", queue.separate) for queue in plan.queues]
        rows += [("Separate plans together", plan.separate), ("This plan", plan.cost)]
        caption = "Each queue alone has its own people, and no limit on their number or on seats."
        if plan.budget is None:
            rows.append(("Saved by sharing", plan.separate - plan.cost))
        else:
            caption += " The separate plans meet the targets as they stand, whatever the budget."
        columns = [Column("plan", "Plan", "text"), Column("cost", "Cost", "cost")]
        yield TableBlock("sharing", "What sharing saves", columns, rows, caption=caption)
    if plan.extra_skills:
        columns = [
            Column("group", "Train the group", "text"),
            Column("queue", "For the queue", "text"),
            Column("saving", "Would save", "cost"),
        ]
        caption = (
            "Estimates for one skill at a time, at the same pay and before the cost of training. To confirm one, add "
            "the skill and plan again."
        )
        yield table_of("extra_skills", "Which extra skill would save most", columns, plan.extra_skills, True, caption)


def _shifts(plan: PlanResult) -> list[Block]:
    """One timeline, with each group's shifts together and in one colour."""
    order = [group.name for group in plan.groups]
    rows = sorted(plan.shifts, key=lambda row: order.index(row.group or order[0]))
    return [shift_timeline([row.model_copy(update={"name": row.group}) for row in rows])]
