"""Deferred work as the scheduler's evaluator."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.queueing.targets import TIMES, Target
from planner.workforce.centre import UNLIMITED, Centre
from planner.workforce.deferred.queue import DeferredEvaluation, DeferredQueue
from planner.workforce.deferred.tangents import tangent_cuts
from planner.workforce.deferred.windows import window_cuts
from planner.workforce.evaluation import Cut, Evaluator, Miss, Relaxation, ServiceModel

_RAISING_ROUNDS = 60


class DeferredEvaluator(DeferredQueue, Evaluator[DeferredEvaluation]):
    """`Evaluator` says what each method promises."""

    @property
    def is_monotone(self) -> bool:
        # More staff on one day can draw the next day's work into it, and so raise its occupancy.
        return not any(target.metric == "utilization" and target.per_day for target in self.targets)

    @cached_property
    def window_cuts(self) -> list[Cut]:
        """The valid cuts."""
        return list(window_cuts(self))

    def tangent_cuts(self, evaluation: DeferredEvaluation, daily_in: Ints | None = None) -> list[Cut]:
        duty = evaluation.duty.astype(float)
        broken = (cut for cut in self.window_cuts if cut.at(duty) < 0)
        return [*broken, *tangent_cuts(self, evaluation), *(self._daily_caps if daily_in is None else ())]

    def raised(self, evaluation: DeferredEvaluation) -> Ints:
        for _ in range(_RAISING_ROUNDS):
            duty = evaluation.duty.copy()
            for cut in tangent_cuts(self, evaluation):
                if (shortfall := -cut.at(duty.astype(float))) > 0:
                    # Evenly over the intervals that help most, which keeps the head counts flat.
                    helpful = cut.slopes >= np.median(cut.slopes[cut.slopes >= cut.slopes.mean() / 2]) * 0.8
                    duty[cut.intervals[helpful]] += math.ceil(shortfall / cut.slopes[helpful].sum())
            if np.array_equal(duty, evaluation.duty):
                break
            evaluation = self.evaluate(duty)
        return evaluation.duty

    def relaxation(self, ceilings: Ints, guess: Ints) -> Relaxation:
        floors = np.zeros(len(self.centre), np.int64)
        for miss in self.hopeless():
            floors[miss.intervals] = UNLIMITED
        return Relaxation(floors, ceilings, [*self.window_cuts, *self._daily_caps])

    @cached_property
    def _daily_caps(self) -> list[Cut]:
        """The scheduler needs a cap on each daily target's slack in every interval. These are all but idle.

        A day's service depends on the capacity over days, which the cuts without a target take care of.
        """
        return [
            Cut(row, interval, np.array([interval]), np.array([self._slope(target)]), most)
            for row, target in enumerate(self.targets)
            if target.per_day
            for interval, most in enumerate(self._best_slack(target).tolist())
        ]

    def hopeless(self) -> list[Miss]:
        """The misses that no staffing can prevent, because the work arrives too long before the centre opens."""
        misses = []
        for row, target in enumerate(self.targets):
            best = self._best_slack(target)
            runs = self.centre.target_days if target.per_day else np.arange(len(best))[:, None]
            misses += [Miss(row, run) for run in runs if best[run].sum() < 0]
        return misses

    def _slope(self, target: Target) -> float:
        """The most that one more person adds to the slack beyond `_best_slack`."""
        return target.limit * self.centre.concurrency if target.metric == "utilization" else 0.0

    def _best_slack(self, target: Target) -> Floats:
        """With everything started the moment that the centre is open."""
        timeline = self.timeline
        if target.metric == "service_level":
            in_time = timeline.by_interval(np.where(self.deadlines(target).hopeless, 0.0, 1.0), left_over=0.0)
            return in_time - target.limit * timeline.judged
        if target.metric in TIMES:
            waits = timeline.by_interval(np.maximum(-timeline.nodes.offset, 0), left_over=0.0)
            return target.limit * timeline.judged - waits
        return np.zeros(len(self.centre))


def workload_need(centre: Centre, targets: Sequence[Target]) -> Ints:
    """The textbook's head counts for work that can wait: each day's hours of work, spread evenly over that day."""
    occupancy = min((target.limit for target in targets if target.metric == "utilization"), default=1.0)
    load = centre.load.copy()
    load[0] += centre.deferral.backlog * centre.aht[0] / centre.step if centre.deferral else 0
    need = np.zeros(len(centre), np.int64)
    for day in centre.target_days:
        need[day] = math.ceil(load[day].mean() / centre.concurrency / max(occupancy, 0.01) - 1e-9)
    return need


DEFERRED_WORK = ServiceModel(DeferredEvaluator, workload_need, clears_at_closing=False)
