"""The parts of a report that plan, staff and evaluate share."""

from collections.abc import Sequence

from planner.jobs.base import Output
from planner.jobs.staffing_result import StaffingResult
from planner.queueing.targets import TIMES, parse_target
from planner.reports.document import Block, Chart, Column, Figure, HeatMap, Report, Rule, Series, Table, Value
from planner.reports.formatting import format_day, format_value
from planner.units import format_duration

_SERVICE = (
    Column("service_level", "Service level", "fraction"),
    Column("mean_wait", "Mean wait", "duration"),
    Column("utilization", "Occupancy", "fraction"),
    Column("p_abandon", "Abandoned", "fraction"),
    Column("met", "Targets met", "text"),
)


def table_of(name: str, title: str, columns: Sequence[Column], rows: Sequence[Output], brief: bool = False) -> Table:
    """A table of the rows' fields that the columns name."""
    return Table(name, title, columns, [[getattr(row, column.key) for column in columns] for row in rows], brief)


def view(result: StaffingResult, title: str) -> Report:
    """The report of a staffing with no shifts."""
    figures = [
        Figure("Scheduled hours", result.scheduled_hours),
        Figure("Most at once", max(day.peak_staff for day in result.days), "count", "people scheduled"),
        *service_figures(result),
    ]
    return Report(title, result.summary, figures, [*charts(result), *summary_tables(result), interval_table(result)])


def service_figures(result: StaffingResult) -> list[Figure]:
    """The service overall and at its worst."""
    worst, metrics = min(result.intervals, key=lambda row: row.service_level), result.metrics
    when = f"{format_day(worst.start)} {worst.start:%H:%M}"
    tone = "plain" if not result.targets else "good" if result.met else "bad"
    figures = [
        Figure(
            "Service level", metrics.service_level, "fraction", f"answered in {format_duration(result.within)}", tone
        ),
        Figure("Worst interval", worst.service_level, "fraction", when, "plain" if worst.met else "bad"),
        Figure("Mean wait", metrics.mean_wait, "duration"),
        Figure("Occupancy", metrics.utilization, "fraction"),
    ]
    return figures + [Figure("Abandoned", metrics.p_abandon, "fraction")] * (result.patience is not None)


def charts(result: StaffingResult, textbook: Sequence[float] | None = None) -> list[Block]:
    """Staff, service and volume through time, and the service as a heat map."""
    rows, times = result.intervals, [row.start for row in result.intervals]
    staff = [Series("On duty", [row.on_duty for row in rows], "area")]
    if result.targets:
        staff.append(Series("Required (steady-state Erlang)", [row.required for row in rows], "step"))
    if result.shrinkage:
        staff.append(Series("Scheduled", [row.scheduled for row in rows], "step"))
    levels = [row.service_level if row.volume else None for row in rows]
    service = [Series("This plan" if textbook else "Service level", levels)]
    if textbook:
        service.append(
            Series("Textbook plan", [level if row.volume else None for level, row in zip(textbook, rows, strict=False)])
        )
    targets = [target for target in map(parse_target, result.targets) if target.within == result.within]
    rules = [Rule(target.text, y=target.limit) for target in targets]
    floor = max((target.limit for target in targets if not target.per_day), default=None)
    within, step = format_duration(result.within), format_duration(result.interval)
    volume = [Series("Offered", [row.volume for row in rows], "area")]
    return [
        Chart("Service level", times, "Time", "time", f"Answered in {within}", "fraction", service, rules),
        Chart("Staff", times, "Time", "time", "People", "count", staff),
        Chart("Volume", times, "Time", "time", f"Calls per {step}", "number", volume),
        HeatMap("Service level by day and time", times, levels, "fraction", floor),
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
        Column("worst_interval", "Worst interval", "fraction"),
        _SERVICE[1],
        Column("missed_intervals", "Intervals missed", "count"),
        Column("missed_days", "Days with a miss", "count"),
    ]
    return [
        table_of("days", "Days", days, result.days, brief=True),
        *([_checks(result)] if result.checks else []),
        table_of("sensitivity", "If more calls come", stress[: 6 if result.targets else 4], result.sensitivity),
    ]


def interval_table(result: StaffingResult) -> Table:
    """Every interval. The terminal shows it only when it is short and there are no shifts to show."""
    columns = [
        Column("start", "Start", "time"),
        Column("volume", "Calls"),
        Column("aht", "Handle time", "duration"),
        *[Column("required", "Required", "count")] * bool(result.targets),
        Column("scheduled", "Scheduled", "count"),
        Column("on_duty", "On duty", "count"),
        *_service_columns(result),
    ]
    return table_of(
        "intervals", "Intervals", columns, result.intervals, result.kind != "plan" and len(result.days) == 1
    )


def _service_columns(result: StaffingResult) -> list[Column]:
    hidden = {"p_abandon": result.patience is None, "met": not result.targets}
    return [column for column in _SERVICE if not hidden.get(column.key)]


def _checks(result: StaffingResult) -> Table:
    rows: list[list[Value]] = [
        [
            check.target,
            format_value(check.worst, "duration" if check.metric in TIMES else "fraction"),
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
    return Table("checks", "Targets, played out", [*columns, Column("missed", "Times missed", "count")], rows)
