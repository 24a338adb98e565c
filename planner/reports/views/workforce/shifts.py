"""Shifts and their breaks."""

from collections.abc import Sequence

from planner.jobs.workforce.plan.rows import ShiftRow
from planner.reports.document import Column, Span, TableBlock, Timeline, Value


def shift_timeline(shifts: Sequence[ShiftRow]) -> Timeline:
    """Each shift as a bar."""
    spans = [
        Span(row.name, row.start, row.end, row.count, [(pause.start, pause.end) for pause in row.breaks])
        for row in shifts
    ]
    return Timeline("Shifts and breaks", spans)


def shift_table(shifts: Sequence[ShiftRow]) -> TableBlock:
    """Each shift as a row."""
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
        for row in shifts
    ]
    if any(row.group for row in shifts):
        columns.append(Column("group", "Group", "text"))
        rows = [[*cells, row.group] for cells, row in zip(rows, shifts, strict=True)]
    return TableBlock("shifts", "Shifts", columns, rows)
