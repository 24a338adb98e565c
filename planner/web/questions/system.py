"""The calculator's question about a service of several tiers."""

from typing import Any

from planner import units
from planner.errors import PlannerError
from planner.web.forms import Box, Form
from planner.web.questions.question import Question
from planner.web.targets import PERCENT, TargetBoxes, limit

_MOST_TIERS = 8
_EXAMPLE = (("gateway", "2", "1", "1"), ("app", "40", "1", "2"), ("db", "12", "2", "9"))

_LOAD = (
    Box("classes.0.arrivals", "Requests", "/s", default="200"),
    Box(
        "tiers",
        "Tiers",
        default=str(len(_EXAMPLE)),
        kind="select",
        choices=[(str(count), str(count)) for count in range(1, _MOST_TIERS + 1)],
    ),
)
_TARGETS = TargetBoxes(
    (
        limit("p95_sojourn", "95% finish within", "ms", "200"),
        limit("p99_sojourn", "99% finish within", "ms"),
        limit("mean_sojourn", "Mean latency at most", "ms"),
        limit("utilization", "Utilization at most", "%", usual=PERCENT),
    ),
    level=False,
)


def _tier(index: int) -> tuple[Box, ...]:
    name, service, visits, cost = _EXAMPLE[index] if index < len(_EXAMPLE) else (f"tier {index + 1}", "10", "1", "1")
    row = f"stations.{index}."
    when = "tiers=" + "|".join(map(str, range(index + 1, _MOST_TIERS + 1)))
    return (
        Box(row + "name", f"Tier {index + 1}", default=name, when=when),
        Box(row + "service", "Service time", "ms", default=service, when=when),
        Box(row + "visits", "Visits a request", default=visits, when=when),
        Box(row + "servers", "Servers", kind="whole", blank="Choose for me", when=when),
        Box(row + "server_cost", "Cost of one", "/h", default=cost, when=when),
        Box(row + "spare", "Spare servers", kind="whole", blank="None", when=when),
    )


def _system_job(form: Form, fields: dict[str, Any]) -> dict[str, Any]:
    stations = []
    visits = {}
    for index in range(_MOST_TIERS):
        boxes = _tier(index)
        if not form.applies(boxes[0]):
            break
        station = {box.name.rpartition(".")[2]: fields[box.name] for box in boxes if box.name in fields}
        try:
            units.parse_number(station.get("visits", 1))
        except PlannerError as error:  # The job would name its class, which has no box.
            form.errors[f"stations.{index}.visits"] = error.message
        visits[station.get("name", str(index))] = station.pop("visits", 1)
        stations.append(station)
    request = {"name": "request", "arrivals": fields.get(_LOAD[0].name), "visits": visits}
    return {"stations": stations, "classes": [request]}


SYSTEM = Question(
    "system",
    "Size a service of tiers",
    "A request visits each tier in turn. Leave a tier's servers blank to have them chosen.",
    (*_LOAD, *(box for index in range(_MOST_TIERS) for box in _tier(index))),
    _TARGETS,
    shape=_system_job,
    template="calculator_system.html",
)
