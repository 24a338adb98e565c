"""What one interval's callers meet, given the state in which the interval begins.

Service is first come, first served, so a caller's wait depends only on those ahead and on the head counts to come.
Each wait is found by draining the state that the caller saw, with no further arrivals.
"""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled
from planner.workforce.transient.backlog import LONGEST_WAIT, backlog
from planner.workforce.transient.chain import (
    CLOSED,
    NEGLIGIBLE,
    State,
    advance,
    longest_queue,
    mass,
    means,
    normalise,
    restaffed,
)
from planner.workforce.transient.handling import ending_rates

BUSY, WAIT, SERVED_WAIT, LEVELS = 0, 1, 2, 3
"""Places in an interval's figures. The service level for each threshold follows from `LEVELS` on."""

_RULES = np.zeros((2, 17, 16))
for _count in range(1, 17):
    _RULES[:, _count, :_count] = np.polynomial.legendre.leggauss(_count)


@compiled
def play(
    state: State,
    arrival: float,
    abandon: float,
    servers: Ints,
    cuts: Floats,
    history: Floats,
    opens: float,
    thresholds: Floats,
    with_waits: bool,
    with_served: bool,
) -> tuple[State, Floats]:
    """The state at the interval's end, and its figures.

    `servers` begins with this interval and runs to the close. The interval begins at time `opens` of `history`, and
    is played in pieces between `cuts`. The figures are the mean number busy, then per caller: the wait, the wait
    counted only when served, and the chance of an answer within each threshold.
    """
    step = cuts[-1]
    figures = np.zeros(LEVELS + len(thresholds))
    state = opening = restaffed(state, servers[0])
    horizon = LONGEST_WAIT if with_served else thresholds[-1] if len(thresholds) else 0.0
    change = _next_change(servers, horizon, step) if arrival > 0 else math.inf
    for piece in range(len(cuts) - 1):
        begin, length = cuts[piece], cuts[piece + 1] - cuts[piece]
        longest = longest_queue(state) + min(int(arrival * length), 200)
        rates = ending_rates(history, opens + begin, opens + begin + length, longest, arrival, abandon)
        # While no answer window spans a change of staff, all callers can be treated at once through the mean state.
        alike = begin + length + horizon <= change * (1 + 1e-12)
        events = (arrival + servers[0] * rates[0]) * length
        nodes = 0 if alike else min(16, 2 + int(math.sqrt(events) / 4 + 4 * length / step))
        at = begin
        for node in range(nodes + 1):
            until = begin + length * ((_RULES[0, nodes, node] + 1) / 2 if node < nodes else 1.0)
            state, mean, _ = advance(state, arrival, rates, abandon, until - at, CLOSED)
            busy, waiting = means(mean)
            figures[BUSY] += busy * (until - at) / step
            figures[WAIT] += waiting * (until - at)
            at = until
            if arrival > 0 and (alike or node < nodes):
                seen, when, weight = (mean, begin, 1.0) if alike else (state, at, _RULES[1, nodes, node] / 2)
                found = _answers(seen, when, step, rates, abandon, servers, thresholds, horizon)
                for i in range(len(found)):
                    figures[SERVED_WAIT + i] += found[i] * weight * length / step
    normalise(state)
    for i in range(LEVELS, len(figures) if arrival == 0 else 0):
        figures[i] = 1.0
    queued, figures[WAIT] = figures[WAIT], 0.0
    if arrival > 0 and with_waits:
        # The interval's own callers wait for all the time spent queueing in it, less what earlier callers had left
        # to wait at its start, plus what is left to wait at its end.
        rates = ending_rates(history, opens + step, opens + step, longest_queue(state), arrival, abandon)
        left = backlog(state, servers[1:], servers[-1], step, rates, abandon)
        rates = ending_rates(history, opens, opens, longest_queue(opening), arrival, abandon)
        left -= backlog(opening, servers, servers[-1], step, rates, abandon)
        figures[WAIT] = max(queued + left, 0.0) / (arrival * step) if math.isfinite(left) else math.inf
    return state, figures


@compiled
def _next_change(servers: Ints, longest: float, step: float) -> float:
    """When the head count next changes, if that is soon enough to matter."""
    for ahead in range(1, len(servers)):
        if (ahead - 1) * step >= longest:
            break
        if servers[ahead] != servers[0]:
            return ahead * step
    return math.inf


@compiled
def _free(state: State) -> float:
    """The probability that a server is free."""
    return float(state[2][: max(state[0] - state[1], 0)].sum())


@compiled
def _answers(
    state: State,
    at: float,
    step: float,
    rates: Floats,
    abandon: float,
    servers: Ints,
    thresholds: Floats,
    horizon: float,
) -> Floats:
    """For a caller who finds `state` at time `at`: the wait counted when served, then each chance of an answer."""
    found = np.zeros(1 + len(thresholds))
    answered, waited, ahead, passed = _free(state), 0.0, 0, 0
    while True:
        while passed < len(thresholds) and thresholds[passed] <= waited:
            found[1 + passed] = answered
            passed += 1
        if waited >= horizon or mass(state) - _free(state) < NEGLIGIBLE:
            break
        boundary = (ahead + 1) * step - at if ahead + 1 < len(servers) else math.inf
        until = min(boundary, thresholds[passed] if passed < len(thresholds) else horizon)
        if until > waited:
            state, mean, moment = advance(state, 0.0, rates, abandon, until - waited, abandon)
            first_in_line = mean[2][0] if len(mean[2]) and mean[1] == mean[0] else 0.0
            starts = state[0] * rates[0] * first_in_line * (until - waited)
            answered += starts
            found[0] += starts * waited + state[0] * rates[0] * moment
            waited = until
        if boundary <= waited:
            ahead += 1
            state = restaffed(state, servers[ahead])
            answered += _free(state)
            found[0] += _free(state) * waited
    for i in range(passed, len(thresholds)):
        found[1 + i] = answered
    return found
