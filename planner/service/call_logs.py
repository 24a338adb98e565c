"""An uploaded call log, counted into intervals so that it can be stored as history."""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

from planner.demand.reading.options import ReadOptions
from planner.demand.reading.reader import read_demand
from planner.demand.series import Demand
from planner.errors import PlannerError
from planner.jobs.context import Context
from planner.jobs.demand.fields import ReadFields
from planner.jobs.demand.log_fields import LogFields, load_calls
from planner.jobs.runner import parse_job, run_job
from planner.tables.source import Source
from planner.units import counted, format_duration

if TYPE_CHECKING:
    from planner.jobs.demand.fit import FitResult

_SHARED_OPTIONS = {"date_order", "decimal", "timezone", "interval", "sheet", "queue"}
_GRID_MINUTES = 5
FOUND = "This is a call log, with a row for each call."


def count_log(source: Source, options: ReadFields) -> Demand | None:
    """The file's calls by interval, or None where it is not a call log, or has no calls of the queue asked for."""
    job = {"kind": "fit", "log": "stored:upload", "time_unit": options.aht_unit}
    job |= options.model_dump(mode="json", include=_SHARED_OPTIONS)
    context = Context(stored=lambda name, version: source)
    try:
        parsed = cast(LogFields, parse_job({name: value for name, value in job.items() if value is not None}))
        starts = load_calls(parsed, context).start
        # Any table with a column of times can be read as calls. Only a log's times are off the clock's grid.
        on_grid = (starts.second == 0) & (starts.minute % _GRID_MINUTES == 0)
        if on_grid.mean() >= 0.5:
            return None
        fit = cast("FitResult", run_job(parsed, context))
    except PlannerError:
        return None
    whose = f"for {options.queue}" if options.queue else "from all queues together"
    found = (
        f"{FOUND} Its {counted(fit.offered, 'call')} offered, {whose}, "
        f"were counted in intervals of {format_duration(fit.interval)}."
    )
    rows = fit.to_frame("intervals")[["start", "volume", "aht"]].dropna(axis="columns", how="all")
    demand = read_demand(Source(source.name, rows, {"interval": fit.interval, "timezone": fit.timezone}), ReadOptions())
    return replace(demand, queue=options.queue, notes=(found, *fit.notes))
