"""A trace of requests from a table, and the system that it loads."""

from dataclasses import replace

import numpy as np

from planner.arrays import Floats
from planner.errors import InvalidError, TooLargeError, shown
from planner.jobs.context import Context
from planner.jobs.queues.system.fields import SystemFields
from planner.queueing.systems.network import Network
from planner.simulation.systems.state import RequestTrace
from planner.tables.cells import Column
from planner.tables.columns import find_columns
from planner.tables.durations import durations, unit_in
from planner.tables.headings import Vocabulary
from planner.tables.moments import moments
from planner.tables.numbers import is_number, numbers
from planner.tables.table import read_table
from planner.units import format_duration, format_rate

MIN_REQUESTS = 100
MAX_REQUESTS = 5_000_000
_HEADINGS = Vocabulary(
    {"time": ("timestamp", "time", "arrival time", "arrival", "arrived", "start time", "start", "ts")}
)
_UNIX_TIMES = 1e8  # Plain numbers from here up count from 1970.


def load_trace(job: SystemFields, context: Context) -> tuple[Network, RequestTrace, list[str]]:
    """The job's network at the trace's mean rate and with its service times' two moments; the trace; and notes."""
    table = read_table(context.open(job.trace, "trace"), vocabulary=_HEADINGS)
    when = find_columns(table, _HEADINGS).require("time", what="the time of each request", field="trace")
    if len(table) > MAX_REQUESTS:
        raise TooLargeError(
            f"trace: {len(table):,} requests is more than the limit of {MAX_REQUESTS:,}.", field="trace"
        )
    times = _seconds(when)
    when.refuse(np.isnan(times), "should be the time at which the request arrived.")
    if len(times) < MIN_REQUESTS or not np.ptp(times):
        raise InvalidError(
            f"trace: {table.name} has {len(times):,} requests over {format_duration(np.ptp(times))}. "
            f"It needs {MIN_REQUESTS} or more, at different times.",
            field="trace",
        )
    order = np.argsort(times, kind="stable")
    network = job.network()
    requests = network.classes[0]
    stations = list(network.stations)
    means = list(requests.service)
    service = {}
    for i, station in enumerate(job.stations):
        if not station.service_per:
            continue
        own = np.full(len(times), means[i])
        for heading, time in station.service_per.items():
            column = table.column(heading, f"stations.{i}.service_per")
            amounts = numbers(column)
            column.refuse(~(amounts >= 0), "should be a number of zero or more.")
            own += amounts * time
        if not own.any():
            raise InvalidError(f"trace: every service time at {shown(station.name)} comes to zero.", field="trace")
        service[i] = own[order]
        means[i] = float(own.mean())
        stations[i] = replace(stations[i], scv=float(own.var() / means[i] ** 2))
    trace = RequestTrace(times[order] - times.min(), service)
    note = (
        f"{table.name} has {len(times):,} requests in {format_duration(trace.times[-1])}, a mean of "
        f"{format_rate(trace.rate)}. It was replayed once, from an empty system."
    )
    loaded = Network(tuple(stations), (replace(requests, arrivals=trace.rate, service=tuple(means)),))
    return loaded, trace, [*table.notes, note]


def _seconds(column: Column) -> Floats:
    """Dates and times, Unix times, or plain numbers in the unit of the heading or else in seconds."""
    first = str(column.cells.text[0].as_py() or "")
    if is_number(first) and not numbers(column)[0] >= _UNIX_TIMES:
        return durations(column, unit_in(column.heading) or "s")
    found = moments(column)
    seconds = (found.wall - found.wall[0]) / np.timedelta64(1, "s")
    return np.asarray(seconds if found.offset is None else seconds - np.nan_to_num(found.offset))
