"""Head counts for a daily service level at a confidence, with the margin where it buys most.

Each day gets a ladder of staffings, each containing the one before: from `descent.py`, or for the smallest teams
from `marginal.py`. Their models only order the rungs. The one to stop at is found by bisection on
scenarios played call by call.
"""

import numpy as np
from scipy.special import ndtri

from planner.arrays import Ints
from planner.deadline import Deadline
from planner.demand.forecasting.scenarios import DayErrors
from planner.progress import Progress
from planner.workforce.confidence.descent import DescentLadder, descent_ladder, suits_diffusion
from planner.workforce.confidence.margin import Margin, critical_errors
from planner.workforce.confidence.marginal import GreedyLadder, greedy_ladder
from planner.workforce.confidence.scenario_days import ScenarioDays
from planner.workforce.confidence.tuning import TUNING


def can_allocate(margin: Margin) -> bool:
    """Whether the only target is a daily service level, which is what adds up over intervals."""
    metrics = [target.metric for target in margin.targets]
    return margin.is_daily and metrics == ["service_level"] and margin.centre.closing_cap is None


def allocated(days: ScenarioDays, confidence: float, deadline: Deadline, progress: Progress) -> Ints:
    """The numbers on duty at the lowest rung that meets the target on this share of days."""
    margin = days.margin
    centre = margin.centre
    ladders: list[DescentLadder | GreedyLadder] = []
    for intervals, day in zip(centre.target_days, margin.days, strict=True):
        progress(0.3 * len(ladders) / len(margin.days), "Placing the margin")
        deadline.check()
        ladders.append(_ladder(margin, intervals, day, confidence))

    def duty_at(level: float) -> Ints:
        duty = np.zeros(len(centre), np.int64)
        for intervals, ladder in zip(centre.target_days, ladders, strict=True):
            duty[intervals] = ladder.rung(level)
        return duty

    # More staff never spoil a scenario, so only those met at `high` and missed at `low` need playing again.
    low, high = 0.0, 1.0
    has_calls = np.array([centre.volume[day].any() for day in centre.target_days])
    met_at_low = np.zeros(days.shape, bool)
    met_at_high = np.ones(days.shape, bool) & has_calls
    for step in range(TUNING.bisections):
        progress(0.3 + 0.7 * step / TUNING.bisections, "Playing days that may come")
        middle = (low + high) / 2
        undecided = met_at_high & ~met_at_low
        met = met_at_low.copy()
        met[undecided] = days.meets_daily_targets(duty_at(middle), undecided)
        # The k-th of n scenarios in order of need leaves a new day below it with a chance of k / (n + 1).
        if met.sum() >= min(round(confidence * (days.runs * has_calls.sum() + 1)), days.runs * has_calls.sum()):
            high, met_at_high = middle, met
        else:
            low, met_at_low = middle, met
    return duty_at(high)


def _ladder(margin: Margin, intervals: Ints, day: DayErrors, confidence: float) -> DescentLadder | GreedyLadder:
    centre = margin.centre
    (target,) = margin.targets
    # No interval is given up for the sake of the others: each can do its own work, less what callers take away.
    busy_day = np.exp(np.minimum(critical_errors(day, float(ndtri(confidence)) - 0.5), 0))
    work = centre.load[intervals] * busy_day * (1 if centre.patience is None else 0.8 * target.limit)
    lowest = np.ceil(work / centre.concurrency).astype(np.int64)
    build = descent_ladder if suits_diffusion(centre, intervals) else greedy_ladder
    return build(centre, intervals, day, lowest, target, confidence)
