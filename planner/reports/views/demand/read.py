"""How a forecast file was read: its columns, its shape over time, and its intervals."""

from collections import defaultdict
from datetime import date

from planner.demand.reading.options import ROLES
from planner.jobs.demand.read import ReadResult
from planner.jobs.rows import by_column
from planner.reports.document import Block, Chart, Column, Figure, HeatMap, Report, Series, TableBlock
from planner.units import DAY, format_duration

_MOST_POINTS = 3_000


def view(result: ReadResult) -> Report:
    length = f"a {result.period}" if result.period else format_duration(result.interval)
    figures = [
        Figure("Intervals", len(result.intervals), "count", f"of {length}"),
        Figure("Volume", result.volume, "count"),
    ]
    if result.aht is not None:
        figures.append(Figure("Mean handle time", result.aht, "duration"))
    if result.filled:
        figures.append(Figure("Filled in", result.filled, "count", "intervals with no data", "bad"))
    return Report("How the forecast was read", result.summary, figures, [*_charts(result), *_tables(result)])


def _charts(result: ReadResult) -> list[Block]:
    rows = result.intervals
    if len(rows) > _MOST_POINTS or result.interval >= DAY:
        days: dict[date, float] = defaultdict(float)
        for batch in by_column(rows, dict).batches():
            for start, volume in zip(batch["start"], batch["volume"], strict=True):
                days[start.date()] += volume
        series = Series("Volume", list(days.values()), "bar" if len(days) <= 100 else "line")
        period = result.period or "day"
        return [Chart(f"Volume by {period}", list(days), period.title(), "date", "Volume", "number", [series])]
    starts = [row.start for row in rows]
    volumes = [row.volume for row in rows]
    label = f"Volume per {format_duration(result.interval)}"
    charts: list[Block] = [
        Chart("Volume", starts, "Time", "time", label, "number", [Series("Volume", volumes, "step")])
    ]
    if rows[0].aht is not None:
        series = Series("Handle time", [row.aht for row in rows], "step")
        charts.append(Chart("Handle time", starts, "Time", "time", "Mean handle time", "duration", [series]))
    if (starts[-1] - starts[0]).days >= 2:
        charts.append(HeatMap("Volume by day and time", starts, volumes, "number"))
    return charts


def _tables(result: ReadResult) -> list[Block]:
    uses = TableBlock(
        "columns",
        "Columns",
        [
            Column("heading", "Heading", "text"),
            Column("example", "First value", "text"),
            Column("role", "Role", "text"),
            Column("meaning", "Read as", "text"),
        ],
        [(each.heading, each.example, each.role, ROLES.get(each.role or "", "not used")) for each in result.columns],
        brief=True,
    )
    columns = [Column("start", "Start", "time"), Column("volume", "Volume"), Column("aht", "Handle time", "duration")]
    width = 2 if result.intervals[0].aht is None else 3
    rows = by_column(result.intervals, lambda start, volume, aht: (start, volume, aht)[:width])
    return [
        *([uses] if result.columns else []),
        TableBlock("intervals", "Intervals", columns[:width], rows, brief=True),
    ]
