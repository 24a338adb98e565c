"""A whole staffing plan replayed, and its figures for any set of intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.progress import Progress, silent
from planner.queueing.distributions import Distribution
from planner.simulation.day import Counts, replay
from planner.simulation.estimates import BATCHES, Estimate, estimate, ratio

WARM_LAPS = 2

_OFFERED, _QUEUED, _ANSWERED, _GAVE_UP, _WAIT, _WAIT_ANSWERED, _SOJOURN, _BUSY, _CAPACITY, _IN_TIME = range(10)
_RATIOS = {
    "utilization": (_BUSY, _CAPACITY),
    "p_wait": (_QUEUED, _OFFERED),
    "p_abandon": (_GAVE_UP, _OFFERED),
    "mean_wait": (_WAIT, _OFFERED),
    "mean_wait_served": (_WAIT_ANSWERED, _ANSWERED),
    "mean_sojourn": (_SOJOURN, _OFFERED),
}


@dataclass(frozen=True, eq=False)
class Staffing:
    """Calls and servers in each open interval. Each period is its intervals in order, and whether they form a ring."""

    step: float
    volume: Floats
    aht: Floats
    servers: Ints
    periods: Sequence[tuple[Ints, bool]]
    patience: float | None = None
    service: Distribution | None = None

    @property
    def calls_played(self) -> float:
        """The calls in one run, with those that warm up a ring."""
        return sum(float(self.volume[period].sum()) * (1 + WARM_LAPS * ring) for period, ring in self.periods)


@dataclass(frozen=True, eq=False)
class Replayed:
    """Totals by batch of runs, interval and column. Runs are independent, so the batches are too."""

    totals: Floats
    thresholds: Sequence[float]
    staffing: Staffing
    runs: int

    @property
    def calls(self) -> int:
        return int(self.totals[..., _OFFERED].sum())

    def stranded(self, intervals: Ints) -> float:
        """The share of these intervals' calls that still wait at the close, with nobody on duty."""
        totals = self.totals[:, intervals].sum(axis=(0, 1))
        return float(totals[_OFFERED] - totals[_ANSWERED] - totals[_GAVE_UP]) / max(float(totals[_OFFERED]), 1)

    def value(self, metric: str, intervals: Ints) -> float | None:
        """A figure for these intervals together, or None if it has no finite value."""
        top, bottom = self.totals[:, intervals].sum(axis=(0, 1))[list(_RATIOS[metric])]
        return float(top / bottom) if bottom and not self.endless(metric, intervals) else None

    def estimate(self, metric: str, within: float | None, intervals: Ints, confidence: float) -> Estimate | None:
        """The same with its confidence interval. A service level needs its threshold."""
        if self.endless(metric, intervals):
            return None
        columns = _RATIOS[metric] if within is None else (_IN_TIME + self.thresholds.index(within), _OFFERED)
        share, certain = not metric.startswith("mean_"), metric == "p_abandon" and not self.staffing.patience
        totals = self.totals[:, intervals].sum(axis=1)
        # Each run with a call is an independent trial, in which a rare wait is taken to last up to one handle time.
        trials = min(self.runs, totals[:, _OFFERED].sum()) / (1 if share else self.staffing.aht[intervals].max())
        return estimate(ratio(*columns), totals, confidence, share=share, certain=certain, trials=float(trials))

    def endless(self, metric: str, intervals: Ints) -> bool:
        """Whether a mean takes in a wait that never ends."""
        return metric in ("mean_wait", "mean_sojourn") and self.stranded(intervals) > 0


def replay_plan(
    staffing: Staffing, thresholds: Sequence[float], runs: int, seed: int, progress: Progress = silent
) -> Replayed:
    """Play every period `runs` times, which must be `BATCHES` or more."""
    totals = np.zeros((BATCHES, len(staffing.volume), _IN_TIME + len(thresholds)))
    totals[..., _CAPACITY] = np.outer(np.bincount(np.arange(runs) % BATCHES), staffing.servers * staffing.step)
    seeds, parts = np.random.SeedSequence(seed).spawn(len(staffing.periods)), len(staffing.periods) * len(thresholds)
    for number, (period, ring) in enumerate(staffing.periods):
        # A ring runs unrecorded at first, and ends on a lap with no new calls, whose staff answer the last ones.
        laps = np.tile(period, WARM_LAPS + 2) if ring else period
        kept = slice(first := WARM_LAPS * len(period) * ring, first + len(period))
        volume = np.where(np.arange(len(laps)) < kept.stop, staffing.volume[laps], 0.0)
        for index, within in enumerate(thresholds):

            def report(done: float, step: str, part: int = number * len(thresholds) + index) -> None:
                progress((part + done) / parts, step)

            counts = replay(
                volume,
                staffing.aht[laps],
                staffing.servers[laps],
                staffing.step,
                within,
                patience=staffing.patience,
                service=staffing.service,
                runs=runs,
                seed=seeds[number],
                batches=BATCHES,
                progress=report,
            )
            totals[:, period, :_CAPACITY] = _columns(counts)[:, kept]
            totals[:, period, _IN_TIME + index] = counts.in_time[:, kept]
    return Replayed(totals, list(thresholds), staffing, runs)


def _columns(counts: Counts) -> Floats:
    calls = [counts.offered, counts.queued, counts.answered, counts.abandoned]
    return np.stack([*calls, counts.wait, counts.wait_answered, counts.wait + counts.handling, counts.busy], axis=-1)
