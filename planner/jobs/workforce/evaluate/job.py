"""Kind `evaluate`: the service that a given staffing delivers."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from planner.errors import InvalidError
from planner.jobs.fields import Duration, parse_table, parsed, write_table
from planner.jobs.workforce.deferred_fields import LONGEST_THRESHOLD
from planner.jobs.workforce.fields import CentreTargets
from planner.jobs.workforce.result import StaffingResult
from planner.jobs.workforce.skills.fields import SkillsFields
from planner.units import DAY


def _staffing(value: Any) -> Any:
    if isinstance(value, str) and value.replace(",", "").replace(" ", "").isdecimal():
        counts = [int(part[:12]) for part in value.replace(",", " ").split()]
        return counts if len(counts) > 1 else counts[0]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return parse_table(value.tolist() if getattr(value, "ndim", 2) < 2 else value)


Staffing = Annotated[
    Any, parsed(_staffing, write_table, {"type": ["integer", "array", "string", "object"], "examples": [[12, 14, 15]]})
]


class EvaluateJob(SkillsFields):
    """Find the service that a given staffing delivers."""

    kind: Literal["evaluate"] = "evaluate"
    staffing: Staffing = Field(
        description="People scheduled: a number, one per interval, a table of staff or shifts, or a plan's result. "
        "With groups, one of those for each group's name, or a table that names the groups."
    )
    targets: CentreTargets = Field([], description="Targets to judge the staffing by.")
    within: Duration | None = Field(None, description="The service level's threshold; by default the target's, or 20s.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.is_one_queue:
            return self
        if self.forecast is None:
            raise InvalidError("give the volumes, forecast or actual, to play the staffing against.", field="forecast")
        if (self.within or 0) > (LONGEST_THRESHOLD if self.is_deferred else DAY):
            raise InvalidError("the limit is 24h, or 90 days for deferred work.", field="within")
        return self


class EvaluateResult(StaffingResult):
    """The service that the staffing gives."""

    kind: Literal["evaluate"] = "evaluate"
