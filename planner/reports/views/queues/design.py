"""The report of the capacity that a queue needs."""

from collections.abc import Iterator

from planner.jobs.queues.design import DesignResult
from planner.reports.document import Figure, Report
from planner.reports.views.queues.parts import blocks, figures
from planner.units import format_number


def view(result: DesignResult) -> Report:
    return Report("Capacity needed", result.summary, [*_answer(result), *figures(result)], list(blocks(result)))


def _answer(result: DesignResult) -> Iterator[Figure]:
    if result.unknown == "servers":
        yield Figure(
            "Servers", result.servers, "count", f"{format_number(result.fractional_servers or 0, 4)} unrounded"
        )
    elif result.unknown == "places":
        yield Figure("Places", result.places, "count", f"{result.waiting_places:,} for waiting")
    else:
        yield Figure("Longest mean service time", result.service, "duration")
    if result.scheduled is not None:
        yield Figure("Scheduled", result.scheduled, "count", "after shrinkage")
