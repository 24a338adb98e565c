"""Replays one opening period of a staffing plan, call by call, many times over.

Calls arrive as a Poisson process at each interval's rate and are answered in order. The queue starts empty and
carries over. When the head count falls, calls in progress go on, and none starts until fewer than the new count
are busy. The last interval's staff stay for whoever is waiting. A call belongs to the interval it arrived in.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from planner.arrays import Floats, Ints
from planner.compiled import compiled
from planner.progress import Progress, silent
from planner.queueing.distributions import Distribution, exponential
from planner.simulation.heap import ENTRY, Records, least_key, length, pop, push

_BLOCK = 1 << 15
# `arriving` and `arrival` are the interval and time of the latest call; `serving` and `now` those of the agents' clock.
_STATE = np.dtype(
    [(name, "i8") for name in ("runs", "run", "row", "arriving", "serving")]
    + [(name, "f8") for name in ("step", "within", "arrival", "now")]
)
_COUNTS = np.dtype(
    [(name, "f8") for name in ("offered", "in_time", "queued", "answered", "abandoned", "wait", "wait_answered")]
    + [("handling", "f8"), ("busy", "f8")]
)


@dataclass(frozen=True, eq=False)
class Counts:
    """Totals by run, or batch of runs, and interval, in calls and seconds.

    Calls that are neither `answered` nor `abandoned` were left waiting with nobody on duty at the close, and `wait`
    leaves them out. `busy` is the time that those on duty spent on calls during the interval.
    """

    offered: Floats
    in_time: Floats
    queued: Floats
    answered: Floats
    abandoned: Floats
    wait: Floats
    wait_answered: Floats
    handling: Floats
    busy: Floats


def replay(
    volume: ArrayLike,
    aht: ArrayLike,
    agents: ArrayLike,
    step: float,
    within: float,
    *,
    patience: float | None = None,
    service: Distribution | None = None,
    runs: int,
    seed: int | np.random.SeedSequence,
    batches: int | None = None,
    progress: Progress = silent,
) -> Counts:
    """Replay the period `runs` times. `service` gives the shape of handle times, which is exponential without it.

    With `batches`, the runs are added up into that many rows, so that memory does not grow with their number.
    """
    volumes = np.array(volume, float)
    handle_times = np.broadcast_to(aht, volumes.shape).astype(float)
    staff = np.broadcast_to(agents, volumes.shape).astype(np.int64)
    shape = (service or exponential(1)).scaled(1.0)
    random = np.random.default_rng(seed)
    counts = np.zeros((batches or runs, len(volumes)), _COUNTS)
    state = np.zeros(1, _STATE)
    state["runs"] = runs
    state["step"] = step
    state["within"] = within
    # No more calls are in progress than there are agents, or calls in a run.
    ends = np.zeros(min(int(staff.max()), int(2 * volumes.sum()) + 1000) + 2, ENTRY)
    while state["run"][0] < runs:
        progress(state["run"][0] / runs, "Replaying calls")
        patiences = random.exponential(patience, _BLOCK) if patience else np.full(_BLOCK, math.inf)
        gaps = random.standard_exponential(_BLOCK)
        sizes = shape.sample(random, _BLOCK)
        _serve_calls(state, volumes, handle_times, staff, gaps, sizes, patiences, ends, counts)
    return Counts(**{name: counts[name] for name in _COUNTS.names or ()})


@compiled
def _next_arrival(state: Any, volume: Floats, gap: float) -> bool:
    """Move on by `gap` expected calls, and say whether the period is still open."""
    while state.arriving < len(volume):
        rate = volume[state.arriving] / state.step
        close = (state.arriving + 1) * state.step
        expected = rate * (close - state.arrival)
        if gap < expected:
            state.arrival += gap / rate
            return True
        gap -= expected
        state.arrival = close
        state.arriving += 1
    return False


@compiled
def _advance(state: Any, agents: Ints, ends: Records, counts: Records, until_free: bool) -> bool:
    """Run the agents' clock up to the latest arrival, and on until one of them is free, if one ever is."""
    last = len(agents) - 1
    while True:
        on_duty = agents[min(state.serving, last)]
        early = state.now < state.arrival
        if not early and (length(ends) < on_duty or not until_free):
            return True
        change = (state.serving + 1) * state.step if state.serving <= last else math.inf
        then = min(least_key(ends), change, state.arrival if early else math.inf)
        if then == math.inf:
            return False
        if state.serving <= last:
            counts[state.row, state.serving].busy += min(length(ends), on_duty) * (then - state.now)
        state.now = then
        if then == change:
            state.serving += 1
        elif then == least_key(ends):
            pop(ends)


@compiled
def _serve_calls(
    states: Records,
    volume: Floats,
    aht: Floats,
    agents: Ints,
    gaps: Floats,
    sizes: Floats,
    patiences: Floats,
    ends: Records,
    counts: Records,
) -> None:
    """No call affects an earlier one, so each is settled as it arrives, and the queue itself is never stored."""
    state = states[0]
    for call in range(len(gaps)):
        if not _next_arrival(state, volume, gaps[call]):
            _advance(state, agents, ends, counts, False)
            state.arriving = 0
            state.serving = 0
            state.arrival = 0.0
            state.now = 0.0
            ends[0].slot = 0  # Empties the heap.
            state.run += 1
            state.row = state.run % len(counts)
            if state.run == state.runs:
                return
            continue
        wait = state.now - state.arrival if _advance(state, agents, ends, counts, True) else math.inf
        total = counts[state.row, state.arriving]
        total.offered += 1
        total.queued += wait > 0
        if wait > patiences[call]:
            total.abandoned += 1
            total.wait += patiences[call]
        elif wait < math.inf:
            handling = sizes[call] * aht[state.arriving]
            push(ends, 1, state.now + handling)
            total.answered += 1
            total.in_time += wait <= state.within
            total.wait += wait
            total.wait_answered += wait
            total.handling += handling
