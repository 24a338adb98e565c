"""A queue or a plan, played out customer by customer."""

from typing import Literal

from planner.jobs.context import Context
from planner.jobs.simulation.fields import SimulationFields
from planner.jobs.simulation.result import SimulateResult

__all__ = ["SimulateJob", "SimulateResult", "run"]


class SimulateJob(SimulationFields):
    """Simulate a queue or a plan."""

    kind: Literal["simulate"] = "simulate"


def run(job: SimulateJob, context: Context) -> SimulateResult:
    # Imported here, so that checking a job or reading a result loads neither the compiler nor pandas.
    if job.model is None:
        from planner.jobs.simulation.plan_answer import replay

        return replay(job, context)
    from planner.jobs.simulation.queue_answer import answer

    return answer(job, context)
