"""The report of how a queue performs."""

from planner.jobs.kinds.analyze import AnalyzeResult
from planner.reports.document import Report
from planner.reports.views.queue_parts import blocks, figures


def view(result: AnalyzeResult) -> Report:
    return Report(f"Queue {result.model}", result.summary, figures(result), list(blocks(result, mark="This queue")))
