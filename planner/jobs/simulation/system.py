"""A system of queues as the subject of a simulation."""

from typing import Self

from pydantic import model_validator

from planner.errors import InvalidError
from planner.jobs.queues.system.fields import SystemFields
from planner.jobs.simulation.fields import RunFields


class SystemSimulation(RunFields, SystemFields):
    """The system that kind `system` takes, with every station's servers given."""

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        if self.to_size:
            raise InvalidError(
                "a simulation needs them. Give a number, or have kind system choose one.",
                field=f"stations.{self.to_size[0]}.servers",
            )
        if self.trace is not None:
            self.refuse(["customers"], "a trace is replayed once, whole.")
        return self
