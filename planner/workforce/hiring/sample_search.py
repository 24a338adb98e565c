"""A schedule for a sample week, by the optimiser's search without its lower bound.

For a full-time team it covers every interval's textbook need, raised wherever the evaluator finds a miss. That is where
a roster's search starts, so the team can be rostered. A daily target can be met by fewer people if some intervals are
sacrificed, but in so few ways that a roster seldom finds one. Flexible hours leave room, and may dip a little.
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


class _Found(NamedTuple):
    counts: Floats | None
    timed_out: bool


def sample_schedule(problem: Problem, deadline: Deadline, *, may_dip: bool) -> Schedule:
    """Equal days are solved once. If this search finds nothing for some day, the optimiser has the last word."""
    if problem.centre.deferral:
        return levelled(cheapest(problem, deadline.share(0.8), tighten_bound=False), deadline)
    blocks = [block.problem for block in problem.blocks]
    firsts = first_equals(blocks)
    distinct = list(dict.fromkeys(firsts))
    workers = min(usable_cores(), len(distinct))

    def solve(done: int) -> _Found:
        allowed = deadline.share(min(workers / (len(distinct) - done), 1.0))
        return _near_the_textbook(blocks[distinct[done]], allowed, may_dip)

    pool = ThreadPoolExecutor(workers)
    try:
        solved = dict(zip(distinct, pool.map(solve, range(len(distinct))), strict=True))
    finally:
        pool.shutdown(cancel_futures=True)
    found = [solved[first] for first in firsts]
    counts = [one.counts for one in found if one.counts is not None]
    if len(counts) < len(blocks):
        return cheapest(problem, deadline, tighten_bound=False)
    return Schedule(problem, counts, timed_out=any(one.timed_out for one in found))


def _near_the_textbook(block: Problem, deadline: Deadline, may_dip: bool) -> _Found:
    required = np.minimum(block.required, block.ceilings)
    best = Incumbency(block, block.evaluator(deadline.with_grace()))
    search = Search(best)
    search.repair(required)
    if may_dip:
        floors = np.maximum(required - TUNING.deepest_dip * np.sqrt(required), 0).astype(np.int64)
        best.evaluator.deadline = deadline
        with contextlib.suppress(TimeLimitError):
            search.cutting_planes(floors, [], quick=False)
    return _Found(best.incumbent.counts if best.incumbent else None, deadline.passed)
