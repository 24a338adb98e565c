"""What a simulation answers with, for a queue or for a plan."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field

from planner.jobs.base import Output, Result
from planner.jobs.queues.fields import Metrics
from planner.queueing.targets import Target, format_metric

if TYPE_CHECKING:
    from planner.simulation.estimates import Estimate

CONFIDENCE = 0.95
Verdict = Literal["met", "missed", "too close to call"]


class Bounds(Output):
    """A confidence interval. A bound is None where the run saw too little to give one."""

    low: float | None
    high: float | None


class SimulatedTarget(Output):
    """One target. For a plan, the figure is that of its worst interval or day."""

    target: str
    metric: str
    limit: float
    within: float | None = None
    per_day: bool = False
    value: float | None
    low: float | None
    high: float | None
    verdict: Verdict = Field(description="It is met or missed only if sampling error could not change that.")
    at: datetime | None = Field(None, description="For a plan: the start of the worst interval or day.")
    missed: int | None = Field(None, description="For a plan: the intervals or days that miss it beyond doubt.")

    @classmethod
    def of(
        cls,
        target: Target,
        found: "Estimate | None",
        verdict: Verdict,
        at: datetime | None = None,
        missed: int | None = None,
    ) -> Self:
        value, low, high = (found.value, found.low, found.high) if found else (None, None, None)
        return cls(
            target=str(target),
            metric=target.metric,
            limit=target.limit,
            within=target.within,
            per_day=target.per_day,
            value=value,
            low=low,
            high=high,
            verdict=verdict,
            at=at,
            missed=missed,
        )


class SimulatedClass(Output):
    """One class of customer."""

    name: str
    metrics: Metrics
    confidence_intervals: dict[str, Bounds]


class SimulatedSpan(Output):
    """The calls that arrive in part of a plan. A figure is None if there were no calls to measure it on."""

    volume: float
    service_level: float | None
    service_level_low: float | None
    service_level_high: float | None
    planned_service_level: float | None = Field(description="What the plan's own calculation gave.")
    mean_wait: float | None
    p_abandon: float | None
    utilization: float | None


class SimulatedInterval(SimulatedSpan):
    start: datetime
    on_duty: int


class SimulatedDay(SimulatedSpan):
    date: date


class SimulateResult(Result):
    """Figures from a simulation, each with its confidence interval."""

    kind: Literal["simulate"] = "simulate"
    method: Literal["simulation"] = "simulation"
    seed: int
    within: float | None = Field(description="The threshold of every service_level.")
    metrics: Metrics
    confidence_level: float = CONFIDENCE
    confidence_intervals: dict[str, Bounds] = Field(description="The interval of each metric, by its name.")
    settled: bool = Field(True, description="Whether the run was long enough for its intervals to be trusted.")
    targets: list[SimulatedTarget] = Field([], description="The verdict on each target.")
    customers: int = Field(description="The customers measured, over all runs.")

    model: str | None = Field(None, description="For a queue: its Kendall notation.")
    warmup: int | None = Field(None, description="For a queue: the customers simulated before measuring began.")
    scheduled: int | None = Field(None, description="For a queue: the head count that leaves its servers on duty.")
    state_probabilities: list[float] | None = None
    classes: list[SimulatedClass] = Field([], description="For a queue: each class of customer.")

    runs: int | None = Field(None, description="For a plan: how many times it was played.")
    intervals: list[SimulatedInterval] = Field([], description="For a plan: each open interval.")
    days: list[SimulatedDay] = Field([], description="For a plan: each day's calls together.")


def metrics_of(found: Mapping[str, "Estimate"]) -> Metrics:
    return Metrics(**{name: each.value for name, each in found.items()})


def bounds_of(found: Mapping[str, "Estimate"]) -> dict[str, Bounds]:
    return {name: Bounds(low=each.low, high=each.high) for name, each in found.items()}


def verdict_on(target: Target, found: "Estimate | None") -> Verdict:
    if found is None:
        return "too close to call"
    worst, best = (found.low, found.high) if target.at_least else (found.high, found.low)
    if best is not None and not target.holds(best):
        return "missed"
    return "met" if worst is not None and target.holds(worst) else "too close to call"


def with_range(metric: str, found: "Estimate") -> str:
    """A figure for a sentence, such as `81.2% (80.9% to 81.5%)`."""
    value = format_metric(metric, found.value)
    if found.low is None or found.high is None:
        return value
    low, high = (format_metric(metric, bound) for bound in (found.low, found.high))
    return value if low == high else f"{value} ({low} to {high})"


def verdicts(rows: list[SimulatedTarget], where: str = "") -> str:
    """A sentence on the targets, with a space before it, or nothing if there are none."""
    if missed := [row.target for row in rows if row.verdict == "missed"]:
        return f" It misses {' and '.join(missed)}."
    if close := [row.target for row in rows if row.verdict != "met"]:
        return f" No target is clearly missed, but the run cannot tell whether {' and '.join(close)} would hold{where}."
    return " Every target holds." * bool(rows)
