"""The report of kind `plan`."""

from collections.abc import Iterator

from planner.jobs.workforce.plan.job import PlanResult
from planner.jobs.workforce.result import Textbook
from planner.reports.document import Block, Column, Figure, Report, Span, TableBlock, Timeline, Tone, Unit, Value
from planner.reports.formatting import format_value
from planner.reports.views.workforce import staffing
from planner.units import counted


def view(result: PlanResult) -> Report:
    """The answer, the proof beside the textbook plan, then the shifts and every interval."""
    usual = result.textbook
    spans = [
        Span(row.name, row.start, row.end, row.count, [(pause.start, pause.end) for pause in row.breaks])
        for row in result.shifts
    ]
    blocks: list[Block] = [
        *staffing.charts(result, usual.service_levels if usual else ()),
        Timeline("Shifts and breaks", spans),
        *([_comparison(result, usual)] if usual else []),
        *staffing.summary_tables(result, costed=True),
        *([_confidence(result)] if result.confidence_steps else []),
        _shifts(result),
        staffing.interval_table(result),
        staffing.inputs(result, *_inputs(result)),
    ]
    title = "Partial cover" if result.status == "partial" else "Staffing plan"
    return Report(staffing.titled(title, result), result.summary, list(_figures(result)), blocks)


def _inputs(result: PlanResult) -> Iterator[tuple[str, Value, Unit]]:
    for name, rate in {row.name: row.cost / row.paid_hours for row in result.shifts if row.paid_hours}.items():
        yield f"Cost per paid hour: {name}", rate, "cost"
    yield "Budget", result.budget, "cost"
    yield "Forecast error", result.volume_cv, "fraction"
    yield "Confidence", result.confidence, "fraction"


def _proof(result: PlanResult) -> str:
    if result.status != "feasible":
        return "proven cheapest" if result.status == "optimal" else "a partial cover"
    if result.budget is not None:
        return f"of a budget of {format_value(result.budget, 'cost')}"
    return f"no plan can cost under {format_value(result.lower_bound, 'cost')}"


def _against(usual: Textbook, cost: float) -> Figure:
    count, noun = (usual.missed_intervals, "interval") if usual.missed_intervals else (usual.missed_days, "day")
    tone: Tone = "bad" if count else "plain"
    note = f"misses {counted(count, noun)}" if count else "meets the targets"
    if cost and abs(extra := usual.cost / cost - 1) >= 0.0005:
        note = f"{abs(extra):.1%} {'more' if extra > 0 else 'less'}, {note}"
    return Figure("Textbook plan's cost", usual.cost, "cost", note, tone)


def _figures(result: PlanResult) -> Iterator[Figure]:
    yield Figure("Cost", result.cost, "cost", _proof(result))
    hours = f"{format_value(result.paid_hours, 'cost')} paid hours"
    yield Figure("Shifts", sum(row.count for row in result.shifts), "count", hours)
    yield Figure("Most at once", max(day.peak_staff for day in result.days), "count", "agents scheduled")
    yield from staffing.service_figures(result)
    if result.textbook:
        yield _against(result.textbook, result.cost)


def _comparison(result: PlanResult, usual: Textbook) -> TableBlock:
    ours = next(row for row in result.sensitivity if row.volume == 1)
    columns = [
        Column("plan", "Plan", "text"),
        Column("cost", "Cost", "cost"),
        Column("service_level", "Service level", "fraction", coarse=True),
        Column("worst_interval", "Worst interval", "fraction", coarse=True),
        Column("missed_intervals", "Intervals missed", "count"),
        Column("missed_days", "Days missed", "count"),
    ]
    rows: list[list[Value]] = [
        [name, cost, *(getattr(side, column.key) for column in columns[2:])]
        for name, cost, side in (("This plan", result.cost, ours), ("Textbook", usual.cost, usual))
    ]
    caption = "The textbook plan sizes each interval alone with Erlang's formula, and covers that with the same shifts."
    if result.confidence:
        caption += " It allows nothing for forecast error."
    return TableBlock("comparison", "Beside the textbook plan", columns, rows, brief=True, caption=caption)


def _confidence(result: PlanResult) -> TableBlock:
    columns = [
        Column("confidence", "Days that meet the targets", "fraction"),
        Column("volume", "Volume planned for", "fraction"),
        Column("cost", "Cost", "cost"),
        Column("extra", "Against this plan", "fraction"),
    ]
    rows: list[list[Value]] = [
        [step.confidence, step.volume, step.cost, step.cost / result.cost - 1 if step.cost and result.cost else None]
        for step in result.confidence_steps
    ]
    caption = "Costs other than this plan's come from a quicker search."
    if any(step.cost is None for step in result.confidence_steps):
        caption += " A dash means that no plan was found within the rules and the time."
    return TableBlock("confidence", "What confidence costs", columns, rows, brief=True, caption=caption)


def _shifts(result: PlanResult) -> TableBlock:
    columns = [
        Column("name", "Shift", "text"),
        Column("start", "Start", "time"),
        Column("end", "End", "time"),
        Column("count", "Agents", "count"),
        Column("breaks", "Breaks", "text"),
        Column("paid_hours", "Paid hours"),
        Column("cost", "Cost", "cost"),
    ]
    rows: list[list[Value]] = [
        [
            row.name,
            row.start,
            row.end,
            row.count,
            ", ".join(f"{start:%H:%M}-{end:%H:%M}" for start, end in sorted((b.start, b.end) for b in row.breaks)),
            row.paid_hours,
            row.cost,
        ]
        for row in result.shifts
    ]
    return TableBlock("shifts", "Shifts", columns, rows)
