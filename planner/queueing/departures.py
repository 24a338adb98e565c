"""The number that departures leave behind in M/G/1, with or without a limit on places."""

from functools import lru_cache

import numpy as np

from planner.arrays import Floats
from planner.errors import TooLargeError
from planner.queueing.transforms import Transformable, arrivals_in_service

_MOST_STEPS = 2**16


def beyond(chances: Floats) -> Floats:
    """The sum of the terms after each one, added from the small end."""
    return np.append(np.cumsum(chances[:0:-1])[::-1], 0.0)


def departure_weights(law: Transformable, load: float, count: int) -> Floats:
    """Weights for leaving 0 to count - 1 behind. The first is 1, or under overload the last. `law` has mean 1."""
    known = _ratios(law, load, max(64, 1 << (count - 1).bit_length()))[: count - 1]
    ratios = np.append(known, np.full(count - 1 - known.size, known[-1] if known.size else 0.0))
    weights = np.append(np.cumprod(1 / ratios[::-1])[::-1], 1.0) if load > 1 else np.append(1.0, np.cumprod(ratios))
    return np.where(weights > 1e-305, weights, 0.0)


@lru_cache(maxsize=8)
def _ratios(law: Transformable, load: float, count: int) -> Floats:
    """Each weight over the one before. The list stops early where the ratio has settled.

    The flow down across a level, which takes a service with no arrival, equals the flow up across it. That
    recursion only adds, so it keeps its digits where the usual one, which subtracts, has lost them all.
    """
    chances = arrivals_in_service(law, load)
    none = max(chances[0], 1e-100)
    more = np.ascontiguousarray(beyond(chances)[::-1])
    steps = min(count, _MOST_STEPS)
    # starts[i] is the weight of a service that begins with i in the system; an empty queue restarts at 1.
    starts = np.zeros(steps + 1)
    ratios = np.zeros(steps)
    last = ratios[0] = more[-1] / none
    starts[1] = 1 + last
    for n in range(2, steps + 1):
        first = max(1, n - more.size + 1)
        ahead = starts[first:n]
        jumps = more[first - n - 1 : -1]
        flow = float(ahead @ jumps)
        starts[n] = flow / none
        ratios[n - 1] = starts[n] / last
        last = starts[n]
        if last < 1e-305:
            return np.append(ratios[: n - 1], 0.0)
        if n % 32 == 0 and np.ptp(ratios[n // 2 : n]) < 1e-14 * ratios[n - 1]:
            oldest = max(0, n // 2 - first)
            if ahead[:oldest] @ jumps[:oldest] < 1e-15 * flow:  # Even a rare long service adds nothing more.
                return np.append(ratios[:n], ratios[n // 2 : n].mean())
        if last > 1e100:
            starts[: n + 1] /= last
            last = 1.0
    if count > steps:
        raise TooLargeError(f"With service times this variable, the limit is {_MOST_STEPS:,} places or states.")
    return ratios
