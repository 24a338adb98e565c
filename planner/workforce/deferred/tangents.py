"""Cuts that guide the search for deferred work: how much more capacity a miss needs, and where it would help.

Capacity helps an item from its arrival to its deadline, and before its arrival as far back as the queue was never
empty. Both the amount and that look back come from normal approximations, so these cuts never enter the bound.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from planner.arrays import Floats, Ints
from planner.queueing.targets import Target
from planner.workforce.deferred.queue import DeferredEvaluation, DeferredQueue
from planner.workforce.evaluation import Cut

_NEARLY = 0.5
"""A service level that has used this share of what may be late gets a cut too, since it is the next to miss."""
_LEAST_STEP = 0.02
"""A miss asks for at least this many standard deviations more, so that the search does not creep."""
_LEAST_SLOPE = 0.01
_SURE = 1e-7


def tangent_cuts(queue: DeferredQueue, evaluation: DeferredEvaluation) -> Iterator[Cut]:
    """One for each interval or day that misses a target, or nearly misses a service level."""
    centre = queue.centre
    judged = queue.timeline.judged
    for row, target in enumerate(queue.targets):
        nearly = (1 - _NEARLY) * (1 - target.limit) * judged if target.metric == "service_level" else 0.0
        short = evaluation.slack[row] - nearly
        runs = centre.target_days if target.per_day else np.flatnonzero(short < 0)[:, None]
        for run in (run for run in runs if short[run].sum() < 0):
            queue.deadline.check()
            if target.metric == "utilization":
                slopes = np.full(len(run), target.limit * centre.concurrency)
                yield Cut(None, int(run[-1]), run, slopes, -evaluation.figures.busy[run].sum())
            elif cut := _capacity_cut(queue, evaluation, row, run):
                yield cut


def _capacity_cut(queue: DeferredQueue, evaluation: DeferredEvaluation, row: int, run: Ints) -> Cut | None:
    target = queue.targets[row]
    weight = queue.timeline.nodes.weight
    own = np.arange(queue.nodes_by_interval[run[0]].start, queue.nodes_by_interval[run[-1]].stop)
    own = own[~queue.deadlines(target).hopeless[own] & (weight[own] > 0)]
    if not len(own):
        return None
    slack = float(evaluation.slack[row, run].sum())
    if target.metric == "service_level":
        extra, shares = _for_service_level(queue, evaluation, target, own, slack)
    else:
        # The wait is taken to fall in proportion to the queue.
        shares = weight[own] / weight[own].sum()
        queueing = evaluation.figures.samples.mean[own] - evaluation.figures.servers[run].mean()
        extra = max(shares @ queueing, 1.0) * -slack / (target.limit * weight[own].sum() - slack)
    slopes = _slopes(queue, evaluation, target, own, shares, extra) * queue.centre.concurrency
    intervals = np.flatnonzero(slopes > _LEAST_SLOPE * slopes.max())
    constant = -extra - slopes[intervals] @ evaluation.duty[intervals]
    return Cut(None, int(run[-1]), intervals, slopes[intervals], float(constant))


def _for_service_level(
    queue: DeferredQueue, evaluation: DeferredEvaluation, target: Target, own: Ints, slack: float
) -> tuple[float, Floats]:
    """The extra capacity, in items, that would leave no slack, and each node's share in the gain from the last one."""
    figures = evaluation.figures
    weight = queue.timeline.nodes.weight[own]
    expected, certain = (column[own] for column in queue.capacity(figures.servers, target))
    late = figures.late(target)[own]
    spread = np.sqrt(figures.samples.variance[own] + expected + 0.25)
    # Each node's shortfall is taken as normal, with the mean that gives its exact chance of being late.
    by_moments = (figures.samples.mean[own] + 0.5 - expected - certain) / spread
    scores = special.ndtri(np.clip(late, _SURE, 1 - _SURE))
    scores = np.where(late < _SURE, np.minimum(scores, by_moments), scores)
    scores = np.where(late > 1 - _SURE, np.maximum(scores, by_moments), scores)
    trials = np.linspace(((scores - 5) * spread).min(), ((scores + 5) * spread).max(), 200)
    still_late = special.ndtr(scores - trials[:, None] / spread) @ weight
    extra = float(np.interp(-(weight @ late + slack), -still_late, trials))
    shares = special.softmax(np.log(weight / spread) - (scores - extra / spread) ** 2 / 2)
    return max(extra, _LEAST_STEP * float(shares @ spread)) if slack < 0 else min(extra, 0.0), shares


def _slopes(
    queue: DeferredQueue, evaluation: DeferredEvaluation, target: Target, own: Ints, shares: Floats, extra: float
) -> Floats:
    """The capacity that one more server in each interval gives to these nodes, weighted by their `shares`."""
    timeline = queue.timeline
    due = queue.deadlines(target)
    size = len(queue.centre)
    turns = timeline.step / timeline.aht
    last = np.bincount(due.interval[own], shares, size)
    passed = 1 - np.cumsum(last)  # The share whose deadline comes after each interval.
    in_last = np.bincount(due.interval[own], shares * due.seconds[own], size) / timeline.aht
    slopes = np.maximum(passed, 0) * (turns + timeline.closes) + in_last + last
    middle = int(own[np.searchsorted(np.cumsum(shares), 0.5)])
    reach = _still_queueing(queue, evaluation, target, middle, extra)
    slopes[: len(reach)] *= reach
    return np.asarray(slopes)


def _still_queueing(
    queue: DeferredQueue, evaluation: DeferredEvaluation, target: Target, node: int, extra: float
) -> Floats:
    """For each interval up to a node's, the chance that its busy period had begun by then, if it is only just late."""
    timeline = queue.timeline
    centre = queue.centre
    interval = int(timeline.nodes.interval[node])
    all_servers = evaluation.figures.servers
    servers = all_servers[: interval + 1]
    expected, certain = (column[node] for column in queue.capacity(all_servers, target))
    seconds = np.append(np.full(interval, timeline.step), max(timeline.nodes.offset[node], 0))
    # From the start of each interval to the node's deadline.
    completions = np.cumsum((servers * seconds)[::-1])[::-1] / timeline.aht + expected
    taken_home = np.append(np.cumsum((servers * timeline.closes[: interval + 1])[-2::-1])[::-1], 0)
    arrivals = np.maximum(timeline.nodes.arrived[node] - (timeline.arrived_by_end - centre.volume)[: interval + 1], 0)
    in_hand = evaluation.figures.in_hand * ~timeline.closes
    at_start = np.append(timeline.deferral.backlog, in_hand[:interval])
    spread = np.sqrt(arrivals + completions + 1)
    scores = (at_start + arrivals - completions - taken_home - certain - extra) / spread
    return np.asarray(np.cumsum(special.softmax(-np.log(spread) - np.minimum(scores, 0) ** 2 / 2)))
