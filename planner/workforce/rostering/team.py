"""The people of a roster, their rules and their shifts, as plain records."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from planner.units import HOUR

BURDENS = ("weekends", "nights", "late_shifts", "refused_requests")
"""What fairness spreads."""

NIGHT = (0, 5 * HOUR)
LEAST_NIGHT_WORK = 3 * HOUR
"""A shift with this much of it between those times of day is a night."""
LATE_AFTER = 20 * HOUR
"""Any other shift that ends after this time of day is a late one."""
USUAL_DAYS_PER_WEEK = 5


@dataclass(frozen=True)
class Rules:
    """One person's limits. Hours are paid hours, and rests and the spread are seconds. `soft` has weights by rule."""

    min_hours: float | None = None
    max_hours: float | None = None
    min_hours_per_week: float | None = None
    max_hours_per_week: float | None = None
    max_days_per_week: int | None = None
    min_rest: float | None = None
    min_weekly_rest: float | None = None
    max_days_in_row: int | None = None
    min_days_in_row: int | None = None
    min_days_off_in_row: int | None = None
    max_weekends: int | None = None
    max_shifts: Mapping[str, int] | None = None
    start_spread: float | None = None
    overtime_after: float | None = None
    overtime_premium: float | None = None
    soft: Mapping[str, float] = field(default_factory=dict)

    def weight(self, rule: str) -> float:
        """What it costs to break a rule by one hour, day, shift or weekend. Infinite if it may not be broken."""
        return self.soft.get(rule, math.inf)


class Span(NamedTuple):
    """A stretch of time."""

    start: datetime
    end: datetime


@dataclass(frozen=True)
class Duty:
    """One person's shift on one day. `group` is the position of the group that it is worked in."""

    shift: str
    start: datetime
    end: datetime
    paid_hours: float
    breaks: tuple[Span, ...] = ()
    group: int = 0


@dataclass(frozen=True)
class Request:
    """A wish to work on a day, or not to. With a `shift`, it is about that type alone."""

    day: date
    wants_work: bool
    weight: float
    shift: str | None = None


@dataclass(frozen=True)
class Pin:
    """A day that is settled: off if there is no `shift`, and at any start if there is no `clock`."""

    shift: str | None
    clock: int | None = None


@dataclass(frozen=True, eq=False)
class Person:
    """`available` has spans in seconds after Monday 00:00. None there, or for `shifts` or `groups`, means any.

    No shift starts on an `unavailable` date or overlaps a time `away`. `before` has the shifts of the weeks before.
    """

    name: str
    rules: Rules = field(default_factory=Rules)
    contract: str | None = None
    cost_per_hour: float | None = None
    shifts: frozenset[str] | None = None
    groups: frozenset[int] | None = None
    unavailable: frozenset[date] = frozenset()
    away: tuple[Span, ...] = ()
    available: tuple[tuple[int, int], ...] | None = None
    requests: tuple[Request, ...] = ()
    pins: Mapping[date, Pin] = field(default_factory=dict)
    before: tuple[Duty, ...] = ()


@dataclass(frozen=True, eq=False)
class Team:
    """The people, and the dates that their roster covers. What they worked is known from the date `known_from`."""

    people: tuple[Person, ...]
    dates: tuple[date, ...]
    known_from: date
    not_followed_by: Mapping[str, frozenset[str]] = field(default_factory=dict)
    fairness: Mapping[str, float] = field(default_factory=dict)
