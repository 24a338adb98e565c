"""Traffic that was recorded: every figure is measured by replaying its packets."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from planner.arrays import Floats
from planner.queueing.distributions import Distribution, discrete
from planner.queueing.performance import Performance
from planner.simulation.trace import Replay, Trace, replay
from planner.telecom.link.port import Port

_MOST_SIZES = 128


@dataclass(frozen=True)
class Replayed:
    """A trace. More traffic than it holds means the same packets, replayed faster."""

    trace: Trace
    most_traffic: float = math.inf

    @cached_property
    def sizes(self) -> Distribution:
        """The trace's packet sizes. Where there are many, neighbours are merged, which keeps the mean."""
        values, counts = np.unique(self.trace.sizes, return_counts=True)
        if len(values) <= _MOST_SIZES:
            return discrete(values, counts.astype(float))
        along_log_scale = np.log(values / values[0]) / math.log(values[-1] / values[0])
        _, bands = np.unique(np.floor(along_log_scale * _MOST_SIZES), return_inverse=True)
        totals = np.bincount(bands, counts).astype(float)
        return discrete(np.bincount(bands, counts * values) / totals, totals)

    def replay(self, port: Port, *, keep_waits: bool = False) -> Replay:
        """The replay, on the trace's own clock."""
        capacity = port.capacity / (port.traffic / self.trace.bitrate)
        return replay(self.trace, capacity, port.places, port.buffer, keep_waits=keep_waits)

    def perform(self, port: Port) -> Performance:
        speed = port.traffic / self.trace.bitrate
        outcome = self.replay(port)
        offered = len(self.trace)
        admitted = max(offered - outcome.lost, 1)
        wait = outcome.total_wait / admitted / speed
        sojourn = (outcome.total_wait + outcome.busy) / admitted / speed
        throughput = (offered - outcome.lost) / outcome.end * speed

        @cache
        def waits() -> Floats:
            return self.replay(port, keep_waits=True).waits / speed

        @cache
        def sojourns() -> Floats:
            return waits() + self.trace.sizes * 8 / port.capacity

        # A lost packet's wait is NaN, which is neither above nor below any time.
        return Performance(
            formula="trace replay",
            method="simulation",
            utilization=min(outcome.busy / outcome.end, 1.0),
            throughput=throughput,
            mean_wait=wait,
            mean_wait_served=wait,
            mean_sojourn=sojourn,
            mean_in_queue=throughput * wait,
            mean_in_system=throughput * sojourn,
            p_wait=outcome.waited / offered,
            p_loss=outcome.lost / offered,
            p_full=None,
            p_empty=max(1 - outcome.busy / outcome.end, 0.0),
            service_level=lambda within: int(np.count_nonzero(waits() <= within)) / offered,
            wait_tail=lambda time: int(np.count_nonzero(waits() > time)) / admitted,
            sojourn_tail=lambda time: int(np.count_nonzero(sojourns() > time)) / admitted,
        )
