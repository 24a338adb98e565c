"""A single queue as the subject of a simulation."""

from typing import Self

from pydantic import Field, model_validator

from planner.errors import InvalidError, shown
from planner.jobs.queues.solver import QuestionFields
from planner.jobs.simulation.fields import LargeCount, RunFields


class QueueSimulation(RunFields, QuestionFields):
    """The queue that `analyze` takes, simulated in one long run."""

    warmup: LargeCount | None = Field(
        None, description="How many customers to simulate before measuring; by default enough for the queue to settle."
    )

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        self.require()
        if daily := [str(target) for target in self.targets if target.per_day]:
            raise InvalidError(f"a single queue has no days. Drop 'per day' from {shown(daily[0])}.", field="targets")
        return self
