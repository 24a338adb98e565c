"""The cheapest schedule that the evaluator passes, and a lower bound. Start reading here, beside `docs/method.md`."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.deadline import Deadline
from planner.errors import PlannerError, TimeLimitError
from planner.progress import Progress, silent
from planner.workforce.scheduling.lower_bound import LowerBound
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.search import Search


class NoScheduleError(PlannerError):
    """No feasible schedule was found for these `blocks`. If `proven`, none exists.

    `counts` has every block's solution, with None for those that failed.
    """

    def __init__(self, blocks: list[Problem], proven: bool, counts: list[Floats | None]) -> None:
        super().__init__("No schedule meets the targets.")
        self.blocks = blocks
        self.proven = proven
        self.counts = counts


@dataclass(frozen=True, eq=False)
class _Outcome:
    counts: Floats | None
    bound: float
    timed_out: bool


def cheapest(
    problem: Problem,
    deadline: Deadline,
    progress: Progress = silent,
    *,
    quick: bool = False,
    tighten_bound: bool = True,
    warm_start: Schedule | None = None,
) -> Schedule:
    """The best schedule found, which is never dearer than a feasible `warm_start`.

    A `quick` search stops at its first feasible schedule. Without `tighten_bound` the bound is valid but loose.
    Raises `NoScheduleError` if the search ends with none, and `TimeLimitError` if time runs out before it has one.
    """
    outcomes = []
    done = 0
    for number, (intervals, block) in enumerate(problem.blocks):
        share = min(1.0, problem.tuning.block_time * len(intervals) / (len(problem.centre) - done))
        block_progress = _block_progress(progress, block, done, len(problem.centre))
        counts = warm_start.counts[number] if warm_start else None
        outcomes.append(_solve_block(block, deadline, share, block_progress, quick, tighten_bound, counts))
        done += len(intervals)
    failed = [number for number, outcome in enumerate(outcomes) if outcome.counts is None]
    if failed:
        proven = any(outcomes[number].bound == math.inf for number in failed)
        if not proven and any(outcomes[number].timed_out for number in failed):
            raise deadline.expired()
        blocks = [problem.blocks[number].problem for number in failed]
        raise NoScheduleError(blocks, proven, [outcome.counts for outcome in outcomes])
    return Schedule(
        problem,
        [outcome.counts for outcome in outcomes if outcome.counts is not None],
        bound=round(sum(outcome.bound for outcome in outcomes), 9),
        timed_out=any(outcome.timed_out for outcome in outcomes),
    )


def _block_progress(progress: Progress, block: Problem, before: int, total: int) -> Progress:
    day = f"{block.centre.start[0]:%a %d %b}"
    return lambda done, step: progress((before + done * len(block.centre)) / total, f"{step}, from {day}")


def _solve_block(
    block: Problem,
    deadline: Deadline,
    time_share: float,
    progress: Progress,
    quick: bool,
    tighten_bound: bool,
    warm_start: Floats | None,
) -> _Outcome:
    block_deadline = deadline.share(time_share)
    evaluator = block.evaluator(block_deadline.share(block.tuning.search_time))
    search = Search(block, evaluator)
    bound = LowerBound(search)
    timed_out = True
    with contextlib.suppress(TimeLimitError):
        progress(0.0, "Finding each interval's least need")
        if warm_start is not None:
            search.evaluate(warm_start)
        bound.begin()
        if bound.value < math.inf and bound.gap > 0:
            floors = bound.relaxation.floors
            progress(0.2, "Searching for shifts")
            search.cutting_planes(floors, quick)
            if search.incumbent is None:
                search.repair(floors)
            evaluator.deadline.check()  # A solve that its time limit stopped returns without raising.
            if tighten_bound or search.incumbent is None:
                progress(0.7, "Checking how much cheaper a plan could be")
                evaluator.deadline = block_deadline
                bound.tighten()
            if not quick and search.incumbent and bound.gap > block.tuning.good_gap:
                search.improve(floors)
        timed_out = evaluator.deadline.passed
    if search.incumbent is None and timed_out and bound.value < math.inf:
        evaluator.deadline = deadline.with_grace()
        search.repair(np.minimum(block.required, block.ceilings))
    counts = search.incumbent.counts if search.incumbent else None
    return _Outcome(counts, min(bound.value, search.cost), timed_out)
