"""What a planner knows and the history does not: changes to a forecast, and parts of a history to leave out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.days import day_number, weekdays
from planner.demand.forecasting.history import ratio
from planner.demand.reading.options import Hours
from planner.demand.series import Demand, wall_seconds
from planner.units import DAY


@dataclass(frozen=True)
class Selection:
    """The times that meet every condition given. Hours that cross midnight belong to the day on which they begin."""

    dates: Sequence[date] = ()
    first: date | None = None
    last: date | None = None
    weekdays: frozenset[int] | None = None
    hours: Hours | None = None

    def days(self, demand: Demand) -> Ints:
        """The day to which each interval belongs."""
        past_midnight = self.hours.closes if self.hours and self.hours.cross_midnight else 0
        return (wall_seconds(demand.start) - past_midnight) // DAY

    def shares(self, demand: Demand) -> Floats:
        """The share of each interval that is selected."""
        days = self.days(demand)
        chosen = np.ones(len(days), bool)
        if self.dates:
            chosen &= np.isin(days, [day_number(day) for day in self.dates])
        if self.first:
            chosen &= days >= day_number(self.first)
        if self.last:
            chosen &= days <= day_number(self.last)
        if self.weekdays is not None:
            chosen &= np.isin(weekdays(days), list(self.weekdays))
        if self.hours is None:
            return chosen.astype(float)
        begins = (wall_seconds(demand.start) - self.hours.opens) % DAY
        ends = begins + demand.interval
        inside = np.clip(self.hours.length - begins, 0, demand.interval) + np.clip(ends - DAY, 0, self.hours.length)
        return np.asarray(chosen * np.minimum(inside / demand.interval, 1))


@dataclass(frozen=True)
class Change:
    """On each day, the selected volume is multiplied by `scale`, and then gains `add`, which may be negative."""

    where: Selection
    scale: float = 1.0
    add: float = 0.0
    aht: float | None = None
    aht_scale: float = 1.0


class Changed(NamedTuple):
    """The demand after a change, and the intervals that it touched."""

    demand: Demand
    touched: Bools


def changed(demand: Demand, change: Change) -> Changed:
    """What is added follows the shape of the forecast, or is even where that has no calls. No volume falls below 0."""
    shares = change.where.shares(demand)
    day = np.unique(change.where.days(demand), return_inverse=True)[1]
    selected = demand.volume * shares
    weight = np.where(np.bincount(day, selected)[day] > 0, selected, shares)
    added = change.add * ratio(weight, np.bincount(day, weight).astype(float)[day])
    volume = demand.volume - selected + np.maximum(selected * change.scale + added, 0)
    aht = demand.aht
    if aht is not None:
        new = aht * change.aht_scale if change.aht is None else change.aht
        aht = aht + shares * (new - aht)
    return Changed(replace(demand, volume=volume, aht=aht), shares > 0)
