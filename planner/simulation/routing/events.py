"""The event loop: calls arrive, end or overflow, and head counts change. After each, free people take what waits.

The steps are closures, which numba inlines. Passed as arguments, their arrays would be reference counted at each call.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Floats, Ints
from planner.compiled import compiled
from planner.simulation.routing.design import (
    ABANDONED,
    ANSWERED,
    BACKLOG,
    IN_TIME,
    LEFT_AT_CLOSE,
    NO_SKILL,
    NOBODY,
    OFFERED,
    OLDEST,
    REDIALS,
    SERVED_WAIT,
    WAIT,
    Lookups,
    Routing,
    Timeline,
)

_PLACE = np.dtype([("behind", "i4"), ("segment", "i4"), ("unanswered", "?")], align=True)
"""What is known of a call once it has arrived. The waiting calls of a queue are linked, each to the one `behind`."""
_EVENT = np.dtype([("time", "f8"), ("group", "i4"), ("queue", "i4")], align=True)
"""A call of the queue ends in the group. With no group, one has waited long enough to overflow."""


@compiled
def play(
    calls: NDArray[Any],
    run_ends: Ints,
    timeline: Timeline,
    routing: Routing,
    lookups: Lookups,
    duty: Ints,
    most_on_duty: int,
    tally: Floats,
    busy: Floats,
    handled: Floats,
) -> None:
    """Play the runs with `duty` by interval and group, and add what happens to the last three arrays.

    `tally` is by row, queue and column, `busy` has people's seconds by row, group and queue, and `handled` has calls by
    group and queue.
    """
    edges, is_open, staffed_as, works_in, counts_in, queue_is_open, open_clock, first_opening = timeline
    priority, delay, aht_factor, concurrency, deferred, end_backlog, within, in_open_time, longest_idle = routing
    skills, hunts, is_plain, overflows, fewest_free = lookups
    groups, queues = priority.shape
    places = np.zeros(len(calls), _PLACE)
    first = np.zeros(queues, np.int64)
    last = np.zeros(queues, np.int64)
    waiting = np.zeros(queues, np.int64)
    all_waiting = np.zeros(1, np.int64)
    in_progress = np.zeros((groups, queues), np.int64)
    free = np.zeros(groups, np.int64)  # Negative while more are busy than are on duty.
    # Each group's free people in the order in which they came free, as a ring.
    idle_since = np.zeros((groups, most_on_duty + 1))
    idle_first = np.zeros(groups, np.int64)
    idle_count = np.zeros(groups, np.int64)
    # A binary heap from index 1. An infinite time follows its last event.
    heap = np.empty(len(calls) * (groups + 1 if overflows else 1) + 3, _EVENT)
    heap_size = np.zeros(1, np.int64)
    heap[0].time = -np.inf
    heap[1].time = np.inf

    def schedule(time: float, group: int, queue: int) -> None:
        heap_size[0] += 1
        at = heap_size[0]
        heap[at + 1].time = np.inf
        while heap[at >> 1].time > time:
            heap[at] = heap[at >> 1]
            at >>= 1
        heap[at].time = time
        heap[at].group = group
        heap[at].queue = queue

    def drop_first_event() -> None:
        size = heap_size[0]
        time = heap[size].time
        at = 1
        while 2 * at < size:
            child = 2 * at + (heap[2 * at + 1].time < heap[2 * at].time)
            if heap[child].time >= time:
                break
            heap[at] = heap[child]
            at = child
        heap[at] = heap[size]
        heap[size].time = np.inf
        heap_size[0] = size - 1

    def first_wait(queue: int, now: float) -> float:
        time = calls[first[queue]].time
        return float(now - (time if time > 0 else first_opening[queue]))

    def first_open_wait(queue: int, open_now: float) -> float:
        arrived_in = places[first[queue]].segment
        into_it = (calls[first[queue]].time - edges[arrived_in]) * queue_is_open[arrived_in, queue]
        return float(open_now - open_clock[arrived_in, queue] - into_it)

    def count_in_time(row: int, queue: int, wait: float, open_wait: float) -> None:
        for threshold in range(len(within)):
            counted = open_wait if in_open_time[threshold] else wait
            tally[row, queue, IN_TIME + threshold] += counted <= within[threshold]

    def join(index: int, queue: int, segment: int) -> None:
        places[index].segment = segment
        places[index].unanswered = True
        if waiting[queue]:
            places[last[queue]].behind = index
        else:
            first[queue] = index
        last[queue] = index
        waiting[queue] += 1
        all_waiting[0] += 1
        tally[counts_in[segment, queue], queue, OFFERED] += 1

    def leave(queue: int, wait: float) -> int:
        """Take the first call out of its queue, and return the row in which it counts."""
        place = places[first[queue]]
        row = counts_in[place.segment, queue]
        tally[row, queue, WAIT] += wait
        first[queue] = place.behind
        waiting[queue] -= 1
        all_waiting[0] -= 1
        return int(row)

    def next_queue(group: int, now: float, segment: int) -> int:
        """Of the calls that the group may take, the queue of the longest waiting with the best priority."""
        best = NOBODY
        best_priority = NO_SKILL
        best_time = np.inf
        for skill in range(skills.shape[1]):
            queue = skills[group, skill]
            if queue == NOBODY:
                break
            # Those who gave up are noticed only when they reach the front.
            while waiting[queue] and calls[first[queue]].gives_up < now:
                gone = calls[first[queue]]
                tally[leave(queue, gone.gives_up - gone.time), queue, ABANDONED] += 1
            if waiting[queue] and (not deferred[queue] or queue_is_open[segment, queue]):
                time = calls[first[queue]].time
                rank = priority[group, queue]
                is_better = rank < best_priority or (rank == best_priority and time < best_time)
                if is_better and time + delay[group, queue] <= now:
                    best = queue
                    best_priority = rank
                    best_time = time
        return best

    def begin(group: int, queue: int, work: float, now: float, segment: int, row: int) -> None:
        busy[works_in[segment], group, queue] += work
        handled[group, queue] += row >= 0
        in_progress[group, queue] += 1
        schedule(now + work, group, queue)

    def answer(group: int, queue: int, now: float, segment: int) -> None:
        call = calls[first[queue]]
        places[first[queue]].unanswered = False
        wait = first_wait(queue, now)
        open_wait = first_open_wait(queue, open_clock[segment, queue] + now - edges[segment])
        row = leave(queue, wait)
        tally[row, queue, ANSWERED] += 1
        tally[row, queue, SERVED_WAIT] += wait
        count_in_time(row, queue, wait, open_wait)
        work = call.work * aht_factor[group, queue]
        if not is_open[segment]:
            tally[staffed_as[segment], queue, LEFT_AT_CLOSE] += work / concurrency[queue]
        begin(group, queue, work, now, segment, row)

    def answered_at_once(queue: int, work: float, now: float, segment: int) -> bool:
        """A short cut for the usual call, which finds nobody ahead of it and someone free."""
        position = 0
        while hunts[queue, position] != NOBODY and free[hunts[queue, position]] <= 0:
            position += 1
        group = hunts[queue, position]
        if group == NOBODY or waiting[queue] or not is_plain[queue]:
            return False
        row = counts_in[segment, queue]
        tally[row, queue, OFFERED] += 1
        tally[row, queue, ANSWERED] += 1
        count_in_time(row, queue, 0.0, 0.0)
        free[group] -= 1
        begin(group, queue, work * aht_factor[group, queue], now, segment, row)
        return True

    def people_are_full(group: int, queue: int) -> bool:
        """Whether nobody who is on this queue's chats has room for one more."""
        return bool(concurrency[queue] == 1 or in_progress[group, queue] % concurrency[queue] == 0)

    def note_idle(group: int, now: float) -> None:
        ring = idle_since.shape[1]
        while idle_count[group] > max(free[group], 0):
            idle_first[group] = (idle_first[group] + 1) % ring
            idle_count[group] -= 1
        while idle_count[group] < free[group]:
            idle_since[group, (idle_first[group] + idle_count[group]) % ring] = now
            idle_count[group] += 1

    def longest_idle_hunt(queue: int) -> int:
        """The hunt list of the group whose agent has been free longest, among those with the best priority."""
        best = NOBODY
        for position in range(hunts.shape[1]):
            group = hunts[queue, position]
            if group == NOBODY or (best != NOBODY and priority[group, queue] > priority[best, queue]):
                break
            if delay[group, queue] > 0:
                continue
            if free[group] >= 0 and not people_are_full(group, queue):
                return queue
            if free[group] > 0 and (
                best == NOBODY or idle_since[group, idle_first[group]] < idle_since[best, idle_first[best]]
            ):
                best = group
        return queue if best == NOBODY else int(queues + best)

    def discount_overtime(group: int, queue: int, calls_over: int, segment: int, now: float) -> None:
        """Calls that are finished by people who have gone off duty do not count towards occupancy."""
        busy[works_in[segment], group, queue] -= calls_over * (now - edges[segment])

    def end_segment(segment: int) -> None:
        """Pass the rest of each call in progress on to the next segment, and change the head counts."""
        end = edges[segment + 1]
        for at in range(1, heap_size[0] + 1):
            event = heap[at]
            if event.group != NOBODY:
                rest = event.time - end
                busy[works_in[segment], event.group, event.queue] -= rest
                busy[works_in[segment + 1], event.group, event.queue] += rest
        for group in range(groups):
            if free[group] < 0:
                discount_overtime(group, skills[group, 0], -free[group] * concurrency[skills[group, 0]], segment, end)
            free[group] += duty[staffed_as[segment + 1], group] - duty[staffed_as[segment], group]
        for queue in range(queues):
            if deferred[queue] and waiting[queue]:
                tally[works_in[segment], queue, BACKLOG] += waiting[queue]
                tally[works_in[segment], queue, OLDEST] += first_wait(queue, end)

    def write_off(queue: int, closed_at: float) -> None:
        """Count what nobody is left to take. Up to `end_backlog`, first in line, are late only if already overdue."""
        excused = end_backlog[queue]
        while waiting[queue]:
            gives_up = calls[first[queue]].gives_up
            wait = max(first_wait(queue, gives_up if gives_up < np.inf else closed_at), 0.0)
            open_wait = first_open_wait(queue, open_clock[-1, queue])
            row = leave(queue, wait)
            tally[row, queue, ABANDONED] += gives_up < np.inf
            if excused > 0:
                count_in_time(row, queue, wait, open_wait)
                excused -= 1

    arriving = 0
    for run_end in run_ends:
        segment = 0
        closed_at = 0.0
        for group in range(groups):
            free[group] = duty[staffed_as[0], group]
            idle_count[group] = 0
            note_idle(group, 0.0)
        while True:
            arrival = calls[arriving].time if arriving < run_end else np.inf
            now = min(arrival, heap[1].time, edges[segment + 1])
            arrived_in = NOBODY
            if now == edges[segment + 1]:
                is_over = now == np.inf
                if is_open[segment]:
                    closed_at = now
                elif is_over or is_open[segment + 1]:
                    for queue in range(queues):
                        if is_over or not deferred[queue]:
                            write_off(queue, closed_at)
                if is_over:
                    break
                end_segment(segment)
                segment += 1
                hunt = len(hunts) - 1
            elif now < arrival:
                group = heap[1].group
                queue = heap[1].queue
                drop_first_event()
                if group == NOBODY:
                    hunt = queue
                else:
                    if free[group] < 0:
                        discount_overtime(group, queue, 1, segment, now)
                    in_progress[group, queue] -= 1
                    free[group] += people_are_full(group, queue)
                    hunt = queues + group
                    if not (all_waiting[0] or longest_idle):
                        continue
            else:
                call = calls[arriving]
                arriving += 1
                if call.follows != NOBODY:
                    if not places[call.follows].unanswered:
                        continue
                    tally[counts_in[segment, call.queue], call.queue, REDIALS] += 1
                if answered_at_once(call.queue, call.work, now, segment):
                    continue
                arrived_in = call.queue
                join(arriving - 1, arrived_in, segment)
                hunt = longest_idle_hunt(arrived_in) if longest_idle else arrived_in

            for position in range(hunts.shape[1]):
                group = hunts[hunt, position]
                if group == NOBODY or (arrived_in != NOBODY and not waiting[arrived_in]):
                    break
                while free[group] >= fewest_free:
                    queue = next_queue(group, now, segment)
                    if queue == NOBODY:
                        break
                    if people_are_full(group, queue):
                        if free[group] == 0:
                            break
                        free[group] -= 1
                    answer(group, queue, now, segment)
                if longest_idle:
                    note_idle(group, now)

            if overflows and arrived_in != NOBODY and waiting[arrived_in]:
                for group in range(groups):
                    if delay[group, arrived_in] > 0:
                        schedule(now + delay[group, arrived_in], NOBODY, arrived_in)
