"""The kinds of shift that a centre offers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from planner.errors import InvalidError, shown
from planner.units import DAY, HOUR, MINUTE, format_duration
from planner.workforce.scheduling.pay import PremiumRule

EVERY_DAY = frozenset(range(7))
_SHORTEST_FULL_TIME = 6 * HOUR
_SHORTEST_ROTA_SHIFT = 4 * HOUR


class BreakWindowError(InvalidError):
    """A break has no interval in which it can start."""


@dataclass(frozen=True)
class BreakRule:
    """A break that may start from `earliest` to `latest` seconds into its shift.

    At least `work_before` and `work_after` seconds part it from other breaks and from the ends of the shift.
    """

    length: float
    earliest: float
    latest: float
    paid: bool = False
    work_before: float = 0.0
    work_after: float = 0.0


@dataclass(frozen=True)
class ShiftType:
    """Start times are seconds after midnight, `days` count from Monday as 0, and counts are per day.

    Without `firm_gaps`, the work between breaks is shortened as far as their windows require.
    """

    name: str
    length: float
    cost_per_hour: float = 1.0
    start_every: float | None = None
    earliest_start: int = 0
    latest_start: int = DAY
    days: frozenset[int] = EVERY_DAY
    min_count: int = 0
    max_count: int | None = None
    breaks: tuple[BreakRule, ...] = ()
    firm_gaps: bool = False
    premiums: tuple[PremiumRule, ...] = ()

    @property
    def is_counted(self) -> bool:
        """Whether its number on a day is limited."""
        return self.min_count > 0 or self.max_count is not None

    @property
    def has_fixed_start(self) -> bool:
        """Whether it has one start time, or a few that follow on like the watches of a rota."""
        if self.earliest_start == self.latest_start:
            return True
        if self.start_every is None:
            return False
        starts = [clock for clock in range(0, DAY, math.ceil(self.start_every)) if self._in_window(clock)]
        return len(starts) == 1 or self.start_every >= self.length >= _SHORTEST_ROTA_SHIFT

    def with_gaps_up_to(self, most: float) -> "ShiftType":
        """The same shift, asking for no more than this much work between breaks."""
        breaks = (
            replace(rule, work_before=min(rule.work_before, most), work_after=min(rule.work_after, most))
            for rule in self.breaks
        )
        return replace(self, breaks=tuple(breaks))

    @property
    def longest_gap(self) -> float:
        """The most work that it asks for beside any break."""
        return max((max(rule.work_before, rule.work_after) for rule in self.breaks), default=0.0)

    def paid_hours(self, length: float) -> float:
        """The hours paid for one that really lasts `length`: all but its unpaid breaks."""
        return (length - sum(rule.length for rule in self.breaks if not rule.paid)) / HOUR

    def may_start(self, weekday: int, clock: int) -> bool:
        """Whether the rules allow a start then. A window such as 22:00 to 02:00 runs across midnight."""
        on_grid = not self.start_every or clock % self.start_every == 0
        return on_grid and weekday in self.days and self._in_window(clock)

    def _in_window(self, clock: int) -> bool:
        if self.earliest_start <= self.latest_start:
            return self.earliest_start <= clock <= self.latest_start
        return clock >= self.earliest_start or clock <= self.latest_start

    def fits(self, step: float) -> bool:
        """Whether the shift and its breaks are whole intervals."""
        return not any(length % step for length in (self.length, *(rule.length for rule in self.breaks)))


@dataclass(frozen=True)
class BreakWindow:
    """Where break number `rule` of a shift may start, its length, and the `gap` of work after it, in intervals."""

    rule: int
    starts: range
    length: int
    gap: int = 0


def break_windows(shift: ShiftType, step: float) -> list[BreakWindow]:
    """The shift's breaks in the order in which they are taken, narrowed so that each leaves room for the others."""
    windows = _narrowed_windows(shift, step)
    if all(window.starts for window in windows):
        return windows
    if not shift.longest_gap:
        raise _no_room(shift, step, next(shift.breaks[window.rule] for window in windows if not window.starts))
    shorter = shift.with_gaps_up_to((math.ceil(shift.longest_gap / step) - 1) * step)
    windows = break_windows(replace(shorter, firm_gaps=False), step)
    if not shift.firm_gaps:
        return windows
    raise BreakWindowError(
        f"shifts: in {shown(shift.name)}, a break_gap of {format_duration(shift.longest_gap)} leaves no room for the "
        f"breaks. With their windows and {format_duration(step)} intervals it can be up to "
        f"{format_duration(min(window.gap for window in windows) * step)}.",
        field="shifts",
    )


