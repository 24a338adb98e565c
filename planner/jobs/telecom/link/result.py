"""The answer to a link job."""

from datetime import date, datetime
from typing import Literal

from pydantic import Field

from planner.jobs.base import Output, Result
from planner.jobs.queues.fields import Metrics
from planner.jobs.telecom.backbone.result import TargetCheck
from planner.queueing.performance import Method
from planner.telecom.link.usage import Basis

Unknown = Literal["capacity", "buffer", "traffic"]


class PoissonAnswer(Output):
    """What the same question gives if packets arrive independently."""

    capacity: float
    traffic: float
    places: int | None
    buffer: float | None
    metrics: Metrics = Field(description="What the Poisson formula promises for that link.")
    actual: Metrics | None = Field(description="What that link does under the trace or the bursts.")


class TraceFacts(Output):
    packets: int
    duration: float
    lost: int = Field(description="Packets lost in the replay of the answer.")
    episodes: int = Field(description="Separate spells of congestion in which they were lost.")


class SeriesPoint(Output):
    start: datetime
    traffic: float = Field(description="The highest rate from this point up to the next.")


class SeriesFacts(Output):
    size_for: Basis
    interval: float
    mean: float
    p95: float
    busy_hour: float
    peak: float
    share_above: float = Field(description="The share of intervals that were busier than the level sized for.")
    points: list[SeriesPoint] = Field(description="The series, thinned for drawing.")


class GrowthFacts(Output):
    rate: float = Field(description="The share added each year.")
    traffic: float = Field(description="The traffic before any growth.")
    limit: float = Field(description="The most traffic at which the link meets its targets.")
    lasts: float = Field(description="How long the traffic takes to grow to that.")
    runs_out: date | None = Field(description="The day on which it does, counted from the end of a series.")


class TcpRule(Output):
    rule: Literal["bandwidth-delay product", "bandwidth-delay product over root flows"]
    buffer: float
    drain_time: float


class LossPoint(Output):
    places: int
    p_loss: float | None
    poisson_p_loss: float | None


class TradePoint(Output):
    capacity: float
    p_loss: float = Field(description="The loss that the buffer is sized for.")
    places: int | None
    poisson_places: int | None


class LinkResult(Result):
    kind: Literal["link"] = "link"
    solved: Unknown | None = Field(description="What the job left out. None for a link that was only analysed.")
    method: Method
    formula: str
    capacity: float
    traffic: float
    packet_rate: float
    packet_size: float = Field(description="The mean size.")
    places: int | None = Field(description="The buffer in packets, the one being sent included.")
    buffer: float | None = Field(description="The buffer in bytes. If solved for, it meets the targets on its own.")
    drain_time: float | None = Field(description="How long a full buffer takes to send. None if it is unbounded.")
    metrics: Metrics
    targets: list[TargetCheck]
    poisson: PoissonAnswer | None = None
    trace: TraceFacts | None = None
    series: SeriesFacts | None = None
    growth: GrowthFacts | None = None
    tcp: list[TcpRule]
    loss_curve: list[LossPoint]
    trade_off: list[TradePoint]
