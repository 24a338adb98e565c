"""The table of targets that the link and network reports share."""

from collections.abc import Sequence

from planner.jobs.network_fields import TargetCheck
from planner.queueing.targets import format_metric
from planner.reports.document import Column, Table


def target_table(checks: Sequence[TargetCheck]) -> list[Table]:
    """How each target fares, or nothing where there are none."""
    located = any(check.where for check in checks)
    columns = [
        Column("target", "Target", "text"),
        Column("value", "At worst" if located else "Reached", "text"),
        Column("met", "Met", "text"),
        *[Column("where", "Where", "text")] * located,
    ]
    rows = [
        [
            check.target,
            "unbounded" if check.value is None else format_metric(check.metric, check.value),
            "yes" if check.met else "NO",
            *[check.where] * located,
        ]
        for check in checks
    ]
    return [Table("targets", "Targets", columns, rows, brief=True)] if checks else []
