"""Valid cuts for deferred work: each window of time needs the capacity to start the work that arrives in it.

Whatever happened before interval s, an item that arrives at t has ahead of it at least the arrivals since s, less the
places opened up since s. So it starts by its deadline only if the capacity from s to the deadline, which is linear in
the head counts, passes those arrivals. The chance of that rises with the capacity, which gives the least that will do.
"""

from collections.abc import Iterator

import numpy as np

from planner.arrays import Floats, Ints
from planner.queueing.targets import Target
from planner.units import HOUR
from planner.workforce.deferred.chain import Chances, least_capacity
from planner.workforce.deferred.queue import DeferredQueue
from planner.workforce.evaluation import Cut

_MOST_ENDS = 100
"""Windows end every hour, or further apart if that would make more than this many, and at every close."""
_DAYS_BACK = 5
_LATE_PARTS = 3
"""A daily target is tested on a run of intervals that holds this many times the items that the day may have late."""
_WHOLE_ITEM = 1.0
"""Allowed for the rounding of capacity that is part Poisson and part certain."""


def window_cuts(queue: DeferredQueue) -> Iterator[Cut]:
    """Cuts that every staffing which meets the service levels obeys."""
    centre = queue.centre
    day_starts = np.array(sorted(int(day[0]) for day in centre.target_days))
    stride = max(round(HOUR / centre.step), len(centre) // _MOST_ENDS, 1)
    for target in queue.targets:
        if target.metric != "service_level":
            continue
        for run, may_be_late in _runs(queue, target, stride):
            first = int(run[0])
            recent = day_starts[day_starts <= first][-_DAYS_BACK:].tolist()
            for start in sorted({0, *recent, first, max(first - 3 * stride, 0)}):
                queue.deadline.check()
                if cut := _window_cut(queue, target, start, run, may_be_late):
                    yield cut


def _runs(queue: DeferredQueue, target: Target, stride: int) -> Iterator[tuple[Ints, float]]:
    """Runs of intervals, each with the number of its items that may be late."""
    judged = queue.timeline.judged
    for day in queue.centre.target_days:
        allowed = (1 - target.limit) * judged[day].sum()
        for end in sorted({0, *range(len(day) - 1, -1, -stride)}):
            if not target.per_day:
                yield day[end : end + 1], (1 - target.limit) * judged[day[end]]
                continue
            length = int(np.searchsorted(np.cumsum(judged[day[end::-1]]), _LATE_PARTS * allowed)) + 1
            yield day[max(end + 1 - length, 0) : end + 1], allowed


def _window_cut(queue: DeferredQueue, target: Target, start: int, run: Ints, may_be_late: float) -> Cut | None:
    timeline = queue.timeline
    nodes = timeline.nodes
    due = queue.deadlines(target)
    own = np.arange(queue.nodes_by_interval[run[0]].start, queue.nodes_by_interval[run[-1]].stop)
    own = own[~due.hopeless[own] & (nodes.weight[own] > 0)]
    needed = timeline.judged[run].sum() - may_be_late
    if not len(own) or needed <= 0:
        return None
    last = int(due.interval[own].max())
    intervals = np.arange(start, last + 1)
    random = np.full(len(intervals), timeline.step / timeline.aht)
    random[-1] = due.seconds[own][due.interval[own] == last].max() / timeline.aht
    # The nodes' deadlines differ, and each counts the servers on duty at its own.
    certain = timeline.closes[intervals] | np.isin(intervals, due.interval[own])
    slopes: Floats = random + certain
    backlog = timeline.deferral.backlog if start == 0 else 0
    ahead = Chances(0, np.ones(backlog)) if own[0] == 0 else Chances(backlog, np.zeros(0))
    arrivals = own[own > 0]
    since = np.maximum(nodes.arrived[arrivals] - (timeline.arrived_by_end[start] - queue.centre.volume[start]), 0)
    least = least_capacity(since, nodes.weight[arrivals], ahead, needed, float((random / slopes).min()))
    least -= _WHOLE_ITEM + timeline.deferral.excused * due.beyond[own].any()
    return Cut(None, int(run[-1]), intervals, slopes * queue.centre.concurrency, -least) if least > 0 else None
