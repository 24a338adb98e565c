"""A run's totals, piece by piece, and the metrics as statistics of them. Times are in mean service times."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled
from planner.queueing.system import System
from planner.simulation.estimates import BATCHES, Statistic, ratio
from planner.simulation.events import ABANDONED, INSTANT, LOST
from planner.simulation.heap import Records
from planner.simulation.quantiles import Histogram

PIECES = 8 * BATCHES

# Totals over the customers who left, totals over time, and then the customers in time for each threshold.
_OFFERED, _ADMITTED, _SERVED, _LOST, _GAVE_UP, _QUEUED, _WAIT, _WAIT_SERVED, _SOJOURN = range(9)
_TIME, _CAPACITY, _BUSY, _EMPTY, _FULL, _WAITING, _WAITING_SQUARED, _PRESENT, _PRESENT_SQUARED, _IN_TIME = range(9, 19)


def _variance(first: int, second: int) -> Statistic:
    return lambda totals: ratio(second, _TIME)(totals) - ratio(first, _TIME)(totals) ** 2


METRICS: dict[str, Statistic] = {
    "utilization": ratio(_BUSY, _CAPACITY),
    "p_empty": ratio(_EMPTY, _TIME),
    "p_full": ratio(_FULL, _TIME),
    "p_wait": ratio(_QUEUED, _OFFERED),
    "p_loss": ratio(_LOST, _OFFERED),
    "p_abandon": ratio(_GAVE_UP, _OFFERED),
    "mean_wait": ratio(_WAIT, _ADMITTED),
    "mean_wait_served": ratio(_WAIT_SERVED, _SERVED),
    "mean_sojourn": ratio(_SOJOURN, _ADMITTED),
    "mean_in_queue": ratio(_WAITING, _TIME),
    "mean_in_system": ratio(_PRESENT, _TIME),
    "var_in_queue": _variance(_WAITING, _WAITING_SQUARED),
    "var_in_system": _variance(_PRESENT, _PRESENT_SQUARED),
    "throughput": ratio(_SERVED, _TIME),
}
CLASS_METRICS = ("p_wait", "p_loss", "p_abandon", "mean_wait", "mean_wait_served", "mean_sojourn", "throughput")


def service_level(threshold: int) -> Statistic:
    """The service level at the threshold with this index."""
    return ratio(_IN_TIME + threshold, _OFFERED)


class Tally:
    """A customer counts towards the piece in which they leave, so no run has to be drained at its end."""

    def __init__(self, system: System, within: Sequence[float], histograms: Sequence[str]) -> None:
        self._system = system
        self._thresholds = np.array(within, float) / system.service.mean + INSTANT
        self._by_class = np.zeros((PIECES, max(len(system.classes), 1), _IN_TIME + len(within)))
        self._over_time = np.zeros((PIECES, _IN_TIME + len(within)))
        self.histograms = {name: Histogram() for name in histograms}
        self.dwell = np.zeros(0)

    def add_customers(self, piece: int, log: Records) -> None:
        _add(log, self._thresholds, self._by_class[piece])
        for name, histogram in self.histograms.items():
            histogram.add(piece * BATCHES // PIECES, log[name][log["outcome"] != LOST])

    def add_time(self, piece: int, dwell: Floats) -> None:
        servers = self._system.servers
        places = self._system.places
        totals = self._over_time[piece]
        present = np.flatnonzero(dwell > 0)
        times = dwell[present]
        busy = present if servers is None else np.minimum(present, servers)
        totals[_TIME] = times.sum()
        totals[_EMPTY] = dwell[0]
        totals[_FULL] = times[present == places].sum()
        totals[_CAPACITY] = totals[_TIME] * (servers or 0)
        totals[_BUSY] = (times * busy).sum()
        for column, count in ((_WAITING, present - busy), (_PRESENT, present)):
            totals[column] = (times * count).sum()
            totals[column + 1] = (times * count**2).sum()
        dwell[: len(self.dwell)] += self.dwell
        self.dwell = dwell

    def pieces(self, group: int | None = None) -> Floats:
        """A row of totals for each piece, for one class or for all."""
        customers: Floats = self._by_class.sum(axis=1) if group is None else self._by_class[:, group]
        return customers + self._over_time


@compiled
def _add(log: Records, thresholds: Floats, totals: Floats) -> None:
    for row in log:
        group = row.group
        totals[group, _OFFERED] += 1
        if row.outcome == LOST:
            totals[group, _LOST] += 1
            continue
        totals[group, _ADMITTED] += 1
        totals[group, _QUEUED] += row.delay > 0
        totals[group, _WAIT] += row.wait
        totals[group, _SOJOURN] += row.sojourn
        if row.outcome == ABANDONED:
            totals[group, _GAVE_UP] += 1
            continue
        totals[group, _SERVED] += 1
        totals[group, _WAIT_SERVED] += row.wait
        for index in range(len(thresholds)):
            totals[group, _IN_TIME + index] += row.delay <= thresholds[index]
