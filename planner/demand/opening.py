"""Which times lie within opening hours. Times are seconds since 1970 on the local clock."""

import numpy as np

from planner.arrays import Bools, Ints
from planner.days import day_number, weekdays
from planner.demand.reading.options import Hours, WeekHours
from planner.units import DAY


def is_open(wall: Ints, length: float, hours: Hours | WeekHours) -> Bools:
    """Whether the `length` seconds from each time lie wholly within the hours."""
    if isinstance(hours, Hours):
        return np.asarray(((wall - hours.opens) % DAY + length <= hours.length) | (hours.length == DAY))
    inside = np.zeros(len(wall), bool)
    for day in (wall // DAY, wall // DAY - 1):
        opens, closes = _opening(day, hours)
        inside |= (opens <= wall) & (wall + length <= closes)
    return inside


def opening_days(wall: Ints, hours: Hours | WeekHours | None) -> Ints:
    """The day that each time belongs to. Hours that cross midnight belong to the day on which they open."""
    if isinstance(hours, WeekHours):
        _, closes = _opening(wall // DAY - 1, hours)
        return np.asarray(wall // DAY - (wall < closes))
    return (wall - (hours.closes if hours and hours.cross_midnight else 0)) // DAY


def _opening(days: Ints, hours: WeekHours) -> tuple[Ints, Ints]:
    """When each day opens and closes. For a closed day, both are its midnight."""

    def span(one: Hours | None) -> tuple[int, int]:
        return (one.opens, one.opens + one.length) if one else (0, 0)

    spans = np.array([span(one) for one in hours.week])[weekdays(days)]
    for date, one in hours.dates:
        spans[days == day_number(date)] = span(one)
    return days * DAY + spans[:, 0], days * DAY + spans[:, 1]
