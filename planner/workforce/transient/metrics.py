"""From the figures of intervals to each target's metric and slack."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.transient.interval import BUSY, LEVELS, SERVED_WAIT, WAIT

UNDEFINED_WHEN_UNSTAFFED = ("utilization", "mean_wait_served")
"""With nobody on duty these metrics are 0/0, which must not pass while there are calls."""
EVERY_INTERVAL = slice(None)


@dataclass(frozen=True, eq=False)
class Metrics:
    """In its methods, `figures` are those of the intervals `at`, and `duty` is that of the whole centre."""

    centre: Centre
    targets: Sequence[Target]
    thresholds: Floats

    def level_column(self, within: float) -> int:
        """The column of the figures that holds the service level at this threshold."""
        return LEVELS + int(np.searchsorted(self.thresholds, within))

    def ratio(self, target: Target, figures: Floats, duty: Ints, at: slice | int) -> tuple[Floats, Floats]:
        """The target's metric as numerator and denominator, each of which adds up over intervals."""
        centre = self.centre
        volume = centre.volume[at]
        wait = np.where(volume > 0, figures[..., WAIT], 0.0)
        # With exponential patience, P(abandon) = mean wait / mean patience.
        abandoned = np.minimum(wait / centre.patience, 1) if centre.patience else 0.0
        match target.metric:
            case "service_level":
                return volume * np.minimum(figures[..., self.level_column(target.within or 0.0)], 1), volume
            case "utilization":
                return figures[..., BUSY], np.asarray(duty[at] * centre.concurrency, np.float64)
            case "p_abandon":
                return volume * abandoned, volume
            case "mean_wait_served" if centre.patience:
                return volume * figures[..., SERVED_WAIT], volume * (1 - abandoned)
        return volume * wait, volume

    def slack(self, figures: Floats, duty: Ints, at: slice | int) -> Floats:
        """For each target, a margin that adds up over intervals and is negative just when the target is missed."""
        margins = []
        for target in self.targets:
            numerator, denominator = self.ratio(target, figures, duty, at)
            allowed = target.limit * denominator
            margin = numerator - allowed if target.at_least else allowed - numerator
            if target.metric in UNDEFINED_WHEN_UNSTAFFED and not target.per_day:
                margin = np.where((duty[at] == 0) & (self.centre.volume[at] > 0), -1.0, margin)
            margins.append(np.maximum(margin, -1e15))
        return np.array(margins)
