"""The slopes of a deferred queue. Its service level jumps from nothing to all, so they come from its workload.

Work that arrives in an interval is on time if, from every earlier moment, there is capacity by its deadline for all
that has arrived since. The stretch with the least to spare, in standard deviations of its work, sets the score.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.units import HOUR
from planner.workforce.skills.centre import SkillsCentre
from planner.workforce.skills.design import Threshold
from planner.workforce.skills.goals import Measure

_LOG_ODDS_PER_DEVIATION = 1.7
"""The logistic curve with this slope is within 0.01 of the normal distribution."""
_WAIT_WINDOW = Threshold(4 * HOUR, in_open_time=True)
"""Stands for the deadline of a target that has none, such as a mean wait."""


class Workload(NamedTuple):
    """The `scores` that the workload suggests by interval, and their `slopes` on the capacity in each other one."""

    scores: Floats
    slopes: Floats


def workload(centre: SkillsCentre, measure: Measure, capacity: Floats) -> Workload:
    """For deferred queues that have `capacity` people in each interval."""
    queues = list(measure.queues)
    size = len(centre)
    load = centre.load[queues].sum(axis=0)
    # In agent-intervals. A Poisson number of exponential times has twice the variance of as many fixed ones.
    item = centre.effort[queues].mean(axis=0)
    variance = 2 * load * item

    threshold = measure.threshold or _WAIT_WINDOW
    clock = np.cumsum(centre.is_open[queues].any(axis=0)) if threshold.in_open_time else centre.instants / centre.step
    before_deadline = np.clip(clock[:, None] + 0.5 + threshold.seconds / centre.step - clock, 0, 1)

    # Rows are the interval of arrival, and columns the first of the stretch.
    work = np.cumsum(load)[:, None] - (np.cumsum(load) - load)
    spread = np.sqrt(np.maximum(np.cumsum(variance)[:, None] - (np.cumsum(variance) - variance), 0) + 2 * item**2)
    supply = (before_deadline @ capacity)[:, None] - (np.cumsum(capacity) - capacity)
    spare = np.where(np.tri(size, dtype=bool), (supply - work) / spread, np.inf)
    first = spare.argmin(axis=1)
    rows = np.arange(size)
    slopes = before_deadline * (rows >= first[:, None]) / spread[rows, first][:, None]
    return Workload(_LOG_ODDS_PER_DEVIATION * spare[rows, first], _LOG_ODDS_PER_DEVIATION * slopes)
