"""From a centre to the arrays that the routing simulator takes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.simulation.routing.design import AFTER_CLOSING, NO_SKILL, UNCOUNTED, Design, Routing, Timeline, Traffic
from planner.units import DAY
from planner.workforce.centre import Deferral
from planner.workforce.skills.centre import Skill, SkillsCentre

_WARM_UP = DAY / 4
"""A cyclic centre is played for this long before its start and after its end, without being counted."""


class Threshold(NamedTuple):
    """The wait that a service level counts up to."""

    seconds: float
    in_open_time: bool = False


class _Segment(NamedTuple):
    start: float
    interval: int
    """Its own if it is open, and otherwise the last that was."""
    is_open: bool
    is_counted: bool = True


def design_of(centre: SkillsCentre, thresholds: Sequence[Threshold]) -> Design:
    """The centre, with a service level measured at each of the `thresholds`."""
    while_closed = [closed_arrivals(centre, number) for number in range(len(centre.queues))]
    segments = _segments(centre, [start for arrivals in while_closed for start in arrivals])
    timeline = _timeline(centre, segments)
    traffic = _traffic(centre, segments, timeline, while_closed)
    return Design(timeline, traffic, _routing(centre, thresholds))


def closed_arrivals(centre: SkillsCentre, number: int) -> dict[float, float]:
    """The work that arrives while a queue is closed, by the start of its interval in seconds since 1970."""
    alone = centre.queues[number].alone
    deferral = alone.deferral or Deferral()
    starts = centre.instants[centre.places[number][deferral.closed_into]] - deferral.closed_lead
    volumes = alone.volume[deferral.closed_into] * deferral.closed_share
    return dict(zip(starts.tolist(), volumes.tolist(), strict=True))


def _segments(centre: SkillsCentre, other_starts: list[float]) -> list[_Segment]:
    step = centre.step
    opened = {}
    for period in centre.periods:
        # A period that runs on from the end of a cyclic horizon keeps counting its time.
        intervals = period.intervals.tolist()
        lead = math.ceil(_WARM_UP / step) if period.cyclic else 0
        for place in range(-lead, len(intervals) + lead):
            start = float(centre.instants[intervals[0]] + place * step)
            opened[start] = _Segment(start, intervals[place % len(intervals)], True, 0 <= place < len(intervals))
    segments: list[_Segment] = []
    for start in sorted({edge for begin in (*opened, *other_starts) for edge in (begin, begin + step)}):
        staffed_as = segments[-1].interval if segments else 0
        segments.append(opened.get(start, _Segment(start, staffed_as, is_open=False)))
    return segments


def _timeline(centre: SkillsCentre, segments: list[_Segment]) -> Timeline:
    start, interval, is_open, is_counted = (np.array(column) for column in zip(*segments, strict=True))
    queue_is_open = centre.is_open.T[interval] & is_open[:, None]
    counts_in = np.repeat(np.where(is_counted, interval, UNCOUNTED)[:, None], len(centre.queues), axis=1)
    first_opening = np.zeros(len(centre.queues))
    for number, (queue, places) in enumerate(zip(centre.queues, centre.places, strict=True)):
        if queue.is_deferred:
            opens = centre.instants[places]
            counts_in[:, number] = places[np.searchsorted(opens, start).clip(max=len(places) - 1)]
            first_opening[number] = opens[0] - start[0]
    return Timeline(
        edges=np.append(start - start[0], np.inf),
        is_open=is_open,
        staffed_as=interval,
        works_in=np.select([~is_open, ~is_counted], [AFTER_CLOSING, UNCOUNTED], interval),
        counts_in=counts_in,
        queue_is_open=np.ascontiguousarray(queue_is_open),
        open_clock=np.ascontiguousarray((np.cumsum(queue_is_open, axis=0) - queue_is_open) * float(centre.step)),
        first_opening=first_opening,
    )


def _traffic(
    centre: SkillsCentre, segments: list[_Segment], timeline: Timeline, while_closed: list[dict[float, float]]
) -> Traffic:
    queues = centre.queues
    volume = np.array([[arrivals.get(segment.start, 0.0) for arrivals in while_closed] for segment in segments])
    while_open = centre.volume.copy()
    for row, queue, places in zip(while_open, queues, centre.places, strict=True):
        row[places] -= queue.alone.arrived_closed
    volume += np.maximum(while_open.T[timeline.staffed_as], 0) * timeline.queue_is_open
    interval = np.where(timeline.counts_in == UNCOUNTED, timeline.staffed_as[:, None], timeline.counts_in)
    return Traffic(
        volume=volume,
        aht=np.ascontiguousarray(np.take_along_axis(centre.aht.T, interval, axis=0)),
        patience=np.array([queue.alone.patience or np.inf for queue in queues], float),
        backlog=np.array([(queue.alone.deferral or Deferral()).backlog for queue in queues], np.int64),
        redial=np.array([queue.redial if queue.alone.patience else 0.0 for queue in queues], float),
        redial_after=np.array([queue.redial_after for queue in queues], float),
    )


def _routing(centre: SkillsCentre, thresholds: Sequence[Threshold]) -> Routing:
    lacking = Skill(NO_SKILL)
    skills = [[group.skills.get(queue, lacking) for queue in range(len(centre.queues))] for group in centre.groups]
    deferrals = [queue.alone.deferral or Deferral() for queue in centre.queues]
    return Routing(
        priority=np.array([[skill.priority for skill in row] for row in skills], np.int64),
        delay=np.array([[skill.overflow_after for skill in row] for row in skills], float),
        aht_factor=np.array([[skill.aht_factor for skill in row] for row in skills], float),
        concurrency=np.array([queue.alone.concurrency for queue in centre.queues], np.int64),
        deferred=np.array([queue.is_deferred for queue in centre.queues], bool),
        end_backlog=np.array([deferral.excused for deferral in deferrals], np.int64),
        within=np.array([threshold.seconds for threshold in thresholds], float),
        in_open_time=np.array([threshold.in_open_time for threshold in thresholds], bool),
        longest_idle=centre.longest_idle,
    )
