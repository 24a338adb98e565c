"""The report of Little's law."""

from planner.jobs.queues.little import LittleResult
from planner.reports.document import Figure, Report


def view(result: LittleResult) -> Report:
    note = {result.solved: "worked out"}
    figures = [
        Figure("Arrivals", result.arrivals, "rate", note.get("arrivals", "given")),
        Figure("Mean number present", result.count, "number", note.get("count", "given")),
        Figure("Mean time spent", result.time, "duration", note.get("time", "given")),
    ]
    return Report("Little's law", result.summary, figures)
