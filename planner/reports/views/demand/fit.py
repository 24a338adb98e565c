"""The report of a call log's fit."""

from planner.jobs.demand.fit import FitResult, SurvivalPoint
from planner.reports.document import Block, Chart, Column, Figure, HeatMap, Report, Series, TableBlock, table_of
from planner.units import DAY, format_duration

_MEASURES = {
    "poisson_arrivals": "Arrivals: variance over mean",
    "exponential_service": "Handle time: squared CV",
    "exponential_patience": "Patience: Weibull shape",
}


def view(result: FitResult) -> Report:
    blocks = [_checks(result), _volume(result)]
    if result.service_curve:
        blocks.append(
            _curve("Handle times", "Calls that last longer", result.service_curve, result.service_distribution)
        )
    if result.patience_curve:
        blocks.append(_curve("Patience", "Callers who would wait longer", result.patience_curve, None))
    if result.service_families:
        blocks.append(_families(result))
    return Report("Call log", result.summary, _figures(result), [*blocks, _intervals(result)])


def _figures(result: FitResult) -> list[Figure]:
    figures = [
        Figure("Offered", result.offered, "count"),
        Figure("Gave up", result.abandoned, "count", f"{result.abandoned / result.offered:.1%} of offered"),
    ]
    if result.aht is not None:
        figures.append(Figure("Mean handle time", result.aht, "duration", f"squared CV {result.service_scv:.2f}"))
    if result.patience_low is not None and result.patience_high is not None:
        note = f"95% interval {format_duration(result.patience_low)} to {format_duration(result.patience_high)}"
        figures.append(Figure("Mean patience", result.patience, "duration", note))
    if result.redial is not None:
        when = f", after {format_duration(round(result.redial_after))}" if result.redial_after else ""
        figures.append(Figure("Redial", result.redial, "fraction", f"of those who give up{when}"))
    return figures


def _checks(result: FitResult) -> Block:
    columns = [
        Column("name", "Measure", "text"),
        Column("value", "Value"),
        Column("holds", "Holds", "text"),
        Column("verdict", "Verdict", "text"),
    ]
    rows = [[_MEASURES[check.name], check.value, check.holds, check.verdict] for check in result.checks]
    caption = "Each value is 1 where the Erlang models are exactly right."
    return TableBlock("checks", "Assumptions", columns, rows, brief=True, caption=caption)


def _volume(result: FitResult) -> Block:
    starts = [row.start for row in result.intervals]
    volumes = [row.volume for row in result.intervals]
    if result.interval < DAY and 3 < len({start.date() for start in starts}) <= 62:
        return HeatMap("Calls offered", starts, volumes, "count")
    return Chart("Calls offered", starts, "Interval", "time", "Calls", "count", [Series("Offered", volumes, "step")])


def _curve(title: str, label: str, points: list[SurvivalPoint], family: str | None) -> Block:
    series = [
        Series("In the log", [point.observed for point in points]),
        Series("Exponential", [point.exponential for point in points]),
    ]
    if family:
        series.append(Series(family.title(), [point.fitted for point in points]))
    return Chart(title, [point.time for point in points], "Time", "duration", label, "fraction", series)


def _families(result: FitResult) -> Block:
    columns = [Column("name", "Distribution", "text"), Column("distance", "Largest gap", "fraction")]
    rows: list[list[str | float]] = [
        [family.name, family.distance] for family in sorted(result.service_families, key=lambda each: each.distance)
    ]
    caption = "The largest gap between each distribution function and that of the log."
    return TableBlock("service_families", "Distributions of handle time", columns, rows, caption=caption)


def _intervals(result: FitResult) -> Block:
    columns = [
        Column("start", "Start", "time"),
        Column("volume", "Offered", "count"),
        Column("abandoned", "Gave up", "count"),
    ]
    if result.aht is not None:
        columns.append(Column("aht", "Handle time", "duration"))
    return table_of("intervals", "Intervals", columns, result.intervals)
