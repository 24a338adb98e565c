"""How a target fares at an answer. Every kind that has targets reports them with one of these rows."""

from datetime import datetime
from typing import Any, Literal, Self

from pydantic import Field

from planner.jobs.base import Output
from planner.queueing.targets import Target

Verdict = Literal["met", "missed", "too close to call"]


class Judged(Output):
    """What every verdict says of its target."""

    target: str = Field(description="The target in words, such as 80% in 20s.")
    metric: str = Field(description="The metric that the target tests.")
    limit: float = Field(description="The least or the most that the metric may be.")

    @classmethod
    def of(cls, target: Target, **findings: Any) -> Self:
        """The row for `target`. A row with no `within` or `per_day` of its own leaves them out."""
        return cls.model_validate(
            {
                "target": str(target),
                "metric": target.metric,
                "limit": target.limit,
                "within": target.within,
                "per_day": target.per_day,
                **findings,
            }
        )


class TargetRow(Judged):
    """One target of a single queue, at the answer."""

    within: float | None = Field(None, description="The threshold of a service level.")
    value: float = Field(description="The metric at the answer.")
    met: bool = Field(description="Whether the target holds.")
    one_less: float | None = Field(None, description="The metric with one server or place less, where that is stable.")


class TargetCheck(Judged):
    """One target of a link or a network, at its worst."""

    value: float | None = Field(description="The metric at its worst. None where the queue grows without limit.")
    met: bool = Field(description="Whether the target holds.")
    where: str | None = Field(None, description="In a network: the link or demand, the time and the failure.")


class Check(Judged):
    """One target of a staffed centre, at its worst interval or day."""

    per_day: bool = Field(description="Whether it is judged on each day's callers together, not on each interval.")
    worst: float | None = Field(description="The metric at its worst. None where it has no finite value.")
    at: datetime | None = Field(description="The start of the worst interval or day.")
    missed: int = Field(description="The number of intervals, or days, that miss it.")


class SimulatedTarget(Judged):
    """One target of a simulation. For a plan, the figure is that of its worst interval or day."""

    within: float | None = Field(None, description="The threshold of a service level.")
    per_day: bool = Field(False, description="Whether it is judged on each day's callers together.")
    value: float | None = Field(description="The estimate of the metric. None where the run gave none.")
    low: float | None = Field(description="The lower end of the estimate's confidence interval.")
    high: float | None = Field(description="The upper end of the estimate's confidence interval.")
    verdict: Verdict = Field(description="It is met or missed only if sampling error could not change that.")
    at: datetime | None = Field(None, description="For a plan: the start of the worst interval or day.")
    missed: int | None = Field(None, description="For a plan: the intervals or days that miss it beyond doubt.")
