"""Staffings played out many times, and what that shows, with its sampling error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.simulation.routing.replications import Totals, calls_per_run, replicate
from planner.workforce.skills.centre import SkillsCentre
from planner.workforce.skills.design import design_of
from planner.workforce.skills.goals import Measure
from planner.workforce.skills.tuning import Tuning

_CALLS_BETWEEN_CHECKS = 5e6
"""The deadline is looked at after about this many calls."""


class Estimate(NamedTuple):
    """A ratio of sums, its standard error, and the total of its denominator. With none, the ratio is NaN."""

    value: Floats
    error: Floats
    base: Floats


def estimate(sums: Floats) -> Estimate:
    """From numerators and denominators, by batch and then by those two, with the error by the method of batch means."""
    top, bottom = sums[:, 0], sums[:, 1]
    base = bottom.sum(axis=0)
    batches = len(sums)
    with np.errstate(invalid="ignore", divide="ignore"):
        value = np.where(base > 0, top.sum(axis=0) / base, np.nan)
        error = np.sqrt(((top - value * bottom) ** 2).sum(axis=0) * batches / max(batches - 1, 1)) / base
    return Estimate(value, np.nan_to_num(error), base)


@dataclass(frozen=True, eq=False)
class Sample:
    """One staffing's runs. `sums` is by batch, numerator or denominator, measure and interval."""

    duty: Ints
    sums: Floats
    totals: Totals

    def __len__(self) -> int:
        return len(self.sums)

    def __add__(self, more: "Sample") -> "Sample":
        return Sample(self.duty, np.concatenate([self.sums, more.sums]), self.totals + more.totals)

    @cached_property
    def by_interval(self) -> Estimate:
        """Each measure's loss in each interval."""
        return estimate(self.sums)


class Sampler:
    """Plays staffings of one centre. A batch's random numbers depend only on its `stream` and its number."""

    def __init__(self, centre: SkillsCentre, measures: Sequence[Measure], tuning: Tuning, runs: int | None = None):
        """`runs` is the size of a first check, by default from the size of the centre."""
        self.centre = centre
        self.measures = measures
        self.thresholds = list(dict.fromkeys(measure.threshold for measure in measures if measure.threshold))
        self._design = design_of(centre, self.thresholds)
        self.calls_per_run = calls_per_run(self._design)
        usual = tuning.check_runs * (tuning.usual_calls / max(self.calls_per_run, 1)) ** tuning.size_exponent
        self.batch_runs = math.ceil((runs or min(usual, tuning.most_runs)) / tuning.check_batches)

    def play(self, duties: Sequence[Ints], stream: Sequence[int], batches: range, deadline: Deadline) -> list[Sample]:
        """A sample of each staffing, all on the same calls."""
        batch_calls = max(self.calls_per_run, 1) * self.batch_runs * len(duties)
        at_once = 2 * math.ceil(_CALLS_BETWEEN_CHECKS / batch_calls / 2)  # Even, to keep two threads busy.
        parts: list[list[Sample]] = [[] for _ in duties]
        for first in range(0, len(batches), at_once):
            deadline.check()
            seeds = [(*stream, batch) for batch in batches[first : first + at_once]]
            for batch in replicate(self._design, duties, self.batch_runs, seeds):
                for part, duty, totals in zip(parts, duties, batch, strict=True):
                    part.append(Sample(duty, self._sums(duty, totals), totals))
            parts = [[reduce(add, part)] for part in parts]
        return [part[0] for part in parts]

    def _sums(self, duty: Ints, totals: Totals) -> Floats:
        sums = np.zeros((1, 2, len(self.measures), len(self.centre)))
        for row, measure in enumerate(self.measures):
            sums[0, :, row] = measure.sums(self.centre, duty, totals, self.thresholds)
        return sums