def _no_room(shift: ShiftType, step: float, rule: BreakRule) -> BreakWindowError:
    finer = fitting_step([shift], step)
    advice = "Widen"
    if finer and all(other.starts for other in _narrowed_windows(shift, finer)):
        advice = f"Set interval = '{format_duration(finer)}', or widen"
    return BreakWindowError(
        f"shifts: in {shown(shift.name)}, the {format_duration(rule.length)} break cannot start between "
        f"{format_duration(rule.earliest)} and {format_duration(rule.latest)}. A break starts on a boundary of "
        f"the {format_duration(step)} intervals, ends within the shift, and overlaps no other. "
        f"{advice} its window.",
        field="shifts",
    )


def _narrowed_windows(shift: ShiftType, step: float) -> list[BreakWindow]:
    """A pass forwards gives each break's first start, and a pass backwards its last."""
    order = sorted(range(len(shift.breaks)), key=lambda i: shift.breaks[i].earliest + shift.breaks[i].latest)
    rules = [shift.breaks[i] for i in order]
    lengths = [math.ceil(rule.length / step) for rule in rules]
    # The work before the first break, between each two, and after the last.
    sides = zip([0.0, *(rule.work_after for rule in rules)], [*(rule.work_before for rule in rules), 0.0], strict=True)
    opening, *gaps = (math.ceil(max(pair) / step) for pair in sides)
    firsts: list[int] = []
    lasts: list[int] = []
    free = opening
    for rule, length, gap in zip(rules, lengths, gaps, strict=True):
        firsts.append(max(math.ceil(rule.earliest / step), free))
        free = firsts[-1] + length + gap
    free = int(shift.length // step)
    for rule, length, gap in zip(rules[::-1], lengths[::-1], gaps[::-1], strict=True):
        free = min(int(rule.latest // step), free - length - gap)
        lasts.insert(0, free)
    return [
        BreakWindow(index, range(first, last + 1), length, gap)
        for index, first, last, length, gap in zip(order, firsts, lasts, lengths, gaps, strict=True)
    ]


def fitting_step(shifts: Sequence[ShiftType], step: float, offset: int = 0) -> float | None:
    """The longest part of `step`, of a minute or more, that the shifts fit. None if there is none, or `step` fits.

    The intervals begin `offset` seconds after a multiple of `step` on the clock.
    """
    times = [time for shift in shifts for time in _times_to_fit(shift, step, offset)]
    if any(time % 1 for time in times):
        return None
    finer = math.gcd(int(step), *map(int, times))
    return float(finer) if MINUTE <= finer < step else None


def _times_to_fit(shift: ShiftType, step: float, offset: int) -> Iterator[float]:
    yield shift.length
    if shift.start_every:
        yield from (shift.start_every, offset)
    if shift.earliest_start and (shift.earliest_start - offset) % step:
        yield from (shift.earliest_start, offset)
    for rule in shift.breaks:
        yield rule.length
        if math.ceil(rule.earliest / step) > rule.latest // step:
            yield _roundest_between(rule.earliest, rule.latest)


def _roundest_between(earliest: float, latest: float) -> float:
    for unit in (30 * MINUTE, 15 * MINUTE, 5 * MINUTE, MINUTE):
        if (time := math.ceil(earliest / unit) * unit) <= latest:
            return time
    return earliest


def default_shifts(step: float, opening_lengths: set[float], on_the_half_hour: bool) -> list[ShiftType]:
    """Eight paid hours with a meal break, and four hours at 10% more an hour.

    An opening of six hours or more that is too short for the first gets a full-time shift of its own length, and the
    shortest opening that is too short for both gets a short one.
    """

    def whole(seconds: float) -> float:
        return math.ceil(seconds / step) * step

    every = 30 * MINUTE if on_the_half_hour and 30 * MINUTE % step == 0 else None
    earliest = 3 * HOUR if step > 30 * MINUTE else 3.5 * HOUR
    meal = (BreakRule(whole(30 * MINUTE), earliest, 4.5 * HOUR),) if step <= HOUR else ()
    shifts = [
        ShiftType("full", whole(8 * HOUR) + sum(rule.length for rule in meal), 1.0, every, breaks=meal),
        ShiftType("part", whole(4 * HOUR), 1.1, every),
    ]
    for length in sorted(opening_lengths, reverse=True):
        if _SHORTEST_FULL_TIME <= length < shifts[0].length:
            # They all start together, so their meals need a wider window.
            meals = tuple(replace(rule, earliest=length / 2 - HOUR, latest=length / 2 + HOUR) for rule in meal)
            name = "full" if length == max(opening_lengths) else f"full {format_duration(length)}"
            shifts.insert(-1, ShiftType(name, length, 1.0, breaks=meals))
    short = sorted(length for length in opening_lengths if length < shifts[-1].length)
    if short:
        shifts.append(ShiftType(f"short {format_duration(short[0])}", short[0], 1.1))
    return [shift for shift in shifts if shift.length <= max(opening_lengths)]
