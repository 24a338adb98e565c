"""A schedule for a sample week, by the optimiser's search without its lower bound.

No interval is staffed far below its textbook need. A daily target can be met by fewer people if the queue is left to
build up for hours, but nobody should hire on that footing, and such days take longest to evaluate.
"""

import contextlib
from concurrent.futures import ThreadPoolExecutor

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


def sample_schedule(problem: Problem, deadline: Deadline) -> Schedule:
    """A schedule that the evaluator passes. If this search finds none, the optimiser has the last word."""
    if problem.centre.deferral:
        return levelled(cheapest(problem, deadline.share(0.8), tighten_bound=False), deadline)
    blocks = [block.problem for block in problem.blocks]
    firsts = first_equals(blocks)
    distinct = list(dict.fromkeys(firsts))
    workers = min(usable_cores(), len(distinct))

    def solve(done: int) -> tuple[Floats | None, bool]:
        allowed = deadline.share(min(workers / (len(distinct) - done), 1.0))
        return _near_the_textbook(blocks[distinct[done]], allowed), allowed.passed

    pool = ThreadPoolExecutor(workers)
    try:
        outcomes = list(pool.map(solve, range(len(distinct))))
    finally:
        pool.shutdown(cancel_futures=True)
    counts = {first: found for first, (found, _) in zip(distinct, outcomes, strict=True) if found is not None}
    if len(counts) < len(distinct):
        return cheapest(problem, deadline, tighten_bound=False)
    return Schedule(problem, [counts[first] for first in firsts], timed_out=any(late for _, late in outcomes))


def _near_the_textbook(block: Problem, deadline: Deadline) -> Floats | None:
    required = np.minimum(block.required, block.ceilings)
    floors = np.maximum(required - TUNING.deepest_dip * np.sqrt(required), 0).astype(np.int64)
    best = Incumbency(block, block.evaluator(deadline))
    search = Search(best)
    with contextlib.suppress(TimeLimitError):
        search.cutting_planes(floors, [], quick=False)
    if best.incumbent is None:
        best.evaluator.deadline = deadline.with_grace()
        search.repair(required)
    return best.incumbent.counts if best.incumbent else None
