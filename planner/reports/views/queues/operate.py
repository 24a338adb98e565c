"""The report of the most load that a queue can take."""

from planner.jobs.queues.operate import OperateResult
from planner.reports.document import Figure, Report
from planner.reports.views.queues.parts import blocks, figures


def view(result: OperateResult) -> Report:
    answer = Figure("Highest arrival rate", result.arrivals, "rate", f"set by {result.binding}")
    return Report(f"Most load for {result.model}", result.summary, [answer, *figures(result)], list(blocks(result)))
