"""The capacity, buffer or traffic of one link, or how it performs as it is."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.errors import InvalidError
from planner.jobs.base import Job
from planner.jobs.context import Context
from planner.jobs.fields import Count, Number, PositiveDuration, Size, TableField, Targets, as_list
from planner.jobs.queues.fields import Percentile
from planner.jobs.table_fields import DateOrderField, SheetField
from planner.jobs.telecom.fields import IMIX, DecimalField, PacketSizeField, Speed, UnitField, check_targets
from planner.jobs.telecom.link.answer import answer
from planner.jobs.telecom.link.fields import BurstLength, Flow, Growth, LinkColumns, Traffic
from planner.jobs.telecom.link.result import LinkResult, Unknown
from planner.jobs.telecom.link.traffic import offered
from planner.queueing.distributions import Discrete, Distribution
from planner.queueing.targets import TIMES
from planner.telecom.link.dimension import MAX_PLACES
from planner.telecom.link.usage import Basis
from planner.units import format_size

_METRICS = ("utilization", "p_loss", "p_wait", "service_level", "mean_in_queue", "mean_in_system", *TIMES)
_EXAMPLES = "p_loss<=1e-6, mean_sojourn<=1ms, p99_wait<=5ms or utilization<=80%"


class LinkJob(Job):
    """Leave out the capacity, the traffic or the buffer, and it is solved for. Give all three to analyse the link."""

    kind: Literal["link"] = "link"
    capacity: Speed | None = Field(None, description="The link's rate in one direction.")
    traffic: Traffic | None = Field(
        None, description="The mean rate offered, in bits or packets per second, or a table of traffic over time."
    )
    places: Annotated[Count, Field(ge=1, le=MAX_PLACES)] | None = Field(
        None, description="The buffer in packets, the one being sent included."
    )
    buffer: Annotated[Size, Field(ge=1, le=1e12)] | None = Field(
        None, description="The buffer in bytes, the packet being sent included."
    )
    packet_size: PacketSizeField = None
    targets: Targets = Field([], description="Limits on loss, mean or percentile delay, and utilization.")
    trace: TableField | None = Field(
        None, description="Packets to replay in place of traffic: pcap, pcapng, or a table of times and sizes."
    )
    peak: Speed | None = Field(None, description="For bursty traffic: the rate during a burst.")
    burst: BurstLength | None = Field(
        None, description="For bursty traffic: a burst's mean length, as a time or a size."
    )
    size_for: Basis = Field("peak", description="The level of a series to use: peak, busy_hour or p95.")
    growth: Growth | None = Field(None, description="How fast traffic grows, each year unless it says otherwise.")
    years: Annotated[Number, Field(le=50)] | None = Field(None, description="Years of growth to add to the traffic.")
    rtt: PositiveDuration | None = Field(None, description="The round-trip time, to show TCP's rules for the buffer.")
    flows: Annotated[Count, Field(ge=1)] | None = Field(None, description="The number of long TCP flows on the link.")
    percentiles: Annotated[list[Percentile], BeforeValidator(as_list)] = Field(
        [99.0], max_length=10, description="Percentiles of wait and sojourn to report."
    )
    columns: LinkColumns = Field(
        default_factory=LinkColumns, description="The columns of time, size or traffic, if the headings do not say."
    )
    unit: UnitField = None
    time_unit: Literal["s", "ms", "us", "ns"] | None = Field(
        None, description="The unit of a trace's times, if its heading does not say and they are not seconds."
    )
    date_order: DateOrderField = None
    decimal: DecimalField = None
    sheet: SheetField = None

    @property
    def sizes(self) -> Distribution:
        """The law of a packet's size in bytes."""
        return (self.packet_size or IMIX).law

    @property
    def has_series(self) -> bool:
        return self.traffic is not None and not isinstance(self.traffic, Flow)

    @property
    def unknown(self) -> Unknown | None:
        """What is solved for. A buffer is, only if some target depends on it."""
        if self.capacity is None:
            return "capacity"
        if self.traffic is None and self.trace is None:
            return "traffic"
        sized = self.places is not None or self.buffer is not None
        return None if sized or all(target.metric == "utilization" for target in self.targets) else "buffer"

    @model_validator(mode="after")
    def _asks_one_question(self) -> Self:
        check_targets(self.targets, _METRICS, _EXAMPLES)
        known = self.traffic is not None or self.trace is not None
        replaced = next((name for name in ("traffic", "packet_size", "peak") if getattr(self, name) is not None), "")
        for wrong, field, advice in (
            (self.trace is not None and replaced, replaced, "a trace takes its place. Leave one of them out."),
            (self.places and self.buffer, "buffer", "give the buffer as places or in bytes, not both."),
            (self.capacity is None and not known, "capacity", "give a capacity, the traffic or a trace, or both."),
            (self.unknown and not self.targets, "targets", f"the {self.unknown} needs one, such as {_EXAMPLES}."),
            (self.peak and not self.burst, "burst", "a peak rate needs the mean length of a burst, such as 5ms."),
            (self.burst and not self.peak, "peak", "a burst needs its rate, such as 10Gbit/s."),
            (self.years is not None and not self.growth, "growth", "years needs a rate of growth, such as 30%."),
            (self.growth and not known, "growth", "it needs the traffic that is to grow."),
            (self.flows and not self.rtt, "rtt", "flows needs a round-trip time, such as 50ms."),
            (self.size_for != "peak" and not self.has_series, "size_for", "it needs traffic to be a table over time."),
        ):
            if wrong:
                raise InvalidError(f"{field}: {advice}", field=field)
        largest = self.sizes.values[-1] if isinstance(self.sizes, Discrete) else self.sizes.mean
        if self.buffer and self.trace is None and self.buffer < largest:
            raise InvalidError(
                f"buffer: {format_size(self.buffer)} cannot hold a packet of {format_size(largest)}. Give more.",
                field="buffer",
            )
        return self


def run(job: LinkJob, context: Context) -> LinkResult:
    return answer(job, offered(job, context), context)
