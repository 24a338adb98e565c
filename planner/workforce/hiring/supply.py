"""The hours that a team delivers week by week, and what it costs. Those who remain are expected values.

A cohort is the people who start in one week. Matrices have a row for each cohort and a column for each week.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints

NEGLIGIBLE_HOURS = 1e-3
"""A shortfall below this is the solver's rounding."""


class Prices(NamedTuple):
    """`wage`, `overtime` and `outsourced` are for an hour. With no `outsourced` price there is no outsourcer."""

    wage: float
    overtime: float
    outsourced: float | None = None
    hire: float = 0.0
    each_class: float = 0.0


class Cohorts(NamedTuple):
    """For one person of each cohort in each week: the chance of being there, and their share of full output."""

    remaining: Floats
    output: Floats
    in_training: Floats


@dataclass(frozen=True, eq=False)
class Team:
    """`shrinkage` and `attrition` have an entry for each week. Other times are in weeks.

    `agreed` has the people already recruited, by the week in which they start. Those of a week before the first are
    counted as they are in the first, and are not among the `staff`.
    """

    staff: float
    hours_per_week: float
    shrinkage: Floats
    attrition: Floats
    prices: Prices
    training: int = 0
    ramp: Sequence[float] = ()
    lead_time: int = 0
    min_class: int = 1
    max_hires: int | None = None
    class_gap: int = 1
    agreed: Mapping[int, int] = field(default_factory=dict)
    max_overtime: float = 0.0
    max_outsourced: float = 1.0

    def __len__(self) -> int:
        return len(self.shrinkage)

    @cached_property
    def full_hours(self) -> Floats:
        """The hours on duty that a person at full output gives in each week."""
        return self.hours_per_week * (1 - self.shrinkage)

    @cached_property
    def recruits(self) -> Cohorts:
        """A cohort for each week."""
        return self._cohorts(np.arange(len(self)))

    @cached_property
    def settled(self) -> tuple[Floats, Cohorts]:
        """The sizes and cohorts that no decision changes: the staff, then each agreed class."""
        long_ago = -self.training - len(self.ramp)
        sizes = np.array([self.staff, *self.agreed.values()], float)
        return sizes, self._cohorts(np.array([long_ago, *self.agreed], np.int64))

    @cached_property
    def agreed_by_week(self) -> Ints:
        """The agreed hires who start in each week."""
        return np.array([self.agreed.get(week, 0) for week in range(len(self))], np.int64)

    def most_outsourced(self, need: Floats) -> Floats:
        """The hours that the outsourcer can take."""
        return need * (0.0 if self.prices.outsourced is None else self.max_outsourced)

    def _cohorts(self, starts: Ints) -> Cohorts:
        age = np.arange(len(self)) - starts[:, None]
        stays = np.concatenate([[0.0], np.cumsum(np.log1p(-self.attrition[:-1]))])
        since_start = stays - stays[np.clip(starts, 0, len(self) - 1), None]
        remaining = np.exp(np.minimum(since_start, 0)) * (age >= 0)
        by_age = np.array([*[0.0] * self.training, *self.ramp, 1.0])
        return Cohorts(remaining, by_age[np.clip(age, 0, len(by_age) - 1)], remaining * (age < self.training))


class Supply:
    """A `team` with some `hires`. Each array has an entry for each week, and hours are on duty."""

    def __init__(self, team: Team, hires: Floats | Ints) -> None:
        settled_sizes, settled = team.settled
        sizes = np.concatenate([settled_sizes, hires])
        remaining, output, in_training = (np.vstack(pair) for pair in zip(settled, team.recruits, strict=True))
        self.staff: Floats = sizes @ remaining
        self.trainees: Floats = sizes @ in_training
        self.hours: Floats = sizes @ (remaining * output) * team.full_hours
        # Each person stays or leaves on their own, so what remains of a cohort is binomial.
        self.deviation: Floats = np.sqrt(sizes @ (remaining * (1 - remaining) * output**2)) * team.full_hours


class Projection:
    """Some `hires` set against a `need`. What they leave goes to overtime and the outsourcer, the cheaper first."""

    def __init__(self, team: Team, hires: Ints, need: Floats) -> None:
        self.team = team
        self.hires = hires
        self.need = need
        self.supply = Supply(team, hires)
        prices = team.prices
        left = np.maximum(need - self.supply.hours, 0)
        most_overtime = team.max_overtime * self.supply.hours
        most_outsourced = team.most_outsourced(need)
        if prices.outsourced is not None and prices.outsourced < prices.overtime:
            self.outsourced: Floats = np.minimum(left, most_outsourced)
            self.overtime: Floats = np.minimum(left - self.outsourced, most_overtime)
        else:
            self.overtime = np.minimum(left, most_overtime)
            self.outsourced = np.minimum(left - self.overtime, most_outsourced)
        self.capacity: Floats = self.supply.hours + most_overtime + most_outsourced
        self.short = self.short_of(need)
        new_classes = (hires > 0) & (team.agreed_by_week == 0)
        self.wage_cost: Floats = self.supply.staff * team.hours_per_week * prices.wage
        self.hiring_cost: Floats = hires * prices.hire + new_classes * prices.each_class
        self.overtime_cost: Floats = self.overtime * prices.overtime
        self.outsourcing_cost: Floats = self.outsourced * (prices.outsourced or 0.0)
        self.costs: Floats = self.wage_cost + self.hiring_cost + self.overtime_cost + self.outsourcing_cost
        self.cost = float(self.costs.sum())

    def short_of(self, hours: Floats) -> Floats:
        """The part of these hours that all overtime and outsourcing could not cover."""
        lacking = hours - self.capacity
        return np.where(lacking > NEGLIGIBLE_HOURS, lacking, 0.0)
