"""A staffing of several groups played out, as figures for any queues over any intervals."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from planner.arrays import Bools, Floats, Ints
from planner.deadline import Deadline
from planner.jobs.verdicts import SimulatedTarget, Verdict
from planner.jobs.workforce.fields import DEFAULT_WITHIN
from planner.queueing.targets import Target
from planner.simulation.routing import design as column
from planner.workforce.skills.centre import SkillsCentre
from planner.workforce.skills.design import Threshold
from planner.workforce.skills.goals import WORK_AFTER_CLOSING, Measure, targets_of
from planner.workforce.skills.sample import Estimate, Sampler, estimate
from planner.workforce.skills.tuning import Tuning

BATCHES = 32
METRICS = ("mean_wait", "mean_wait_served", "p_abandon", "utilization")
_STREAM = 100
"""No search uses this stream of random numbers."""
_CLEAR_MISS = 3.5
"""A staffing that passed its final check is shown to miss only by this many standard errors."""

Queues = tuple[int, ...]


class Played:
    """By default it has half the runs of a final check. One that `is_checked` has passed such a check."""

    def __init__(
        self,
        centre: SkillsCentre,
        scheduled: Ints,
        seed: int,
        deadline: Deadline,
        *,
        within: float | None = None,
        runs: int | None = None,
        is_checked: bool = False,
    ) -> None:
        self.centre = centre
        self.scheduled = scheduled
        self.duty = centre.on_duty(scheduled)
        self.seed = seed
        self.deadline = deadline
        self.within = within
        self._is_checked = is_checked
        everyone = [centre.together, *((number,) for number in range(len(centre.queues)))]
        measures = [
            *(self.level(queues) for queues in everyone),
            *(Measure(centre.together, metric) for metric in METRICS),
            *(Measure.of(queues, target) for queues, target in targets_of(centre)),
        ]
        self._measures = list(dict.fromkeys(measures))
        tuning = replace(Tuning(), check_batches=BATCHES, check_runs=Tuning.check_runs // 2)
        self._sampler = Sampler(centre, self._measures, tuning, runs)
        (self._sample,) = self._sampler.play([self.duty], (seed, _STREAM), range(BATCHES), deadline)
        self.totals = self._sample.totals
        self.runs = self.totals.runs
        self.tally = self.totals.tally[: len(centre)] / self.runs

    def level(self, queues: Queues) -> Measure:
        """The service level shown for some queues: at the threshold asked for, or that of their first target."""
        centre = self.centre
        targets = [target for number in queues for target in centre.queues[number].targets]
        targets = [*centre.overall_targets, *targets] if len(queues) > 1 else [*targets, *centre.overall_targets]
        asked = [Threshold(target.within, target.open_time) for target in targets if target.within is not None]
        if self.within is not None and not (asked and centre.queues[queues[0]].is_deferred):
            asked.insert(0, Threshold(self.within))
        return Measure(queues, "service_level", asked[0] if asked else Threshold(DEFAULT_WITHIN))

    def estimate(self, measure: Measure, spans: Sequence[Ints]) -> Estimate:
        """A metric over each span of intervals. Only a target's, a level or one of the whole centre has an error."""
        if measure in self._measures:
            sums = self._sample.sums[:, :, self._measures.index(measure)]
        else:
            sums = measure.sums(self.centre, self.duty, self.totals, self._sampler.thresholds)[None]
        firsts = np.cumsum([0, *map(len, spans[:-1])])
        found = estimate(np.add.reduceat(sums[..., np.concatenate(spans)], firsts, axis=-1))
        return found._replace(value=measure.flipped(found.value))

    def service(self, queues: Queues, spans: Sequence[Ints]) -> list[dict[str, Any]]:
        """For each span, the fields of a `QueueService`."""
        level = self.estimate(self.level(queues), spans)
        volume = self.centre.volume[list(queues)].sum(axis=0)
        columns = {
            "volume": np.array([volume[span].sum() for span in spans]).round(9),
            "service_level": np.nan_to_num(level.value, nan=1.0),
            "service_level_error": level.error,
        }
        for metric in METRICS:
            columns[metric] = np.nan_to_num(self.estimate(Measure(queues, metric), spans).value)
        return [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]

    def spans_of(self, target: Target) -> list[Ints]:
        """Where a target must hold."""
        if target.per_day:
            return self.centre.target_days
        intervals = self.centre.closing if target.metric == WORK_AFTER_CLOSING else np.arange(len(self.centre))
        return list(intervals[:, None])

    def missed(self, queues: Queues, target: Target) -> Bools:
        """By interval, whether it lies in a span that misses the target."""
        missed = np.zeros(len(self.centre), bool)
        if spans := self.spans_of(target):
            excess, found = self._excess(queues, target, spans)
            for span in np.flatnonzero(excess > self._is_checked * _CLEAR_MISS * found.error):
                missed[spans[span]] = True
        return missed

    def verdict(self, queues: Queues, target: Target) -> SimulatedTarget:
        """The target in its worst span, with a confidence interval of 95%."""
        spans = self.spans_of(target) or [np.arange(len(self.centre))]
        excess, found = self._excess(queues, target, spans)
        reach = reach_of(found.error)
        worst = int(excess.argmax())
        clearly = int((excess > (_CLEAR_MISS * found.error if self._is_checked else reach)).sum())
        verdict: Verdict = "met" if self._is_checked or (excess <= -reach).all() else "too close to call"
        figures: dict[str, float | None] = dict.fromkeys(("value", "low", "high"))
        if not np.isnan(value := found.value[worst]):
            most = np.inf if Measure.of(queues, target).is_time else 1.0
            figures = {"value": value, "low": max(value - reach[worst], 0), "high": min(value + reach[worst], most)}
        at = self.centre.start[int(spans[worst][0])].to_pydatetime()
        return SimulatedTarget.of(target, verdict="missed" if clearly else verdict, at=at, missed=clearly, **figures)

    def mean(self, name: int, queues: Queues) -> Floats:
        """By interval, the mean of a column of the tally."""
        return np.asarray(self.tally[:, list(queues), name].sum(axis=1))

    def unanswered(self, queues: Queues) -> float:
        """The calls expected still to wait when nobody is left to take them."""
        gone = self.mean(column.ANSWERED, queues) + self.mean(column.ABANDONED, queues)
        return round(float((self.mean(column.OFFERED, queues) - gone).sum()), 9)

    def _excess(self, queues: Queues, target: Target, spans: Sequence[Ints]) -> tuple[Floats, Estimate]:
        """How far each span is on the wrong side of the limit. With calls and nobody to take them, it is missed."""
        found = self.estimate(Measure.of(queues, target), spans)
        calls = self.mean(column.OFFERED, queues)
        has_calls = np.array([calls[span].any() for span in spans])
        excess = target.limit - found.value if target.at_least else found.value - target.limit
        return np.where(has_calls, np.nan_to_num(excess, nan=np.inf), -np.inf), found


def reach_of(error: Floats) -> Floats:
    """Half the width of a 95% confidence interval."""
    return np.asarray(special.stdtrit(BATCHES - 1, 0.975) * error)
