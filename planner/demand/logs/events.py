"""A log with a row for each event, put together into calls."""

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.demand.logs.calls import Calls, seconds
from planner.demand.logs.options import ABANDONED, ANSWERED, ARRIVED, DIVERTED, ENDED, IGNORED
from planner.tables.cells import Column, distinct
from planner.units import counted


def calls_from_events(times: pd.DatetimeIndex, events: Ints, call: Column, callers: Ints | None = None) -> Calls:
    """Each arrival starts a call. What follows under its id says how long it waited and was handled.

    A call that joins a queue again, as after a transfer, counts again.
    """
    call.refuse(call.blank & (events != IGNORED), "should hold the id of the call.")
    ids = distinct(call.cells.text)[1].astype(np.int64)
    at = seconds(times)
    # Within one second, a call's events are taken in the order in which they must have happened.
    stage = np.select([events == ARRIVED, events == ANSWERED], [0, 1], 2)
    order = np.lexsort((stage, at, ids))
    order = order[events[order] != IGNORED]
    order = _transfers_in_order(order, events, ids, at)
    ids = ids[order]
    at = at[order]
    events = events[order]
    begins = (events == ARRIVED) | np.r_[True, ids[1:] != ids[:-1]]
    group = np.cumsum(begins) - 1

    def time_of(*kinds: int, last: bool = False) -> Floats:
        found = np.full(group[-1] + 1, np.nan)
        rows = np.isin(events, kinds)
        (np.fmax if last else np.fmin).at(found, group[rows], at[rows])
        return found

    arrival = time_of(ARRIVED)
    answer = time_of(ANSWERED)
    left = time_of(ABANDONED, DIVERTED, ENDED)
    answered = ~np.isnan(answer)
    outcome = np.select([answered, ~np.isnan(time_of(DIVERTED))], [ANSWERED, DIVERTED], ABANDONED)
    handle = time_of(ABANDONED, DIVERTED, ENDED, last=True) - answer
    caller = None if callers is None else callers[order[begins]]
    calls = Calls(times[order[begins]], outcome, np.where(answered, answer, left) - arrival, handle, caller=caller)
    calls = calls.noting(f"Put {counted(len(order), 'event')} together into {counted(len(calls), 'call')}.")
    whole = ~np.isnan(calls.wait)
    return calls.without(~whole, "whose arrival, or the end of whose wait, is not in the log")


def _transfers_in_order(order: Ints, events: Ints, ids: Ints, at: Floats) -> Ints:
    """A call that leaves one queue and joins the next in the same second has left first."""
    kinds = events[order]
    call = ids[order]
    moment = at[order]
    same_call = np.r_[False, call[1:] == call[:-1]]
    same_moment = same_call & np.r_[False, moment[1:] == moment[:-1]]
    still_open = same_call & np.r_[False, np.isin(kinds[:-1], (ARRIVED, ANSWERED))]
    rejoins = np.flatnonzero((kinds == ARRIVED) & still_open)
    order = order.copy()
    for place in rejoins:
        end = place + 1
        while end < len(order) and same_moment[end] and kinds[end] == ANSWERED:
            end += 1
        if end < len(order) and same_moment[end] and kinds[end] != ARRIVED:
            order[place : end + 1] = np.roll(order[place : end + 1], 1)
    return order
