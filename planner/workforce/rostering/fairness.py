"""How evenly weekends, nights, late shifts and refused requests are spread.

A burden's unevenness is the sum of squared differences from the mean, over the people who could bear it. The weeks
before count towards each person's total.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.units import HOUR
from planner.workforce.rostering.contract import refusals
from planner.workforce.rostering.options import Options, instant, is_late, is_night
from planner.workforce.rostering.team import BURDENS, Duty, Team

WEEKENDS, NIGHTS, LATE_SHIFTS, REFUSED = range(len(BURDENS))
NO_DAY = -1


class Burdens(NamedTuple):
    """Burdens are in the order of `BURDENS`."""

    weight: Floats  # By burden.
    shares: Bools  # By person and burden: whether they could bear it.
    before: Ints  # By person and burden.
    of_option: Ints  # By option and burden. Work on either day counts as a weekend here, and refusals are apart.
    refusals: Ints  # By person and option.
    other_day: Ints  # By day: the other day of its weekend, or NO_DAY.

    def counts(self, chosen: Ints) -> Ints:
        """By person and burden, in this roster alone. `chosen` has options by person and day."""
        borne = self.of_option[chosen]
        counts = borne.sum(axis=1)
        saturdays = np.flatnonzero(self.other_day > np.arange(len(self.other_day)))
        counts[:, WEEKENDS] -= (borne[:, saturdays, WEEKENDS] & borne[:, saturdays + 1, WEEKENDS]).sum(axis=1)
        counts[:, REFUSED] = np.take_along_axis(self.refusals, chosen, axis=1).sum(axis=1)
        return np.asarray(counts)

    def unevenness(self, chosen: Ints) -> Floats:
        """By burden."""
        totals = (self.counts(chosen) + self.before) * self.shares
        return np.asarray((totals**2).sum(axis=0) - totals.sum(axis=0) ** 2 / np.maximum(self.shares.sum(axis=0), 1))

    def penalty(self, chosen: Ints) -> float:
        """What the unevenness costs."""
        return float(self.weight @ self.unevenness(chosen)) if self.weight.any() else 0.0


def _of_option(options: Options) -> Ints:
    weekday = (options.dates[0].weekday() + options.day) % 7
    of_option = np.zeros((len(options), len(BURDENS)), np.int64)
    of_option[:, WEEKENDS] = options.works & (weekday >= 5)
    of_option[:, NIGHTS] = options.works & is_night(options.clock, options.length)
    of_option[:, LATE_SHIFTS] = options.works & is_late(options.clock, options.length)
    return of_option


def sharing(team: Team, options: Options, is_available: Bools) -> Bools:
    """By person and burden, whether they could bear it. `is_available` is by person and option."""
    has_type = np.zeros((len(team.people), len(options.shift_names)), bool)
    for row, person in zip(has_type, team.people, strict=True):
        caps = person.rules.max_shifts or {}
        row[:] = [
            (person.shifts is None or name in person.shifts) and caps.get(name) != 0 for name in options.shift_names
        ]
    shares = (is_available & has_type[:, options.shift]) @ (_of_option(options) > 0)
    shares[:, REFUSED] = [bool(person.requests) for person in team.people]
    return np.asarray(shares)


def burdens_of(team: Team, options: Options, shares: Bools) -> Burdens:
    """`shares` is as `sharing` gives it."""
    weekday = np.array([day.weekday() for day in team.dates])
    day = np.arange(len(weekday))
    other_day = np.select([(weekday == 5) & (day < day[-1]), (weekday == 6) & (day > 0)], [day + 1, day - 1], NO_DAY)
    return Burdens(
        np.array([team.fairness.get(name, 0.0) for name in BURDENS], float),
        shares,
        np.array([borne(person.before) for person in team.people]),
        _of_option(options),
        np.array([refusals(person, options) for person in team.people]),
        other_day,
    )


def borne(duties: Sequence[Duty]) -> list[int]:
    """The burdens of these shifts. They say nothing of requests."""
    clock = np.array([duty.start.hour * HOUR + duty.start.minute * 60 for duty in duties], np.int64)
    length = np.array([instant(duty.end) - instant(duty.start) for duty in duties], np.int64)
    weekends = {duty.start.isocalendar()[:2] for duty in duties if duty.start.weekday() >= 5}
    return [len(weekends), int(is_night(clock, length).sum()), int(is_late(clock, length).sum()), 0]
