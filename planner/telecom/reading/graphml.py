"""GraphML, as the Internet Topology Zoo, NetworkX and yEd write it. Its edges become a table of links.

The Zoo has each network in GML too, which NetworkX turns into GraphML.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from planner.errors import InvalidError, TooLargeError, shown
from planner.tables.cells import Column, Origin, cells_of
from planner.tables.encoding import decode
from planner.tables.names import key
from planner.tables.source import Source
from planner.tables.table import Table
from planner.telecom.reading.headings import LINKS
from planner.telecom.reading.quantities import folded
from planner.units import counted

MAX_BYTES = 10**7
MAX_ATTRIBUTES = 100
_EARTH_RADIUS_KM = 6371.0
# The Zoo gives each speed in bit/s as LinkSpeedRaw, and again in these, as a number, a unit and words.
_ZOO_SPEED = "LinkSpeedRaw"
_ZOO_REPEATS = ("LinkSpeed", "LinkSpeedUnits", "LinkLabel")
# The line that opens the graph of a GML file.
_GML_GRAPH = re.compile(r"(?m)^[ \t]*graph\s*\[(?=\s)")
_IDENTIFIERS = ("id", "key")

Attributes = dict[str, str]
Position = tuple[float, float]


@dataclass(frozen=True)
class Graph:
    """A row of `links` for each edge, and the longitude and latitude of the nodes that have them."""

    links: Table
    positions: dict[str, Position]


def is_graphml(source: Source) -> bool:
    """Whether a file is XML that opens a `graphml` element, in whatever encoding, or is GML."""
    if not isinstance(source.data, bytes):
        return False
    head = source.data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"<"):
        return bool(re.search(rb"<(\w+:)?graphml\b", head))  # With any namespace prefix.
    return bool(_GML_GRAPH.search(head.decode("latin-1")))


def read_graphml(source: Source) -> Graph:
    """The one graph in a file."""
    root = _parsed(source)
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise _refusal(source, "should hold one graph, with edges that each join two nodes.")
    graph = graphs[0]
    origin = Origin(source.name, ".")
    origin.note(f"Read {source.name} as a graph, with a row for each edge.")

    keys = _Keys(root, "node")
    nodes = {node.get("id", ""): keys.attributes(node) for node in graph.iterfind(".//{*}node")}
    names = _names(nodes, origin)
    positions = {names[node]: place for node, attributes in nodes.items() if (place := _position(attributes))}
    rows = _edges(source, root, graph, names, origin)
    _add_distances(rows, positions, origin)

    headings = list(dict.fromkeys(heading for row in rows.values() for heading in row))
    if len(headings) > MAX_ATTRIBUTES:
        raise TooLargeError(f"links: edges may have up to {MAX_ATTRIBUTES} attributes.", field="links")
    numbers = np.array(list(rows), np.int64)
    columns = [
        Column(heading, cells_of(row.get(heading, "") for row in rows.values()), numbers, place, origin)
        for place, heading in enumerate(headings, 1)
    ]
    return Graph(Table(origin, columns), positions)


def _refusal(source: Source, problem: str) -> InvalidError:
    return InvalidError(f"links: {source.name} {problem}", field="links")


def _parsed(source: Source) -> Element:
    if len(source.data) > MAX_BYTES:
        raise TooLargeError(f"links: a GraphML file may be up to {MAX_BYTES // 10**6} MB.", field="links")
    text = decode(source.data, source.name)[0].strip()
    if not text.startswith("<"):
        text = _from_gml(source, text)
    # Entities can expand a small file into a vast one, and GraphML has no use for them.
    if "<!ENTITY" in text:
        raise _refusal(source, "defines XML entities, which are not read. Write their text in their place.")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise _refusal(source, f"is damaged or cut short ({error}). Export it again.") from None


def _from_gml(source: Source, text: str) -> str:
    import networkx

    # The Zoo's files have parallel edges, and do not declare it as NetworkX demands.
    if not re.search(r"\bmultigraph\s+1", text):
        text = _GML_GRAPH.sub("graph [ multigraph 1", text, count=1)
    try:
        graph = networkx.parse_gml(text, label=None)
    except (networkx.NetworkXError, RecursionError, TypeError, AttributeError, ValueError, IndexError) as error:
        raise _refusal(source, f"is damaged or cut short ({str(error)[:200]}). Export it again.") from None
    graph.graph.clear()
    for *_, attributes in (*graph.nodes(data=True), *graph.edges(data=True)):
        plain = {name: str(value) for name, value in attributes.items() if isinstance(value, str | int | float)}
        attributes.clear()  # Nested records, such as a node's drawing, have no place in GraphML.
        attributes.update(plain)
    return "\n".join(networkx.generate_graphml(graph))


class _Keys:
    """The attributes that a file declares for its nodes, or for its edges."""

    def __init__(self, root: Element, subject: str) -> None:
        self._names: dict[str, str] = {}
        self._defaults: Attributes = {}
        declared = [each for each in root.iterfind("{*}key") if each.get("for", "all") in (subject, "all")]
        if len(declared) > MAX_ATTRIBUTES:
            raise TooLargeError(f"links: {subject}s may have up to {MAX_ATTRIBUTES} attributes.", field="links")
        for each in declared:
            identifier = each.get("id", "")
            name: str = each.get("attr.name") or identifier
            self._names[identifier] = name
            if default := each.findtext("{*}default", "").strip():
                self._defaults[name] = default

    def attributes(self, element: Element) -> Attributes:
        found = dict(self._defaults)
        if label := element.findtext("{*}data/*/{*}NodeLabel", "").strip():  # yEd keeps it with the drawing.
            found["label"] = label
        for data in element.iterfind("{*}data"):
            if text := (data.text or "").strip():
                found[self._names.get(data.get("key", ""), data.get("key", ""))] = text
        return found


def _attribute(attributes: Attributes, *names: str) -> str:
    by_key = {key(name): text for name, text in attributes.items()}
    return next((by_key[name] for name in names if name in by_key), "")


def _names(nodes: dict[str, Attributes], origin: Origin) -> dict[str, str]:
    """Each node's name, by its id. The Zoo gives several nodes one label, and those must stay apart."""
    labels = {node: _attribute(attributes, "label", "name") or node for node, attributes in nodes.items()}
    uses = Counter(map(folded, labels.values()))
    shared = {node: f"{label} ({node})" for node, label in labels.items() if uses[folded(label)] > 1}
    if shared:
        example = shown(next(iter(shared.values())))
        origin.note(f"{counted(len(shared), 'node')} share a label, so each has its id added, as in {example}.")
    return labels | shared


