"""Deferred work played out item by item, through closed hours. It shares no code with the evaluator.

Whoever goes off duty finishes the item in hand, and no item starts until fewer than the new head count are busy.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.compiled import compiled
from planner.queueing.distributions import Distribution

_TICK = 1e-6
"""Seconds. A start must come before its deadline, so work that is due at a close is late at the next opening."""


class Threshold(NamedTuple):
    """Seconds on the clock, or with `open_time` in opening hours."""

    within: float
    open_time: bool


@dataclass(frozen=True, eq=False)
class Desk:
    """Times are seconds from the first opening. `opens`, `servers` and `aht` are by open interval.

    Work arrives in spans of one `step`, open or closed, from `span_begins`, and counts in the interval `span_into`.
    `backlog` waits at the start. Of what waits at the end, the first `excused` count as in time, and `left_over`
    more items arrive too late to be started.
    """

    step: float
    opens: Floats
    servers: Ints
    aht: Floats
    span_begins: Floats
    span_volume: Floats
    span_into: Ints
    backlog: int = 0
    excused: int = 0
    left_over: float = 0.0


class Run(NamedTuple):
    """Each item's interval, its wait up to the last close, its handle time, and by threshold whether it was in time.

    `busy` is the servers' seconds at work in each interval.
    """

    interval: Ints
    wait: Floats
    handling: Floats
    in_time: list[Bools]
    busy: Floats


def runs_of(desk: Desk, thresholds: Sequence[Threshold], shape: Distribution | None, seed: int) -> Iterator[Run]:
    """Independent runs without end. `shape` is that of handle times, with a mean of 1, or None for exponential."""
    random = np.random.default_rng(seed)
    order = np.argsort(desk.span_begins, kind="stable")
    edges = np.column_stack([desk.opens, desk.opens + desk.step]).ravel()
    open_edges = desk.step * ((np.arange(len(edges)) + 1) // 2)
    end = edges[-1]
    while True:
        spans = np.repeat(order, random.poisson(desk.span_volume[order]))
        arrivals = np.sort(desk.span_begins[spans] + desk.step * random.random(len(spans)))
        arrivals = np.append(np.zeros(desk.backlog), arrivals)
        interval = np.append(np.zeros(desk.backlog, np.int64), desk.span_into[spans])
        sizes = shape.sample(random, len(arrivals)) if shape else random.exponential(size=len(arrivals))
        handling = sizes * desk.aht[interval]
        starts = _starts(arrivals, handling, desk.opens, desk.step, desk.servers)
        started = np.isfinite(starts)
        counted = np.arange(len(starts)) < started.sum() + desk.excused
        # An excused item is in time if its deadline had not passed by the end.
        until = np.minimum(starts, end)
        waits = {False: until - arrivals}
        if any(threshold.open_time for threshold in thresholds):
            waits[True] = np.interp(until, edges, open_edges) - np.interp(arrivals, edges, open_edges)
        in_time = [counted & (waits[open_time] <= max(within - _TICK, 0)) for within, open_time in thresholds]
        worked = _time_since(starts[started], edges) - _time_since(np.sort((starts + handling)[started]), edges)
        yield Run(interval, waits[False], handling, in_time, np.diff(worked)[::2])


def _time_since(moments: Floats, times: Floats) -> Floats:
    """At each of the `times`, the total time since each of the sorted `moments` that have passed."""
    passed = np.searchsorted(moments, times)
    return np.asarray(passed * times - np.append(0, np.cumsum(moments))[passed])


@compiled
def _starts(arrivals: Floats, handling: Floats, opens: Floats, step: float, servers: Ints) -> Floats:
    """When each item is started, in order of arrival. Infinite if the horizon ends first."""
    starts = np.full(len(arrivals), np.inf)
    ends = [0.0]  # When each item in hand will be finished, as a heap.
    now = 0.0
    interval = 0
    for item in range(len(arrivals)):
        now = max(now, arrivals[item])
        while True:
            while interval < len(opens) and now >= opens[interval] + step:
                interval += 1
            if interval == len(opens):
                return starts
            now = max(now, opens[interval])
            while ends and ends[0] <= now:
                heapq.heappop(ends)
            if len(ends) < servers[interval]:
                break
            now = min(ends[0] if ends else np.inf, opens[interval] + step)
        starts[item] = now
        heapq.heappush(ends, now + handling[item])
    return starts
