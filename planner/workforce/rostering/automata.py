"""Each rule on a person's days as an automaton: what it remembers, and what each of a day's options costs from there.

A state is one whole number. `step` takes a column of states and one day, and gives the next state and the penalty for
each state and option. A hard rule has an infinite weight. Automata are equal when their limits are, so people with
the same contract share them.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.arrays import Floats, Ints
from planner.units import DAY, HOUR
from planner.workforce.rostering.options import OFF, Options, Today

Step = tuple[Ints, Floats]
LONG_AGO = -(10**11)
"""The instant at which somebody with no known shift last worked."""


def charge(excess: Any, weight: float) -> Floats:
    """The weight for each unit by which a limit is passed."""
    is_passed = np.asarray(excess) > 1e-9
    return np.where(is_passed, math.inf if weight == math.inf else excess * weight, 0.0)


@dataclass(frozen=True)
class Automaton(ABC):
    """`initial` is the state that the weeks before leave."""

    initial: int
    weight: float

    @abstractmethod
    def step(self, state: Ints, today: Today, options: Options) -> Step: ...


@dataclass(frozen=True)
class ShiftTypes(Automaton):
    """Remembers nothing. Ruling out the types that a person never works keeps the other rules' states few."""

    allowed: tuple[int, ...]

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        return state, charge(today.works & ~np.isin(today.shift, self.allowed), self.weight)


@dataclass(frozen=True)
class LongestRun(Automaton):
    """Remembers the days worked in a row."""

    most: int

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        run = np.where(today.works, state + 1, 0)
        return np.minimum(run, self.most), charge(run > self.most, self.weight)


@dataclass(frozen=True)
class ShortestRun(Automaton):
    """Remembers the days in a row at work, or off. A run is judged when it ends, so the last one never is."""

    least: int
    at_work: bool

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        goes_on = today.works == self.at_work
        short = np.where(goes_on | (state == 0), 0, self.least - state)
        return np.where(goes_on, np.minimum(state + 1, self.least), 0), charge(short, self.weight)


@dataclass(frozen=True)
class Succession(Automaton):
    """Remembers yesterday's type of shift. `banned` has pairs of a type and one that may not follow it."""

    banned: tuple[tuple[int, int], ...]

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        is_banned = np.zeros((len(options.shift_names) + 1,) * 2, bool)  # The last row and column are for OFF.
        is_banned[tuple(np.array(self.banned).T)] = True
        remembered = np.where(is_banned[today.shift].any(axis=1), today.shift, OFF)
        return remembered, charge(is_banned[state, today.shift], self.weight)


@dataclass(frozen=True)
class Rest(Automaton):
    """Remembers when the last shift ended, while that matters. Even with a soft rule, shifts never overlap."""

    least: float

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        rest = np.where(today.works, today.start - state, self.least)
        penalty = np.where(rest < 0, math.inf, charge((self.least - rest) / HOUR, self.weight))
        ended = np.where(today.works, today.end, state)
        later = slice(options.first[today.number + 1], None)
        next_start = options.start[later][options.works[later]].min(initial=-LONG_AGO)
        return np.where(ended + self.least > next_start, ended, LONG_AGO), penalty


@dataclass(frozen=True)
class WeeklyRest(Automaton):
    """Remembers twice the instant when the last shift ended, plus 1 once this week has had its rest."""

    least: float

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        begins, ends = options.week(today.number)
        free_since = np.maximum(state // 2, begins)
        rested = (state % 2 == 1) | (today.works & (today.start - free_since >= self.least))
        ended = np.where(today.works, today.end, free_since)
        if today.ends_week:
            return 2 * np.maximum(ended, ends), charge(~rested & (ends - ended < self.least), self.weight)
        # Once rested, only a shift that runs on into the next week matters.
        return np.where(rested, 2 * np.maximum(ended, ends) + 1, 2 * ended), np.zeros(1)


@dataclass(frozen=True)
class WeeklyDays(Automaton):
    """Remembers the days worked this week."""

    most: int

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        days = state + today.works
        kept = np.zeros_like(days) if today.ends_week else np.minimum(days, self.most)
        return kept, charge(days - self.most, self.weight)


@dataclass(frozen=True)
class MostHours(Automaton):
    """Remembers the seconds paid this week, or in all. Overtime is this rule with its premium as the weight."""

    most: float
    weekly: bool

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        paid = state + today.paid
        kept = np.zeros_like(paid) if self.weekly and today.ends_week else np.minimum(paid, round(self.most))
        return kept, charge((paid - round(self.most)) / HOUR, self.weight)


@dataclass(frozen=True)
class LeastHours(Automaton):
    """Remembers the seconds paid since the last day that had a minimum `due`. Other days have None."""

    due: tuple[float | None, ...]

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        paid = state + today.paid
        least = next(seconds for seconds in self.due[today.number :] if seconds is not None)
        if self.due[today.number] is None:
            return np.minimum(paid, math.ceil(least)), np.zeros(1)
        return np.zeros_like(paid), charge((least - paid) / HOUR, self.weight)


@dataclass(frozen=True)
class Weekends(Automaton):
    """Remembers twice the weekends worked, plus 1 after work on a Saturday."""

    most: int

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        is_another = today.works & (today.weekday >= 5) & (state % 2 == 0)
        weekends = state // 2 + is_another
        kept = 2 * np.minimum(weekends, self.most) + (today.works & (today.weekday == 5))
        return kept, charge(weekends - self.most, self.weight)


@dataclass(frozen=True)
class StartSpread(Automaton):
    """Remembers the week's earliest and latest start on the clock."""

    most: float

    @staticmethod
    def state(earliest: Any = DAY, latest: Any = 0) -> Any:
        """By default, the state before the week's first shift."""
        return earliest * DAY + latest

    def step(self, state: Ints, today: Today, options: Options) -> Step:
        was_earliest, was_latest = np.divmod(state, DAY)
        earliest = np.where(today.works, np.minimum(was_earliest, today.clock), was_earliest)
        latest = np.where(today.works, np.maximum(was_latest, today.clock), was_latest)
        widened = latest - earliest - np.maximum(was_latest - was_earliest, self.most)
        kept = np.full_like(earliest, self.state()) if today.ends_week else self.state(earliest, latest)
        return kept, charge(widened / HOUR, self.weight)
