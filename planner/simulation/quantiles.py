"""Percentiles of a stream of times, in fixed memory."""

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled
from planner.simulation.estimates import BATCHES, Estimate, estimate, ratio

# A positive float's leading bits rise with its value: the exponent and 9 bits more give bins at most 0.2% wide.
_SHIFT = 52 - 9
_FIRST, _LAST = (int(np.float64(time).view(np.int64)) >> _SHIFT for time in (2.0**-30, 2.0**34))
_BINS = _LAST - _FIRST + 2


class Histogram:
    """Counts in narrow bins, batch by batch. Zero has its own bin, and a constant time comes back exactly."""

    def __init__(self) -> None:
        self._counts = np.zeros((BATCHES, _BINS), np.int64)
        self._least, self._most = np.full(_BINS, np.inf), np.zeros(_BINS)

    def add(self, batch: int, times: Floats) -> None:
        _count(times, times.view(np.int64), self._counts[batch], self._least, self._most)

    def quantile(self, share: float, confidence: float) -> Estimate | None:
        """The least time that `share` of the times do not exceed.

        By Woodruff's method: an interval for the share of times beyond the estimate is read back through the bins.
        """
        counts = self._counts.sum(axis=0)
        running = np.cumsum(counts)
        if not (total := int(running[-1])):
            return None

        def bin_at(level: float) -> int:
            return int(np.searchsorted(running, min(max(level * total, 0.5), total)))

        found = bin_at(share)
        part = 1 - (running[found] - share * total) / counts[found]
        value = float(self._least[found] + max(part, 0.0) * (self._most[found] - self._least[found]))
        # The time that the bin starts from, unless that is the start of all of them.
        first = found if running[found] > counts[found] else found + 1
        totals = np.column_stack([self._counts[:, first:].sum(axis=1), self._counts.sum(axis=1)]).astype(float)
        beyond = estimate(ratio(0, 1), totals, confidence, share=True)
        if beyond is None or beyond.low is None or beyond.high is None:
            return Estimate(value, value, value if total * (1 - share) >= BATCHES else None)
        low = float(self._least[bin_at(share - (beyond.high - beyond.value))])
        # The tail is seen less often than not, so its error scales with the share that is being asked about.
        reach = share + (beyond.value - beyond.low) * min(1.0, (1 - share) / beyond.value) ** 0.5
        enough = total * (1 - share) >= BATCHES and reach < 1
        return Estimate(value, low, float(self._most[bin_at(reach)]) if enough else None)


@compiled
def _count(times: Floats, bits: Ints, counts: Ints, least: Floats, most: Floats) -> None:
    for index in range(len(times)):
        time = times[index]
        found = min(max((bits[index] >> _SHIFT) - _FIRST, 0), _LAST - _FIRST) + 1 if time > 0 else 0
        counts[found] += 1
        least[found], most[found] = min(least[found], time), max(most[found], time)
