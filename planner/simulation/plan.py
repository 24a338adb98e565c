"""A whole staffing plan replayed, and its figures for any set of intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.progress import Progress, silent
from planner.queueing.distributions import Distribution
from planner.simulation.day import Counts, replay
from planner.simulation.deferred import Desk, Threshold, runs_of
from planner.simulation.estimates import BATCHES, Estimate, estimate, ratio

WARM_CYCLES = 2  # A cyclic period is run this many times before it is measured.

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
class Opening:
    """An opening period: its intervals in order. If it is `cyclic`, its end runs on into its start."""

    intervals: Ints
    cyclic: bool

    @property
    def warm_cycles(self) -> int:
        return WARM_CYCLES if self.cyclic else 0


@dataclass(frozen=True, eq=False)
class Staffing:
    """Calls and servers in each open interval."""

    step: float
    volume: Floats
    aht: Floats
    servers: Ints
    periods: Sequence[Opening]
    patience: float | None = None
    service: Distribution | None = None

    @property
    def cyclic(self) -> bool:
        return any(period.cyclic for period in self.periods)

    @property
    def calls_per_run(self) -> float:
        """The calls in one run, with those that warm up a cyclic period."""
        return sum(float(self.volume[period.intervals].sum()) * (1 + period.warm_cycles) for period in self.periods)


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
        return float(top / bottom) if bottom and not self.has_infinite_mean(metric, intervals) else None

    def estimate(self, metric: str, within: float | None, intervals: Ints, confidence: float) -> Estimate | None:
        """The same with its confidence interval. A service level needs its threshold."""
        if self.has_infinite_mean(metric, intervals):
            return None
        columns = _RATIOS[metric] if within is None else (_IN_TIME + self.thresholds.index(within), _OFFERED)
        share = not metric.startswith("mean_")
        certain = metric == "p_abandon" and not self.staffing.patience
        totals = self.totals[:, intervals].sum(axis=1)
        # Each run with a call is an independent trial, in which a rare wait is taken to last up to one handle time.
        trials = min(self.runs, totals[:, _OFFERED].sum()) / (1 if share else self.staffing.aht[intervals].max())
        return estimate(ratio(*columns), totals, confidence, share=share, certain=certain, trials=float(trials))

    def has_infinite_mean(self, metric: str, intervals: Ints) -> bool:
        """Whether a mean takes in a wait that never ends."""
        return metric in ("mean_wait", "mean_sojourn") and self.stranded(intervals) > 0


def replay_plan(
    staffing: Staffing, thresholds: Sequence[float], runs: int, seed: int, progress: Progress = silent
) -> Replayed:
    """Replay every period `runs` times, which must be `BATCHES` or more."""
    totals = np.zeros((BATCHES, len(staffing.volume), _IN_TIME + len(thresholds)))
    totals[..., _CAPACITY] = np.outer(np.bincount(np.arange(runs) % BATCHES), staffing.servers * staffing.step)
    seeds = np.random.SeedSequence(seed).spawn(len(staffing.periods))
    parts = len(staffing.periods) * len(thresholds)
    for number, period in enumerate(staffing.periods):
        # A cyclic period runs unrecorded at first, and ends on a cycle with no new calls, to answer the last ones.
        sequence = np.tile(period.intervals, WARM_CYCLES + 2) if period.cyclic else period.intervals
        first = period.warm_cycles * len(period.intervals)
        kept = slice(first, first + len(period.intervals))
        volume = np.where(np.arange(len(sequence)) < kept.stop, staffing.volume[sequence], 0.0)
        for index, within in enumerate(thresholds):

            def report(done: float, step: str, part: int = number * len(thresholds) + index) -> None:
                progress((part + done) / parts, step)

            counts = replay(
                volume,
                staffing.aht[sequence],
                staffing.servers[sequence],
                staffing.step,
                within,
                patience=staffing.patience,
                service=staffing.service,
                runs=runs,
                seed=seeds[number],
                batches=BATCHES,
                progress=report,
            )
            totals[:, period.intervals, :_CAPACITY] = _columns(counts)[:, kept]
            totals[:, period.intervals, _IN_TIME + index] = counts.in_time[:, kept]
    return Replayed(totals, list(thresholds), staffing, runs)


def replay_desk(
    staffing: Staffing, desk: Desk, thresholds: Sequence[Threshold], runs: int, seed: int, progress: Progress = silent
) -> Replayed:
    """`replay_plan` for deferred work, which is one run from the first opening to the last close."""
    size = len(staffing.volume)
    capacity = staffing.servers * staffing.step
    totals = np.zeros((BATCHES, size, _IN_TIME + len(thresholds)))
    for number, run in zip(range(runs), runs_of(desk, thresholds, staffing.service, seed), strict=False):
        if number % BATCHES == 0:
            progress(number / runs, "Replaying the plan")
        batch = totals[number % BATCHES]
        # What waits at the end is the next plan's backlog, so nothing is stranded.
        sums = {_OFFERED: None, _ANSWERED: None, _QUEUED: run.wait > 0, _WAIT: run.wait, _WAIT_ANSWERED: run.wait}
        sums[_SOJOURN] = run.wait + run.handling
        for column, values in (*sums.items(), *enumerate(run.in_time, _IN_TIME)):
            batch[:, column] += np.bincount(run.interval, values, size)
        batch[:, _BUSY] += np.minimum(run.busy, capacity)
        batch[:, _CAPACITY] += capacity
    late = np.bincount(np.arange(runs) % BATCHES) * desk.left_over
    totals[:, -1, _OFFERED] += late
    totals[:, -1, _ANSWERED] += late
    return Replayed(totals, [threshold.within for threshold in thresholds], staffing, runs)


def _columns(counts: Counts) -> Floats:
    calls = [counts.offered, counts.queued, counts.answered, counts.abandoned]
    return np.stack([*calls, counts.wait, counts.wait_answered, counts.wait + counts.handling, counts.busy], axis=-1)
