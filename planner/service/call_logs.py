"""An uploaded call log, counted into intervals so that it can be stored as history."""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

import pandas as pd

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
_EVEN = 0.8
"""Times are even if this share of them are equally far apart, and this share have equally many rows."""
FOUND = "This is a call log, with a row for each call."


def count_log(source: Source, options: ReadFields) -> Demand | None:
    """The file's calls by interval, or None where it is not a call log, or has no calls of the queue asked for."""
    job = {"kind": "fit", "log": "stored:upload", "time_unit": options.aht_unit}
    job |= options.model_dump(mode="json", include=_SHARED_OPTIONS)
    context = Context(stored=lambda name, version: source)
    try:
        parsed = cast(LogFields, parse_job({name: value for name, value in job.items() if value is not None}))
        if _are_intervals(load_calls(parsed, context).start):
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


def _are_intervals(starts: pd.DatetimeIndex) -> bool:
    """Any table with a column of times can be read as calls. Only a log's are off the clock's grid, and uneven."""
    on_grid = (starts.second == 0) & (starts.minute % _GRID_MINUTES == 0)
    rows_at = starts.value_counts().sort_index()
    gaps = rows_at.index.to_series().diff().dropna()
    is_even = len(gaps) > 1 and all(each.value_counts(normalize=True).iloc[0] >= _EVEN for each in (rows_at, gaps))
    return bool(on_grid.mean() >= 0.5 or is_even)
