"""Packets replayed through a drop-tail link."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled

# A packet that arrives as another leaves finds its place free, whichever way the last bits fell.
_TIE = 1 + 16 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Trace:
    """Arrival times in seconds, sorted and counted from the first packet, and sizes in bytes."""

    times: Floats
    sizes: Floats

    def __len__(self) -> int:
        return len(self.times)

    @property
    def duration(self) -> float:
        """Seconds from the first packet to the last."""
        return float(self.times[-1])

    @cached_property
    def volume(self) -> float:
        """Bytes in all."""
        return float(self.sizes.sum())

    @property
    def bitrate(self) -> float:
        """The mean rate, in bits per second."""
        return 8 * self.volume / self.duration


@dataclass(frozen=True, eq=False)
class Replay:
    """What happened to a trace. Totals are over the packets that were admitted.

    `episodes` counts the busy periods in which something was lost. `waits` has one entry for each
    packet, NaN where it was lost, and is empty unless it was asked for.
    """

    lost: int
    episodes: int
    waited: int
    total_wait: float
    busy: float
    end: float
    waits: Floats


def replay(
    trace: Trace, capacity: float, places: int | None = None, buffer: float | None = None, *, keep_waits: bool = False
) -> Replay:
    """Send a trace, first in first out, at `capacity` bit/s with room for `places` packets and `buffer` bytes.

    A packet holds its place until its last bit is sent, and bytes leave the buffer as they are sent. A packet
    that does not fit whole is lost. None means no limit.
    """
    room = len(trace) if places is None else min(places, len(trace))
    leaves = np.zeros(1 << room.bit_length() if room < len(trace) else 1)
    waits = np.empty(len(trace) if keep_waits else 0)
    drain = math.inf if buffer is None else buffer * (8 / capacity)
    lost, episodes, waited, total_wait, busy, end = _send(
        trace.times, trace.sizes, 8 / capacity, room, drain, leaves, waits
    )
    return Replay(lost, episodes, waited, total_wait, busy, end, waits)


@compiled
def _send(
    times: Floats, sizes: Floats, byte_time: float, places: int, drain: float, leaves: Floats, waits: Floats
) -> tuple[int, int, int, float, float, float]:
    mask = len(leaves) - 1  # `leaves` is a circular buffer of the latest departure times.
    admitted = waited = episodes = 0
    free_at = total_wait = busy = 0.0
    losing = False
    for packet in range(len(times)):
        now = times[packet]
        sending = sizes[packet] * byte_time
        soon = now * _TIE
        queued = free_at > soon
        if not queued:
            losing = False
        start = free_at if queued else now
        # Every place is taken if the packet admitted `places` packets ago has yet to leave.
        no_place = admitted >= places and leaves[(admitted - places) & mask] > soon
        no_room = start + sending > (now + drain) * _TIE
        if no_place or no_room:
            if not losing:
                episodes += 1
            losing = True
            start = math.nan
        else:
            if queued:
                waited += 1
            total_wait += start - now
            busy += sending
            free_at = leaves[admitted & mask] = start + sending
            admitted += 1
        if len(waits):
            waits[packet] = start - now
    return len(times) - admitted, episodes, waited, total_wait, busy, max(free_at, times[-1])
