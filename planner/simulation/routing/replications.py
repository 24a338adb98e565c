"""Many runs of a design, in batches that each have random numbers of their own. Threads share the batches."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.cores import usable_cores
from planner.simulation.routing.calls import draw_calls
from planner.simulation.routing.design import IN_TIME, Design, lookups_for
from planner.simulation.routing.events import play

_CALLS_AT_ONCE = 30_000
"""Runs are drawn in lots of about this many calls, which stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums over `runs` runs. `design.py` names the rows and the columns of the `tally`."""

    runs: int
    tally: Floats
    """By row, queue and column."""
    busy: Floats
    """People's seconds of work while on duty, by row, group and queue."""
    handled: Floats
    """Calls answered, by group and queue."""

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(
            self.runs + other.runs, self.tally + other.tally, self.busy + other.busy, self.handled + other.handled
        )


def calls_per_run(design: Design) -> float:
    """The mean, without redials."""
    return float(design.traffic.volume.sum() + design.traffic.backlog.sum())


def replicate(
    design: Design, staffings: Sequence[Ints], runs: int, seeds: Sequence[Sequence[int]]
) -> Iterator[list[Totals]]:
    """For each of the `seeds`, a batch of `runs` runs, with the totals of each staffing by group and interval.

    The staffings meet the same calls (common random numbers). The number of threads does not change the result.
    """
    duties = [np.ascontiguousarray(staffing.T, np.int64) for staffing in staffings]
    with ThreadPoolExecutor(usable_cores()) as pool:
        yield from pool.map(lambda seed: _batch(design, duties, runs, seed), seeds)


def _batch(design: Design, duties: list[Ints], runs: int, seed: Sequence[int]) -> list[Totals]:
    random = np.random.default_rng(seed)
    routing = design.routing
    lookups = lookups_for(routing)
    totals = [_no_totals(design, len(duty), runs) for duty in duties]
    lot = math.ceil(_CALLS_AT_ONCE / max(calls_per_run(design), len(design.timeline.edges)))
    for done in range(0, runs, lot):
        calls = draw_calls(design, min(lot, runs - done), random)
        for duty, sums in zip(duties, totals, strict=True):
            play(*calls, design.timeline, routing, lookups, duty, duty.max(), sums.tally, sums.busy, sums.handled)
    for sums in totals:
        sums.busy[:] /= routing.concurrency
    return totals


def _no_totals(design: Design, intervals: int, runs: int) -> Totals:
    groups, queues = design.routing.priority.shape
    rows = intervals + 2
    columns = IN_TIME + len(design.routing.within)
    return Totals(runs, np.zeros((rows, queues, columns)), np.zeros((rows, groups, queues)), np.zeros((groups, queues)))
