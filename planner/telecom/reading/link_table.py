"""A topology from a table of links, or from an SNDlib file."""

from collections import Counter
from dataclasses import replace

import numpy as np

from planner.arrays import Floats
from planner.errors import InvalidError, TooLargeError, shown
from planner.tables.cells import Column
from planner.tables.numbers import numbers
from planner.tables.source import Source
from planner.tables.table import Table, read_table
from planner.telecom.backbone.topology import Link, Topology
from planner.telecom.reading import columns
from planner.telecom.reading.columns import END_HEADINGS, FROM, TO, Reading
from planner.telecom.reading.sndlib import is_sndlib, read_sndlib
from planner.units import counted

MAX_NODES = 300
MAX_LINKS = 600
_LIGHTEST, _HEAVIEST = 1e-3, 1e9
_WEIGHT = (
    *("weight", "metric", "igp metric", "igp weight", "ospf cost", "igp cost", "routing cost", "link weight"),
    *("peso", "gewicht", "poids"),
)
_DISTANCE = ("distance", "length", "km", "miles", "dist", "distancia", "entfernung")
_CAPACITY = (
    *("capacity", "installed", "installed capacity", "bandwidth", "speed", "current capacity"),
    *("capacidad", "capacidade", "kapazitat", "capacite"),
)


def read_topology(source: Source, reading: Reading) -> tuple[Topology, list[str]]:
    """The network, and notes on how it was read."""
    if is_sndlib(source):
        file = read_sndlib(source, "links", reading.unit.bits if reading.unit else None)
        topology, notes = Topology(tuple(file.links), file.positions), list(file.link_notes)
        _check_size(source.name, len(file.links), "links", MAX_LINKS)
    else:
        table = read_table(source, [*END_HEADINGS, *_WEIGHT, *_DISTANCE, *_CAPACITY])
        table = columns.in_order(table, "from", "to", "weight")
        _check_size(source.name, len(table), "links", 2 * MAX_LINKS)
        topology, notes = Topology(tuple(_links(table, reading))), table.notes
    _check(topology, source.name)
    if parallel := sum(count - 1 for count in Counter((link.source, link.target) for link in topology.links).values()):
        notes.append(
            f"{source.name} repeats {counted(parallel, 'link')}. Each repeat is a parallel link that fails apart."
        )
    return topology, notes


def _check_size(name: str, count: int, what: str, limit: int) -> None:
    if count > limit:
        most = MAX_LINKS if what == "links" else limit
        raise TooLargeError(f"links: {name} has {count:,} {what}, and the limit is {most:,}.", field="links")


def _check(topology: Topology, name: str) -> None:
    if not topology.links:
        raise InvalidError(f"links: {name} has no links.", field="links")
    _check_size(name, len(topology.links), "links", MAX_LINKS)
    _check_size(name, len(topology.nodes), "nodes", MAX_NODES)
    spellings: dict[str, str] = {}
    for node in topology.nodes:
        if (first := spellings.setdefault(columns.folded(node), node)) != node:
            raise InvalidError(
                f"links: {name} has both {shown(first)} and {shown(node)}. Spell one node one way.", field="links"
            )
    for number, link in enumerate(topology.links):
        if link.source == link.target or not _LIGHTEST <= link.weights[0] <= _HEAVIEST:
            rule = "joins a node to itself" if link.source == link.target else "needs a weight from 0.001 to 1e9"
            raise InvalidError(f"links: {topology.name(number)} in {name} {rule}.", field="links")


def _links(table: Table, reading: Reading) -> list[Link]:
    starts = columns.node_names(table.require(*FROM, what="the start of each link", field="links"))
    ends = columns.node_names(table.require(*TO, what="the end of each link", field="links"))
    ends.refuse(starts.texts() == ends.texts(), "is also where the link starts. A link joins two different nodes.")
    weight = table.find(*_WEIGHT, "cost")
    distance, capacity = columns.starting(table, *_DISTANCE), columns.starting(table, *_CAPACITY)
    columns.note_unused(table, [starts, ends, weight, distance, capacity])
    nothing = np.full(len(table), np.nan)
    lengths = columns.distances(distance, reading) if distance else nothing
    if distance and (unknown := int(np.isnan(lengths).sum())):
        table.origin.note(f"{table.name} gives no distance for {counted(unknown, 'link')}, which adds no delay there.")
    installed = columns.capacities(capacity, reading) if capacity else nothing
    rows = zip(starts.texts(), ends.texts(), _weights(table, weight, reading), lengths, installed, strict=True)
    links = [
        Link(start, end, (float(cost), float(cost)), _given(length), _given(speed) or None)
        for start, end, cost, length, speed in rows
    ]
    return _one_row_each(links, ends)


def _given(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _weights(table: Table, column: Column | None, reading: Reading) -> Floats:
    if column is None:
        table.origin.note(f"{table.name} has no column headed 'weight', so traffic takes the fewest hops.")
        return np.ones(len(table))
    if column is not table.find("weight"):
        table.origin.note(f"Used {shown(column.heading)} as the routing weight.")
    weights = numbers(column, reading.decimal)
    column.refuse(~((weights >= _LIGHTEST) & (weights <= _HEAVIEST)), "should be a weight from 0.001 to 1e9.")
    return weights


def _one_row_each(links: list[Link], ends: Column) -> list[Link]:
    """Routers list each link from both of its ends. Where every row has its reverse, each pair is one link."""
    pairs = Counter((link.source, link.target) for link in links)
    mirrored = np.array([pairs[link.target, link.source] > 0 for link in links])
    if not mirrored.any():
        return links
    if any(pairs[end, start] != count for (start, end), count in pairs.items()):
        raise ends.fault(
            mirrored.argmax(),
            "ends a link that is also listed the other way round, though not every link is. Links are full duplex: "
            "list each once, or list all of them both ways. Write parallel links the same way round.",
        )
    merged: list[Link] = []
    unpaired: dict[tuple[str, str], list[int]] = {}
    for row, link in enumerate(links):
        if not (waiting := unpaired.get((link.target, link.source))):
            unpaired.setdefault((link.source, link.target), []).append(len(merged))
            merged.append(link)
            continue
        first = merged[number := waiting.pop(0)]
        if (first.installed, first.distance) != (link.installed, link.distance):
            raise ends.fault(
                row, "ends a link whose capacity or distance differs the other way round. Make them agree."
            )
        merged[number] = replace(first, weights=(first.weights[0], link.weights[0]))
    ends.origin.note(f"{ends.origin.name} lists every link both ways, so each pair of rows is one full-duplex link.")
    return merged
