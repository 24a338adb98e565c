"""The compiled loops: the distribution of the number of items in the system, carried through time.

While the centre is open that number is a birth-death chain, with deaths at `min(items, servers)` times the service
rate. At a close the items in hand leave, and while it is closed work only arrives.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled

_NEGLIGIBLE = 1e-12
_REACH = 7.0
"""A Poisson count lies within this many standard deviations, and as many again in ones, of its mean."""
WAITING_BINS = 24


class Chances(NamedTuple):
    """`p[i]` is the probability of the count `low + i`."""

    low: int
    p: Floats


class Samples(NamedTuple):
    """What arrivals find, by node. `late` is also by threshold, and the bins group those who have to wait."""

    late: Floats
    mean: Floats
    variance: Floats
    bin_mass: Floats
    bin_mean: Floats


@compiled
def poisson(mean: float) -> Chances:
    """Worked from the mode outwards, so no term overflows."""
    reach = _REACH * (math.sqrt(mean) + 1)
    low = max(int(mean - reach), 0)
    p = np.zeros(int(mean + reach) + 1 - low)
    mode = int(mean)
    p[mode - low] = 1.0
    for count in range(mode + 1, low + len(p)):
        p[count - low] = p[count - 1 - low] * mean / count
    for count in range(mode, low, -1):
        p[count - 1 - low] = p[count - low] * count / mean
    return _trimmed(Chances(low, p))


@compiled
def _trimmed(chances: Chances) -> Chances:
    """Without its negligible tails, and adding up to 1."""
    p = chances.p
    begin, end = 0, len(p)
    while end > 1 and p[end - 1] < _NEGLIGIBLE:
        end -= 1
    while begin < end - 1 and p[begin] < _NEGLIGIBLE:
        begin += 1
    total = 0.0
    for i in range(begin, end):
        total += p[i]
    kept = np.zeros(end - begin)
    _add(kept, p[begin:end], 1 / total)
    return Chances(chances.low + begin, kept)


@compiled
def _add(total: Floats, part: Floats, factor: float) -> None:
    for i in range(len(part)):
        total[i] += factor * part[i]


@compiled
def _plus(one: Chances, other: Chances, subtract: bool | np.bool_) -> Chances:
    """The distribution of the sum of two independent counts, or of their difference."""
    last = len(other.p) - 1
    p = np.zeros(len(one.p) + last)
    for i in range(last + 1):
        _add(p[last - i if subtract else i :], one.p, other.p[i])
    return Chances(one.low - other.low - last if subtract else one.low + other.low, p)


@compiled
def with_arrivals(state: Chances, expected: float) -> Chances:
    """After some closed hours."""
    return _trimmed(_plus(state, poisson(max(expected, 0.0)), np.bool_(False)))


@compiled
def advanced(state: Chances, expected: float, servers: int, turns: float) -> Chances:
    """After an open time in which `expected` items arrive, and each busy server expects to finish `turns`."""
    high = state.low + len(state.p)
    arrivals = poisson(expected)
    most = high + arrivals.low + len(arrivals.p)
    servers = min(servers, most)
    departures = poisson(servers * turns)
    # From so long a queue that nobody can fall idle, the change is the difference of two Poisson counts.
    split = min(max(servers + departures.low + len(departures.p) - state.low, 0), len(state.p))
    low = max(state.low - departures.low - len(departures.p), 0)
    p = np.zeros(most - low)
    if split < len(state.p):
        grown = _plus(Chances(state.low + split, state.p[split:]), arrivals, np.bool_(False))
        long = _plus(grown, departures, np.bool_(True))
        _add(p[long.low - low :], long.p, 1.0)
    if split > 0:
        _uniformised(Chances(state.low, state.p[:split]), expected, servers, turns, Chances(low, p))
    return _trimmed(Chances(low, p))


@compiled
def _uniformised(state: Chances, expected: float, servers: int, turns: float, total: Chances) -> None:
    """Add to `total` the chain's distribution after a Poisson number of steps (Jensen's method)."""
    events = max(expected + servers * turns, _NEGLIGIBLE)
    steps = poisson(events)
    size = len(total.p)
    up = expected / events
    # These have a cell to spare at each end, so cell i + 1 is for the count total.low + i.
    down, now, then = np.zeros(size + 2), np.zeros(size + 2), np.zeros(size + 2)
    for i in range(size):
        down[i + 1] = min(total.low + i, servers) * turns / events
    begin = state.low - total.low + 1
    end = begin + len(state.p)
    _add(now[begin:], state.p, 1.0)
    for step in range(steps.low + len(steps.p)):
        if step >= steps.low:
            _add(total.p[begin - 1 :], now[begin:end], steps.p[step - steps.low])
        begin = max(begin - 1, 1)
        end = min(end + 1, size + 1)
        _step(now[begin - 1 : end + 1], down[begin - 1 : end + 1], up, then[begin:end])
        now, then = then, now
        while end > begin and now[end - 1] < _NEGLIGIBLE / 1000:
            end -= 1
            now[end] = then[end] = 0.0
        while begin < end and now[begin] < _NEGLIGIBLE / 1000:
            now[begin] = then[begin] = 0.0
            begin += 1


@compiled
def _step(now: Floats, down: Floats, up: float, then: Floats) -> None:
    for i in range(len(then)):
        then[i] = now[i] * up + now[i + 1] * (1 - up - down[i + 1]) + now[i + 2] * down[i + 2]


@compiled
def at_least(state: Chances, expected: float, certain: int) -> float:
    """The probability that the count is at least `certain` plus a Poisson count with the mean `expected`."""
    size = len(state.p)
    reach = _REACH * (math.sqrt(expected) + 1)
    if certain + expected - reach >= state.low + size:
        return 0.0
    if certain + expected + reach <= state.low:
        return 1.0
    other = poisson(expected)
    total = covered = 0.0
    at = 0
    for i in range(size):
        while at < len(other.p) and certain + other.low + at <= state.low + i:
            covered += other.p[at]
            at += 1
        total += state.p[i] * covered
    return min(total, 1.0)


@compiled
def sample(state: Chances, node: int, servers: int, expected: Floats, certain: Ints, samples: Samples) -> None:
    """Fill in what an item finds that has `state` ahead of it. `expected` and `certain` are its own, by threshold."""
    for threshold in range(len(expected)):
        samples.late[node, threshold] = at_least(state, expected[threshold], certain[threshold])
    first_waiting = max(servers - state.low, 0)
    width = (len(state.p) - first_waiting) // WAITING_BINS + 1
    mean = square = 0.0
    for i in range(len(state.p)):
        mean += state.p[i] * i
        square += state.p[i] * i * i
        if i >= first_waiting:
            group = (i - first_waiting) // width
            samples.bin_mass[node, group] += state.p[i]
            samples.bin_mean[node, group] += state.p[i] * (state.low + i)
    samples.mean[node] = state.low + mean
    samples.variance[node] = max(square - mean * mean, 0.0)


@compiled
def through_interval(
    state: Chances,
    first_node: int,
    places: Floats,
    closed: float,
    volume: float,
    servers: int,
    turns: float,
    expected: Floats,
    certain: Ints,
    samples: Samples,
) -> Chances:
    """The state at the end of an interval, after `closed` items expected before it and `volume` within it.

    `places` are its nodes', as the items expected before each, counted from the start of the interval.
    """
    at = -closed
    for i in range(len(places) + 1):
        until = places[i] if i < len(places) else volume
        if at < 0:
            state = with_arrivals(state, min(until, 0.0) - at)
            at = min(until, 0.0)
        if until > at or i == len(places):
            share = max(until - at, 0.0) / volume if volume > 0 else 1.0
            state = advanced(state, share * volume, servers, share * turns)
            at = until
        if i < len(places):
            sample(state, first_node + i, servers, expected[first_node + i], certain[first_node + i], samples)
    return state


@compiled
def least_capacity(arrived: Floats, weights: Floats, ahead: Chances, needed: float, random_share: float) -> float:
    """The capacity that items need for `needed` of their `weights` to start, if nothing else is in their way.

    Item i has a Poisson count with the mean `arrived[i]` ahead of it, after an opening backlog. `ahead` holds that
    backlog's own items, with their weights. At least `random_share` of the capacity is Poisson, and the rest certain.
    """
    backlog = ahead.low + len(ahead.p)
    low = high = -1
    for mean in arrived:
        reach = _REACH * (math.sqrt(mean) + 1)
        low = max(int(mean - reach), 0) if low < 0 else min(low, max(int(mean - reach), 0))
        high = max(high, int(mean + reach))
    low = ahead.low if len(ahead.p) else backlog + low
    mixed = Chances(low, np.zeros(backlog + high + 2 - low))
    _add(mixed.p, ahead.p, 1.0)
    for i in range(len(arrived)):
        one = poisson(arrived[i])
        _add(mixed.p[backlog + one.low - low :], one.p, weights[i])
    total = mixed.p.sum()
    mixed = _trimmed(mixed)
    least = math.inf
    for share in (random_share, 1.0):
        too_little, enough = 0.0, 2.0 * (backlog + high) + 50
        while enough - too_little > 0.05:
            middle = (too_little + enough) / 2
            if total * (1 - at_least(mixed, share * middle, math.ceil((1 - share) * middle))) >= needed:
                enough = middle
            else:
                too_little = middle
        least = min(least, too_little)
    return least
