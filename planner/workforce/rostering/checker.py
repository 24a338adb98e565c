"""Judges one person's shifts against their rules, straight from the dates and times.

Every roster passes through here before it is returned. It shares nothing with the search but the records of `team.py`,
so a slip in the automata cannot hide itself.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

from planner.errors import shown
from planner.units import DAY, HOUR, WEEK, counted, format_clock, format_duration
from planner.workforce.rostering.team import USUAL_DAYS_PER_WEEK, Duty, Person, Request, Team

_SLACK = 1e-6


class Breach(NamedTuple):
    """A rule broken by `amount` hours, days, shifts or weekends. The `message` follows the person's name."""

    rule: str
    day: date | None
    amount: float
    message: str


def seconds_between(earlier: datetime, later: datetime) -> float:
    """In real time, whatever the clocks do."""
    if earlier.tzinfo is None:
        return (later - earlier).total_seconds()
    return (later.astimezone(UTC) - earlier.astimezone(UTC)).total_seconds()


def clock_of(moment: datetime) -> int:
    """The seconds after midnight on the clock."""
    return moment.hour * HOUR + moment.minute * 60 + moment.second


@dataclass(frozen=True)
class Week:
    """The known days of one week, and their shifts: `earlier` before the roster, `own` in it."""

    monday: date
    days: list[date]
    earlier: list[Duty]
    own: list[Duty]

    def excess(self, measure: Callable[[list[Duty]], float], most: float) -> float:
        """How far the roster takes a measure past its limit, beyond where the days before had taken it."""
        return measure([*self.earlier, *self.own]) - max(most, measure(self.earlier))


@dataclass(frozen=True)
class Record:
    """One person's `duties` in a roster, in order of start."""

    team: Team
    person: Person
    duties: Sequence[Duty]

    def breaches(self) -> list[Breach]:
        """Every rule that is broken, hard or soft."""
        families = _days, _pins, _hours_of_day, _totals, _weeks, _rests, _weekly_rests, _runs
        return [breach for family in families for breach in family(self) if breach.amount > _SLACK]

    def grants(self, request: Request) -> bool:
        """Whether a request is granted."""
        works = any(request.shift in (None, duty.shift) for duty in self.by_day.get(request.day, ()))
        return works == request.wants_work

    @cached_property
    def by_day(self) -> dict[date, list[Duty]]:
        """The weeks before included."""
        every = [*self.person.before, *self.duties]
        return {day: list(duties) for day, duties in itertools.groupby(every, lambda duty: duty.start.date())}

    @cached_property
    def known_days(self) -> list[date]:
        """From the first of the weeks before to the roster's last."""
        first = self.team.known_from
        return [first + timedelta(number) for number in range((self.team.dates[-1] - first).days + 1)]

    @cached_property
    def weeks(self) -> list[Week]:
        """Those that have a day in the roster."""
        weeks = []
        for monday, group in itertools.groupby(self.known_days, _monday):
            days = list(group)
            earlier = [duty for day in days if day < self.team.dates[0] for duty in self.by_day.get(day, ())]
            own = [duty for day in days if day >= self.team.dates[0] for duty in self.by_day.get(day, ())]
            if days[-1] >= self.team.dates[0]:
                weeks.append(Week(monday, days, earlier, own))
        return weeks

    @property
    def overtime_hours(self) -> float:
        after = self.person.rules.overtime_after
        return 0.0 if after is None else sum(max(week.excess(paid_hours, after), 0) for week in self.weeks)

    def least_hours(self, week: Week) -> float:
        """The week's minimum after leave. A week with fewer known days than a usual one is short of them too."""
        rules = self.person.rules
        usual = rules.max_days_per_week or USUAL_DAYS_PER_WEEK
        lost = sum(day in self.person.unavailable for day in week.days) + max(usual - len(week.days), 0)
        return (rules.min_hours_per_week or 0) * max(1 - lost / usual, 0)


def _monday(day: date) -> date:
    return day - timedelta(day.weekday())


def paid_hours(duties: Sequence[Duty]) -> float:
    return sum(duty.paid_hours for duty in duties)


def _days(record: Record) -> Iterator[Breach]:
    person = record.person
    for duty in record.duties:
        day = duty.start.date()
        if duty is not record.by_day[day][0]:
            yield Breach("one_shift_a_day", day, 1, f"starts more than one shift on {day}")
        if person.shifts is not None and duty.shift not in person.shifts:
            yield Breach("shifts", day, 1, f"works {shown(duty.shift)} on {day}, which is not one of their shifts")
        if person.groups is not None and duty.group not in person.groups:
            yield Breach("skills", day, 1, f"lacks a skill of the group that they work in on {day}")
        for earlier in record.by_day.get(day - timedelta(1), ()):
            if duty.shift in record.team.not_followed_by.get(earlier.shift, ()):
                message = f"works {shown(duty.shift)} on {day}, the day after {shown(earlier.shift)}"
                yield Breach("not_followed_by", day, 1, message)


def _pins(record: Record) -> Iterator[Breach]:
    for day, pin in record.person.pins.items():
        worked = record.by_day.get(day, [])
        if pin.shift is None and worked:
            yield Breach("fixed", day, 1, f"works on {day}, which is fixed as a day off")
        if pin.shift and not any(one.shift == pin.shift and pin.clock in (None, clock_of(one.start)) for one in worked):
            at = "" if pin.clock is None else f" at {format_clock(pin.clock)}"
            yield Breach("fixed", day, 1, f"is fixed on {shown(pin.shift)}{at} on {day}, and does not work it")


