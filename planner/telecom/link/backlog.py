"""A backlog whose density falls, or rises, exponentially between empty and full."""

import math
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Backlog:
    """The density is proportional to exp(-decay·x) from 0 to `room`, and scaled so that its largest value is 1."""

    decay: float
    room: float

    def density(self, level: float) -> float:
        return math.exp(-self.decay * (level if self.decay >= 0 else level - self.room))

    def above(self, level: float) -> float:
        """The integral of the density from a level up to full."""
        if self.room == math.inf:
            return self.density(level) / self.decay
        level = min(max(level, 0.0), self.room)
        densest = self.density(level if self.decay >= 0 else self.room)
        span = self.room - level
        return densest * span * float(special.exprel(-abs(self.decay) * span))

    @property
    def mean(self) -> float:
        if self.room == math.inf:
            return 1 / self.decay
        slope = abs(self.decay) * self.room
        centre = 0.5 if slope < 1e-6 else 1 / slope - math.exp(-slope) / -math.expm1(-slope)
        return self.room * (centre if self.decay >= 0 else 1 - centre)
