"""The report of kind `staff`."""

from planner.jobs.workforce.staff import StaffResult
from planner.reports.document import Report
from planner.reports.views.workforce import staffing


def view(result: StaffResult) -> Report:
    """The staffing and the service that it gives."""
    return staffing.view(result, "Head counts")
