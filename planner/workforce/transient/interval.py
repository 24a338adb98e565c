"""What one interval's callers meet, given the state in which the interval begins.

Service is first come, first served, so a caller's wait depends only on those ahead and on the head counts to come.
Each wait is the time to absorption of the state that the caller saw, with no further arrivals.
"""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled
from planner.workforce.transient.backlog import LONGEST_WAIT, backlog
from planner.workforce.transient.chain import NO_ABSORPTION, advance
from planner.workforce.transient.handling import CallMix, ending_rates
from planner.workforce.transient.state import NEGLIGIBLE, State, longest_queue, mass, means, normalise, restaffed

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
        at = begin
        for node in range(nodes + 1):
            until = begin + length * ((_NODES[nodes, node] + 1) / 2 if node < nodes else 1.0)
            advanced = advance(state, arrival, rates, abandon, until - at, NO_ABSORPTION)
            state = advanced.end
            mean = means(advanced.mean)
            figures[BUSY] += mean.busy * (until - at) / step
            time_queueing += mean.waiting * (until - at)
            at = until
            if arrival > 0 and all_at_once:
                answers = _answers(advanced.mean, begin, step, rates, abandon, servers, thresholds, longest_wait)
                _add_answers(figures, answers, 1.0, length, step)
            elif arrival > 0 and node < nodes:
                answers = _answers(state, at, step, rates, abandon, servers, thresholds, longest_wait)
                _add_answers(figures, answers, _WEIGHTS[nodes, node] / 2, length, step)
    normalise(state)
    if arrival == 0:
        for column in range(LEVELS, len(figures)):
            figures[column] = 1.0
    elif with_waits:
        # The interval's own callers wait for all the time spent queueing in it, less what earlier callers had left
        # to wait at its start, plus what is left to wait at its end.
        rates = ending_rates(mix, begins + step, begins + step, longest_queue(state), arrival, abandon)
        left = backlog(state, servers[1:], servers[-1], step, rates, abandon)
        rates = ending_rates(mix, begins, begins, longest_queue(initial), arrival, abandon)
        left -= backlog(initial, servers, servers[-1], step, rates, abandon)
        figures[WAIT] = max(time_queueing + left, 0.0) / (arrival * step) if math.isfinite(left) else math.inf
    return state, figures


@compiled
def _add_answers(figures: Floats, answers: Floats, weight: float, length: float, step: float) -> None:
    for i in range(len(answers)):
        figures[SERVED_WAIT + i] += answers[i] * weight * length / step


@compiled
def _next_change(servers: Ints, longest_wait: float, step: float) -> float:
    """When the head count next changes, if that is soon enough to matter."""
    for ahead in range(1, len(servers)):
        if (ahead - 1) * step >= longest_wait:
            break
        if servers[ahead] != servers[0]:
            return ahead * step
    return math.inf


@compiled
def _p_free(state: State) -> float:
    """The probability that a server is free."""
    return float(state.line[: max(state.servers - state.line_from, 0)].sum())


@compiled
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
