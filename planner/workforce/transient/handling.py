"""The rate at which calls end when handle time differs by interval.

A call keeps the handle time of the interval in which it arrived, so the calls in progress are a mix. The chain
gives them all the mix's mean rate. With nobody waiting, the mix is the one that unlimited staff would have. With
a queue, it is the mix as it stood when the caller at the head of the queue arrived.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled, compiled_callee

_SLICES = np.array([0.0, 0.3, 0.8, 1.5, 2.5, 4.0])
"""Where the rate is renewed as a new handle time takes over, in handle times from the interval's start."""
_SAMPLES = 24
_GAUSS_NODES = (0.2113248654, 0.7886751346)


class CallMix(NamedTuple):
    """Samples over an opening period: the time, the calls so far, and the mean rate of the calls in progress."""

    times: Floats
    calls: Floats
    rates: Floats


def slice_edges(aht: float, step: float) -> Floats:
    """The times within an interval between which one rate serves."""
    early = _SLICES[_SLICES * aht < 0.8 * step] * aht
    return np.append(early[:-1], np.linspace(early[-1], step, math.ceil(5 * (1 - early[-1] / step)) + 1))


def call_mix(arrival: Floats, aht: Floats, step: float) -> CallMix:
    """The mix with unlimited staff, where each interval's calls are an M/M/inf queue of their own."""
    if np.ptp(aht) == 0:
        return CallMix(np.zeros(1), np.zeros(1), 1 / aht[:1])
    offsets = step * np.linspace(0, 1, _SAMPLES + 1)[1:] ** 2
    busy, rates = np.zeros(0), np.zeros(0)  # For each interval that still has calls in progress.
    mixes = [1 / aht[:1]]
    for arriving, mean in zip(arrival, aht, strict=True):
        rates = np.append(rates, 1 / mean)
        settled = np.append(np.zeros(len(busy)), arriving * mean)
        counts = settled + (np.append(busy, 0.0) - settled) * np.exp(-np.outer(offsets, rates))
        mixes.append((counts @ rates + 1e-12 / mean) / (counts.sum(axis=1) + 1e-12))
        live = counts[-1] > 1e-7
        busy, rates = counts[-1, live], rates[live]
    times = np.append(0.0, (step * np.arange(len(aht))[:, None] + offsets).ravel())
    calls = np.append(0.0, np.cumsum(np.repeat(arrival, _SAMPLES) * np.diff(times)))
    return CallMix(times, calls, np.concatenate(mixes))


@compiled_callee
def ending_rates(mix: CallMix, begin: float, end: float, longest_queue: int, arrival: float, abandon: float) -> Floats:
    """The mean rate between two times, by the number waiting. The last entry stands for all longer queues."""
    if len(mix.times) == 1:
        return mix.rates
    rates = np.zeros(longest_queue + 1)
    for node in _GAUSS_NODES:
        time = begin + node * (end - begin)
        rates[0] += between(mix.times, mix.rates, time) / 2
        so_far = between(mix.times, mix.calls, time)
        for waiting in range(1, len(rates)):
            behind = float(waiting)
            if abandon > 0 and arrival > 0:
                # More have arrived since the head of the queue did than are still waiting.
                behind = -arrival / abandon * math.log(max(1 - waiting * abandon / arrival, 0.05))
            rates[waiting] += between(mix.calls, mix.rates, so_far - max(behind, waiting)) / 2
    return rates


@compiled
def between(x: Floats, y: Floats, at: float) -> float:
    """Linear interpolation. `np.interp` would do, but takes seconds to compile."""
    low, high = 0, len(x) - 1
    if at <= x[low] or at >= x[high]:
        return float(y[low] if at <= x[low] else y[high])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if x[middle] <= at else (low, middle)
    return float(y[low] + (y[high] - y[low]) * (at - x[low]) / (x[high] - x[low]))
