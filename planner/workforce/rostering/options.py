"""Every way to spend each day of a roster: off, or on one type of shift from one start in one group."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.days import day_number
from planner.units import DAY, HOUR
from planner.workforce.rostering.team import LATE_AFTER, LEAST_NIGHT_WORK, NIGHT
from planner.workforce.scheduling.catalogue import Catalogue, Start

OFF = -1
"""The type of shift of a day off."""


def instant(moment: datetime) -> int:
    """Seconds since 1970, so that a difference is real time even across a change of the clocks."""
    return round((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


def is_night(clock: Ints, length: Ints) -> Bools:
    """Whether shifts from these times of day, and of these lengths, are nights."""
    overlaps = [np.minimum(clock + length, NIGHT[1] + day) - np.maximum(clock, NIGHT[0] + day) for day in (0, DAY)]
    return np.asarray(np.maximum(*overlaps) >= LEAST_NIGHT_WORK)


def is_late(clock: Ints, length: Ints) -> Bools:
    """Whether they are late shifts."""
    return np.asarray((clock + length > LATE_AFTER) & ~is_night(clock, length))


class Today(NamedTuple):
    """One day's options, as a rule sees them. Times are instants, and `paid` is in seconds."""

    number: int
    weekday: int
    ends_week: bool
    works: Bools
    shift: Ints
    start: Ints
    end: Ints
    clock: Ints
    paid: Ints


class Source(NamedTuple):
    """Where an option is in the catalogues."""

    group: int
    start: Start


@dataclass(frozen=True, eq=False)
class Options:
    """Options in order of day. Those of day d begin at `first[d]`, and the first of them is the day off.

    There is one of the `catalogues` for each group, all on one horizon. A type is a position in `shift_names`.
    """

    catalogues: Sequence[Catalogue]
    dates: Sequence[date]
    shift_names: Sequence[str]

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def sources(self) -> list[Source | None]:
        """By option. None is a day off."""
        by_day: dict[int, list[Source | None]] = {day_number(day): [None] for day in self.dates}
        for group, catalogue in enumerate(self.catalogues):
            for start in catalogue.starts:
                by_day.get(int(catalogue.horizon.day[start.intervals[0]]), []).append(Source(group, start))
        return [source for sources in by_day.values() for source in sources]

    @cached_property
    def works(self) -> Bools:
        return np.array([source is not None for source in self.sources])

    @cached_property
    def first(self) -> Ints:
        return np.append(np.flatnonzero(~self.works), len(self))

    @cached_property
    def day(self) -> Ints:
        return np.cumsum(~self.works) - 1

    @cached_property
    def shift(self) -> Ints:
        position = {name: number for number, name in enumerate(self.shift_names)}
        return np.array([position[source.start.shift.name] if source else OFF for source in self.sources])

    @cached_property
    def group(self) -> Ints:
        return np.array([source.group if source else 0 for source in self.sources])

    @cached_property
    def interval(self) -> Ints:
        """The interval in which each starts."""
        return np.array([source.start.intervals[0] if source else 0 for source in self.sources], np.int64)

    @cached_property
    def clock(self) -> Ints:
        return self.catalogues[0].horizon.clock[self.interval]

    @cached_property
    def start(self) -> Ints:
        return np.asarray(self.catalogues[0].horizon.start.as_unit("s").asi8[self.interval])

    @cached_property
    def length(self) -> Ints:
        return np.array([round(source.start.length) if source else 0 for source in self.sources])

    @cached_property
    def paid(self) -> Ints:
        """In seconds."""
        hours = [source.start.shift.paid_hours(source.start.length) if source else 0 for source in self.sources]
        return np.round(np.array(hours) * HOUR).astype(np.int64)

    @cached_property
    def _usual_wages(self) -> Floats:
        return np.array([source.start.cost if source else 0.0 for source in self.sources])

    @cached_property
    def _hours_at_usual_pay(self) -> Floats:
        factors = np.array([source.start.pay_factor if source else 0.0 for source in self.sources])
        return np.asarray(self.paid / HOUR * factors)

    def wages(self, cost_per_hour: float | None) -> Floats:
        """By option, at somebody's own rate or else at the shift's."""
        return self._usual_wages if cost_per_hour is None else self._hours_at_usual_pay * cost_per_hour

    @property
    def step(self) -> float:
        """The seconds in an interval."""
        return self.catalogues[0].horizon.step

    @cached_property
    def _numbers(self) -> dict[tuple[str, int, int], int]:
        return {
            (source.start.shift.name, int(self.start[option]), source.group): option
            for option, source in enumerate(self.sources)
            if source
        }

    def find(self, shift: str, start: datetime, group: int) -> int | None:
        """The option, if that shift can start then."""
        return self._numbers.get((shift, instant(start), group))

    @cached_property
    def days(self) -> list[Today]:
        """The options day by day."""
        columns: tuple[Any, ...] = self.works, self.shift, self.start, self.start + self.length, self.clock, self.paid
        return [
            Today(
                number,
                day.weekday(),
                day.weekday() == 6 or day == self.dates[-1],
                *(column[self.first[number] : self.first[number + 1]] for column in columns),
            )
            for number, day in enumerate(self.dates)
        ]

    def on(self, day: date) -> slice:
        """The options of one date."""
        number = (day - self.dates[0]).days
        return slice(self.first[number], self.first[number + 1])

    def week(self, day: int) -> tuple[int, int]:
        """The instants at which that day's week begins and ends."""
        monday = self.dates[day] - timedelta(self.dates[day].weekday())
        zone = self.catalogues[0].horizon.start.tz
        begins, ends = (datetime.combine(midnight, time(), zone) for midnight in (monday, monday + timedelta(7)))
        return instant(begins), instant(ends)
