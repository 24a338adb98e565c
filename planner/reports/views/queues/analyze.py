"""The report of how a queue performs."""

from planner.jobs.queues.analyze import AnalyzeResult
from planner.reports.document import Report
from planner.reports.views.queues.parts import blocks, figures


def view(result: AnalyzeResult) -> Report:
    return Report(f"Queue {result.model}", result.summary, figures(result), list(blocks(result, mark="This queue")))
