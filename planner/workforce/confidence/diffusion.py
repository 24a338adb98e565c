"""A large queue as a diffusion, whose service level can be differentiated in the head counts.

Time moves in steps of a fraction of the handle time. With n in the system, b of them busy, and c servers:

    ended = μ b dt + √(μ b dt) ξ
    n' = n + arrived - ended - θ (n - b) dt
    b' = min(n', max(c, b - ended))             nobody is cut off when c falls

A caller is late if more than about c μ τ are waiting, which is smoothed into a logistic curve. One pass backwards
along each path (the adjoint method) then gives the calls that one more server in each interval would save, through
every queue that it would have shortened later in the day.
"""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled

# What limits the number busy in a step.
_CALLS, _SERVERS, _OVERHANG = range(3)
_SMOOTHING = 0.2
"""The logistic curve's scale, in standard deviations of the number in the system."""
_FAR = 10.0


@compiled
def late_calls(
    arrived: Floats,
    noise: Floats,
    interval: Ints,
    servers: Floats,
    ending: Floats,
    giving_up: float,
    window: float,
    weight: Floats,
    saved: Floats,
) -> Floats:
    """The late calls on each path. What a server saves in each interval is added to `saved`, times the path's `weight`.

    `arrived` and `noise` are by path and step, and `interval` by step. `ending` is μ dt in each interval, `giving_up`
    is θ dt, and `window` is the threshold in steps.
    """
    paths, steps = arrived.shape
    late = np.zeros(paths)
    lateness = np.empty(steps)
    limited_by = np.empty(steps, np.int64)
    for path in range(paths):
        present = 0.0
        busy = 0.0
        for step in range(steps):
            count = servers[interval[step]]
            rate = ending[interval[step]]
            ended = rate * busy + math.sqrt(rate * busy) * noise[path, step]
            present = max(present + arrived[path, step] - ended - giving_up * (present - busy), 0.0)
            limited_by[step] = _CALLS
            room = max(count, busy - ended)
            if present > room:
                limited_by[step] = _SERVERS if room == count else _OVERHANG
            busy = min(present, room)
            width = _SMOOTHING * math.sqrt(count + 1)
            excess = (present + 0.5 - count * (1 + rate * window)) / width
            chance = 0.0
            if excess > _FAR:
                chance = 1.0
            elif excess > -_FAR:
                chance = 1 / (1 + math.exp(-excess))
            late[path] += arrived[path, step] * chance
            lateness[step] = arrived[path, step] * chance * (1 - chance) / width
        if weight[path] == 0:
            continue
        by_present = 0.0
        by_busy = 0.0
        for step in range(steps - 1, -1, -1):
            rate = ending[interval[step]]
            by_present += lateness[step]
            gain = lateness[step] * (1 + rate * window)
            carried = 0.0
            if limited_by[step] == _CALLS:
                by_present += by_busy
            elif limited_by[step] == _SERVERS:
                gain -= by_busy
            else:
                carried = by_busy * (1 - rate)
            saved[interval[step]] += weight[path] * gain
            by_busy = carried + by_present * (giving_up - rate)
            by_present *= 1 - giving_up
    return late
