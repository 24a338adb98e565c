"""Hires that cover each week with a given chance, when demand and the number who leave are both uncertain.

A week's capacity must reach its median need plus a margin. The margin for demand is the distance from that median to
the need at the confidence. The margin for attrition is that many standard deviations of the capacity. The two are
independent, so they add in squares. The second depends on the hires, which are therefore chosen again until they fit.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.workforce.hiring.programme import Hires, cheapest_hires
from planner.workforce.hiring.supply import Projection, Supply, Team
from planner.workforce.hiring.tuning import TUNING


class UncertainNeed(NamedTuple):
    """The hours by week at the forecast, at the median demand, and at the demand that `confidence` of weeks keep to."""

    expected: Floats
    median: Floats
    at_confidence: Floats
    confidence: float

    def cover(self, team: Team, hires: Ints) -> Floats:
        """The capacity that gives the confidence with these hires."""
        deviations = float(ndtri(self.confidence))
        leavers = deviations * Supply(team, hires).deviation * (1 + team.max_overtime)
        margin = np.hypot(self.at_confidence - self.median, leavers)
        return np.maximum(self.median + math.copysign(1, deviations) * margin, 0)


def confident_hires(team: Team, need: UncertainNeed, deadline: Deadline, gap: float = 0) -> tuple[Hires, Floats]:
    """The hires, and the capacity that each week should have with them."""
    nobody = np.zeros(len(team), np.int64)
    rough = cheapest_hires(team, need.expected, deadline.share(0.2), need.cover(team, nobody), gap=0.02)
    cover = need.cover(team, rough.counts)
    for _ in range(TUNING.margin_rounds):
        hires = cheapest_hires(team, need.expected, deadline.share(0.5), cover, gap)
        projection = Projection(team, hires.counts, need.expected)
        wanted = need.cover(team, hires.counts)
        was_reached = projection.short_of(cover) == 0
        if not projection.short_of(wanted)[was_reached].any():
            break
        cover = np.maximum(cover, wanted)
    return hires, wanted
