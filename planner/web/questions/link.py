"""The calculator's question about one network link."""

from typing import Any

from planner.web.forms import Box, Form
from planner.web.questions.question import Question
from planner.web.targets import PERCENT, TargetBoxes, limit

_BOXES = (
    Box(
        "find",
        "Find",
        default="places",
        kind="select",
        choices=(
            ("places", "The buffer"),
            ("capacity", "The capacity"),
            ("traffic", "The most traffic"),
            ("none", "Delay and loss"),
        ),
    ),
    Box("capacity", "Capacity", "Mbit/s", default="1000", when="find=places|traffic|none"),
    Box("traffic", "Traffic", "Mbit/s", default="800", when="find=places|capacity|none"),
    Box("packet_size", "Packet size", "B", default="1500", hint="Or imix, or exponential 1000B."),
    Box(
        "places",
        "Buffer, in packets",
        default="100",
        kind="whole",
        blank="Unbounded",
        when="find=capacity|traffic|none",
    ),
)
_TARGETS = TargetBoxes(
    (
        limit("p_loss", "Loss at most", "", "1e-6"),
        limit("mean_sojourn", "Mean delay at most", "ms"),
        limit("p99_sojourn", "99% of delays under", "ms"),
        limit("utilization", "Utilization at most", "%", usual=PERCENT),
    ),
    level=False,
)


def _link_job(form: Form, fields: dict[str, Any]) -> dict[str, Any]:
    for box in _BOXES:
        if box.name in ("capacity", "traffic") and form.applies(box) and box.name not in fields:
            form.errors[box.name] = f"Give a rate, such as {box.default}."
    return {name: value for name, value in fields.items() if name != "find"}


LINK = Question(
    "link", "Size a network link", "Give two of capacity, traffic and buffer.", _BOXES, _TARGETS, shape=_link_job
)
