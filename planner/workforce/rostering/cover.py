"""The demand's side of a roster: rows that count people, and the variants that count in each.

A variant is an option with its breaks placed. A roster is an array of variants by person and day. Variant o is
option o with its breaks in the middle of their windows, and further variants come after those.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.rostering.options import Options
from planner.workforce.scheduling.catalogue import Start


@dataclass(frozen=True)
class ShiftNeed:
    """From `low` to `high` people on a type of shift on a day. Each one short costs `under`, and each spare `over`.

    With no `shift` it is about all types, and with a `group` about that group alone.
    """

    day: int
    shift: int | None
    low: float
    high: float = math.inf
    under: float = math.inf
    over: float = math.inf
    rule: str = "cover"
    group: int | None = None

    def counts(self, shift: int, group: int) -> bool:
        """Whether a shift of that day is one of those that it is about."""
        return self.shift in (None, shift) and self.group in (None, group)


class Cover(NamedTuple):
    """An infinite price makes a limit hard. The rows of the shifts' needs come first, then those of the intervals."""

    option: Ints  # By variant.
    ordered: Ints  # The variants in order of option.
    place: Ints  # By variant: its position in `ordered`.
    first_variant: Ints  # By option: where its variants begin in `ordered`.
    first_row: Ints  # By variant: where its rows begin in `rows`.
    rows: Ints  # In rising order for each variant.
    low: Floats  # By row.
    high: Floats
    under: Floats
    over: Floats

    def activity(self, roster: Ints) -> Floats:
        """The people in each row."""
        people = np.bincount(roster.ravel(), minlength=len(self.option))
        return np.bincount(self.rows, np.repeat(people, np.diff(self.first_row)), len(self.low)).astype(float)

    def best_variants(self, duals: Floats) -> tuple[Floats, Ints]:
        """By option, the most that its rows are worth at these duals, and the variant that gets it."""
        worth = np.diff(np.append(0, duals[self.rows].cumsum())[self.first_row])
        best = np.lexsort((-worth, self.option))[self.first_variant[:-1]]
        return worth[best], best

    def misses(self, roster: Ints) -> tuple[Floats, Floats]:
        """By row, how far it is under its least and over its most."""
        activity = self.activity(roster)
        return np.maximum(self.low - activity, 0), np.maximum(activity - self.high, 0)


class Variants:
    """The variants met so far. With `by_interval`, each group has a row for each interval."""

    def __init__(self, options: Options, needs: Sequence[ShiftNeed], by_interval: bool, most_each: int) -> None:
        self.options = options
        self.needs = needs
        self.breaks: list[tuple[int, ...]] = []
        """By variant, the intervals after the shift's start at which its breaks begin, in the order taken."""
        self.is_complete = True
        """Whether every placing of breaks that makes a difference is among them."""
        self._intervals = len(options.catalogues[0].horizon) if by_interval else 0
        self._need_rows = defaultdict(list)
        for row, need in enumerate(needs):
            self._need_rows[need.day].append(row)
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}
        self._rows: list[list[int]] = []
        placings = [self._placings(source.start, most_each) if source else [()] for source in options.sources]
        for option, found in enumerate(placings):
            self.number(option, found[0])
        for option, found in enumerate(placings):
            for breaks in found[1:]:
                self.number(option, breaks)

    def number(self, option: int, breaks: tuple[int, ...]) -> int:
        """The variant with these breaks, which is added if it is new."""
        if (option, breaks) not in self._numbers:
            self._numbers[option, breaks] = len(self.breaks)
            self.breaks.append(breaks)
            self._rows.append(self._rows_of(option, breaks))
        return self._numbers[option, breaks]

    def cover(self, floors: Ints | None = None, seats: float = math.inf) -> Cover:
        """`floors` has the least scheduled in each interval, group after group. `seats` limits each of those."""
        limits = [(need.low, need.high, need.under, need.over) for need in self.needs]
        if floors is not None:
            limits += [(min(floor, seats), seats, math.inf, math.inf) for floor in floors.tolist()]
        low, high, under, over = np.array(limits, float).reshape(-1, 4).T.copy()
        option = np.array([option for option, _ in self._numbers])
        ordered = np.argsort(option, kind="stable")
        return Cover(
            option,
            ordered,
            np.argsort(ordered),
            np.searchsorted(option[ordered], np.arange(len(self.options) + 1)),
            np.cumsum([0, *map(len, self._rows)]),
            np.fromiter(itertools.chain.from_iterable(self._rows), np.int64),
            low,
            high,
            under,
            np.where(np.isinf(high), 0.0, over),
        )

    def _rows_of(self, option: int, breaks: tuple[int, ...]) -> list[int]:
        source = self.options.sources[option]
        if source is None:
            return []
        day, shift = int(self.options.day[option]), int(self.options.shift[option])
        rows = [row for row in self._need_rows[day] if self.needs[row].counts(shift, source.group)]
        if not self._intervals:
            return rows
        windows = zip(breaks, source.start.windows, strict=True)
        away = [at + step for at, window in windows for step in range(window.length)]
        at_work = np.sort(np.delete(source.start.intervals, away))
        return [*rows, *(at_work + len(self.needs) + source.group * self._intervals).tolist()]

    def _placings(self, start: Start, most: int) -> list[tuple[int, ...]]:
        """Every placing of the breaks if there are few, or else an even spread of them. The middle one is first."""
        shares = [0.5, *np.linspace(0, 1, most - 1)] if self._intervals else [0.5]
        spread = [
            tuple(window.starts[round(share * (len(window.starts) - 1))] for window in start.windows)
            for share in shares
        ]
        if self._intervals and math.prod(len(window.starts) for window in start.windows) <= most:
            spread += itertools.product(*(window.starts for window in start.windows))
        elif self._intervals:
            self.is_complete = False
        earliest = tuple(window.starts[0] for window in start.windows)
        return [breaks for breaks in dict.fromkeys([*spread, earliest]) if are_in_order(start, breaks)]


def are_in_order(start: Start, breaks: tuple[int, ...]) -> bool:
    """Whether each break lies in its window and leaves room before the next."""
    inside = all(at in window.starts for at, window in zip(breaks, start.windows, strict=True))
    pairs = zip(breaks, start.windows, breaks[1:], strict=False)
    return inside and all(at + window.length + window.gap <= following for at, window, following in pairs)
