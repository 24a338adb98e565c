"""A centre with several queues and groups, as the arrays that the compiled simulator takes. Times are in seconds.

Time is cut into segments, open or closed, that follow one another without a gap. The last is closed and has no end.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints

NO_SKILL = 10**6
"""The priority of a skill that a group lacks."""
NOBODY = -1
"""Stands for no call, queue or group, and pads a list of them."""

# The columns of a tally, which has a row for each queue and interval. Calls count where they arrive.
OFFERED, ANSWERED, ABANDONED, REDIALS, WAIT, SERVED_WAIT, BACKLOG, OLDEST, LEFT_AT_CLOSE, IN_TIME = range(10)
"""`BACKLOG` is the deferred work that waits as the interval ends, and `OLDEST` the age of the first in line.

`LEFT_AT_CLOSE` is the work that starts after the close that ends the interval.
From `IN_TIME` on, each threshold has a column.
"""

# Two rows follow those of the intervals.
UNCOUNTED, AFTER_CLOSING = -2, -1
"""`UNCOUNTED` takes what happens in a warm-up, and `AFTER_CLOSING` the work done while the centre is closed."""


class Timeline(NamedTuple):
    """By segment, and from `counts_in` on by queue too. `edges` has one more entry, and begins with 0."""

    edges: Floats
    is_open: Bools
    staffed_as: Ints
    """The interval whose head counts apply. The closing staff stay on in a closed segment."""
    works_in: Ints
    """The row in which its work counts."""
    counts_in: Ints
    """The row in which its arrivals count."""
    queue_is_open: Bools
    open_clock: Floats
    """The open time that has passed when the segment begins."""
    first_opening: Floats
    """By queue alone. An opening backlog is first in line from time 0, but its wait counts from this time."""


class Traffic(NamedTuple):
    """`volume` and `aht` are by segment and queue, and the rest by queue. Endless patience is infinite."""

    volume: Floats
    aht: Floats
    patience: Floats
    backlog: Ints
    redial: Floats
    redial_after: Floats


class Routing(NamedTuple):
    """`priority`, `delay` and `aht_factor` are by group and queue. `within` lists the thresholds."""

    priority: Ints
    delay: Floats
    """How long a call must have waited before the group takes it."""
    aht_factor: Floats
    concurrency: Ints
    deferred: Bools
    end_backlog: Ints
    within: Floats
    in_open_time: Bools
    longest_idle: bool


class Design(NamedTuple):
    """Everything about a centre but its head counts."""

    timeline: Timeline
    traffic: Traffic
    routing: Routing


class Lookups(NamedTuple):
    """What the event loop needs to know of the routing, worked out once."""

    skills: Ints
    """For each group, its queues."""
    hunts: Ints
    """The groups that are offered work, in order: for each queue, then each group alone, and last all groups."""
    is_plain: Bools
    """By queue, whether a new call simply goes to the first group in its hunt list with someone free."""
    overflows: bool
    fewest_free: int
    """The free people that a group needs to take anything. With none, someone may still have room for a chat."""


def lookups_for(routing: Routing) -> Lookups:
    """The event loop's tables."""
    is_special = routing.deferred | (routing.concurrency > 1) | routing.delay.any(axis=0) | routing.longest_idle
    return Lookups(
        skills=_padded([np.flatnonzero(row < NO_SKILL).tolist() for row in routing.priority]),
        hunts=_hunt_lists(routing),
        is_plain=~is_special,
        overflows=bool(routing.delay.any()),
        fewest_free=0 if routing.concurrency.max() > 1 else 1,
    )


def _hunt_lists(routing: Routing) -> Ints:
    priority = routing.priority
    groups = range(len(priority))
    specialists_first = sorted(groups, key=lambda group: (priority[group] < NO_SKILL).sum())
    for_calls = [
        sorted((group for group in specialists_first if rank[group] < NO_SKILL), key=rank.__getitem__)
        for rank in priority.T
    ]
    return _padded([*for_calls, *([group] for group in groups), specialists_first])


def _padded(lists: list[list[int]]) -> Ints:
    width = max(map(len, lists)) + 1
    return np.array([items + [NOBODY] * (width - len(items)) for items in lists], np.int64)
