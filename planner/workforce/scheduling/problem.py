"""A scheduling problem and its answer, apart from the solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.arrays import Floats, Ints
from planner.queueing.sizing import min_servers
from planner.queueing.targets import Target
from planner.workforce.centre import Centre
from planner.workforce.scheduling.catalogue import Assignment, Catalogue
from planner.workforce.scheduling.shifts import ShiftType


@dataclass(frozen=True, eq=False)
class Problem:
    """Meet the targets at the centre with these shifts, and at most `max_staff` scheduled at once."""

    centre: Centre
    targets: Sequence[Target]
    shifts: Sequence[ShiftType]
    max_staff: int | None = None

    @cached_property
    def required(self) -> Ints:
        """On duty in each interval by the textbook: every target met there alone, in steady state."""
        return steady_state_need(self.centre, self.targets)

    @cached_property
    def catalogue(self) -> Catalogue:
        """The shifts that fit."""
        return Catalogue(self.centre, self.shifts, self.max_staff)

    @cached_property
    def blocks(self) -> list[tuple[Ints, "Problem"]]:
        """Parts that can be solved apart, with their intervals. Only counts per day join opening periods."""
        counted = any(shift.min_count or shift.max_count is not None for shift in self.shifts)
        parts: list[Ints] = []
        for period in self.centre.periods:
            days = self.centre.day[period.intervals]
            joined = [counted and bool(np.isin(days, self.centre.day[part]).any()) for part in parts]
            merged = np.concatenate(
                [period.intervals, *(part for part, join in zip(parts, joined, strict=True) if join)]
            )
            parts = [*(part for part, join in zip(parts, joined, strict=True) if not join), np.sort(merged)]
        return [(part, replace(self, centre=self.centre.part(part))) for part in parts]


def steady_state_need(centre: Centre, targets: Sequence[Target]) -> Ints:
    """The fewest on duty by Erlang C, or Erlang A when callers give up."""
    if not targets:
        return np.zeros(len(centre), np.int64)
    each = [replace(target, per_day=False) for target in targets]
    return -(-min_servers(centre.volume / centre.step, centre.aht, each, centre.patience) // centre.concurrency)


@dataclass(frozen=True, eq=False)
class Schedule:
    """The counts of each block's catalogue. No valid schedule costs less than `bound`."""

    problem: Problem
    counts: Sequence[Floats]
    bound: float = 0.0
    cut_short: bool = False

    @cached_property
    def assignments(self) -> list[Assignment]:
        """The shifts, in order of their start."""
        found = [
            replace(one, first=int(intervals[one.first]))
            for (intervals, block), counts in zip(self.problem.blocks, self.counts, strict=True)
            for one in block.catalogue.assignments(counts)
        ]
        return sorted(found, key=lambda one: (one.first, one.shift.name, one.breaks))

    @cached_property
    def scheduled(self) -> Ints:
        """People on shift and not on a break, by interval."""
        heads = np.zeros(len(self.problem.centre), np.int64)
        for (intervals, block), counts in zip(self.problem.blocks, self.counts, strict=True):
            heads[intervals] = block.catalogue.scheduled(counts)
        return heads

    @property
    def duty(self) -> Ints:
        """People on duty, by interval."""
        return self.problem.centre.on_duty(self.scheduled)

    @cached_property
    def cost(self) -> float:
        """The cost of all shifts."""
        return round(sum(one.count * one.shift.cost for one in self.assignments), 9)

    @property
    def paid_hours(self) -> float:
        """The paid hours of all shifts."""
        return round(sum(one.count * one.shift.paid_hours for one in self.assignments), 9)
