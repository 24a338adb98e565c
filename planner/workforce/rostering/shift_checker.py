"""Judges shifts against their types and the opening hours, and counts heads, straight from the dates and times."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import shown
from planner.units import HOUR, format_duration
from planner.workforce.horizon import Horizon
from planner.workforce.rostering.checker import Breach, clock_of, seconds_between
from planner.workforce.rostering.team import Duty, Span
from planner.workforce.scheduling.pay import pay_factors
from planner.workforce.scheduling.shifts import ShiftType


class ShiftChecker:
    """`shifts` has the types of each group."""

    def __init__(self, horizon: Horizon, shifts: Sequence[Sequence[ShiftType]]) -> None:
        self._horizon = horizon
        self._origin = horizon.later(0, 0)
        self._types = [{shift.name: shift for shift in types} for types in shifts]
        self._any_type = {shift.name: shift for types in shifts for shift in types}
        self._pay = {name: pay_factors(horizon, shift.premiums) for name, shift in self._any_type.items()}

    def breaches(self, duty: Duty) -> Iterator[Breach]:
        """What is wrong with one shift in itself."""
        day = duty.start.date()
        shift = self._type(duty)
        what = f"works {shown(shift.name)} {duty.start:%H:%M}-{duty.end:%H:%M} on {day}"
        length = seconds_between(duty.start, duty.end)
        # A shift with a fixed start keeps to the wall clock when the clocks change, by an hour at most.
        leeway = HOUR if shift.has_fixed_start and self._is_near_clock_change(duty) else 0
        due = (clock_of(duty.start) - late for late in range(0, leeway + 1, 60))
        if not any(shift.may_start(day.weekday(), clock) for clock in due):
            yield Breach("shift_start", day, 1, f"{what}, and that shift cannot start then")
        if abs(length - shift.length) > leeway:
            yield Breach("shift_length", day, 1, f"{what}, and that shift lasts {format_duration(shift.length)}")
        if duty.shift not in self._types[duty.group]:
            yield Breach("groups", day, 1, f"{what}, which is not a shift of that group")
        if len(self._within(Span(duty.start, duty.end))) < length // self._horizon.step - self._is_off_grid(duty):
            yield Breach("hours", day, 1, f"{what}, outside the opening hours")
        if problem := _break_problem(duty, shift, leeway):
            yield Breach("breaks", day, 1, f"{what}, {problem}")

    def wages(self, duty: Duty, cost_per_hour: float | None) -> float:
        """At somebody's own rate, or else at the shift's."""
        factors = self._pay[duty.shift][self._within(Span(duty.start, duty.end))]
        rate = self._type(duty).cost_per_hour if cost_per_hour is None else cost_per_hour
        return duty.paid_hours * rate * (float(factors.mean()) if len(factors) else 1.0)

    def scheduled(self, duties: Iterable[Duty]) -> Ints:
        """By group and interval, the people who work all of it."""
        heads = np.zeros((len(self._types), len(self._horizon)), np.int64)
        for duty in duties:
            away = {interval for taken in duty.breaks for interval in self._touching(taken)}
            heads[duty.group, [at for at in self._within(Span(duty.start, duty.end)) if at not in away]] += 1
        return heads

    @cached_property
    def _begins(self) -> Floats:
        return np.asarray((self._horizon.start - self._horizon.start[0]).total_seconds())

    def _type(self, duty: Duty) -> ShiftType:
        return self._types[duty.group].get(duty.shift) or self._any_type[duty.shift]

    def _within(self, span: Span) -> range:
        start, end = (seconds_between(self._origin, moment) for moment in span)
        return range(self._begins.searchsorted(start), self._begins.searchsorted(end - self._horizon.step, "right"))

    def _touching(self, span: Span) -> range:
        start, end = (seconds_between(self._origin, moment) for moment in span)
        return range(self._begins.searchsorted(start - self._horizon.step, "right"), self._begins.searchsorted(end))

    def _is_off_grid(self, duty: Duty) -> bool:
        return bool(seconds_between(self._origin, duty.start) % self._horizon.step)

    @staticmethod
    def _is_near_clock_change(duty: Duty) -> bool:
        zone = duty.start.tzinfo
        just_before = duty.start.fromtimestamp(duty.start.timestamp() - 1, zone)
        return zone is not None and len({just_before.utcoffset(), duty.start.utcoffset(), duty.end.utcoffset()}) > 1


def _break_problem(duty: Duty, shift: ShiftType, leeway: float) -> str | None:
    if len(duty.breaks) != len(shift.breaks):
        return f"with {len(duty.breaks)} breaks in place of {len(shift.breaks)}"
    taken = sorted(duty.breaks, key=lambda span: seconds_between(duty.start, span.start))
    rules = sorted(shift.breaks, key=lambda rule: rule.earliest + rule.latest)
    for span, rule in zip(taken, rules, strict=True):
        offset = seconds_between(duty.start, span.start)
        if not math.isclose(seconds_between(*span), rule.length):
            return f"and the break at {span.start:%H:%M} must last {format_duration(rule.length)}"
        if not rule.earliest - leeway <= offset <= rule.latest or seconds_between(span.end, duty.end) < 0:
            window = f"{format_duration(rule.earliest)} to {format_duration(rule.latest)}"
            return f"and the break at {span.start:%H:%M} must start {window} into the shift"
    for (one, rule), (other, _) in itertools.pairwise(zip(taken, rules, strict=True)):
        least = rule.work_after if shift.firm_gaps and not leeway else 0
        if seconds_between(one.end, other.start) < least:
            return f"and the breaks at {one.start:%H:%M} and {other.start:%H:%M} are too close"
    return None
