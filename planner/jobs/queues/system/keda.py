"""A schedule of servers as KEDA's cron triggers.

A trigger asks for its replicas from `start` to `end`. Where several are active the largest holds, and where none is,
`minReplicaCount` does. Cron has five fields and no year.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import yaml

from planner.jobs.queues.system.result import Trigger

ZONE = "Etc/UTC"  # Local times would repeat or vanish when the clocks change.


def trigger(station: str, start: datetime, end: datetime, replicas: int) -> Trigger:
    """The trigger for a span, widened to whole minutes. Times with no zone are taken to be UTC."""
    last = end + timedelta(seconds=59)
    return Trigger(station=station, timezone=ZONE, start=_cron(start), end=_cron(last), desired_replicas=replicas)


def _cron(moment: datetime) -> str:
    utc = moment.astimezone(UTC) if moment.tzinfo else moment
    return f"{utc.minute} {utc.hour} {utc.day} {utc.month} *"


def manifests(triggers: Sequence[Trigger], ranges: Mapping[str, tuple[int, int]]) -> str:
    """A ScaledObject for each station, given its fewest and most servers. It scales the Deployment of its name."""
    documents = []
    taken: set[str] = set()
    for number, (station, (fewest, most)) in enumerate(ranges.items(), 1):
        # Kubernetes names have only lower-case letters, digits and hyphens.
        name = re.sub("[^a-z0-9]+", "-", station.lower())[:50].strip("-") or "station"
        if name in taken:
            name = f"{name}-{number}"
        taken.add(name)
        spec = {
            "scaleTargetRef": {"name": name},
            "minReplicaCount": fewest,
            "maxReplicaCount": most,
            "triggers": [_written(each) for each in triggers if each.station == station],
        }
        documents.append(
            {"apiVersion": "keda.sh/v1alpha1", "kind": "ScaledObject", "metadata": {"name": name}, "spec": spec}
        )
    return yaml.safe_dump_all(documents, sort_keys=False)


def _written(each: Trigger) -> dict[str, Any]:
    replicas = str(each.desired_replicas)
    metadata = {"timezone": each.timezone, "start": each.start, "end": each.end, "desiredReplicas": replicas}
    return {"type": "cron", "metadata": metadata}
