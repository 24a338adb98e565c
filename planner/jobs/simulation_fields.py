"""The job fields that say what to simulate, and for how long."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from planner.jobs.fields import Count
from planner.jobs.queue_solver import QuestionFields
from planner.simulation.length import MAX_CUSTOMERS

MIN_CUSTOMERS = 100


def _written_out(value: Any) -> Any:
    """Large counts are typed as `1e6` or `1,000,000`."""
    if isinstance(value, str) and re.fullmatch(r"\d{1,3}(,\d{3})+|[\d.]{1,9}[eE]\+?\d\d?", value.strip()):
        return float(value.replace(",", ""))
    return value


_Customers = Annotated[Count, BeforeValidator(_written_out)]


class SimulationFields(QuestionFields):
    """One queue, with the length of its run."""

    customers: Annotated[_Customers, Field(ge=MIN_CUSTOMERS, le=MAX_CUSTOMERS)] | None = Field(
        None, description="How many customers to measure; by default a million, or more for a slow queue."
    )
    warmup: Annotated[_Customers, Field(le=MAX_CUSTOMERS)] | None = Field(
        None, description="How many customers to simulate before measuring; by default enough for the queue to settle."
    )
    seed: Count = Field(1, description="The same seed gives the same result.")

    @property
    def thresholds(self) -> list[float]:
        """Every time that a service level is asked about."""
        return sorted({each for each in (self.within, *(target.within for target in self.targets)) if each is not None})
