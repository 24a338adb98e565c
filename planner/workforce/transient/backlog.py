"""The time that those already in the queue have yet to wait."""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled_callee, written_out
from planner.workforce.transient.chain import advance
from planner.workforce.transient.handling import between
from planner.workforce.transient.state import NEGLIGIBLE, State, longest_queue, means, restaffed, sum_of_first

LONGEST_WAIT = 3 * 86400.0
LONG_QUEUE = 300


@written_out
def backlog(state: State, servers: Ints, closing: int, step: float, rates: Floats, abandon: float) -> float:
    """The total for a queue that meets `servers` in turn, then `closing`. Someone stays after the close to end it."""
    if abandon == 0:
        closing = max(closing, 1)
        if means(state).waiting > LONG_QUEUE:
            return _at_mean_pace(state, servers, closing, step, rates)
    total = 0.0
    for ahead in range(int(LONGEST_WAIT / step) + 1):
        if means(state).waiting < NEGLIGIBLE:
            return total
        count = servers[ahead] if ahead < len(servers) else closing
        advanced = advance(restaffed(state, count), 0.0, rates, abandon, step, 0.0)
        state = advanced.end
        total += means(advanced.mean).waiting * step
    return total if means(state).waiting < 1e-6 else math.inf


@compiled_callee
def _at_mean_pace(state: State, servers: Ints, closing: int, step: float, rates: Floats) -> float:
    """For a long queue, where draining the chain would take a step for every caller, again in every interval.

    The caller in place k starts once k calls have started. That count is close to Poisson, so the time is the
    mean of the times when its expectation reaches k - sqrt(k) and k + sqrt(k): exact while the head count is constant.
    """
    longest = longest_queue(state)
    chances = np.zeros(longest + 1)  # By the number waiting.
    busy = float(state.servers)
    for i in range(len(state.line)):
        chances[max(state.line_from + i - state.servers, 0)] += state.line[i]
    for row in range(state.overhang.shape[0]):
        for j in range(state.overhang.shape[1]):
            chances[state.overhang_from + j] += state.overhang[row, j]
            busy += state.overhang[row, j] * (row + 1)
    places = int(means(state).waiting) + 1
    rate = sum_of_first(rates, places) / min(places, len(rates))
    starts, times = _pace(busy, servers, closing, step, rate, longest + math.sqrt(longest))
    total = reached = 0.0
    for place in range(longest, 0, -1):
        reached += chances[place]
        spread = math.sqrt(place)
        if place > starts[-1] and reached > 1e-6:
            return math.inf
        total += reached * (between(starts, times, place - spread) + between(starts, times, place + spread)) / 2
    return total


@compiled_callee
def _pace(busy: float, servers: Ints, closing: int, step: float, rate: float, enough: float) -> tuple[Floats, Floats]:
    """The corners of the expected number of starts against time, while the queue never empties."""
    intervals = int(LONGEST_WAIT / step) + 1
    starts, times = np.zeros(3 * intervals + 1), np.zeros(3 * intervals + 1)
    at = 0
    for ahead in range(intervals):
        count = servers[ahead] if ahead < len(servers) else closing
        now = ahead * step
        # Those who come on duty start a call at once. After a fall, none starts until the extra calls have ended.
        joined = starts[at] + max(count - busy, 0.0)
        pause = min(math.log((busy + 0.5) / (count + 0.5)) / rate, step) if busy > count else 0.0
        busy = max((busy + 0.5) * math.exp(-rate * step) - 0.5, count)
        starts[at + 1] = starts[at + 2] = joined
        starts[at + 3] = joined + count * rate * (step - pause)
        times[at + 1], times[at + 2], times[at + 3] = now, now + pause, now + step
        at += 3
        if starts[at] > enough:
            break
    return starts[: at + 1], times[: at + 1]
