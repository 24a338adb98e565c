"""A network. A busier link is both thicker and darker."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from markupsafe import Markup

from planner.reports.document import Edge, Topology
from planner.reports.svg.markup import legend, shortened, stroke, tag
from planner.units import format_fraction

_WIDTH = 880
_HEIGHT = 500
_MARGIN = 44
_LOADS = ((0.25, "Under 25%"), (0.5, "25–50%"), (0.75, "50–75%"), (1.0, "75–100%"), (math.inf, "Overloaded"))
_MOST_LABELS = 400

Point = tuple[float, float]


@dataclass
class _Labels:
    """Places each label at the first of its spots where it covers no other, or leaves it out."""

    taken: list[tuple[float, float, float]]

    def place(self, words: str, spots: list[Point], classes: str, plated: bool = False) -> Markup | str:
        half = 3.4 * len(words) + 2
        for x, y in spots if len(self.taken) < _MOST_LABELS else ():
            x = min(_WIDTH - half, max(half, x))
            if all(abs(x - left) > half + reach or abs(y - top) > 16 for left, top, reach in self.taken):
                self.taken.append((x, y, half))
                text = tag("text", words, x=x, y=y + 4, class_=classes)
                plate = tag("rect", x=x - half, y=y - 8, width=2 * half, height=16, rx=8, class_="plate")
                return tag("g", plate, text, class_="minor") if plated else text
        return ""


def draw_topology(topology: Topology) -> Markup:
    """Links, then nodes, then as many labels as fit."""
    places = {
        node.name: (_MARGIN + node.x * (_WIDTH - 2 * _MARGIN), _MARGIN / 2 + 8 + node.y * (_HEIGHT - _MARGIN - 16))
        for node in topology.nodes
    }
    edges = [edge for edge in topology.edges if edge.source in places and edge.target in places]
    labels = _Labels([(x, y, 6) for x, y in places.values()] if len(places) < _MOST_LABELS / 2 else [])
    neighbours: dict[str, list[Point]] = {name: [] for name in places}
    for edge in edges:
        neighbours[edge.source].append(places[edge.target])
        neighbours[edge.target].append(places[edge.source])
    names = []
    for name, (x, y) in places.items():
        words = shortened(name, 22)
        aside = 3.4 * len(words) + 14
        spots = [(x, y - 17), (x, y + 17), (x + aside, y), (x - aside, y)]
        spots.sort(key=lambda spot: _crowding(spot, (x, y), neighbours[name]))
        names.append(labels.place(words, spots, "label middle place"))
    busiest = sorted(edges, key=lambda edge: -edge.load)
    sizes = [
        labels.place(shortened(e.label, 26), _along(e, places), "label middle quiet", plated=True)
        for e in busiest
        if e.label
    ]
    drawing = tag(
        "svg",
        *(_link(edge, places) for edge in reversed(busiest)),
        *(tag("circle", tag("title", name), cx=x, cy=y, r=6, class_="node") for name, (x, y) in places.items()),
        *names,
        *(sizes if len(edges) <= 40 else ()),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
        aria_label=f"{topology.title}: {len(places)} nodes and {len(edges)} links.",
    )
    return tag(
        "div",
        tag("div", tag("span", "Load", class_="axis"), legend(*_key(edges)), class_="key"),
        tag("div", drawing, class_="map"),
        class_="drawing",
    )


def _crowding(spot: Point, node: Point, neighbours: list[Point]) -> float:
    """The cosine of the least angle between a spot and a link of its node. From 60 degrees up, all are as good."""
    own, *others = (math.atan2(y - node[1], x - node[0]) for x, y in (spot, *neighbours))
    return max([0.5, *(math.cos(own - other) for other in others)])


def _grade(load: float) -> int:
    return next((number for number, (limit, _) in enumerate(_LOADS) if load < limit), len(_LOADS) - 1)


def _along(edge: Edge, places: dict[str, Point]) -> list[Point]:
    (x1, y1), (x2, y2) = places[edge.source], places[edge.target]
    return [(x1 + (x2 - x1) * share, y1 + (y2 - y1) * share) for share in (0.5, 0.38, 0.62)]


def _link(edge: Edge, places: dict[str, Point]) -> Markup:
    (x1, y1), (x2, y2) = places[edge.source], places[edge.target]
    title = tag("title", f"{edge.source} – {edge.target}: {edge.label} (load {format_fraction(edge.load)})")
    classes = f"link g{_grade(edge.load)}" + (" dashed" if edge.dashed else "")
    return tag("line", title, x1=x1, y1=y1, x2=x2, y2=y2, class_=classes)


def _key(edges: list[Edge]) -> Iterator[tuple[Markup, str]]:
    for grade in sorted({_grade(edge.load) for edge in edges}):
        yield stroke(f"link g{grade}"), _LOADS[grade][1]
