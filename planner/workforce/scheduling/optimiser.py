"""The cheapest schedule that holds when the day is played out."""

import contextlib
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats
from planner.deadline import Deadline
from planner.errors import PlannerError, TimeLimitError
from planner.progress import Progress, silent
from planner.workforce.scheduling.cover import Cover
from planner.workforce.scheduling.problem import Problem, Schedule
from planner.workforce.scheduling.proof import GOOD_GAP, Proof
from planner.workforce.scheduling.search import Search
from planner.workforce.transient.evaluator import Evaluator


class NoScheduleError(PlannerError):
    """No valid schedule was found for these blocks. For those in `proven`, none exists."""

    def __init__(self, blocks: list[Problem], proven: bool, counts: list[Floats | None]) -> None:
        super().__init__("No schedule meets the targets.")
        self.blocks, self.proven, self.counts = blocks, proven, counts


@dataclass
class _Outcome:
    counts: Floats | None
    bound: float
    cut_short: bool


def cheapest(
    problem: Problem,
    deadline: Deadline,
    progress: Progress = silent,
    *,
    careful: bool = True,
    prove: bool = True,
    seed: Schedule | None = None,
) -> Schedule:
    """The best schedule found. It is never dearer than `seed` where that holds. Without `prove` the bound is 0."""
    outcomes, done = [], 0
    for number, (intervals, block) in enumerate(problem.blocks):
        day = f"{block.centre.start[0]:%a %d %b}"

        def report(part: float, step: str, done: int = done, size: int = len(intervals), day: str = day) -> None:
            progress((done + part * size) / len(problem.centre), f"{step}, from {day}")

        share = deadline.share(min(1.0, 1.5 * len(intervals) / (len(problem.centre) - done)))
        outcomes.append(_solve(block, share, deadline, report, careful, prove, seed.counts[number] if seed else None))
        done += len(intervals)
    counts = [outcome.counts for outcome in outcomes]
    failed = [number for number, found in enumerate(counts) if found is None]
    if failed:
        proven = any(outcomes[number].bound == np.inf for number in failed)
        if not proven and any(outcomes[number].cut_short for number in failed):
            raise deadline.expired()
        raise NoScheduleError([problem.blocks[number][1] for number in failed], proven, counts)
    return Schedule(
        problem,
        [found for found in counts if found is not None],
        round(sum(outcome.bound for outcome in outcomes), 9),
        any(outcome.cut_short for outcome in outcomes),
    )


def _solve(
    block: Problem,
    share: Deadline,
    deadline: Deadline,
    progress: Progress,
    careful: bool,
    prove: bool,
    seed: Floats | None,
) -> _Outcome:
    evaluator = Evaluator(block.centre, block.targets, share.share(0.8))
    search = Search(block.catalogue, evaluator)
    proof = Proof(search, block.required)
    cut_short = True
    with contextlib.suppress(TimeLimitError):
        progress(0.0, "Finding each interval's least need")
        if seed is not None:
            search.play(seed)
        if proof.begin() and proof.gap > 0:
            progress(0.2, "Searching for shifts")
            search.descend(Cover(block.catalogue, proof.relaxation.floors), block.required, careful)
            if search.best is None:
                search.force(Cover(block.catalogue, proof.relaxation.floors))
            if prove or search.best is None:
                progress(0.7, "Checking how much cheaper a plan could be")
                evaluator.deadline = share
                proof.tighten()
            if careful and search.best and proof.gap > GOOD_GAP:
                search.undercut(Cover(block.catalogue, proof.relaxation.floors))
        cut_short = evaluator.deadline.left <= 0
    if search.best is None and cut_short and proof.bound < np.inf:
        evaluator.deadline = deadline.with_grace()
        search.force(Cover(block.catalogue, np.minimum(block.required, block.catalogue.ceilings())))
    bound = min(proof.bound, search.cost)
    return _Outcome(search.best.counts if search.best else None, bound, cut_short)
