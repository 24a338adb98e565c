"""One opening period of the time-varying queue, ready to be propagated an interval at a time."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import TooLargeError
from planner.workforce.centre import Centre
from planner.workforce.horizon import OpeningPeriod
from planner.workforce.transient.backlog import LONGEST_WAIT
from planner.workforce.transient.handling import call_mix, slice_edges
from planner.workforce.transient.interval import propagate_interval
from planner.workforce.transient.state import State


@dataclass(frozen=True, eq=False)
class Measures:
    """Which figures to work out: a service level at each threshold, the mean wait, and that of served callers."""

    thresholds: Floats
    waits: bool
    served_waits: bool


class PeriodQueue:
    """A place is an interval's position in the period."""

    def __init__(self, centre: Centre, period: OpeningPeriod, measures: Measures) -> None:
        self.intervals = period.intervals
        self.cyclic = period.cyclic
        self.abandon = 1 / centre.patience if centre.patience else 0.0
        self._centre = centre
        self._measures = measures
        self._arrival = centre.volume[period.intervals] / centre.step
        size = len(period.intervals)
        aht = centre.aht[period.intervals]
        # A cyclic period takes its mix of calls from a second cycle, which the first has warmed up.
        cycles = 2 if period.cyclic else 1
        self._mix = call_mix(np.tile(self._arrival, cycles), np.tile(aht, cycles), centre.step)
        self._begins = float(centre.step) * np.arange(size * (cycles - 1), size * cycles)
        self._edges = _piece_edges(centre.step, aht, measures)
        # It has no close either, so its callers look ahead into the next cycle.
        self._look_ahead = int(LONGEST_WAIT / centre.step) + 1
        beyond = self._look_ahead if period.cyclic else 0
        self._coming = period.intervals[np.arange(size + beyond) % size]

    def __len__(self) -> int:
        return len(self.intervals)

    def propagate(self, place: int, state: State, duty: Ints, abandon: float | None = None) -> tuple[State, Floats]:
        """One interval from `state`, where `duty` has those on duty in every interval of the centre."""
        try:
            return propagate_interval(
                state,
                self._arrival[place],
                self.abandon if abandon is None else abandon,
                duty[self._coming[place : place + self._look_ahead]] * self._centre.concurrency,
                self._edges[place],
                self._mix,
                self._begins[place],
                self._measures.thresholds,
                self._measures.waits,
                self._measures.served_waits,
            )
        except MemoryError:
            raise TooLargeError(
                f"The head count falls by too many at {self._centre.start[self.intervals[place]]:%Y-%m-%d %H:%M} to "
                "follow the calls still in progress. Lower it in steps, or use kind simulate."
            ) from None

    def following(self, place: int, count: int) -> list[int]:
        """Up to `count` places from `place` on. Those outside the period are left out, or wrap if it is cyclic."""
        if self.cyclic:
            return [(place + offset) % len(self) for offset in range(min(count, len(self)))]
        return list(range(max(place, 0), min(place + count, len(self))))


def _piece_edges(step: float, aht: Floats, measures: Measures) -> list[Floats]:
    """For each interval, the times between which its figures are smooth enough to integrate."""
    # The chance of an answer in time jumps where an answer window first reaches into another interval. Waits of
    # every length count towards the served wait, which bends most near both ends.
    kinks = step - measures.thresholds % step
    edges = np.union1d(kinks, np.array([0, 0.1, 0.9, 1] if measures.served_waits else [0, 1]) * step)
    if np.ptp(aht) == 0:
        return [edges] * len(aht)
    return [np.union1d(edges, slice_edges(one, step)) for one in aht]
