"""Traffic matrices from a table of demands, or from an SNDlib file."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.errors import InvalidError, TooLargeError, nearest, quoted, shown
from planner.tables.cells import Column
from planner.tables.columns import Columns, warn_unused
from planner.tables.names import key, split_unit
from planner.tables.outliers import lone_outlier, question_outlier
from planner.tables.source import Source
from planner.tables.table import Table, read_table
from planner.telecom.backbone.topology import Demands, Topology
from planner.telecom.reading import quantities
from planner.telecom.reading.graphml import is_graphml
from planner.telecom.reading.headings import DEMAND_HEADER, DEMANDS, columns_of, in_order
from planner.telecom.reading.quantities import Reading
from planner.telecom.reading.rate_units import unit_in
from planner.telecom.reading.sndlib import is_sndlib, read_sndlib
from planner.units import counted, format_bitrate

MAX_RATES = 20_000_000


def read_demands(source: Source, topology: Topology, reading: Reading) -> tuple[Demands, list[str]]:
    """The demands, and notes on how they were read."""
    nodes = {quantities.folded(name): number for number, name in enumerate(topology.nodes)}
    if is_sndlib(source):
        return _from_sndlib(source, topology, nodes, reading)
    if is_graphml(source):
        raise InvalidError(
            f"demands: {source.name} is a graph, which holds links. Give a table of from, to and rate.", field="demands"
        )
    table = read_table(source, vocabulary=DEMAND_HEADER)
    if _is_matrix(table, nodes):
        return _from_matrix(table, topology, nodes, reading), table.notes
    table = in_order(table, ["from", "to", "rate"])
    columns = _columns(table)
    starts = columns.require("from", what="where each demand starts", field="demands")
    ends = columns.require("to", what="where each demand ends", field="demands")
    rate = columns.require("rate", what="the rate of each demand", field="demands")
    columns.note_unused()
    values = quantities.rates(rate, reading, "demands")
    rate.refuse(np.isnan(values), "should be a rate. Write 0 for no traffic, or remove the row.")
    if warning := question_outlier(rate, values, "the size of the links that it crosses"):
        table.origin.note(warning)
    moments, times = _times([columns[role] for role in ("date", "time") if role in columns], len(table))
    sources = _numbered(starts, topology, nodes)
    targets = _numbered(ends, topology, nodes)
    _warn_of_unused(columns, pd.DataFrame({"from": sources, "to": targets, "time": moments}))
    return _gathered(table.name, sources, targets, values, moments, times, table.notes), table.notes


def _from_sndlib(
    source: Source, topology: Topology, nodes: dict[str, int], reading: Reading
) -> tuple[Demands, list[str]]:
    file = read_sndlib(source, "demands", reading.unit.bits if reading.unit else None)
    if unknown := [name for *ends, _ in file.demands for name in ends if quantities.folded(name) not in nodes]:
        name = unknown[0]
        raise InvalidError(f"demands: {shown(name)} in {source.name} {_unknown(name, topology)}", field="demands")
    pairs = np.array([[nodes[quantities.folded(name)] for name in ends] for *ends, _ in file.demands], np.int64)
    values = np.array([rate for *_, rate in file.demands])
    notes = [*file.demand_notes, *_question_largest(values, pairs.reshape(-1, 2), topology)]
    sources, targets = pairs.reshape(-1, 2).T
    return _gathered(source.name, sources, targets, values, np.zeros_like(sources), (None,), notes), notes


def _is_matrix(table: Table, nodes: dict[str, int]) -> bool:
    """Whether the rows are sources and the other columns are destinations."""
    return len(table.columns) > 2 and all(quantities.folded(heading) in nodes for heading in table.headings[1:])


def _from_matrix(table: Table, topology: Topology, nodes: dict[str, int], reading: Reading) -> Demands:
    first, *others = table.columns
    inner = Reading(unit_in(first.heading) or reading.unit, reading.decimal, units_in_headings=False)
    values = np.concatenate([quantities.rates(column, inner, "demands") for column in others])
    sources = np.tile(_numbered(first, topology, nodes), len(others))
    targets = np.repeat([nodes[quantities.folded(column.heading)] for column in others], len(table))
    table.origin.note(f"Read {table.name} as a matrix, with traffic going from each row to each column.")
    table.notes.extend(_question_largest(values, np.column_stack([sources, targets]), topology))
    given = values > 0
    one_time = np.zeros_like(sources[given])
    return _gathered(table.name, sources[given], targets[given], values[given], one_time, (None,), table.notes)


def _question_largest(rates: Floats, ends: Ints, topology: Topology) -> list[str]:
    """A warning of one demand that dwarfs the rest, where they are not the cells of one column."""
    if (position := lone_outlier(rates)) is None:
        return []
    source, target = (topology.nodes[node] for node in ends[position])
    return [
        f"Warning: the demand from {source} to {target}, {format_bitrate(rates[position])}, is far above every "
        "other, and decides the size of the links that it crosses. Check it."
    ]


def _columns(table: Table) -> Columns:
    """The rate is the column headed so, or else the one with a unit of traffic, or else the best named."""
    columns = columns_of(table, DEMANDS)
    named = columns.get("rate")
    if named and key(split_unit(named.heading)[0]) == "rate":
        return columns
    with_unit = [each for each in table.columns if (each is named or each in columns.unused) and unit_in(each.heading)]
    if len(with_unit) > 1:
        raise InvalidError(
            f"demands: {table.name} has several columns of traffic: {quoted(each.heading for each in with_unit)}. "
            "Keep one, with a row for each time, or head the right one like 'rate (Mbit/s)'.",
            field="demands",
        )
    return replace(columns, by_role=columns.by_role | {"rate": with_unit[0]}) if with_unit else columns


def _warn_of_unused(columns: Columns, rows: pd.DataFrame) -> None:
    """Name a column that holds other rates, or that tells apart rows which are added together."""
    repeats = rows.duplicated().sum()
    for column in columns.unused:
        if unit_in(column.heading) or column in columns.resembling("rate"):
            warn_unused(column, "the traffic to size for", f"remove {shown(columns['rate'].heading, 40)}")
        elif repeats and rows.assign(other=column.texts()).duplicated().sum() < repeats:
            remedy = "head it 'time', so that rows at different times are not added"
            warn_unused(column, "the time of each demand", remedy)


def _times(when: list[Column], rows: int) -> tuple[Ints, tuple[str | None, ...]]:
    """Each row's time by number. Times are only labels, so they are kept as written."""
    when = [column.filled_down() for column in when if not column.blank.all()]
    if not when:
        return np.zeros(rows, np.int64), (None,)
    for column in when:
        column.refuse(column.blank, "should say at what time this demand applies.")
    written = when[0].texts() if len(when) == 1 else when[0].texts() + " " + when[1].texts()
    moments, labels = pd.factorize(written)
    return moments.astype(np.int64), tuple(label[:100] for label in labels)


def _numbered(column: Column, topology: Topology, nodes: dict[str, int]) -> Ints:
    codes, names = pd.factorize(quantities.node_names(column).texts())
    numbers = np.array([nodes.get(quantities.folded(name), -1) for name in names], np.int64)[codes]
    if (numbers < 0).any():
        position = int(numbers.argmin())
        raise column.fault(position, _unknown(column.text(position), topology))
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
