"""Little's law: the mean number present is the arrival rate times the mean time spent."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from planner.errors import InvalidError
from planner.jobs.base import Job, Result
from planner.jobs.context import Context
from planner.jobs.fields import Duration, Number, Rate
from planner.units import format_duration, format_number, format_rate

_QUANTITIES = ("arrivals", "count", "time")


class LittleJob(Job):
    """Two of the arrival rate, the mean number present and the mean time spent give the third."""

    kind: Literal["little"] = "little"
    arrivals: Rate | None = Field(None, description="The rate at which customers enter, not counting any turned away.")
    count: Number | None = Field(None, description="The mean number of customers present.")
    time: Duration | None = Field(None, description="The mean time that a customer stays.")

    @model_validator(mode="after")
    def _has_one_answer(self) -> Self:
        given = [name for name in _QUANTITIES if getattr(self, name) is not None]
        if len(given) != 2:
            raise InvalidError(
                f"Give exactly two of arrivals, count and time. Found {', '.join(given) or 'none'}.",
                field=next((name for name in _QUANTITIES if name not in given), "time"),
            )
        if self.count is not None:
            (name,) = set(given) - {"count"}
            divisor = getattr(self, name)
            if divisor == 0 or not math.isfinite(self.count / divisor):
                raise InvalidError(f"count cannot be divided by {divisor:g}. Give a larger value.", field=name)
        return self


class LittleResult(Result):
    """The three quantities of Little's law."""

    kind: Literal["little"] = "little"
    method: Literal["exact"] = Field("exact", description="How it was worked out, which is always exactly.")
    solved: Literal["arrivals", "count", "time"] = Field(description="The quantity that the job left out.")
    arrivals: float = Field(description="The rate at which customers enter.")
    count: float = Field(description="The mean number present.")
    time: float = Field(description="The mean time that a customer stays.")


def run(job: LittleJob, context: Context) -> LittleResult:
    arrivals = job.arrivals or 0.0
    count = job.count or 0.0
    time = job.time or 0.0
    solved: Literal["arrivals", "count", "time"]
    if job.count is None:
        solved = "count"
        count = arrivals * time
        summary = f"The mean number present is {format_number(count)}."
    elif job.time is None:
        solved = "time"
        time = count / arrivals
        summary = f"A customer stays {format_duration(time)} on average."
    else:
        solved = "arrivals"
        arrivals = count / time
        summary = f"Customers arrive at {format_rate(arrivals)}."
    return LittleResult(summary=summary, solved=solved, arrivals=arrivals, count=count, time=time)
