"""Pay that differs by hour and day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.days import weekdays
from planner.units import DAY
from planner.workforce.horizon import Horizon


@dataclass(frozen=True)
class PremiumRule:
    """Pay is `factor` times the usual for `length` seconds from the time of day `begins`.

    That holds on `days` of the week, from Monday as 0, and on `dates`, in days since 1970. A span that crosses
    midnight belongs to the day on which it begins.
    """

    factor: float
    begins: int = 0
    length: int = DAY
    days: frozenset[int] = frozenset(range(7))
    dates: frozenset[int] = frozenset()


def pay_factors(horizon: Horizon, premiums: Sequence[PremiumRule]) -> Floats:
    """The mean multiple of the usual pay in each interval. Where premiums overlap, the highest holds."""
    if not premiums:
        return np.ones(len(horizon))
    # Pay changes only where a premium begins or ends, so it is even within parts of this length.
    times = [int(horizon.step), DAY, *(time for rule in premiums for time in (rule.begins, rule.length))]
    part = int(np.gcd.reduce(np.append(times, horizon.clock)))
    wall = (horizon.day * DAY + horizon.clock)[:, None] + np.arange(0, int(horizon.step), part)
    highest = np.max([_factors(rule, wall) for rule in premiums], axis=0)
    return np.asarray(np.where(highest > 0, highest, 1.0).mean(axis=1))


def _factors(rule: PremiumRule, wall: Ints) -> Floats:
    """The rule's factor where it applies, and 0 elsewhere."""
    day, since = np.divmod(wall - rule.begins, DAY)
    on_the_day = np.isin(weekdays(day), list(rule.days)) | np.isin(day, list(rule.dates))
    return np.where(on_the_day & (since < rule.length), rule.factor, 0.0)
