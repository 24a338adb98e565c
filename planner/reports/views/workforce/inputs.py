"""The table of what a staffing rests on."""

from collections.abc import Iterator

from planner.jobs.workforce.result import StaffingResult
from planner.reports.document import (
    Column,
    Quantity,
    TableBlock,
    Unit,
    Value,
)
from planner.reports.formatting import format_value
from planner.reports.views.workforce.words import words_for


def inputs(result: StaffingResult, *more: tuple[str, Value, Unit]) -> TableBlock:
    """What the answer rests on, for a reader who has the report and not the job. Unset inputs are left out."""
    rows: list[list[Value]] = [
        [name, Quantity(format_value(value, unit), value, unit) if isinstance(value, int | float) else value]
        for name, value, unit in (*_inputs(result), *more)
        if value is not None
    ]
    return TableBlock("inputs", "Inputs", [Column("input", "Input", "text"), Column("value", "Value", "text")], rows)


def _inputs(result: StaffingResult) -> Iterator[tuple[str, Value, Unit]]:
    if result.from_required:
        yield "Head counts", result.source, "text"
        yield "Interval", result.interval, "duration"
        yield "Shrinkage", result.shrinkage, "fraction"
        return
    calls = sum(row.volume for row in result.intervals)
    work = sum(row.volume * row.aht for row in result.intervals)
    yield "Forecast", result.source, "text"
    yield "Queue", result.queue, "text"
    yield "Targets", ", ".join(result.targets) or None, "text"
    yield words_for(result).things.capitalize(), round(calls), "count"
    yield "Interval", result.interval, "duration"
    yield "Mean handle time", work / calls if calls else None, "duration"
    spread = ", spread over everyone's time" if result.shrinkage_model == "spread" else ""
    yield f"Shrinkage{spread}", result.shrinkage, "fraction"
    if result.deferred:
        yield "Backlog at the start", result.deferred.backlog, "count"
        yield "Backlog allowed at the end", round(result.deferred.end_backlog), "count"
    else:
        yield "Mean patience", result.patience or "nobody hangs up", "duration"
    yield "Chats per agent", result.concurrency if result.concurrency > 1 else None, "count"
