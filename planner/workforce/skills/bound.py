"""A lower bound for several queues, from the exact evaluator's valid cuts for one.

No queue is served better than if everyone with its skill served it alone, at the pace of the quickest. That gives
floors and cuts on the sum of those groups. The same for live queues taken together is far stronger, but it assumes that
no routing meets each one's service level with fewer people than one pooled queue needs for the loosest of them.
"""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.arrays import Ints
from planner.deadline import Deadline
from planner.errors import TimeLimitError
from planner.queueing.targets import Target
from planner.workforce.centre import UNLIMITED, Centre
from planner.workforce.models import service_model
from planner.workforce.skills.centre import SkillsCentre
from planner.workforce.skills.master import ShiftProgramme
from planner.workforce.skills.problem import SkillsProblem

_ALONE = "The lower bound assumes that no queue is served better than if everyone with its skill served it alone"
_POOLED = (
    ", and that no routing meets the live queues' service levels with fewer people than one pooled queue would need. "
    "Real routing falls well short of that, so the gap overstates what could be saved."
)
_MOST_THRESHOLD_RATIO = 3.0
"""Queues are pooled only with those whose thresholds are at most this many times the shortest."""


@dataclass(frozen=True)
class Bound:
    """The bound from each queue `alone`, and with the `pooled` queue too."""

    alone: float
    pooled: float

    def below(self, cost: float) -> tuple[float, str]:
        """The bound to show beside a plan, and what it assumes. A cheaper plan would refute an assumption."""
        if self.alone < self.pooled <= cost:
            return self.pooled, _ALONE + _POOLED
        return self.alone if self.alone <= cost else 0.0, f"{_ALONE}."


class _Relaxed(NamedTuple):
    """One queue that stands for some `queues`, in the `intervals` of the block in which it is open."""

    queues: list[int]
    intervals: Ints
    centre: Centre
    targets: Sequence[Target]


def lower_bound(problem: SkillsProblem, deadline: Deadline) -> Bound:
    """What the deadline leaves no time for is left out, which only weakens it."""
    alone = pooled = 0.0
    for done, (_, block) in enumerate(problem.blocks):
        own = deadline.share(min(2 / (len(problem.blocks) - done), 1.0))
        shifts = ShiftProgramme(block, block.seat_rules)
        pool_rows = [row for pool in _pools(block.centre) for row in _add(shifts, pool, own)]
        for queue in _each_alone(block.centre):
            _add(shifts, queue, own)
        pooled += _solved(shifts, deadline)
        for row in pool_rows:
            shifts.programme.limit_constraint(row, None, None)
        alone += _solved(shifts, deadline)
    return Bound(math.floor(alone * 1e6) / 1e6, math.floor(pooled * 1e6) / 1e6)


def _solved(shifts: ShiftProgramme, deadline: Deadline) -> float:
    bound = shifts.programme.solve(max(deadline.left, 1.0), relax=True).bound
    return bound if math.isfinite(bound) else 0.0


def _each_alone(centre: SkillsCentre) -> Iterator[_Relaxed]:
    for number, (queue, places) in enumerate(zip(centre.queues, centre.places, strict=True)):
        # Occupancy is that of shared groups, and more people can lengthen the wait of answered calls.
        targets = [target for target in queue.targets if target.metric not in ("utilization", "mean_wait_served")]
        if targets and queue.alone.volume.any():
            alone = replace(queue.alone, aht=queue.alone.aht * _quickest(centre, number), closing_cap=None)
            yield _Relaxed([number], places, alone, targets)


def _pools(centre: SkillsCentre) -> Iterator[_Relaxed]:
    """The pool of the live queues that have short thresholds and the same concurrency, if there are several."""
    levels = {
        number: [target for target in queue.targets if target.within is not None]
        for number, queue in enumerate(centre.queues)
        if not queue.is_deferred and any(target.within is not None for target in queue.targets)
    }
    longest = {number: max(target.within or 0 for target in targets) for number, targets in levels.items()}
    alike = defaultdict(list)
    for number, threshold in longest.items():
        if threshold <= _MOST_THRESHOLD_RATIO * min(longest.values()):
            alike[centre.queues[number].alone.concurrency].append(number)
    for concurrency, queues in alike.items():
        within = max(longest[number] for number in queues)
        shares = {
            per_day: min(
                max((target.limit for target in levels[number] if target.per_day == per_day), default=0.0)
                for number in queues
            )
            for per_day in (False, True)
        }
        targets = [Target("service_level", share, True, within, per_day) for per_day, share in shares.items() if share]
        volume = centre.volume[queues].sum(axis=0)
        if len(queues) > 1 and targets and volume.any():
            aht = centre.aht[queues] * np.array([[_quickest(centre, number)] for number in queues])
            mean_aht = np.average(aht, axis=0, weights=centre.volume[queues] + 1e-12).round(6)
            # Those who give up soonest make the most room for the rest.
            patience = min(filter(None, (centre.queues[number].alone.patience for number in queues)), default=None)
            pool = Centre(centre.start, centre.step, volume, mean_aht, patience, 0.0, concurrency, cyclic=centre.cyclic)
            yield _Relaxed(queues, np.arange(len(centre)), pool, targets)


def _quickest(centre: SkillsCentre, queue: int) -> float:
    return min(group.skills[queue].aht_factor for group in centre.groups if queue in group.skills)


def _add(shifts: ShiftProgramme, relaxed: _Relaxed, deadline: Deadline) -> list[int]:
    """Add one queue's floors and cuts, and return the rows that tie them to the groups' head counts."""
    model = service_model(relaxed.centre)
    relaxation = None
    with contextlib.suppress(TimeLimitError):
        evaluator = model.evaluator(relaxed.centre, relaxed.targets, deadline)
        guess = model.textbook_need(relaxed.centre, relaxed.targets)
        relaxation = evaluator.relaxation(np.full(len(guess), UNLIMITED), guess)
    if relaxation is None or (relaxation.floors >= UNLIMITED).any():
        return []
    programme = shifts.programme
    centre = shifts.problem.centre
    duty = np.array([programme.variable(floor) for floor in relaxation.floors])
    slacks = {}
    for row, target in enumerate(relaxed.targets):
        if target.per_day:
            slacks[row] = shifts.variables(duty.shape, low=None)
            for day in relaxed.centre.target_days:
                programme.constrain([(slack, 1) for slack in slacks[row][day]], low=0)
    for cut in relaxation.cuts:
        terms = list(zip(duty[cut.intervals], cut.slopes, strict=True))
        if cut.target is not None:
            terms.append((slacks[cut.target][cut.interval], -1))
        programme.constrain(terms, low=-cut.constant)
    serving = shifts.scheduled[centre.has_skill[:, relaxed.queues].any(axis=1)][:, relaxed.intervals]
    return [
        programme.constrain([(own, -1), *((one, 1 - centre.shrinkage) for one in groups)], low=0)
        for own, groups in zip(duty, serving.T, strict=True)
    ]
