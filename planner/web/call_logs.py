"""An uploaded call log, counted into intervals so that it can be stored as history."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from planner.errors import PlannerError
from planner.jobs.context import Context
from planner.jobs.demand.log_fields import LogFields, load_calls
from planner.jobs.runner import parse_job, run_job
from planner.tables.source import Source
from planner.units import counted, format_duration

if TYPE_CHECKING:
    from planner.jobs.demand.fit import FitResult

_SHARED_OPTIONS = ("date_order", "decimal", "timezone", "interval", "sheet")
_GRID_MINUTES = 5


@dataclass(frozen=True)
class CountedLog:
    """`source` has a row for each interval, and `notes` say how the calls were counted."""

    source: Source
    notes: list[str]


def count_log(source: Source, options: Mapping[str, Any]) -> CountedLog | None:
    """The file's calls by interval, or None where it is not a call log. `options` are those of a `read` job."""
    job = {"kind": "fit", "log": "stored:upload", **{name: options.get(name) for name in _SHARED_OPTIONS}}
    job["time_unit"] = options.get("aht_unit")
    job = {name: value for name, value in job.items() if value is not None}
    context = Context(stored=lambda name, version: source)
    try:
        parsed = cast(LogFields, parse_job(job))
        starts = load_calls(parsed, context).start
        # Any table with a column of times can be read as calls. Only a log's times are off the clock's grid.
        on_grid = (starts.second == 0) & (starts.minute % _GRID_MINUTES == 0)
        if on_grid.mean() >= 0.5:
            return None
        fit = cast("FitResult", run_job(parsed, context))
    except PlannerError:
        return None
    found = (
        f"This is a call log, with a row for each call. Its {counted(fit.offered, 'call')} offered, from all queues "
        f"together, were counted in intervals of {format_duration(fit.interval)}."
    )
    rows = fit.to_frame("intervals")[["start", "volume", "aht"]].dropna(axis="columns", how="all")
    known = {"interval": fit.interval, "timezone": fit.timezone}
    return CountedLog(Source(source.name, rows, known), [found, *fit.notes])
