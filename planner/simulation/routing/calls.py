"""The calls of some runs, drawn before any is played, so that every staffing meets the very same callers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Floats, Ints
from planner.compiled import compiled
from planner.simulation.routing.design import NOBODY, Design, Traffic

CALL = np.dtype(
    [("time", "f8"), ("work", "f8"), ("gives_up", "f8"), ("queue", "i4"), ("follows", "i4")],
    align=True,
)
"""A redial `follows` an earlier call, and is made only if that one was made and went unanswered."""

_MOST_REDIALS = 20


class Calls(NamedTuple):
    """The calls of one run after another, each run's in order of time. `run_ends` says where each run stops."""

    records: NDArray[Any]
    run_ends: Ints


class _Draws(NamedTuple):
    """Random numbers for each call, and one more gap for each segment. The picks are uniform, the rest exponential."""

    gaps: Floats
    picks: Floats
    work: Floats
    patience: Floats


def draw_calls(design: Design, runs: int, random: np.random.Generator) -> Calls:
    """Poisson arrivals at each segment's rate, with exponential handle times and patience."""
    traffic = design.traffic
    counts = random.poisson(traffic.volume.sum(axis=1), (runs, len(traffic.volume)))
    run_ends = np.cumsum(counts.sum(axis=1) + traffic.backlog.sum())
    records = np.empty(run_ends[-1], CALL)
    gaps = random.standard_exponential(len(records) + counts.size)
    picks = random.random(len(records))
    work = random.standard_exponential(len(records))
    patience = random.standard_exponential(len(records)) if np.isfinite(traffic.patience).any() else work
    running_volume = np.cumsum(traffic.volume, axis=1)
    _fill(records, counts, design.timeline.edges, traffic, running_volume, _Draws(gaps, picks, work, patience))
    calls = Calls(records, run_ends)
    return _with_redials(design, calls, random) if traffic.redial.any() else calls


@compiled
def _fill(
    records: NDArray[Any], counts: Ints, edges: Floats, traffic: Traffic, running_volume: Floats, draws: _Draws
) -> None:
    aht, mean_patience, backlog = traffic.aht, traffic.patience, traffic.backlog
    gaps, picks, work, patience = draws

    def write(index: int, time: float, queue: int, segment: int) -> None:
        call = records[index]
        call.time = time
        call.queue = queue
        call.work = aht[segment, queue] * work[index]
        call.gives_up = time + mean_patience[queue] * patience[index]
        call.follows = NOBODY

    at = 0
    gap = 0
    for run in range(len(counts)):
        for queue in range(len(backlog)):
            for _ in range(backlog[queue]):
                write(at, 0.0, queue, 0)
                at += 1
        for segment in range(counts.shape[1]):
            # Sums of exponential gaps, scaled to the segment, are uniform times that come already sorted.
            total = 0.0
            for ahead in range(counts[run, segment] + 1):
                total += gaps[gap + ahead]
            scale = (edges[segment + 1] - edges[segment]) / total
            time = edges[segment]
            for _ in range(counts[run, segment]):
                time += gaps[gap] * scale
                pick = picks[at] * running_volume[segment, -1]
                queue = 0
                for other in range(len(backlog) - 1):
                    queue += pick >= running_volume[segment, other]
                write(at, time, queue, segment)
                at += 1
                gap += 1
            gap += 1


def _with_redials(design: Design, calls: Calls, random: np.random.Generator) -> Calls:
    """Add each attempt that a caller would make if all before it failed. One made after closing is lost."""
    traffic = design.traffic
    attempts = [calls.records]
    runs = [np.repeat(np.arange(len(calls.run_ends)), np.diff(calls.run_ends, prepend=0))]
    first = 0
    while len(attempts[-1]) and len(attempts) <= _MOST_REDIALS:
        failed = attempts[-1]
        keen = np.flatnonzero(random.random(len(failed)) < traffic.redial[failed["queue"]])
        again = failed[keen]
        queue = again["queue"]
        again["time"] = again["gives_up"] + random.exponential(traffic.redial_after[queue])
        again["gives_up"] = again["time"] + random.exponential(traffic.patience[queue])
        again["follows"] = first + keen
        segment = np.searchsorted(design.timeline.edges[:-1], again["time"], side="right") - 1
        gets_through = traffic.volume[segment, queue] > 0
        attempts.append(again[gets_through])
        runs.append(runs[-1][keen][gets_through])
        first += len(failed)
    records = np.concatenate(attempts, dtype=CALL)
    run = np.concatenate(runs)
    span = design.timeline.edges[-2] + 1
    order = np.argsort(run * span + records["time"], kind="stable")
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    records = records[order]
    is_redial = records["follows"] != NOBODY
    records["follows"][is_redial] = place[records["follows"][is_redial]]
    return Calls(records, np.cumsum(np.bincount(run, minlength=len(calls.run_ends))))
