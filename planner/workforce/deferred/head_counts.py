"""Head counts for deferred work when there are no shifts to fit: as level as the targets allow."""

import contextlib
from collections.abc import Iterator

import numpy as np

from planner.arrays import Ints
from planner.deadline import Deadline
from planner.errors import InfeasibleError, TimeLimitError
from planner.progress import Progress
from planner.queueing.targets import Target
from planner.units import HOUR
from planner.workforce.centre import Centre
from planner.workforce.deferred.evaluator import DeferredEvaluator, workload_need
from planner.workforce.deferred.tangents import tangent_cuts
from planner.workforce.evaluation import Cut

_FIRST_STEP = 0.05
"""A stretch first gives up this share of its people at once, and then half as many each time that fails."""


def head_counts(centre: Centre, targets: list[Target], deadline: Deadline, progress: Progress) -> Ints:
    """Numbers on duty that meet the targets: the workload's, raised until they hold, then trimmed.

    Trimming takes people from whole days, then from halves, and so on down to single hours. The least total would
    instead put all the work into a few bursts.
    """
    queue = DeferredEvaluator(centre, targets, deadline)
    duty = queue.raised(queue.evaluate(workload_need(centre, targets)))
    evaluation = queue.evaluate(duty)
    if evaluation.missed:
        raise InfeasibleError(
            "targets: no head count was found that meets them. Loosen the strictest.", field="targets"
        )
    with contextlib.suppress(TimeLimitError):
        for sweep, stretches in enumerate(_ever_shorter(centre)):
            progress(1 - 0.7**sweep, "Trimming head counts")
            step = max(int(_FIRST_STEP * duty.max()), 1)
            cuts: list[Cut] = []  # From trials that failed. They spare the evaluation of others like them.
            while step:
                before = duty
                for stretch in sorted(stretches, key=lambda stretch: -before[stretch].mean()):
                    duty = _trimmed(queue, duty, stretch, step, cuts)
                if duty is before:
                    step //= 2
    return duty


def _trimmed(queue: DeferredEvaluator, duty: Ints, stretch: Ints, step: int, cuts: list[Cut]) -> Ints:
    """A new staffing with `step` fewer in the stretch if that holds, or else the same one."""
    fewer = duty.copy()
    fewer[stretch] = np.maximum(duty[stretch] - step, 0)
    if np.array_equal(fewer, duty) or any(cut.at(fewer) < min(cut.at(duty), 0) for cut in cuts):
        return duty
    evaluation = queue.evaluate(fewer)
    if not evaluation.missed:
        return fewer
    cuts += [cut for cut in tangent_cuts(queue, evaluation) if cut.at(fewer) < 0 <= cut.at(duty)]
    return duty


def _ever_shorter(centre: Centre) -> Iterator[list[Ints]]:
    """The days, then their halves, and so on while a stretch is an hour or more."""
    shortest = max(round(HOUR / centre.step), 1)
    stretches = centre.target_days
    while stretches:
        yield stretches
        stretches = [half for one in stretches if len(one) >= 2 * shortest for half in np.array_split(one, 2)]
