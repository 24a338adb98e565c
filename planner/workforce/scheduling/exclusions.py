"""Valid constraints that rule out one staffing that misses, and whatever must miss with it (logic-based Benders)."""

import math

import numpy as np

from planner.arrays import Ints
from planner.workforce.scheduling.catalogue import UNLIMITED, Rule
from planner.workforce.scheduling.cover import Cover
from planner.workforce.scheduling.relaxation import more_is_better
from planner.workforce.transient.evaluator import Service

_WIDEST = 32


class Exclusions:
    """Adds them to a programme, with one binary column for each comparison of a head count with a number."""

    def __init__(self, cover: Cover, ceilings: Ints) -> None:
        self._cover, self._ceilings = cover, ceilings
        self._columns: dict[tuple[int, int, bool], int] = {}

    def add(self, service: Service, most: int) -> bool:
        """Rule out the staffing's first miss, among schedules with at most `most` on duty. False if that cannot be."""
        row, where = service.missed[0]
        evaluator, duty = service.evaluator, service.duty
        target, period = evaluator.targets[row], evaluator.places[int(where[0])][0].intervals
        if more_is_better(evaluator) and not (target.per_day and target.metric == "utilization"):
            duty, ways = self._widened(service, row, where, period), []
        elif (np.minimum(self._ceilings[period], most) < UNLIMITED).all():
            ways = [self._fewer(int(i), int(duty[i]), most) for i in period if duty[i] > 0]
        else:
            return False
        ways += [self._more(int(i), int(duty[i])) for i in period if duty[i] < self._ceilings[i]]
        self._cover.rules.append(Rule(ways, [1] * len(ways), 1, math.inf))
        return True

    def _widened(self, service: Service, row: int, where: Ints, period: Ints) -> Ints:
        """The staffing raised as far as it still misses there, from the furthest intervals in."""
        duty = service.duty.copy()
        order = period[np.argsort(-np.abs(period - where.mean()), kind="stable")]
        far = order[: -_WIDEST // 4]
        for intervals in [far, *order[-_WIDEST:, None]]:
            for raised in (self._ceilings, duty + 2, duty + 1):
                trial = duty.copy()
                trial[intervals] = np.minimum(raised, self._ceilings)[intervals]
                if (trial > duty).any() and service.evaluator.evaluate(trial, service).slack[row, where].sum() < 0:
                    duty = trial
                    break
        return duty

    def _more(self, interval: int, count: int) -> int:
        return self._column((interval, count, True), -(count + 1), 0, math.inf)

    def _fewer(self, interval: int, count: int, most: int) -> int:
        most = min(most, int(self._ceilings[interval]))
        return self._column((interval, count, False), most - count + 1, -math.inf, most)

    def _column(self, key: tuple[int, int, bool], factor: float, low: float, high: float) -> int:
        if key not in self._columns:
            self._columns[key] = column = self._cover.variable(0, 1, integer=True)
            self._cover.rules.append(Rule([self._cover.duty[key[0]], column], [1, factor], low, high))
        return self._columns[key]
