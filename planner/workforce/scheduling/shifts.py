"""The kinds of shift that a centre offers."""

import math
from dataclasses import dataclass

from planner.errors import InvalidError, shown
from planner.units import DAY, HOUR, MINUTE, format_duration

EVERY_DAY = frozenset(range(7))


@dataclass(frozen=True)
class BreakRule:
    """A break that may start from `earliest` to `latest` seconds into its shift."""

    length: float
    earliest: float
    latest: float
    paid: bool = False


@dataclass(frozen=True)
class ShiftType:
    """Start times are seconds after midnight, `days` count from Monday as 0, and counts are per day."""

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

    @property
    def paid_hours(self) -> float:
        """The length less unpaid breaks."""
        return (self.length - sum(rule.length for rule in self.breaks if not rule.paid)) / HOUR

    @property
    def cost(self) -> float:
        """What one such shift costs."""
        return self.paid_hours * self.cost_per_hour

    def may_start(self, weekday: int, clock: int) -> bool:
        """Whether the rules allow a start then. A window such as 22:00 to 02:00 runs across midnight."""
        early, late = clock >= self.earliest_start, clock <= self.latest_start
        inside = (early and late) if self.earliest_start <= self.latest_start else (early or late)
        return inside and weekday in self.days and not (self.start_every and clock % self.start_every)

    def fits(self, step: float) -> bool:
        """Whether the shift and its breaks are whole intervals."""
        return not any(length % step for length in (self.length, *(rule.length for rule in self.breaks)))


@dataclass(frozen=True)
class Window:
    """Where break number `rule` of a shift may start, and how long it is, in intervals."""

    rule: int
    starts: range
    length: int


def break_windows(shift: ShiftType, step: float) -> list[Window]:
    """The shift's breaks in the order in which they are taken, narrowed so that each leaves room for the others."""
    order = sorted(range(len(shift.breaks)), key=lambda i: shift.breaks[i].earliest + shift.breaks[i].latest)
    lengths = [math.ceil(shift.breaks[i].length / step) for i in order]
    firsts: list[int] = []
    lasts: list[int] = []
    free = 0
    for index, length in zip(order, lengths, strict=True):
        firsts.append(max(math.ceil(shift.breaks[index].earliest / step), free))
        free = firsts[-1] + length
    free = int(shift.length // step)
    for index, length in zip(order[::-1], lengths[::-1], strict=True):
        free = min(int(shift.breaks[index].latest // step), free - length)
        lasts.insert(0, free)
    windows = [Window(i, range(a, b + 1), n) for i, a, b, n in zip(order, firsts, lasts, lengths, strict=True)]
    for window in windows:
        if not window.starts:
            rule = shift.breaks[window.rule]
            raise InvalidError(
                f"shifts: in {shown(shift.name)}, the {format_duration(rule.length)} break cannot start between "
                f"{format_duration(rule.earliest)} and {format_duration(rule.latest)}. A break starts on a boundary of "
                f"the {format_duration(step)} intervals, ends within the shift, and overlaps no other. "
                "Widen its window, or use a shorter interval.",
                field="shifts",
            )
    return windows


def default_shifts(step: float, opening_lengths: set[float], on_the_half_hour: bool) -> list[ShiftType]:
    """Eight paid hours with a meal break, four hours at 10% more an hour, and a shift for each shorter opening."""

    def whole(seconds: float) -> float:
        return math.ceil(seconds / step) * step

    every = 30 * MINUTE if on_the_half_hour and 30 * MINUTE % step == 0 else None
    earliest = 3 * HOUR if step > 30 * MINUTE else 3.5 * HOUR
    meal = (BreakRule(whole(30 * MINUTE), earliest, 4.5 * HOUR),) if step <= HOUR else ()
    shifts = [
        ShiftType("full", whole(8 * HOUR) + sum(rule.length for rule in meal), 1.0, every, breaks=meal),
        ShiftType("part", whole(4 * HOUR), 1.1, every),
    ]
    short = sorted(length for length in opening_lengths if length < shifts[1].length)
    shifts += [ShiftType(f"short {format_duration(length)}", length, 1.1) for length in short[:1]]
    return [shift for shift in shifts if shift.length <= max(opening_lengths)]
