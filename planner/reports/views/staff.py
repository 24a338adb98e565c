"""The report of kind `staff`."""

from planner.jobs.kinds.staff import StaffResult
from planner.reports.document import Report
from planner.reports.views import staffing


def view(result: StaffResult) -> Report:
    """The staffing and the service that it gives."""
    return staffing.view(result, "Head counts")
