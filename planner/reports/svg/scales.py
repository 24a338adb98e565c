"""Number axes that end on round values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from planner import units
from planner.reports.document import Unit
from planner.reports.formatting import format_value

_ROUND_SECONDS = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
_MOST_DECADES = 16
_SMALLEST = 1e-290


@dataclass(frozen=True)
class Tick:
    """A label at a share of an axis. A `minor` one is left out on a narrow screen."""

    at: float
    label: str
    minor: bool = False


@dataclass(frozen=True)
class Scale:
    """Maps values from `low` to `high` onto 0 to 1."""

    low: float
    high: float
    marks: Sequence[tuple[float, str]]
    log: bool = False

    def at(self, value: float) -> float:
        """The share of the axis at which a value lies. A value beyond an end is held at that end."""
        value = min(self.high, max(self.low, value))
        if self.log:
            return (math.log(value) - math.log(self.low)) / (math.log(self.high) - math.log(self.low))
        return (value - self.low) / (self.high - self.low)

    @property
    def ticks(self) -> list[Tick]:
        crowded = sum(len(label) + 2 for _, label in self.marks) > 36
        return [Tick(self.at(value), label, crowded and n % 2 == 1) for n, (value, label) in enumerate(self.marks)]


def scale_for(values: Sequence[float], unit: Unit, *, log: bool = False, tight: bool = False) -> Scale:
    """An axis that holds every value. A `tight` one ends at the values, and any other at round numbers."""
    positive = [value for value in values if value > _SMALLEST]
    if log and positive:
        return _logarithmic(min(positive), max(positive), unit, tight)
    low, high = min(values, default=0.0), max(values, default=1.0)
    if high - low <= max(1e-12 * abs(high), _SMALLEST):
        low, high = min(0.0, low), high if high > _SMALLEST else 1.0
        tight = False
    # Slow rates are read per hour, so they should be round per hour.
    factor = units.HOUR if unit == "rate" and high < 1 else 1
    whole = unit == "count" and high - low >= 1
    most_steps = 7 if tight else 5 if unit == "duration" else 6
    step = _step((high - low) * factor / most_steps, unit, whole) / factor
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    if not tight:
        low, high = first * step, last * step
    marks = [n * step for n in range(first, last + 1) if low - step * 1e-6 <= n * step <= high + step * 1e-6]
    return Scale(low, high, [(mark, _label(mark, unit, step, factor)) for mark in marks])


def _step(least: float, unit: Unit, whole: bool) -> float:
    if unit == "duration" and 1 <= least <= _ROUND_SECONDS[-1]:
        return next(step for step in _ROUND_SECONDS if step >= least)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= least * (1 - 1e-9))
    return max(1, step) if whole else step


def _label(value: float, unit: Unit, step: float, factor: float) -> str:
    if value == 0:
        return "0%" if unit == "fraction" else "0"
    digits = max(3, math.ceil(math.log10(abs(value) / step + 1)) + 1)
    if unit == "rate":
        return units.format_number(value * factor, digits) + ("/s" if factor == 1 else "/h")
    if unit == "duration" and step >= units.MINUTE and value < 2 * units.MINUTE:
        return "1min"
    if unit in ("number", "count", "cost"):
        return units.format_number(value, digits)
    return format_value(float(f"{value:.12g}"), unit)


def _logarithmic(low: float, high: float, unit: Unit, tight: bool) -> Scale:
    last = math.ceil(math.log10(high) - 1e-9)
    first = min(last - 1, max(math.floor(math.log10(low) + 1e-9), -300 if tight else last - _MOST_DECADES))
    if not tight or high < low * 1.001:
        low, high = 10.0**first, 10.0**last
    stride = math.ceil((last - first) / 6)
    sizes = (1, 2, 5) if last - first <= 2 else (1,)
    marks = sorted(float(f"{size}e{power}") for power in range(last, first - 1, -stride) for size in sizes)
    inside = [mark for mark in marks if low * (1 - 1e-9) <= mark <= high * (1 + 1e-9)] or [low, high]
    labels = [_power_label(mark, unit) for mark in inside]
    if unit == "fraction" and "e" in labels[0] and sizes == (1,):
        # One notation for the whole axis.
        labels = [f"{mark:.0e}".replace("e-0", "e-") if mark < 1 else "1" for mark in inside]
    return Scale(low, high, list(zip(inside, labels, strict=True)), log=True)


def _power_label(value: float, unit: Unit) -> str:
    slow = unit == "duration" and value >= 1  # A power of ten is not round in minutes.
    return (f"{units.format_number(value)}s" if slow else format_value(value, unit)).replace("e-0", "e-")
