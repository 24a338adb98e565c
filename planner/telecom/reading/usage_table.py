"""A link's traffic over time, from a table with a time and a rate or an amount in each row."""

import numpy as np
from numpy.typing import NDArray

from planner.errors import InvalidError, quoted, shown
from planner.tables.cells import Column
from planner.tables.moments import moments
from planner.tables.names import words
from planner.tables.source import Source
from planner.tables.spelling import usual_kind
from planner.tables.table import Table, read_table
from planner.telecom.link.usage import Usage
from planner.telecom.reading import columns
from planner.telecom.reading.columns import Reading
from planner.telecom.reading.rate_units import unit_in
from planner.units import DAY, HOUR, counted, format_duration

_TIME = ("time", "timestamp", "start", "datetime", "date time", "date", "day")
_TRAFFIC = ("traffic", "rate", "volume", "throughput", "usage", "load", "bandwidth", "value")
_DIRECTIONS = (
    {"in", "inbound", "rx", "ingress", "received", "down"},
    {"out", "outbound", "tx", "egress", "sent", "up"},
)


def read_usage(
    source: Source, reading: Reading, time: str | None = None, traffic: str | None = None, order: str | None = None
) -> tuple[Usage, list[str]]:
    """The series, and notes on how it was read. `time` and `traffic` name columns where the headings do not."""
    table = read_table(source, [*_TIME, *_TRAFFIC], reading.sheet)
    when = [table.column(time, "columns.time")] if time else _time_columns(table)
    found = moments(when[0], when[1] if len(when) > 1 else None, order)
    when[0].refuse(np.isnat(found.wall), "should be a date and time.")
    times = found.wall
    if found.offset is not None:  # One offset throughout, so that a change of the clocks is no gap.
        times = times - ((found.offset - found.offset[-1]) * 1e6).astype("timedelta64[us]")
    interval = _interval(times, when[0])
    chosen = [table.column(traffic, "columns.traffic")] if traffic else _traffic_columns(table, when)
    directions = []
    for column in chosen:
        values, per_second = columns.amounts(column, reading, "traffic")
        if not per_second:
            _refuse_counter(column, values[np.argsort(times, kind="stable")])
            unit = unit_in(column.heading) or reading.unit
            table.origin.note(f"Read the traffic as {unit} carried in each {format_duration(interval)}.")
        directions.append(values if per_second else values / interval)
    rates = np.fmax.reduce(directions)
    if not np.nansum(rates):
        raise InvalidError(f"traffic: {table.name} has no traffic in {shown(chosen[0].heading)}.", field="traffic")
    kept = np.flatnonzero(~np.isnan(rates))
    kept = kept[np.argsort(times[kept], kind="stable")]
    span = (times.max() - times.min()) / np.timedelta64(1, "s")
    if (absent := round(span / interval) + 1 - len(kept)) > 0:
        table.origin.note(f"{table.name} has no figure for {counted(absent, 'interval')}, which are left out.")
    return Usage(times[kept], rates[kept], interval), table.notes


def _time_columns(table: Table) -> list[Column]:
    kinds = {kind: column for column in reversed(table.columns) for kind in [usual_kind(column.sample())]}
    if "stamp" not in kinds and "date" in kinds and "clock" in kinds:
        return [kinds["date"], kinds["clock"]]
    found = kinds.get("stamp") or kinds.get("date") or (None if table.headed else table.columns[0])
    return [found or table.require(*_TIME, what="the date and time", field="columns.time")]


def _interval(times: NDArray[np.datetime64], column: Column) -> float:
    distinct, first = np.unique(times, return_index=True)
    if len(distinct) < 2:
        raise column.fault(0, "is the only time. A series needs two or more; or else give traffic as one rate.")
    steps = np.diff(distinct) / np.timedelta64(1, "s")
    interval = float(np.sort(steps)[(len(steps) - 1) // 2])
    # An hour a year comes twice, when the clocks go back. More repeats than that are several links in one table.
    if len(times) - len(distinct) > len(times) // 20 + HOUR / interval * (len(times) * interval > DAY):
        repeated = np.ones(len(times), bool)
        repeated[first] = False
        raise column.fault(repeated.argmax(), "comes more than once, as other times do. Keep the rows of one link.")
    return interval


def _traffic_columns(table: Table, when: list[Column]) -> list[Column]:
    left = [each for each in table.columns if each not in when and any(text[:1].isdecimal() for text in each.sample())]
    left = [column for column in left if unit_in(column.heading)] or left
    ways = [[column for column in left if names & set(words(column.heading))] for names in _DIRECTIONS]
    if len(left) == 2 and [len(way) for way in ways] == [1, 1] and ways[0] != ways[1]:
        table.origin.note(f"Took the busier of {quoted(column.heading for column in left)} at each time.")
        return left
    if len(left) == 1:
        return left
    if named := table.find(*_TRAFFIC):
        table.origin.note(f"Took {shown(named.heading)} as the traffic.")
        return [named]
    raise InvalidError(
        f"columns.traffic: cannot tell which column of {table.name} holds the traffic. "
        f"Name one of {quoted(table.headings)}.",
        field="columns.traffic",
        headings=table.first_headings,
    )


def _refuse_counter(column: Column, amounts: NDArray[np.float64]) -> None:
    steps = np.diff(amounts[~np.isnan(amounts)])
    if len(steps) >= 20 and np.mean(steps > 0) > 0.95:
        raise InvalidError(
            f"traffic: {shown(column.heading)} in {column.origin.name} rises in nearly every row, as a running "
            "counter does. Give the amount carried in each interval, or a rate.",
            field="traffic",
        )