def _position(attributes: Attributes) -> Position | None:
    try:
        longitude = float(_attribute(attributes, "longitude", "lon", "lng"))
        latitude = float(_attribute(attributes, "latitude", "lat"))
    except ValueError:
        return None
    return (longitude, latitude) if abs(longitude) <= 180 and abs(latitude) <= 90 else None


def _edges(
    source: Source, root: Element, graph: Element, names: dict[str, str], origin: Origin
) -> dict[int, Attributes]:
    """The row of each edge, by its number in the file."""
    keys = _Keys(root, "edge")
    directed = "true" if graph.get("edgedefault") == "directed" else "false"
    rows: dict[int, Attributes] = {}
    joined: set[tuple[str, str]] = set()
    loops = 0
    for number, edge in enumerate(graph.iterfind(".//{*}edge"), 1):
        ends = (edge.get("source", ""), edge.get("target", ""))
        if unknown := [end for end in ends if end not in names]:
            raise _refusal(source, f"has no node {shown(unknown[0])}, which edge {number} names. Add it.")
        if ends[0] == ends[1]:
            loops += 1
            continue
        # An undirected edge written the other way round is a parallel link, not the first one's way back.
        if edge.get("directed", directed) == "false" and ends[::-1] in joined:
            ends = (ends[1], ends[0])
        joined.add(ends)
        row = {"from": names[ends[0]], "to": names[ends[1]]}
        rows[number] = row | {
            name: text for name, text in _link_cells(keys.attributes(edge)).items() if name not in row
        }
    if not rows:
        raise _refusal(source, "has no links.")
    if loops:
        origin.note(f"Left out {counted(loops, 'edge')} of {source.name} from a node to itself.")
    return rows


def _link_cells(attributes: Attributes) -> Attributes:
    cells = {name: text for name, text in attributes.items() if name not in (*_IDENTIFIERS, _ZOO_SPEED)}
    if _ZOO_SPEED in attributes:
        cells = {name: text for name, text in cells.items() if name not in _ZOO_REPEATS}
        cells["capacity (bit/s)"] = attributes[_ZOO_SPEED]
    elif "LinkSpeed" in cells and "LinkSpeedUnits" in cells:
        prefix = cells.pop("LinkSpeedUnits")[0]
        cells["capacity (bit/s)"] = f"{cells.pop('LinkSpeed')}{prefix}bit/s"
    return cells


def _add_distances(rows: dict[int, Attributes], positions: dict[str, Position], origin: Origin) -> None:
    """Where no edge has a length, take the shortest that its fibre could have."""
    if any(LINKS.role_of(heading) == "distance" for row in rows.values() for heading in row):
        return
    for row in rows.values():
        if row["from"] in positions and row["to"] in positions:
            row["distance (km)"] = f"{_great_circle(positions[row['from']], positions[row['to']]):.4f}"
            origin.note("Distances are great circles between the nodes. Fibre is longer, and so is its delay.")


def _great_circle(one: Position, other: Position) -> float:
    """Kilometres, by the haversine formula."""
    longitude, latitude = map(math.radians, one)
    other_longitude, other_latitude = map(math.radians, other)
    north = math.sin((other_latitude - latitude) / 2) ** 2
    east = math.cos(latitude) * math.cos(other_latitude) * math.sin((other_longitude - longitude) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(min(math.sqrt(north + east), 1.0))
