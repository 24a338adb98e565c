"""The parts of a report that plan, staff and evaluate share."""

from collections.abc import Iterator, Sequence

from planner.jobs.workforce.result import StaffingResult
from planner.queueing.targets import parse_target
from planner.reports.document import (
    Block,
    Chart,
    Column,
    Figure,
    HeatMap,
    Quantity,
    Report,
    Rule,
    Series,
    TableBlock,
    Tone,
    Unit,
    Value,
    table_of,
)
from planner.reports.formatting import format_day, format_value
from planner.reports.views.queues.parts import quantity
from planner.reports.views.workforce import cover
from planner.units import format_duration

_DAILY = "A daily target holds for each day's calls taken together, so single intervals may fall below it."
_SERVICE = (
    Column("service_level", "Service level", "fraction", coarse=True),
    Column("mean_wait", "Mean wait", "duration", coarse=True),
    Column("utilization", "Occupancy", "fraction", coarse=True),
    Column("p_abandon", "Abandoned", "fraction", coarse=True),
    Column("met", "Met", "text"),
)


def view(result: StaffingResult, title: str) -> Report:
    """The report of a staffing with no shifts."""
    figures = [
        Figure("Scheduled hours", result.scheduled_hours),
        Figure("Most at once", max(day.peak_staff for day in result.days), "count", "agents scheduled"),
        *service_figures(result),
    ]
    blocks = [*charts(result), *summary_tables(result), interval_table(result), inputs(result)]
    return Report(titled(title, result), result.summary, figures, blocks)


def titled(title: str, result: StaffingResult) -> str:
    """The title with its queue, its days and the forecast that it rests on."""
    queue = f" for {result.queue}" if result.queue else ""
    source = f", from {result.source}" if result.source else ""
    return f"{title}{queue}, {period(result)}{source}"


def period(result: StaffingResult) -> str:
    """The days covered, such as `Mon 4 Jan to Sat 9 Jan 2027`."""
    first, last = result.days[0].date, result.days[-1].date
    return (f"{format_day(first)} to " if first != last else "") + format_value(last, "date")


def service_figures(result: StaffingResult) -> list[Figure]:
    """The service overall and at its worst."""
    worst, metrics = min(result.intervals, key=lambda row: row.service_level), result.metrics
    when = f"{format_day(worst.start)} {worst.start:%H:%M}"
    lowest = worst.service_level if worst.service_level >= 1e-4 else 0.0  # Or it would read 2e-05.
    tone: Tone = "plain" if not result.targets else "good" if result.met else "bad"
    figures = [
        Figure(
            "Service level", metrics.service_level, "fraction", f"answered in {format_duration(result.within)}", tone
        ),
        Figure("Worst interval", lowest, "fraction", when, "plain" if worst.met else "bad"),
        Figure("Mean wait", metrics.mean_wait, "duration", "over all calls"),
        Figure("Occupancy", metrics.utilization, "fraction", "of the time on duty"),
    ]
    if result.patience is not None:
        figures.append(Figure("Abandoned", metrics.p_abandon, "fraction"))
    return figures


def charts(result: StaffingResult, textbook: Sequence[float] = ()) -> list[Block]:
    """Staff, service and volume through time, and the service as a heat map."""
    rows = result.intervals
    times = [row.start for row in rows]
    targets = [parse_target(text).as_service_level() for text in result.targets]
    targets = [target for target in targets if target.within == result.within]
    rules = [Rule(f"Target {target.text}", y=target.limit) for target in targets]
    floor = max((target.limit for target in targets if not target.per_day), default=None)
    aim = max((target.limit for target in targets), default=None)
    levels = [row.service_level if row.volume else None for row in rows]
    service = [Series("This plan" if textbook else "Service level", levels)]
    misses = [
        level if row.volume and level < (floor or 0) else None for level, row in zip(textbook, rows, strict=False)
    ]
    if any(level is not None for level in misses):
        service.append(Series("Where the textbook plan misses", misses, "points"))
    answered = f"Answered in {format_duration(result.within)}"
    caption = _DAILY if any(target.per_day for target in targets) else ""
    volume = [Series("Offered", [row.volume for row in rows], "area")]
    return [
        *cover.charts(result),
        Chart("Service level", times, "Time", "time", answered, "fraction", service, rules, caption=caption),
        Chart("Volume", times, "Time", "time", f"Calls per {format_duration(result.interval)}", "number", volume),
        HeatMap("Service level by day and time", times, levels, "fraction", floor, target=aim),
    ]


def summary_tables(result: StaffingResult, costed: bool = False) -> list[Block]:
    """Each day, each target at its worst, and the service with more calls."""
    staff = [Column("scheduled_hours", "Hours"), Column("peak_staff", "Most at once", "count")]
    if costed:
        staff = [
            Column("shifts", "Shifts", "count"),
            Column("paid_hours", "Paid hours"),
            Column("cost", "Cost", "cost"),
        ]
    days = [Column("date", "Day", "date"), Column("volume", "Calls", "count"), *staff, *_service_columns(result)]
    stress = [
        Column("volume", "Volume", "fraction"),
        _SERVICE[0],
        Column("worst_interval", "Worst interval", "fraction", coarse=True),
        _SERVICE[1],
        Column("missed_intervals", "Intervals missed", "count"),
        Column("missed_days", "Days missed", "count"),
    ]
    return [
        table_of("days", "Days", days, result.days, brief=True),
        *([_checks(result)] if result.checks else []),
        table_of("sensitivity", "If more calls come", stress[: 6 if result.targets else 4], result.sensitivity),
    ]


def interval_table(result: StaffingResult) -> TableBlock:
    """Every interval. The terminal shows it only when it is short and there are no shifts to show."""
    demand = [Column("start", "Start", "time"), Column("volume", "Calls"), Column("aht", "Handle time", "duration")]
    columns = [*demand, *cover.columns(result), *_service_columns(result)]
    cells = (vars(row) | cover.balance(row, result) for row in result.intervals)
    rows = [[cell[column.key] for column in columns] for cell in cells]
    return TableBlock("intervals", "Intervals", columns, rows, brief=result.kind != "plan" and len(result.days) == 1)


def inputs(result: StaffingResult, *more: tuple[str, Value, Unit]) -> TableBlock:
    """What the answer rests on, for a reader who has the report and not the job. Unset inputs are left out."""
    rows: list[list[Value]] = [
        [name, Quantity(format_value(value, unit), value, unit) if isinstance(value, int | float) else value]
        for name, value, unit in (*_inputs(result), *more)
        if value is not None
    ]
    return TableBlock("inputs", "Inputs", [Column("input", "Input", "text"), Column("value", "Value", "text")], rows)


def _inputs(result: StaffingResult) -> Iterator[tuple[str, Value, Unit]]:
    calls = sum(row.volume for row in result.intervals)
    work = sum(row.volume * row.aht for row in result.intervals)
    yield "Forecast", result.source, "text"
    yield "Queue", result.queue, "text"
    yield "Targets", ", ".join(result.targets) or None, "text"
    yield "Calls", round(calls), "count"
    yield "Interval", result.interval, "duration"
    yield "Mean handle time", work / calls if calls else None, "duration"
    yield "Shrinkage", result.shrinkage, "fraction"
    yield "Mean patience", result.patience or "nobody hangs up", "duration"
    yield "Chats per agent", result.concurrency if result.concurrency > 1 else None, "count"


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
