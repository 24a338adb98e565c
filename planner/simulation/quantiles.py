"""Percentiles of a stream of times, in fixed memory."""

from bisect import bisect_left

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
        self._least = np.full(_BINS, np.inf)
        self._most = np.zeros(_BINS)

    def add(self, batch: int, times: Floats) -> None:
        _count(times, times.view(np.int64), self._counts[batch], self._least, self._most)

    def quantile(self, share: float, confidence: float) -> Estimate | None:
        """The least time that `share` of the times do not exceed.

        The interval holds every time for which the share beyond it could be the one asked for.
        """
        used = np.flatnonzero(np.isfinite(self._least))
        if not len(used):
            return None
        counts = self._counts[:, used]
        least = self._least[used]
        most = self._most[used]
        running = np.cumsum(counts, axis=1)
        sizes = running[:, -1]
        overall = running.sum(axis=0)

        def beyond(index: int) -> Estimate:
            totals = np.column_stack([sizes - running[:, index], sizes]).astype(float)
            return estimate(ratio(0, 1), totals, confidence, share=True) or Estimate(0, None, None)

        at = int(np.searchsorted(overall, share * overall[-1]))
        value = most[at] - (most[at] - least[at]) * (overall[at] - share * overall[-1]) / counts[:, at].sum()
        bins = range(len(used))
        low = bisect_left(bins, True, 0, at, key=lambda index: (beyond(index).low or 0) <= 1 - share)
        high = bisect_left(bins, True, at, bins[-1], key=lambda index: (beyond(index).high or 1) <= 1 - share)
        # Long times come in bursts, and a few bursts say little about longer ones that the run happened to miss.
        bounded = counts[:, high:].any(axis=1).sum() >= BATCHES / 3 and overall[-1] * (1 - share) >= BATCHES
        return Estimate(float(value), float(least[low]), float(most[high]) if bounded else None)


@compiled
def _count(times: Floats, bits: Ints, counts: Ints, least: Floats, most: Floats) -> None:
    for index in range(len(times)):
        time = times[index]
        found = min(max((bits[index] >> _SHIFT) - _FIRST, 0), _LAST - _FIRST) + 1 if time > 0 else 0
        counts[found] += 1
        least[found] = min(least[found], time)
        most[found] = max(most[found], time)