def _hours_of_day(record: Record) -> Iterator[Breach]:
    person = record.person
    for duty in record.duties:
        day = duty.start.date()
        overlaps = (
            seconds_between(duty.start, away.end) > 0 and seconds_between(away.start, duty.end) > 0
            for away in person.away
        )
        if day in person.unavailable or any(overlaps):
            yield Breach("unavailable", day, 1, f"works on {day} while unavailable")
        begins = day.weekday() * DAY + clock_of(duty.start)
        length = seconds_between(duty.start, duty.end)
        spans = person.available
        if spans is not None and not any((begins - opens) % WEEK + length <= closes - opens for opens, closes in spans):
            message = f"works {duty.start:%H:%M}-{duty.end:%H:%M} on {day}, outside their available hours"
            yield Breach("available", day, 1, message)


def _totals(record: Record) -> Iterator[Breach]:
    rules = record.person.rules
    hours = paid_hours(record.duties)
    if (least := rules.min_hours) is not None:
        yield Breach("min_hours", None, least - hours, f"has {hours:g} paid hours, and the least is {least:g}")
    if (most := rules.max_hours) is not None:
        yield Breach("max_hours", None, hours - most, f"has {hours:g} paid hours, and the most is {most:g}")
    if (most := rules.max_weekends) is not None:
        weekends = sum(any(duty.start.weekday() >= 5 for duty in week.own) for week in record.weeks)
        message = f"works {counted(weekends, 'weekend')}, and the most is {most}"
        yield Breach("max_weekends", None, weekends - most, message)
    for shift, count in Counter(duty.shift for duty in record.duties).items():
        most = (rules.max_shifts or {}).get(shift, math.inf)
        message = f"works {shown(shift)} {counted(count, 'time')}, and the most is {most}"
        yield Breach("max_shifts", None, count - most, message)


def _start_spread(duties: list[Duty]) -> float:
    clocks = [clock_of(duty.start) for duty in duties]
    return max(clocks, default=0) - min(clocks, default=0)


def _weeks(record: Record) -> Iterator[Breach]:
    rules = record.person.rules
    for week in record.weeks:
        duties = [*week.earlier, *week.own]
        hours = paid_hours(duties)
        when = f"in the week of {week.monday}"
        least = record.least_hours(week)
        message = f"has {hours:g} paid hours {when}, and the least is {least:g}"
        yield Breach("min_hours_per_week", week.monday, least - hours, message)
        if (most := rules.max_hours_per_week) is not None:
            message = f"has {hours:g} paid hours {when}, and the most is {most:g}"
            yield Breach("max_hours_per_week", week.monday, week.excess(paid_hours, most), message)
        if (most := rules.max_days_per_week) is not None:
            message = f"works {counted(len(duties), 'day')} {when}, and the most is {most}"
            yield Breach("max_days_per_week", week.monday, week.excess(len, most), message)
        if (most := rules.start_spread) is not None:
            spread = format_duration(_start_spread(duties))
            message = f"has starts {spread} apart {when}, and the most is {format_duration(most)}"
            yield Breach("start_spread", week.monday, week.excess(_start_spread, most) / HOUR, message)


def _rests(record: Record) -> Iterator[Breach]:
    least = record.person.rules.min_rest or 0.0
    for earlier, later in itertools.pairwise([*record.person.before[-1:], *record.duties]):
        day = later.start.date()
        rest = seconds_between(earlier.end, later.start)
        if rest < 0:
            yield Breach("overlap", day, 1, f"starts a shift on {day} before the last one has ended")
        elif rest < least:
            message = (
                f"rests {format_duration(rest)} before the shift on {day}, and the least is {format_duration(least)}"
            )
            yield Breach("min_rest", day, (least - rest) / HOUR, message)


def _weekly_rests(record: Record) -> Iterator[Breach]:
    least = record.person.rules.min_weekly_rest
    duties = [*record.person.before, *record.duties]
    for week in record.weeks if least and duties else ():
        begins = datetime.combine(week.monday, time(), duties[0].start.tzinfo)
        length = seconds_between(begins, begins + timedelta(7))
        longest = free_since = 0.0
        for duty in duties:
            longest = max(longest, min(seconds_between(begins, duty.start), length) - free_since)
            free_since = max(free_since, seconds_between(begins, duty.end))
        longest = max(longest, length - free_since)
        if least and longest < least:
            found = f"rests at most {format_duration(longest)} at a stretch in the week of {week.monday}"
            yield Breach("min_weekly_rest", week.monday, 1, f"{found}, and the least is {format_duration(least)}")


def _runs(record: Record) -> Iterator[Breach]:
    rules = record.person.rules
    first = record.team.dates[0]
    for at_work, group in itertools.groupby(record.known_days, lambda day: day in record.by_day):
        run = list(group)
        found = f"{'works' if at_work else 'is off'} {counted(len(run), 'day')} in a row from {run[0]}"
        if at_work and (most := rules.max_days_in_row) is not None:
            too_many = sum(day >= first for day in run[most:])
            yield Breach("max_days_in_row", run[0], too_many, f"{found}, and the most is {most}")
        rule = "min_days_in_row" if at_work else "min_days_off_in_row"
        is_whole = run[0] != record.known_days[0] and run[-1] != record.known_days[-1]
        if (least := getattr(rules, rule)) is not None and is_whole and run[-1] + timedelta(1) >= first:
            yield Breach(rule, run[0], least - len(run), f"{found}, and the least is {least}")
