"""What one interval's callers meet, given the state in which the interval begins.

Service is first come, first served, so a caller's wait depends only on those ahead and on the head counts to come.
Each wait is the time to absorption of the state that the caller saw, with no further arrivals.
"""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled, compiled_callee, written_out
from planner.workforce.transient.backlog import LONGEST_WAIT, backlog
from planner.workforce.transient.chain import NO_ABSORPTION, advance
from planner.workforce.transient.handling import CallMix, ending_rates
from planner.workforce.transient.state import (
    NEGLIGIBLE,
    State,
    longest_queue,
    mass,
    means,
    normalise,
    restaffed,
    sum_of_first,
)
from planner.workforce.transient.truncation import overhang_lasts, rate_range, within_reach

BUSY, WAIT, SERVED_WAIT, LEVELS = 0, 1, 2, 3
"""Columns of an interval's figures: the mean number busy, then per caller the wait, the wait counted only when served,
and from `LEVELS` on the chance of an answer within each threshold."""

_MOST_NODES = 16
# Gauss-Legendre quadrature over the time of arrival. Row n holds the rule with n nodes.
_NODES = np.zeros((_MOST_NODES + 1, _MOST_NODES))
_WEIGHTS = np.zeros((_MOST_NODES + 1, _MOST_NODES))
for _count in range(1, _MOST_NODES + 1):
    _NODES[_count, :_count], _WEIGHTS[_count, :_count] = np.polynomial.legendre.leggauss(_count)


@compiled
def propagate_interval(
    state: State,
    arrival: float,
    abandon: float,
    servers: Ints,
    edges: Floats,
    mix: CallMix,
    begins: float,
    thresholds: Floats,
    with_waits: bool,
    with_served: bool,
) -> tuple[State, Floats]:
    """The state at the interval's end, and its figures.

    `servers` starts with this interval and runs to the close. The interval `begins` at that time of the `mix`, and
    is taken in pieces between `edges`.
    """
    step = edges[-1]
    figures = np.zeros(LEVELS + len(thresholds))
    state = initial = restaffed(state, servers[0])
    longest_wait = thresholds[-1] if len(thresholds) else 0.0
    if with_served:
        longest_wait = LONGEST_WAIT
    change = _next_change(servers, longest_wait, step) if arrival > 0 else math.inf
    time_queueing = 0.0
    for piece in range(len(edges) - 1):
        begin = edges[piece]
        length = edges[piece + 1] - begin
        longest = longest_queue(state) + min(int(arrival * length), 200)
        rates = ending_rates(mix, begins + begin, begins + begin + length, longest, arrival, abandon)
        # While no answer window spans a change of staff, all callers can be treated at once through the mean state.
        all_at_once = begin + length + longest_wait <= change * (1 + 1e-12)
        events = (arrival + servers[0] * rates[0]) * length
        nodes = 0 if all_at_once else min(_MOST_NODES, 2 + int(math.sqrt(events) / 4 + 4 * length / step))
        # Once an overhang has gone, the line can be moved on by a quicker method.
        lasts = overhang_lasts(state, rate_range(rates)[0])
        stops_early = all_at_once and state.overhang.shape[0] > 0 and lasts < length / 2
        at = begin
        for node in range(2 if stops_early else nodes + 1):
            until = begin + length * ((_NODES[nodes, node] + 1) / 2 if node < nodes else 1.0)
            if stops_early and node == 0:
                until = begin + lasts
            advanced = advance(state, arrival, rates, abandon, until - at, NO_ABSORPTION)
            state = advanced.end
            mean = means(advanced.mean)
            figures[BUSY] += mean.busy * (until - at) / step
            time_queueing += mean.waiting * (until - at)
            if arrival > 0 and (all_at_once or node < nodes):
                found = advanced.mean if all_at_once else state
                arrives_at = begin if all_at_once else until
                seconds = until - at if all_at_once else _WEIGHTS[nodes, node] / 2 * length
                answers = _answers(found, arrives_at, step, rates, abandon, servers, thresholds, longest_wait)
                for i in range(len(answers)):
                    figures[SERVED_WAIT + i] += answers[i] * seconds / step
            at = until
    normalise(state)
    if arrival == 0:
        for column in range(LEVELS, len(figures)):
            figures[column] = 1.0
    elif with_waits:
        # The interval's own callers wait for all the time spent queueing in it, less what earlier callers had left
        # to wait at its start, plus what is left to wait at its end.
        backlogs = np.zeros(2)  # At its start and at its end.
        for ahead, then in enumerate((initial, state)):
            time = begins + ahead * step
            rates = ending_rates(mix, time, time, longest_queue(then), arrival, abandon)
            backlogs[ahead] = backlog(then, servers[ahead:], servers[-1], step, rates, abandon)
        left = backlogs[1] - backlogs[0]
        figures[WAIT] = max(time_queueing + left, 0.0) / (arrival * step) if math.isfinite(left) else math.inf
    return state, figures


@compiled_callee
def _next_change(servers: Ints, longest_wait: float, step: float) -> float:
    """When the head count next changes, if that is soon enough to matter."""
    for ahead in range(1, len(servers)):
        if (ahead - 1) * step >= longest_wait:
            break
        if servers[ahead] != servers[0]:
            return ahead * step
    return math.inf


@compiled_callee
def _p_free(state: State) -> float:
    """The probability that a server is free."""
    return sum_of_first(state.line, state.servers - state.line_from)


@written_out
def _answers(
    state: State,
    at: float,
    step: float,
    rates: Floats,
    abandon: float,
    servers: Ints,
    thresholds: Floats,
    longest_wait: float,
) -> Floats:
    """For a caller who finds `state` at time `at`: the figures from `SERVED_WAIT` on."""
    found = np.zeros(1 + len(thresholds))
    answered = _p_free(state)
    most_servers = state.servers
    for coming in servers[: int((at + longest_wait) / step) + 2]:
        most_servers = max(most_servers, coming)
    state = within_reach(state, most_servers, rate_range(rates)[1], abandon, longest_wait)
    waited = 0.0
    served_wait = 0.0
    ahead = 0  # The intervals that have ended during the wait.
    passed = 0  # The thresholds that the wait has passed.
    while True:
        while passed < len(thresholds) and thresholds[passed] <= waited:
            found[1 + passed] = answered
            passed += 1
        if waited >= longest_wait or mass(state) - _p_free(state) < NEGLIGIBLE:
            break
        boundary = (ahead + 1) * step - at if ahead + 1 < len(servers) else math.inf
        until = min(boundary, thresholds[passed] if passed < len(thresholds) else longest_wait)
        if until > waited:
            state, mean, moment = advance(state, 0.0, rates, abandon, until - waited, abandon)
            first_in_line = mean.line[0] if len(mean.line) and mean.line_from == mean.servers else 0.0
            starts = state.servers * rates[0] * first_in_line * (until - waited)
            answered += starts
            served_wait += starts * waited + state.servers * rates[0] * moment
            waited = until
        if boundary <= waited:
            ahead += 1
            state = restaffed(state, servers[ahead])
            answered += _p_free(state)
            served_wait += _p_free(state) * waited
    for i in range(passed, len(thresholds)):
        found[1 + i] = answered
    found[0] = served_wait
    return found
