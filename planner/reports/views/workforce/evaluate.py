"""The report of kind `evaluate`."""

from planner.jobs.workforce.evaluate.job import EvaluateResult
from planner.reports.document import Report
from planner.reports.views.workforce import staffing


def view(result: EvaluateResult) -> Report:
    """The staffing and the service that it gives."""
    return staffing.view(result, "Service from a given staffing")
