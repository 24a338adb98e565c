"""The report of kind `plan`."""

from collections.abc import Iterator

from planner.jobs.kinds.plan import PlanResult
from planner.jobs.staffing_result import Textbook
from planner.reports.document import Block, Column, Figure, Report, Span, Table, Timeline, Tone, Value
from planner.reports.formatting import format_day, format_value
from planner.reports.views import staffing


def view(result: PlanResult) -> Report:
    """The answer, the proof beside the textbook plan, then the shifts and every interval."""
    first, last = format_day(result.days[0].date), format_day(result.days[-1].date)
    usual = result.textbook
    spans = [
        Span(row.name, row.start, row.end, row.count, [(pause.start, pause.end) for pause in row.breaks])
        for row in result.shifts
    ]
    blocks: list[Block] = [
        *staffing.charts(result, usual.service_levels if usual else None),
        Timeline("Shifts and breaks", spans),
        *([_comparison(result, usual)] if usual else []),
        *staffing.summary_tables(result, costed=True),
        *([_confidence(result)] if result.confidence_steps else []),
        _shifts(result),
        staffing.interval_table(result),
    ]
    title = f"Staffing plan, {first}" + (f" to {last}" if last != first else "")
    return Report(title, result.summary, list(_figures(result)), blocks)


def _figures(result: PlanResult) -> Iterator[Figure]:
    proof = {"optimal": "proven cheapest", "partial": "a partial cover"}.get(result.status)
    yield Figure("Cost", result.cost, "cost", proof or f"none can be under {format_value(result.lower_bound, 'cost')}")
    hours = f"{format_value(result.paid_hours, 'cost')} paid hours"
    yield Figure("Shifts", sum(row.count for row in result.shifts), "count", hours)
    yield Figure("Most at once", max(day.peak_staff for day in result.days), "count", "people scheduled")
    yield from staffing.service_figures(result)
    if (usual := result.textbook) is not None:
        count, noun = (usual.missed_intervals, "interval") if usual.missed_intervals else (usual.missed_days, "day")
        tone: Tone = "bad" if count else "plain"
        note = f"misses {count:,} {noun}{'s' * (count != 1)}" if count else "meets the targets"
        yield Figure("Textbook plan's cost", usual.cost, "cost", note, tone)


def _comparison(result: PlanResult, usual: Textbook) -> Table:
    ours = next(row for row in result.sensitivity if row.volume == 1)
    columns = [
        Column("plan", "Plan", "text"),
        Column("cost", "Cost", "cost"),
        Column("service_level", "Service level", "fraction"),
        Column("worst_interval", "Worst interval", "fraction"),
        Column("missed_intervals", "Intervals missed", "count"),
        Column("missed_days", "Days with a miss", "count"),
    ]
    rows: list[list[Value]] = [
        [name, cost, *(getattr(side, column.key) for column in columns[2:])]
        for name, cost, side in (("This plan", result.cost, ours), ("Textbook", usual.cost, usual))
    ]
    caption = "The textbook plan sizes each interval alone with Erlang's formula, and covers that with the same shifts."
    return Table("comparison", "Beside the textbook plan", columns, rows, brief=True, caption=caption)


def _confidence(result: PlanResult) -> Table:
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
    caption = (
        "Other steps come from a quicker search. A blank means that no plan was found within the rules and the time."
    )
    return Table("confidence", "What confidence costs", columns, rows, brief=True, caption=caption)


def _shifts(result: PlanResult) -> Table:
    columns = [
        Column("name", "Shift", "text"),
        Column("start", "Start", "time"),
        Column("end", "End", "time"),
        Column("count", "People", "count"),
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
    return Table("shifts", "Shifts", columns, rows)
