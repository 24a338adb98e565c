"""Traffic matrices from a table of demands, or from an SNDlib file."""

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.errors import InvalidError, TooLargeError, nearest, quoted, shown
from planner.tables.cells import Column
from planner.tables.source import Source
from planner.tables.table import Table, read_table
from planner.telecom.backbone.topology import Demands, Topology
from planner.telecom.reading import columns
from planner.telecom.reading.columns import END_HEADINGS, FROM, TO, Reading
from planner.telecom.reading.rate_units import unit_in
from planner.telecom.reading.sndlib import is_sndlib, read_sndlib
from planner.units import counted

MAX_RATES = 20_000_000
_RATE = ("rate", "traffic", "demand", "bandwidth", "load", "volume", "value", "throughput")
_DATE = ("date", "day")
_TIME = ("time", "timestamp", "datetime", "date time", "start", "period", "hour", "interval", "scenario", "matrix")


def read_demands(source: Source, topology: Topology, reading: Reading) -> tuple[Demands, list[str]]:
    """The demands, and notes on how they were read."""
    nodes = {columns.folded(name): number for number, name in enumerate(topology.nodes)}
    if is_sndlib(source):
        return _from_sndlib(source, topology, nodes, reading)
    table = read_table(source, [*END_HEADINGS, *_RATE, *_DATE, *_TIME])
    if _is_matrix(table, nodes):
        return _from_matrix(table, topology, nodes, reading), table.notes
    table = columns.in_order(table, "from", "to", "rate")
    starts = table.require(*FROM, what="where each demand starts", field="demands")
    ends = table.require(*TO, what="where each demand ends", field="demands")
    when = [column for column in (table.find(*_DATE), table.find(*_TIME)) if column]
    rate = _rate_column(table, [starts, ends, *when])
    columns.note_unused(table, [starts, ends, rate, *when])
    values = columns.rates(rate, reading, "demands")
    rate.refuse(np.isnan(values), "should be a rate. Write 0 for no traffic, or remove the row.")
    moments, times = _times(when, len(table))
    sources, targets = (_numbered(column, topology, nodes) for column in (starts, ends))
    return _gathered(table.name, sources, targets, values, moments, times, table.notes), table.notes


def _from_sndlib(
    source: Source, topology: Topology, nodes: dict[str, int], reading: Reading
) -> tuple[Demands, list[str]]:
    file = read_sndlib(source, "demands", reading.unit.bits if reading.unit else None)
    for name in (name for *ends, _ in file.demands for name in ends if columns.folded(name) not in nodes):
        raise InvalidError(f"demands: {shown(name)} in {source.name} {_unknown(name, topology)}", field="demands")
    pairs = np.array([[nodes[columns.folded(name)] for name in ends] for *ends, _ in file.demands], np.int64)
    values, notes = np.array([rate for *_, rate in file.demands]), list(file.demand_notes)
    sources, targets = pairs.reshape(-1, 2).T
    return _gathered(source.name, sources, targets, values, np.zeros_like(sources), (None,), notes), notes


def _is_matrix(table: Table, nodes: dict[str, int]) -> bool:
    """Whether the rows are sources and the other columns are destinations."""
    return len(table.columns) > 2 and all(columns.folded(heading) in nodes for heading in table.headings[1:])


def _from_matrix(table: Table, topology: Topology, nodes: dict[str, int], reading: Reading) -> Demands:
    first, *others = table.columns
    inner = Reading(unit_in(first.heading) or reading.unit, reading.decimal, units_in_headings=False)
    values = np.concatenate([columns.rates(column, inner, "demands") for column in others])
    sources = np.tile(_numbered(first, topology, nodes), len(others))
    targets = np.repeat([nodes[columns.folded(column.heading)] for column in others], len(table))
    table.origin.note(f"Read {table.name} as a matrix, with traffic going from each row to each column.")
    given = values > 0
    return _gathered(
        table.name, sources[given], targets[given], values[given], 0 * sources[given], (None,), table.notes
    )


def _rate_column(table: Table, taken: list[Column]) -> Column:
    left = [column for column in table.columns if column not in taken]
    with_unit = [column for column in left if unit_in(column.heading)]
    if len(with_unit) > 1 and not table.find("rate"):
        raise InvalidError(
            f"demands: {table.name} has several columns of traffic: {quoted(each.heading for each in with_unit)}. "
            "Keep one, with a row for each time, or head the right one 'rate'.",
            field="demands",
        )
    found = table.find("rate") or (with_unit[0] if with_unit else columns.starting(table, *_RATE))
    return found or table.require("rate", what="the rate of each demand", field="demands")


def _times(when: list[Column], rows: int) -> tuple[Ints, tuple[str | None, ...]]:
    """Each row's time by number. Times are only labels, so they are kept as written."""
    when = [column.filled_down() for column in when if not column.blank.all()]
    if not when:
        return np.zeros(rows, np.int64), (None,)
    for column in when:
        column.refuse(column.blank, "should say at what time this demand applies.")
    moments, labels = pd.factorize(when[0].texts() if len(when) == 1 else when[0].texts() + " " + when[1].texts())
    return moments.astype(np.int64), tuple(label[:100] for label in labels)


def _numbered(column: Column, topology: Topology, nodes: dict[str, int]) -> Ints:
    codes, names = pd.factorize(columns.node_names(column).texts())
    numbers = np.array([nodes.get(columns.folded(name), -1) for name in names], np.int64)[codes]
    if (numbers < 0).any():
        raise column.fault(position := int(numbers.argmin()), _unknown(column.text(position), topology))
    return numbers


def _unknown(name: str, topology: Topology) -> str:
    lower = {node.lower(): node for node in topology.nodes}
    near = lower.get(nearest(name, lower) or "")
    return "is on no link. " + (f"Did you mean {near!r}?" if near else f"The nodes are {quoted(topology.nodes)}.")


def _gathered(
    name: str,
    sources: Ints,
    targets: Ints,
    values: Floats,
    moments: Ints,
    times: tuple[str | None, ...],
    notes: list[str],
) -> Demands:
    crossing = sources != targets
    if not (values[crossing] > 0).any():
        raise InvalidError(f"demands: {name} has no traffic between two different nodes.", field="demands")
    if local := int((values[~crossing] > 0).sum()):
        notes.append(f"Left out {counted(local, 'demand')} of {name} from a node to itself.")
    size = int(max(sources.max(), targets.max())) + 1
    demand, pairs = pd.factorize((sources * size + targets)[crossing])
    if len(pairs) * len(times) > MAX_RATES:
        raise TooLargeError(
            f"demands: {len(pairs):,} demands at {len(times):,} times is more than the limit of {MAX_RATES:,} rates.",
            field="demands",
        )
    cells = demand * len(times) + moments[crossing]
    if repeats := len(cells) - len(np.unique(cells)):
        notes.append(f"Added {counted(repeats, 'row')} of {name} to an earlier one with the same ends and time.")
    if len(times) > 1 and (absent := len(pairs) * len(times) - len(cells) + repeats):
        notes.append(f"{name} leaves out a demand at {counted(absent, 'time')} in all. It is zero there.")
    rates = np.bincount(cells, values[crossing], len(pairs) * len(times)).reshape(len(pairs), len(times))
    return Demands(pairs // size, pairs % size, rates.astype(float), times)
