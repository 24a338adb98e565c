"""From a link job's fields and tables to a model of its traffic."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from planner.jobs.context import Context
from planner.jobs.telecom.fields import IMIX_ASSUMED
from planner.jobs.telecom.link.job import LinkJob
from planner.telecom.link.bursts import OnOff
from planner.telecom.link.poisson import Poisson
from planner.telecom.link.port import TrafficModel
from planner.telecom.link.usage import Usage

if TYPE_CHECKING:
    from planner.telecom.link.replayed import Replayed


@dataclass(frozen=True)
class Offered:
    """`rate` is today's traffic in bit/s, or None if it is to be found. `notes` say how it was read."""

    model: TrafficModel
    rate: float | None
    notes: list[str] = field(default_factory=list)
    replayed: "Replayed | None" = None
    usage: Usage | None = None

    @property
    def bursty(self) -> bool:
        return not isinstance(self.model, Poisson)


def offered_traffic(job: LinkJob, context: Context) -> Offered:
    """The job's traffic. Table readers and numba are loaded only for a job that has a table."""
    if job.trace is not None:
        return _from_trace(job, context)
    model: TrafficModel = Poisson(job.sizes)
    if job.peak and job.burst:
        model = OnOff(job.sizes, job.peak, job.burst.seconds(job.peak))
    notes = [IMIX_ASSUMED] if job.packet_size is None else []
    if not job.has_series:
        return Offered(model, job.traffic.bitrate(job.sizes.mean) if job.traffic else None, notes)

    from planner.telecom.reading.quantities import Reading
    from planner.telecom.reading.usage_table import read_usage

    source = context.open(job.traffic, "traffic")
    reading = Reading(job.unit, job.decimal, job.sheet)
    usage, read = read_usage(source, reading, job.columns.time, job.columns.traffic, job.date_order, job.size_for)
    return Offered(model, usage.level(job.size_for), notes + read, usage=usage)


def _from_trace(job: LinkJob, context: Context) -> Offered:
    from planner.telecom.link.replayed import Replayed
    from planner.telecom.reading.quantities import Reading
    from planner.telecom.reading.trace_table import read_trace

    context.progress(0.0, "Reading the trace")
    source = context.open(job.trace, "trace")
    reading = Reading(None, job.decimal, job.sheet)
    trace, notes = read_trace(source, reading, job.columns.time, job.columns.size, job.time_unit)
    model = Replayed(trace)
    return Offered(model, trace.bitrate, notes, replayed=model)
