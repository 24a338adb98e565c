"""The calculator's questions, each with its boxes and the job that they make."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planner.web.forms import Box, Form
from planner.web.targets import WITHIN, TargetBoxes, limit

_BUSY = Box(
    "busy",
    "When all are busy, customers",
    default="wait",
    kind="select",
    choices=(("wait", "Wait"), ("room", "Wait, if there is room"), ("lost", "Are turned away")),
)
_FIND = Box(
    "find",
    "Find",
    default="servers",
    kind="select",
    choices=(("servers", "People or servers"), ("places", "Room to wait"), ("service", "The longest handle time")),
)
_ARRIVALS = Box("arrivals", "Arrivals", "/h", default="200")
_SERVICE = Box("service", "Handle time", "s", default="180")
_SERVERS = Box("servers", "People or servers", default="14", kind="whole")
_PLACES = Box("places", "Places in all", default="30", kind="whole", hint="Waiting or being served.", when="busy=room")
_PATIENCE = Box("patience", "Patience", "s", blank="Endless")
_SHRINKAGE = Box("shrinkage", "Shrinkage", "%", blank="None", when="find=servers")
_SPREAD = (
    Box("service_scv", "Handle time variability", blank="1", hint="Variance over squared mean; 0 if all are alike."),
    Box("arrival_scv", "Arrival variability", blank="1", hint="The same, for the gaps; 1 if random."),
)
_QUEUE_TARGETS = TargetBoxes(
    (
        limit("mean_wait_served", "Mean wait at most", "s"),
        limit("utilization", "Occupancy at most", "%"),
        limit("p_abandon", "Giving up at most", "%"),
        limit("p_loss", "Turned away at most", "%"),
    )
)
_LINK = (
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
_LINK_TARGETS = TargetBoxes(
    (
        limit("p_loss", "Loss at most", "", "1e-6"),
        limit("mean_sojourn", "Mean delay at most", "ms"),
        limit("p99_sojourn", "99% of delays under", "ms"),
        limit("utilization", "Utilization at most", "%"),
    ),
    level=False,
)


def _queue_job(form: Form, fields: dict[str, Any]) -> dict[str, Any]:
    """Put the size boxes into Kendall's notation, with a letter for what is to be found."""
    find, busy = fields.pop("find", None), fields.pop("busy", "wait")
    sizes = {name: fields.pop(name, None) for name in ("servers", "places")}
    for name, wanted in (("servers", find != "servers"), ("places", find != "places" and busy == "room")):
        if wanted and not (isinstance(sizes[name], int) and sizes[name] > 0):
            form.errors[name] = "Give a whole number, 1 or more."
    servers = "c" if find == "servers" else sizes["servers"]
    places = "N" if find == "places" else {"room": sizes["places"], "lost": servers}.get(busy)
    laws = ["G" if f"{name}_scv" in fields else "M" for name in ("arrival", "service")]
    return {**fields, "model": "/".join(str(part) for part in (*laws, servers, places) if part is not None)}


def _link_job(form: Form, fields: dict[str, Any]) -> dict[str, Any]:
    for box in _LINK[1:3]:
        if form.applies(box) and box.name not in fields:
            form.errors[box.name] = f"Give a rate, such as {box.default}."
    return {name: value for name, value in fields.items() if name != "find"}


@dataclass(frozen=True)
class Question:
    """`kind` is also the question's address."""

    kind: str
    title: str
    about: str
    given: Sequence[Box]
    targets: TargetBoxes | None = None
    more: Sequence[Box] = _SPREAD
    shape: Callable[[Form, dict[str, Any]], dict[str, Any]] = _queue_job

    @property
    def boxes(self) -> list[Box]:
        return [*self.given, *self.more, *(self.targets.boxes if self.targets else ())]

    def job(self, form: Form) -> tuple[dict[str, Any], dict[str, str]]:
        """The job, and the boxes for those of its fields that are named otherwise."""
        targets, places = self.targets.read(form) if self.targets else ([], {})
        job = {"kind": self.kind, **self.shape(form, form.read((*self.given, *self.more)))}
        return job | ({"targets": targets} if targets else {}), places


QUESTIONS = {
    question.kind: question
    for question in (
        Question(
            "design",
            "What do I need?",
            "The least capacity that meets your targets.",
            (
                _FIND,
                _ARRIVALS,
                replace(_SERVICE, when="find=servers|places"),
                replace(_SERVERS, when="find=places|service"),
                replace(_BUSY, when="find=servers|service"),
                _PLACES,
                _PATIENCE,
                _SHRINKAGE,
            ),
            _QUEUE_TARGETS,
        ),
        Question(
            "operate",
            "How much can it take?",
            "The most load at which your targets still hold.",
            (_SERVERS, _SERVICE, _BUSY, _PLACES, _PATIENCE),
            _QUEUE_TARGETS,
        ),
        Question(
            "analyze",
            "How will it perform?",
            "Waits, losses and occupancy for a queue that you describe.",
            (
                _ARRIVALS,
                _SERVICE,
                _SERVERS,
                replace(WITHIN, name="within", label="Answer within"),
                _BUSY,
                _PLACES,
                _PATIENCE,
            ),
        ),
        Question(
            "link",
            "Size a network link",
            "Give two of capacity, traffic and buffer.",
            _LINK,
            _LINK_TARGETS,
            (),
            _link_job,
        ),
    )
}
