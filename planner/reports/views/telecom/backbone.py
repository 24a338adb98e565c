"""The report for a network."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from planner.arrays import Floats
from planner.jobs.base import Output
from planner.jobs.telecom.backbone.result import NetworkResult
from planner.reports.document import Block, Column, Edge, Figure, Node, Report, TableBlock, Topology
from planner.reports.views.telecom.targets import target_table
from planner.units import format_bitrate, format_fraction

_ENDS = (Column("from", "From", "text"), Column("to", "To", "text"))
_WHEN = (Column("failure", "Link down", "text"), Column("time", "Time", "text"))
_CAPACITIES = (
    Column("installed", "Installed", "bitrate"),
    Column("capacity", "Capacity", "bitrate"),
    Column("cost", "Cost", "cost"),
    Column("utilization", "Worst utilization", "fraction"),
    Column("places", "Buffer in packets", "count"),
    Column("drain_time", "Drain time", "duration"),
)
_WORST_CASES = (
    Column("normal_utilization", "With all up", "fraction"),
    Column("load", "Worst load", "bitrate"),
    Column("towards", "Towards", "text"),
    *_WHEN,
)
_BINDING = (
    Column("binding", "A size down would miss", "text"),
    Column("binding_failure", "With this link down", "text"),
    Column("binding_time", "At", "text"),
)


def view(result: NetworkResult) -> Report:
    links = result.links
    capacities = [column for column in _CAPACITIES if column.key != "cost" or result.status != "analyzed"]
    blocks: list[Block] = [
        _topology(result),
        *target_table(result.targets),
        _table("links", "Links", links, capacities, brief=True),
    ]
    if bound := [link for link in links if link.binding]:
        caption = "Why each link is no smaller. Links that have their smallest option are left out."
        blocks.append(_table("binding", "Binding failures", bound, _BINDING, caption=caption))
    blocks.append(_table("worst_cases", "Heaviest load on each link", links, _WORST_CASES))
    if result.unprotected:
        cut = [Column("demands", "Demands cut off", "count"), Column("traffic", "Their traffic", "bitrate")]
        blocks.append(
            _table("unprotected", "Links whose failure cuts the network", result.unprotected, cut, brief=True)
        )
    delays = [Column("rate", "Highest rate", "bitrate"), Column("mean_sojourn", "Worst mean delay", "duration"), *_WHEN]
    blocks.append(_table("demands", "Demands, slowest first", result.demands, delays))
    return Report("Network", result.summary, list(_figures(result)), blocks)


def _figures(result: NetworkResult) -> Iterator[Figure]:
    if result.status != "analyzed":
        bound_note = "proven the least" if result.status == "optimal" else f"none is below {result.lower_bound:,.6g}"
        yield Figure("Cost", result.cost, "cost", bound_note)
        yield Figure(
            "Links to buy",
            sum(link.capacity != link.installed for link in result.links),
            "count",
            f"of {len(result.links)}",
        )
    worst = max(link.utilization for link in result.links)
    missed = worst > 1 or any(check.metric == "utilization" and not check.met for check in result.targets)
    yield Figure("Worst utilization", worst, "fraction", tone="bad" if missed else "plain")
    if result.times > 1:
        yield Figure("Times checked", result.times, "count")
    if result.failures:
        yield Figure("Failures checked", result.failures, "count", f"{len(result.unprotected)} unprotected")


def _table(
    name: str, title: str, rows: Sequence[Output], columns: Sequence[Column], *, brief: bool = False, caption: str = ""
) -> TableBlock:
    """The rows, without the columns that are empty in all of them."""
    records = [row.model_dump() for row in rows]
    kept = [column for column in (*_ENDS, *columns) if any(record[column.key] is not None for record in records)]
    return TableBlock(
        name, title, kept, [[record[column.key] for column in kept] for record in records], brief, caption
    )


def _topology(result: NetworkResult) -> Topology:
    points = _positions(result)
    points -= points.min(axis=0)
    spans = points.max(axis=0)
    points = np.where(spans > 1e-3 * spans.max(), points / np.maximum(spans, 1e-300), 0.5)
    bridges = {(row.from_, row.to) for row in result.unprotected}
    return Topology(
        "Worst utilization of each link",
        [Node(node.name, x, 1 - y) for node, (x, y) in zip(result.nodes, points.tolist(), strict=True)],
        [
            Edge(
                link.from_,
                link.to,
                link.utilization,
                f"{format_fraction(link.utilization)} of {format_bitrate(link.capacity)}",
                (link.from_, link.to) in bridges,
            )
            for link in result.links
        ],
        "The failure of a dashed link cuts the network." if bridges else "",
    )


def _positions(result: NetworkResult) -> Floats:
    """The nodes' own coordinates, or else a layout in which distances follow hop counts."""
    given = [(node.longitude, node.latitude) for node in result.nodes if node.longitude is not None]
    if len(given) == len(result.nodes) and len(set(given)) > len(given) / 2:
        return np.array(given, float)
    import networkx

    names = [node.name for node in result.nodes]
    graph = networkx.Graph([(link.from_, link.to) for link in result.links])
    for one, other in combinations([min(part) for part in networkx.connected_components(graph)], 2):
        graph.add_edge(one, other, weight=2)  # Separate pieces are set side by side.
    # Classical scaling of the hop counts is a start from which the springs seldom tangle.
    squares = networkx.floyd_warshall_numpy(graph, names) ** 2
    centring = np.eye(len(names)) - 1 / len(names)
    sizes, axes = np.linalg.eigh(-centring @ squares @ centring / 2)
    start = axes[:, :-3:-1] * np.sqrt(np.maximum(sizes[:-3:-1], 0))
    start += [[0.05 * math.cos(number), 0.05 * math.sin(number)] for number in range(len(names))]
    layout = networkx.kamada_kawai_layout(graph, pos=dict(zip(names, start, strict=True)))
    return np.array([layout[name] for name in names])
