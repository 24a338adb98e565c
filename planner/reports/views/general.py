"""The report for a result whose kind has no view of its own."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any

from planner.jobs.base import Result
from planner.queueing.targets import PERCENTILE, SHARES, TIMES
from planner.reports.document import Column, Figure, Report, Table, Unit, Value

_UNITS: dict[str, Unit] = {
    **dict.fromkeys((*SHARES, "service_level"), "fraction"),
    **dict.fromkeys((*TIMES, "aht", "service", "patience", "interval"), "duration"),
    **dict.fromkeys(("arrivals", "throughput"), "rate"),
    **dict.fromkeys(("capacity", "traffic"), "bitrate"),
    **dict.fromkeys(("cost", "lower_bound", "cost_per_hour"), "cost"),
}


def view(result: Result) -> Report:
    """Single values become figures, and lists become tables."""
    figures, tables = [], []
    for key, value in _flat(result.model_dump(exclude={"kind", "summary", "notes"})):
        if isinstance(value, list | tuple):
            tables += [_table(key, list(value))] if value else []
        elif value is not None:
            figures.append(Figure(_title(key), value, _unit(key, value)))
    return Report(result.kind.capitalize(), result.summary, figures, tables)


def _flat(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _table(name: str, items: list[Any]) -> Table:
    rows = [dict(_flat(item)) if isinstance(item, Mapping) else {"value": item} for item in items]
    samples = {key: value for row in rows for key, value in row.items() if value is not None}
    columns = [Column(key, _title(key), _unit(key, value)) for key, value in samples.items()]
    cells = [[_cell(row.get(key)) for key in samples] for row in rows]
    return Table(name, _title(name), columns, cells, brief=len(rows) <= 12)


def _cell(value: Any) -> Value:
    if isinstance(value, Mapping):
        return " ".join(str(_cell(item)) for item in value.values())
    if isinstance(value, list | tuple):
        return ", ".join(str(_cell(item)) for item in value)
    cell: Value = value
    return cell


def _title(key: str) -> str:
    return key.removeprefix("metrics.").replace("_", " ").replace(".", ": ").capitalize()


def _unit(key: str, value: object) -> Unit:
    if isinstance(value, date):
        return "time" if isinstance(value, datetime) else "date"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "text"
    name = key.rpartition(".")[2]
    return "duration" if PERCENTILE.fullmatch(name) else _UNITS.get(name, "number")
