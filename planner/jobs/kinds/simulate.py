"""A queue or a plan, played out customer by customer."""

from typing import Literal

from planner.jobs.context import Context
from planner.jobs.simulation_fields import SimulationFields
from planner.jobs.simulation_result import SimulateResult

__all__ = ["SimulateJob", "SimulateResult", "run"]


class SimulateJob(SimulationFields):
    """Simulate a queue or a plan."""

    kind: Literal["simulate"] = "simulate"


def run(job: SimulateJob, context: Context) -> SimulateResult:
    # Imported here, so that checking a job or reading a result loads neither the compiler nor pandas.
    if job.model is None:
        from planner.jobs.simulated_plan import replay

        return replay(job, context)
    from planner.jobs.simulated_queue import answer

    return answer(job, context)
