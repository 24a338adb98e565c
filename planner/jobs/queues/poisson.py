"""The chance of a number of arrivals in a window of time, when they come independently at a steady rate."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from planner.errors import InvalidError
from planner.jobs.base import Job, Output, Result
from planner.jobs.context import Context
from planner.jobs.fields import Count, Duration, Rate
from planner.jobs.queues.fields import Percentile
from planner.queueing.gamma import log_lower, log_poisson, log_upper
from planner.queueing.targets import share_beyond
from planner.search import first_passing
from planner.units import counted, format_duration, format_fraction, format_number

MAX_MEAN = 1e12
_MOST_ROWS = 60


class PoissonJob(Job):
    """How likely is this many arrivals?"""

    kind: Literal["poisson"] = "poisson"
    arrivals: Rate = Field(description="The mean rate of arrivals.")
    window: Duration = Field(description="The length of time over which arrivals are counted.")
    count: Count | None = Field(None, description="The number of arrivals to ask about.")
    percentile: Percentile | None = Field(
        None, description="In place of count: find the least count that this percentage of windows stay within."
    )

    @model_validator(mode="after")
    def _asks_one_question(self) -> Self:
        if (self.count is None) == (self.percentile is None):
            raise InvalidError("give either a count, such as 3, or a percentile, such as 99.", field="count")
        return self

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        if (mean := self.arrivals * self.window) > MAX_MEAN:
            raise InvalidError(
                f"it holds {mean:.3g} arrivals on average, and the limit is {MAX_MEAN:.0e}. Shorten it.", field="window"
            )
        return self


class CountChance(Output):
    """The chances of one number of arrivals."""

    count: int = Field(description="A number of arrivals.")
    p_exactly: float = Field(description="The chance of exactly that many.")
    p_at_most: float = Field(description="The chance of that many or fewer.")
    p_more: float = Field(description="The chance of more than that many.")


class PoissonResult(Result):
    """The chances of a number of arrivals."""

    kind: Literal["poisson"] = "poisson"
    method: Literal["exact"] = Field("exact", description="How it was worked out, which is always exactly.")
    count: int = Field(description="The number of arrivals that was asked about.")
    mean: float = Field(description="The mean number of arrivals in the window, which is also its variance.")
    p_exactly: float = Field(description="The chance of exactly that many.")
    p_at_most: float = Field(description="The chance of that many or fewer.")
    p_more: float = Field(description="The chance of more than that many.")
    counts: list[CountChance] = Field(description="The same chances for evenly spaced counts around the mean.")


def run(job: PoissonJob, context: Context) -> PoissonResult:
    mean = job.arrivals * job.window
    low = max(0, math.floor(mean - 4 * mean**0.5))
    high = math.ceil(mean + 4 * mean**0.5) + 2
    asked, *around = _chances([_count_asked(job, mean), *range(low, high, math.ceil((high - low) / _MOST_ROWS))], mean)
    found = "" if job.percentile is None else f"Percentile {job.percentile:.10g} is {counted(asked.count, 'arrival')}. "
    return PoissonResult(
        summary=f"{found}In {format_duration(job.window)}, with {format_number(mean)} expected, the chance of exactly "
        f"{counted(asked.count, 'arrival')} is {format_fraction(asked.p_exactly)}, "
        f"of that many or fewer is {format_fraction(asked.p_at_most)}, and of more is {format_fraction(asked.p_more)}.",
        mean=mean,
        counts=around,
        **asked.model_dump(),
    )


def _count_asked(job: PoissonJob, mean: float) -> int:
    if job.percentile is None:
        return job.count or 0
    beyond = share_beyond(job.percentile)
    surely_enough = math.ceil(mean + 10 * mean**0.5) + 30
    return first_passing(lambda count: _chances([count], mean)[0].p_more <= beyond, -1, surely_enough)


def _chances(counts: list[int], mean: float) -> list[CountChance]:
    if mean == 0:
        return [CountChance(count=count, p_exactly=count == 0, p_at_most=1, p_more=0) for count in counts]
    # Each tail is worked out on its own, since one minus the other loses a small one.
    k = np.array(counts, float)
    chances = np.exp([log_poisson(k, mean), log_upper(k + 1, mean), log_lower(k + 1, mean)]).T
    return [
        CountChance(count=count, p_exactly=exactly, p_at_most=at_most, p_more=more)
        for count, (exactly, at_most, more) in zip(counts, chances, strict=True)
    ]
