"""Schedules for a sample week, by the optimiser's search without its lower bound.

No interval is staffed far below its textbook need. A daily target can be met by fewer people if the queue is left to
build up for hours, but nobody should hire on that footing, and such days take longest to evaluate.
"""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.cores import usable_cores
from planner.deadline import Deadline
from planner.errors import TimeLimitError
from planner.workforce.deferred.levelling import levelled
from planner.workforce.hiring.tuning import TUNING
from planner.workforce.scheduling.incumbent import Incumbency
from planner.workforce.scheduling.optimiser import cheapest
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.repeats import first_equals
from planner.workforce.scheduling.search import Search


class SampleSchedules(NamedTuple):
    """Both pass the evaluator. `lean` is the best found, and `plain`, if there is one, covers every textbook need."""

    lean: Schedule
    plain: Schedule | None = None


class _Found(NamedTuple):
    lean: Floats | None
    plain: Floats | None
    timed_out: bool


def sample_schedules(problem: Problem, deadline: Deadline) -> SampleSchedules:
    """Equal days are solved once. If this search finds nothing for some day, the optimiser has the last word."""
    if problem.centre.deferral:
        return SampleSchedules(levelled(cheapest(problem, deadline.share(0.8), tighten_bound=False), deadline))
    blocks = [block.problem for block in problem.blocks]
    firsts = first_equals(blocks)
    distinct = list(dict.fromkeys(firsts))
    workers = min(usable_cores(), len(distinct))

    def solve(done: int) -> _Found:
        return _near_the_textbook(blocks[distinct[done]], deadline.share(min(workers / (len(distinct) - done), 1.0)))

    pool = ThreadPoolExecutor(workers)
    try:
        solved = dict(zip(distinct, pool.map(solve, range(len(distinct))), strict=True))
    finally:
        pool.shutdown(cancel_futures=True)
    found = [solved[first] for first in firsts]
    lean = [one.lean for one in found if one.lean is not None]
    plain = [one.plain for one in found if one.plain is not None]
    if len(lean) < len(blocks):
        return SampleSchedules(cheapest(problem, deadline, tighten_bound=False))
    return SampleSchedules(
        Schedule(problem, lean, timed_out=any(one.timed_out for one in found)),
        Schedule(problem, plain) if len(plain) == len(blocks) else None,
    )


def _near_the_textbook(block: Problem, deadline: Deadline) -> _Found:
    required = np.minimum(block.required, block.ceilings)
    floors = np.maximum(required - TUNING.deepest_dip * np.sqrt(required), 0).astype(np.int64)
    best = Incumbency(block, block.evaluator(deadline.with_grace()))
    search = Search(best)
    search.repair(required)
    plain = best.incumbent.counts if best.incumbent else None
    best.evaluator.deadline = deadline
    with contextlib.suppress(TimeLimitError):
        search.cutting_planes(floors, [], quick=False)
    return _Found(best.incumbent.counts if best.incumbent else None, plain, deadline.passed)
