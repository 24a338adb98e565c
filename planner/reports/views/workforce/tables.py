"""The tables of service that plan, staff and evaluate share."""

from dataclasses import replace

from planner.jobs.workforce.result import StaffingResult
from planner.reports.document import (
    Block,
    Column,
    TableBlock,
    Value,
    table_of,
)
from planner.reports.formatting import format_value
from planner.reports.views.queues.parts import quantity
from planner.reports.views.workforce import backlog, cover
from planner.reports.views.workforce.words import words_for

_SERVICE = (
    Column("service_level", "Service level", "fraction", coarse=True),
    Column("mean_wait", "Mean wait", "duration", coarse=True),
    Column("utilization", "Occupancy", "fraction", coarse=True),
    Column("p_abandon", "Abandoned", "fraction", coarse=True),
    Column("met", "Met", "text"),
)


def summary_tables(result: StaffingResult, costed: bool = False) -> list[Block]:
    """Each day, each target at its worst, and the service with more calls."""
    staff = [Column("scheduled_hours", "Hours"), Column("peak_staff", "Most at once", "count")]
    if costed:
        staff = [
            Column("shifts", "Shifts", "count"),
            Column("paid_hours", "Paid hours"),
            Column("cost", "Cost", "cost"),
        ]
    date = Column("date", "Day", "date")
    if result.from_required:
        return [table_of("days", "Days", [date, *staff, _SERVICE[-1]], result.days, brief=True)]
    things = words_for(result).things
    days = [date, Column("volume", things.capitalize(), "count"), *staff, *_service_columns(result)]
    stress = [
        Column("volume", "Volume", "fraction"),
        _SERVICE[0],
        Column("worst_interval", "Worst interval", "fraction", coarse=True),
        _SERVICE[1],
    ]
    if result.targets:
        stress += [
            Column("missed_intervals", "Intervals missed", "count"),
            Column("missed_days", "Days missed", "count"),
        ]
    return [
        table_of("days", "Days", days, result.days, brief=True),
        *([_checks(result)] if result.checks else []),
        table_of("sensitivity", f"If more {things} come", stress, result.sensitivity),
    ]


def interval_table(result: StaffingResult) -> TableBlock:
    """Every interval. The terminal shows it only when it is short and there are no shifts to show."""
    start = Column("start", "Start", "time")
    demand = [Column("volume", words_for(result).things.capitalize()), Column("aht", "Handle time", "duration")]
    columns = [start, *demand, *cover.columns(result), *_service_columns(result)]
    if result.from_required:
        columns = [start, *cover.columns(result), _SERVICE[-1]]
    if result.deferred:
        columns += (replace(column, last_in_csv=True) for column in backlog.COLUMNS)
    cells = (vars(row) | cover.balance(row, result) for row in result.intervals)
    rows = [[cell[column.key] for column in columns] for cell in cells]
    return TableBlock("intervals", "Intervals", columns, rows, brief=result.kind != "plan" and len(result.days) == 1)


def _service_columns(result: StaffingResult) -> list[Column]:
    hidden = {"p_abandon": result.patience is None, "met": not result.targets}
    return [column for column in _SERVICE if not hidden.get(column.key)]


def _checks(result: StaffingResult) -> TableBlock:
    rows: list[list[Value]] = [
        [
            check.target,
            None if check.worst is None else quantity(check.metric, check.worst),
            format_value(check.at.date(), "date") if check.at and check.per_day else format_value(check.at, "time"),
            check.missed,
        ]
        for check in result.checks
    ]
    columns = [
        Column("target", "Target", "text"),
        Column("worst", "At its worst", "text"),
        Column("at", "When", "text"),
    ]
    return TableBlock("checks", "Targets, played out", [*columns, Column("missed", "Times missed", "count")], rows)
