"""The compiled event loops of a single queue.

A loop takes a block of customers, whose random draws are already made, and stops at the last arrival, so that the
next block carries on from there. It adds the time spent with n present to `dwell[n]`, and writes a row of `log` for
each customer who leaves. Their `delay` lasts until they first start, and their `wait` adds any later hold-ups.
The unit of time is the mean service time.

The heaps hold customers by their slot in `customers`: `ends` those in service by when they finish, `queue` those
waiting by rank, `deadlines` those waiting by when they give up, and `preemptable` those in service, last in rank first.
"""

import math
from typing import Any

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled
from planner.simulation.heap import Records, least_key, length, pop, push, remove

SERVED, ABANDONED, LOST = range(3)
BY_ARRIVAL, BY_LATEST, BY_SIZE, BY_GROUP = range(4)

STATE = np.dtype(
    [(name, "i8") for name in ("servers", "places", "population", "ranking", "preempts", "impatient", "by_attained")]
    + [(name, "i8") for name in ("present", "arrived", "logged", "free", "slots", "sharers", "depth")]
    + [("now", "f8"), ("level", "f8")]
)
DRAW = np.dtype([("gap", "f8"), ("size", "f8"), ("patience", "f8"), ("group", "i8")])
CUSTOMER = np.dtype(
    [(name, "f8") for name in ("since", "size", "remaining", "wait", "delay")]
    + [(name, "i8") for name in ("order", "group", "next_free")]
)
EXIT = np.dtype([("wait", "f8"), ("sojourn", "f8"), ("delay", "f8"), ("group", "i4"), ("outcome", "i4")])
LAYER = np.dtype([("level", "f8"), ("sharers", "i8")])

# Times this close are one instant, at which a departure goes first. Constant times would otherwise tie by rounding.
INSTANT = 1e-9
_NOT_STARTED = -1.0
_SHARED = INSTANT / 2  # The delay of one who starts at once, but without a server to themselves.


@compiled
def _pace(state: Any) -> float:
    """How fast the gap to the next arrival is used up: once for each idle source of a finite population."""
    return float(state.population - state.present) if state.population else 1.0


@compiled
def _pass_time(state: Any, dwell: Floats, span: float) -> None:
    dwell[state.present] += span
    # An empty system restarts the clock, which keeps its precision over any length of run.
    state.now = state.now + span if state.present else 0.0


@compiled
def _write(state: Any, log: Records, outcome: int, group: int, wait: float, service: float, delay: float) -> None:
    row = log[state.logged]
    row.outcome = outcome
    row.group = group
    row.wait = wait
    row.sojourn = wait + service
    row.delay = delay
    state.logged += 1


@compiled
def _admit(state: Any, customers: Records, draw: Any) -> int:
    slot = int(state.free)
    if slot:
        state.free = customers[slot].next_free
    else:
        state.slots += 1
        slot = state.slots
    state.present += 1
    state.arrived += 1
    new = customers[slot]
    new.since = state.now
    new.size = draw.size
    new.remaining = draw.size
    new.wait = 0.0
    new.delay = _NOT_STARTED
    new.order = state.arrived
    new.group = draw.group
    return slot


@compiled
def _release(state: Any, customers: Records, log: Records, slot: int, outcome: int) -> None:
    gone = customers[slot]
    _write(state, log, outcome, gone.group, gone.wait, gone.size if outcome == SERVED else 0.0, gone.delay)
    gone.next_free = state.free
    state.free = slot
    state.present -= 1


@compiled
def _rank(state: Any, customer: Any) -> float:
    """The lowest rank is served first, and the earliest arrival among equals."""
    if state.ranking == BY_SIZE:
        # A nudge in the last few digits, which only settles ties.
        return float(customer.remaining * (1 + customer.order * 2.0**-51))
    if state.ranking == BY_GROUP:
        return float(customer.group * 2**40 + customer.order)
    return float(customer.order if state.ranking == BY_ARRIVAL else -customer.order)


@compiled
def _start(state: Any, customer: Any, slot: int, ends: Records, preemptable: Records) -> None:
    customer.wait += state.now - customer.since
    customer.since = state.now
    if customer.delay == _NOT_STARTED:
        customer.delay = customer.wait
    end = state.now + customer.remaining
    push(ends, slot, end)
    if state.preempts:
        push(preemptable, slot, -end if state.ranking == BY_SIZE else -_rank(state, customer))


