"""Packets replayed through a drop-tail link."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled

# A packet that arrives as another leaves finds its place free, whichever way the last bits fell.
_TIE = 1 + 4 * np.finfo(float).eps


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

    @cached_property
    def size_range(self) -> tuple[float, float]:
        """The smallest packet and the largest."""
        return float(self.sizes.min()), float(self.sizes.max())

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

    A packet holds its place and all of its bytes until its last bit is sent. None means no limit.
    """
    room = len(trace) if places is None else min(places, len(trace))
    smallest, largest = trace.size_range
    held = room if buffer is None else min(room, int(buffer / smallest))
    # Departure times are needed only to count what a full buffer holds.
    slots = 1 << held.bit_length() if buffer is not None or room < len(trace) else 1
    room = room if room == held else len(trace)
    waits = np.empty(len(trace) if keep_waits else 0)
    space = math.inf if buffer is None else float(buffer)
    counts = _send(trace.times, trace.sizes, 8 / capacity, room, space, largest, np.zeros((2, slots)), waits)
    return Replay(*counts, waits)


@compiled
def _send(
    times: Floats,
    sizes: Floats,
    byte_time: float,
    places: int,
    space: float,
    largest: float,
    rings: Floats,
    waits: Floats,
) -> tuple[int, int, int, float, float, float]:
    # Two rings hold, for each admitted packet, when it leaves and how many bytes were admitted before it.
    leaves, offsets, mask = rings[0], rings[1], rings.shape[1] - 1
    roomy = (space - 2 * largest) * byte_time  # With less work than this ahead, any packet fits.
    admitted = oldest = waited = episodes = 0
    free_at = total_wait = volume = 0.0
    losing = False
    for packet in range(len(times)):
        now, size = times[packet], sizes[packet]
        soon = now * _TIE
        losing &= free_at > soon
        # The link is full if the packet admitted `places` packets ago has yet to leave.
        full = admitted >= places and leaves[(admitted - places) & mask] > soon
        if roomy < 0 or free_at - now > roomy:
            oldest = max(oldest, admitted - mask)
            while oldest < admitted and leaves[oldest & mask] <= soon:
                oldest += 1
            full |= size + (volume - offsets[oldest & mask] if oldest < admitted else 0.0) > space
        if full:
            episodes += not losing
            losing = True
            wait = math.nan
        else:
            wait = free_at - now if free_at > soon else 0.0
            waited += wait > 0
            total_wait += wait
            free_at = max(free_at, now) + size * byte_time
            leaves[admitted & mask], offsets[admitted & mask] = free_at, volume
            volume += size
            admitted += 1
        if len(waits):
            waits[packet] = wait
    return len(times) - admitted, episodes, waited, total_wait, volume * byte_time, max(free_at, times[-1])
