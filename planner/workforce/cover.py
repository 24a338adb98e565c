"""A table of head counts as the scheduler's model of service: each interval must have as many on duty as it says."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.evaluation import Cut, Evaluation, Evaluator, Relaxation, ServiceModel

COVERED = Target("cover", 1.0, at_least=True, text="the required head counts")


def required_heads(centre: Centre, targets: Sequence[Target] = ()) -> Ints:
    """The load of a centre that `counts_heads`, in whole people."""
    return np.asarray(np.ceil(centre.load - 1e-6), np.int64)


class CoverEvaluation(Evaluation):
    """Its slack is the people to spare."""

    def metric(self, target: Target, intervals: Ints | None = None) -> Floats:
        """The share of the required hours that are covered."""
        need = required_heads(self.centre)
        covered = np.minimum(self.duty, need)
        if intervals is not None:
            need = need[intervals].sum(keepdims=True)
            covered = covered[intervals].sum(keepdims=True)
        return np.asarray(np.divide(covered, need, out=np.ones(len(need)), where=need > 0))


class CoverEvaluator(Evaluator[CoverEvaluation]):
    """The floors say everything, so the bound is as tight as the integer programme's."""

    def __init__(self, centre: Centre, targets: Sequence[Target], deadline: Deadline) -> None:
        self.centre = centre
        self.targets = targets
        self.deadline = deadline
        self._need = required_heads(centre)

    @property
    def is_monotone(self) -> bool:
        return True

    def evaluate(self, duty: Ints, like: CoverEvaluation | None = None) -> CoverEvaluation:
        return CoverEvaluation(self.centre, self.targets, duty, (duty - self._need)[None].astype(float))

    def tangent_cuts(self, evaluation: CoverEvaluation, daily_in: Ints | None = None) -> list[Cut]:
        short = evaluation.missed_intervals.tolist()
        return [Cut(None, at, np.array([at]), np.ones(1), -float(self._need[at])) for at in short]

    def raised(self, evaluation: CoverEvaluation) -> Ints:
        return np.maximum(evaluation.duty, self._need)

    def relaxation(self, ceilings: Ints, guess: Ints) -> Relaxation:
        return Relaxation(self._need, ceilings)

    def influencing(self, interval: int) -> Ints:
        return np.array([interval])


HEAD_COUNTS = ServiceModel(CoverEvaluator, required_heads, clears_at_closing=True)