@compiled
def _interrupt(state: Any, customers: Records, new: Any, ends: Records, preemptable: Records, queue: Records) -> None:
    """Send the last in rank of those in service back to the queue, if the newcomer outranks them."""
    slot = preemptable[1].slot
    displaced = customers[slot]
    displaced.remaining -= state.now - displaced.since
    displaced.since = state.now
    if _rank(state, new) < _rank(state, displaced):
        remove(preemptable, slot)
        remove(ends, slot)
        push(queue, slot, _rank(state, displaced))


@compiled
def serve_in_turn(
    states: Records,
    draws: Records,
    customers: Records,
    dwell: Floats,
    log: Records,
    ends: Records,
    queue: Records,
    deadlines: Records,
    preemptable: Records,
) -> None:
    """Each server has one customer at a time. A customer can give up only until first served."""
    state = states[0]
    for draw in draws:
        gap = draw.gap
        while True:
            end = least_key(ends)
            deadline = least_key(deadlines)
            pace = _pace(state)
            span = max(min(end, deadline) - state.now, 0.0)
            if span * pace > gap + INSTANT * pace:
                break
            gap -= span * pace
            _pass_time(state, dwell, span)
            if deadline < end:
                slot = pop(deadlines)
                remove(queue, slot)
                customers[slot].wait = customers[slot].delay = state.now - customers[slot].since
                _release(state, customers, log, slot, ABANDONED)
                continue
            slot = pop(ends)
            if state.preempts:
                remove(preemptable, slot)
            _release(state, customers, log, slot, SERVED)
            if length(queue):
                slot = pop(queue)
                if state.impatient and customers[slot].delay == _NOT_STARTED:
                    remove(deadlines, slot)
                _start(state, customers[slot], slot, ends, preemptable)

        _pass_time(state, dwell, max(gap, 0.0) / pace)
        if state.present == state.places:
            _write(state, log, LOST, draw.group, 0.0, 0.0, 0.0)
            continue
        slot = _admit(state, customers, draw)
        new = customers[slot]
        if state.preempts and length(ends) == state.servers:
            _interrupt(state, customers, new, ends, preemptable, queue)
        if length(ends) < state.servers:
            _start(state, new, slot, ends, preemptable)
        else:
            push(queue, slot, _rank(state, new))
            if state.impatient:
                push(deadlines, slot, state.now + draw.patience)


@compiled
def serve_together(
    states: Records, draws: Records, customers: Records, dwell: Floats, log: Records, ends: Records, layers: Records
) -> None:
    """Processor sharing and least attained service.

    `level` is the service given to each of those who share the servers, and `ends` holds the level at which each
    customer is done. Under least attained service a newcomer starts a layer at level 0, and those set aside in
    `layers` rejoin when it catches up with them. They all need more than their own level, so one heap serves all.
    """
    state = states[0]
    for draw in draws:
        gap = draw.gap
        while True:
            end = least_key(ends)
            pace = _pace(state)
            meeting = layers[state.depth].level if state.depth else math.inf
            stretch = max(state.sharers / state.servers, 1.0)
            span = max(min(end, meeting) - state.level, 0.0) * stretch
            if span * pace > gap + INSTANT * pace:
                break
            gap -= span * pace
            _pass_time(state, dwell, span)
            state.level = min(end, meeting)
            if end <= meeting:
                slot = pop(ends)
                wait = state.now - customers[slot].since - customers[slot].size
                customers[slot].wait = wait if wait > INSTANT else 0.0
                _release(state, customers, log, slot, SERVED)
                state.sharers -= 1
            if state.depth and (meeting < end or not state.sharers):
                state.level = meeting
                state.sharers += layers[state.depth].sharers
                state.depth -= 1

        span = max(gap, 0.0) / pace
        _pass_time(state, dwell, span)
        state.level = state.level + span / stretch if state.present else 0.0
        if state.present == state.places:
            _write(state, log, LOST, draw.group, 0.0, 0.0, 0.0)
            continue
        if state.by_attained and state.sharers:
            state.depth += 1
            layers[state.depth].level = state.level
            layers[state.depth].sharers = state.sharers
            state.level = 0.0
            state.sharers = 0
        state.sharers += 1
        slot = _admit(state, customers, draw)
        customers[slot].delay = _SHARED if state.sharers > state.servers else 0.0
        push(ends, slot, state.level + draw.size)
