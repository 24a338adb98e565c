"""A queue or a plan, played out customer by customer."""

from typing import Literal, Self

from pydantic import model_validator

from planner.jobs.context import Context
from planner.jobs.simulation_fields import SimulationFields
from planner.jobs.simulation_result import SimulateResult

__all__ = ["SimulateJob", "SimulateResult", "run"]


class SimulateJob(SimulationFields):
    """Simulate a queue or a plan."""

    kind: Literal["simulate"] = "simulate"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require()
        return self


def run(job: SimulateJob, context: Context) -> SimulateResult:
    # Imported here, so that checking a job or reading a result does not load the compiler.
    from planner.jobs import simulated_queue

    return simulated_queue.answer(job, context)
