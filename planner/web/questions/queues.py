"""The calculator's questions about one queue."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from planner.web.forms import Box, Form
from planner.web.questions.question import Question
from planner.web.questions.wording import SPEAK_OF
from planner.web.targets import CENTRE_WORDS, PERCENT, WITHIN, TargetBoxes, limit

_BUSY = Box(
    "busy",
    "When all are busy, arrivals",
    default="wait",
    kind="select",
    choices=(("wait", "Wait"), ("room", "Wait, if there is room"), ("lost", "Are turned away")),
)
_FIND = Box(
    "find",
    "Find",
    default="servers",
    kind="select",
    choices=(("servers", "Agents or servers"), ("places", "Room to wait"), ("service", "The longest handle time")),
)
_ARRIVALS = Box("arrivals", "Arrivals", "/h", default="200")
_SERVICE = Box("service", "Handle time", "s", default="180", usual=(20, math.inf))
_SERVERS = Box("servers", "Agents or servers", default="14", kind="whole")
_PLACES = Box("places", "Places in all", default="30", kind="whole", hint="Waiting or being served.", when="busy=room")
_PATIENCE = Box("patience", "Patience", "s", blank="Endless", usual=(10, math.inf))
_SHRINKAGE = Box("shrinkage", "Shrinkage", "%", blank="None", when="find=servers", usual=(1, math.inf))
_SPREAD = (
    Box("service_scv", "Handle time variability", blank="1", hint="Variance over squared mean; 0 if all are alike."),
    Box("arrival_scv", "Arrival variability", blank="1", hint="The same, for the gaps; 1 if random."),
)
_QUEUE_TARGETS = TargetBoxes(
    (
        limit("mean_wait_served", "Mean wait at most", "s"),
        limit("utilization", "Occupancy at most", "%", usual=PERCENT),
        limit("p_abandon", "Abandoned at most", "%"),
        limit("p_loss", "Turned away at most", "%"),
    ),
    words=CENTRE_WORDS,
)


def _queue_job(form: Form, fields: dict[str, Any]) -> dict[str, Any]:
    """Put the size boxes into Kendall's notation, with a letter for what is to be found."""
    fields.pop(SPEAK_OF.name, None)
    find = fields.pop("find", None)
    busy = fields.pop("busy", "wait")
    sizes = {name: fields.pop(name, None) for name in ("servers", "places")}
    for name, wanted in (("servers", find != "servers"), ("places", find != "places" and busy == "room")):
        if wanted and not (isinstance(sizes[name], int) and sizes[name] > 0):
            form.errors[name] = "Give a whole number, 1 or more."
    servers = "c" if find == "servers" else sizes["servers"]
    places = "N" if find == "places" else {"room": sizes["places"], "lost": servers}.get(busy)
    laws = ["G" if f"{name}_scv" in fields else "M" for name in ("arrival", "service")]
    return {**fields, "model": "/".join(str(part) for part in (*laws, servers, places) if part is not None)}


_question = partial(Question, more=_SPREAD, more_title="Variability", shape=_queue_job, family="queue")

DESIGN = _question(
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
        SPEAK_OF,
    ),
    _QUEUE_TARGETS,
)
OPERATE = _question(
    "operate",
    "How much can it take?",
    "The most load at which your targets still hold.",
    (_SERVERS, _SERVICE, _BUSY, _PLACES, _PATIENCE, SPEAK_OF),
    _QUEUE_TARGETS,
)
ANALYZE = _question(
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
        SPEAK_OF,
    ),
)
