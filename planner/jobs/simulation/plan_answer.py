"""The answer to a simulate job that replays a plan."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from planner.arrays import Ints
from planner.deadline import Deadline
from planner.errors import InvalidError, TimeLimitError, TooLargeError
from planner.jobs.context import Context
from planner.jobs.simulation.fields import PLAN_METRICS, SimulationFields
from planner.jobs.simulation.replay_source import Roster, roster_of
from planner.jobs.simulation.result import (
    CONFIDENCE,
    SimulatedDay,
    SimulatedInterval,
    SimulatedTarget,
    SimulateResult,
    Verdict,
    bounds_of,
    metrics_of,
    verdict_on,
    verdicts,
    with_range,
)
from planner.jobs.workforce.fields import DEFAULT_WITHIN
from planner.queueing.targets import Target
from planner.simulation.estimates import BATCHES, Estimate
from planner.simulation.length import MAX_CUSTOMERS
from planner.simulation.plan import WARM_LAPS, Replayed, Staffing, replay_plan
from planner.units import format_duration, format_fraction
from planner.workforce.centre import Centre

_USUAL_CALLS, _USUAL_RUNS = 20_000_000, 5000
_CLOSE_CALL = "The worst of many simulated figures looks worse than it is by chance alone. More runs narrow the doubt."


def replay(job: SimulationFields, context: Context) -> SimulateResult:
    deadline = Deadline(context.max_seconds)
    roster = roster_of(job, context)
    centre, everything = roster.centre, np.arange(len(roster.centre))
    periods = [(period.intervals, period.ring) for period in centre.periods]
    servers = roster.on_duty * centre.concurrency
    staffing = Staffing(centre.step, centre.volume, centre.aht, servers, periods, centre.patience, job.shape())
    runs = _runs(job, staffing)
    asked = [each for each in (job.within, *(target.within for target in roster.targets)) if each is not None]
    thresholds = list(dict.fromkeys(asked or [DEFAULT_WITHIN if roster.within is None else roster.within]))

    def progress(done: float, step: str) -> None:
        if deadline.passed:
            allowed = format_duration(context.max_seconds)
            raise TimeLimitError(f"runs: {runs:,} take longer than the {allowed} allowed. Ask for fewer.", field="runs")
        context.progress(done if job.plan is None else (1 + done) / 2, step)

    played, within = replay_plan(staffing, thresholds, runs, job.seed, progress), thresholds[0]
    estimates = {name: played.estimate(name, None, everything, CONFIDENCE) for name in PLAN_METRICS}
    estimates["service_level"] = played.estimate("service_level", within, everything, CONFIDENCE)
    found = {name: each for name, each in estimates.items() if each}
    targets = [_target_row(target, roster, played) for target in roster.targets]
    undecided = any(row.verdict == "too close to call" for row in targets)
    growing = _backlog_grows(staffing)
    return SimulateResult(
        summary=_summary(runs, within, found) + verdicts(targets, " throughout"),
        notes=[*_notes(staffing, played, centre, growing), *[_CLOSE_CALL] * undecided, *roster.notes],
        seed=job.seed,
        within=within,
        metrics=metrics_of(found),
        confidence_intervals=bounds_of(found),
        settled=not growing,
        targets=targets,
        customers=played.calls,
        runs=runs,
        intervals=[
            SimulatedInterval(start=start, on_duty=roster.on_duty[at], **_span(roster, played, np.array([at])))
            for at, start in enumerate(roster.starts)
        ],
        days=[
            SimulatedDay(date=roster.starts[day[0]].date(), **_span(roster, played, day))
            for day in (np.flatnonzero(roster.dates == each) for each in np.unique(roster.dates))
        ],
    )


def _runs(job: SimulationFields, staffing: Staffing) -> int:
    calls, count = staffing.calls_played, len(staffing.volume)
    if not calls:
        raise InvalidError(
            "The plan has no calls, so there is nobody to simulate.",
            field="plan" if job.forecast is None else "forecast",
        )
    if job.customers:
        runs = max(math.ceil(job.customers / float(staffing.volume.sum())), BATCHES)
    else:
        runs = job.runs or min(max(int(_USUAL_CALLS / (calls + count)) // BATCHES, 1) * BATCHES, _USUAL_RUNS)
    # An interval costs about as much to play as a call does.
    if runs * (calls + count) > 1.1 * MAX_CUSTOMERS:
        raise TooLargeError(
            f"runs: {runs:,} runs of {calls:,.0f} calls in {count:,} intervals is more than the limit of "
            f"{MAX_CUSTOMERS:,} in all. Ask for fewer runs (the least is {BATCHES}) or fewer days.",
            field="runs",
        )
    return runs


def _span(roster: Roster, played: Replayed, intervals: Ints) -> dict[str, Any]:
    """The fields that an interval and a day share."""
    within, volume = played.thresholds[0], roster.centre.volume[intervals]
    level = played.estimate("service_level", within, intervals, CONFIDENCE)
    planned = None
    if roster.planned is not None and roster.within == within and volume.any():
        planned = np.average(roster.planned[intervals], weights=volume)
    return {
        "volume": volume.sum(),
        "service_level": level and level.value,
        "service_level_low": level and level.low,
        "service_level_high": level and level.high,
        "planned_service_level": planned,
        **{name: played.value(name, intervals) for name in ("mean_wait", "p_abandon", "utilization")},
    }


def _target_row(target: Target, roster: Roster, played: Replayed) -> SimulatedTarget:
    spans = roster.daily_groups if target.per_day else list(np.arange(len(roster.starts))[:, None])
    spans = [span for span in spans if roster.centre.volume[span].any()]
    # Among hundreds of intervals some would miss by chance alone, so the chance of error is shared out among them.
    confidence = 1 - (1 - CONFIDENCE) / len(spans)
    found = [played.estimate(target.metric, target.within, span, confidence) for span in spans]
    each: list[Verdict] = [_verdict(target, played, *pair) for pair in zip(spans, found, strict=True)]
    sign = 1 if target.at_least else -1

    def badness(index: int) -> tuple[bool, float]:
        if estimate := found[index]:
            return each[index] != "missed", sign * estimate.value
        return (False, -math.inf) if each[index] == "missed" else (True, math.inf)

    worst = min(range(len(spans)), key=badness)
    verdict: Verdict = "missed" if "missed" in each else "met" if set(each) == {"met"} else "too close to call"
    return SimulatedTarget.of(target, found[worst], verdict, roster.starts[spans[worst][0]], each.count("missed"))


def _verdict(target: Target, played: Replayed, span: Ints, found: Estimate | None) -> Verdict:
    """Calls that are never answered, or that find nobody on duty, have no figure and cannot be said to pass."""
    unstaffed = target.metric == "utilization" and played.value("utilization", span) is None
    unanswered = target.metric == "mean_wait_served" and played.stranded(span) > 0
    return "missed" if unstaffed or unanswered or played.endless(target.metric, span) else verdict_on(target, found)


def _backlog_grows(staffing: Staffing) -> bool:
    work, capacity = staffing.volume @ staffing.aht, staffing.servers.sum() * staffing.step
    return any(ring for _, ring in staffing.periods) and staffing.patience is None and bool(work >= capacity)


def _summary(runs: int, within: float, found: dict[str, Estimate]) -> str:
    if "service_level" not in found:
        return f"In {runs:,} replays of the plan, no call arrived."
    level = with_range("service_level", found["service_level"])
    return f"In {runs:,} replays of the plan, {level} of calls are answered within {format_duration(within)}."


def _notes(staffing: Staffing, played: Replayed, centre: Centre, growing: bool) -> Iterator[str]:
    law = staffing.service
    shape = f"{law.name}, with a squared coefficient of variation of {law.scv:.3g}," if law else "exponential"
    yield f"Handle times are {shape} around each interval's mean, and volumes are taken to be right on average."
    if stranded := played.stranded(np.arange(len(centre))):
        yield (
            f"{format_fraction(stranded)} of calls are never answered, because nobody is on duty at the close. "
            "Where that happens the mean wait has no value."
        )
    if growing:
        yield "The cycle holds more work than its staff can do, so each lap would be worse than the one shown."
    elif any(ring for _, ring in staffing.periods):
        yield f"The plan repeats, so each run plays it {WARM_LAPS} times before the lap that is measured."
