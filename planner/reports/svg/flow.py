"""A system of queues: a box for each station, filled to its load, and arrows for the traffic between them."""

import math
from collections.abc import Iterator

from markupsafe import Markup

from planner.reports.document import Flow, Stage
from planner.reports.svg.markup import shortened, tag
from planner.units import format_fraction

_BOX_WIDTH = 300
_BOX_HEIGHT = 46
_PITCH = 68
_TOP = 24
_LEFT = 30
_REACH = 44  # The furthest that an arrow swings out from the boxes.
_MOST_ARROWS = 300


def draw_flow(flow: Flow) -> Markup:
    """Stations run down the page, so that any number fit a phone. Arrows that skip ahead go right, and back left."""
    row_of = {stage.name: row for row, stage in enumerate(flow.stages)}
    arrows = sorted(flow.arrows, key=lambda arrow: -arrow.rate)[:_MOST_ARROWS]
    width = _LEFT + _BOX_WIDTH + _REACH
    height = _TOP + _PITCH * (len(flow.stages) - 1) + _BOX_HEIGHT + 2
    drawing = tag(
        "svg",
        *(_arrow(row_of.get(each.source or ""), row_of[each.target], each.label) for each in arrows),
        *(tag("g", *_box(stage, _TOP + row * _PITCH)) for row, stage in enumerate(flow.stages)),
        viewBox=f"0 0 {width} {height}",
        role="img",
        aria_label=f"{flow.title}: {len(flow.stages)} stations.",
    )
    return tag("div", drawing, class_="drawing flow")


def _box(stage: Stage, y: float) -> Iterator[Markup]:
    right = _LEFT + _BOX_WIDTH - 10
    load = "delay" if stage.load is None else format_fraction(stage.load)
    yield tag("title", f"{stage.name}: {stage.label}, {load}")
    yield tag("rect", x=_LEFT, y=y, width=_BOX_WIDTH, height=_BOX_HEIGHT, class_="stage")
    if stage.load:
        filled = _BOX_WIDTH * min(stage.load, 1)
        yield tag(
            "rect", x=_LEFT, y=y, width=filled, height=_BOX_HEIGHT, class_="load busiest" if stage.busiest else "load"
        )
    yield tag("text", shortened(stage.name, 30), x=_LEFT + 10, y=y + 19, class_="tick start strong")
    yield tag("text", load, x=right, y=y + 19, class_="tick end strong")
    yield tag("text", shortened(stage.label, 38), x=_LEFT + 10, y=y + 36, class_="tick start")
    if stage.busiest:
        yield tag("text", "bottleneck", x=right, y=y + 36, class_="tick end")


def _arrow(source: int | None, target: int, label: str) -> Markup:
    top = _TOP + target * _PITCH
    right = _LEFT + _BOX_WIDTH
    words = Markup()
    if target == (0 if source is None else source + 1):
        x = _LEFT + _BOX_WIDTH / 2
        path = f"M{x} {top - _PITCH + _BOX_HEIGHT}V{top}m-4 -6l4 6l4 -6"
        words = tag("text", label, x=x + 9, y=top - 7, class_="tick start")
    elif source is None:
        path = f"M2 {top + 12}H{_LEFT}m-6 -4l6 4l-6 4"
    else:
        start = _TOP + source * _PITCH + _BOX_HEIGHT / 2
        swing = 1 - 0.7 / math.sqrt(abs(target - source))
        if target > source:
            path = f"M{right} {start}h{_REACH * swing:.0f}V{top + 12}H{right}m6 -4l-6 4l6 4"
        else:
            path = f"M{_LEFT} {start}h{-_LEFT * swing - 6:.0f}V{top + 34}H{_LEFT}m-6 -4l6 4l-6 4"
    return tag("g", tag("path", tag("title", label), d=path, class_="arrow"), words)
