"""How a system of queues performs, the cheapest servers for it, and how far its load can grow."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planner.errors import InvalidError, shown
from planner.jobs.demand.fields import WindowFields
from planner.jobs.fields import Count, Duration, TableField
from planner.jobs.queues.system.fields import SystemFields
from planner.units import DAY

_FOR_A_FORECAST = {"startup", "max_changes", *WindowFields.model_fields} - {"kind"}


class SystemJob(WindowFields, SystemFields):
    """Analyse a system of queues, and choose the servers of any station that leaves them out."""

    kind: Literal["system"] = "system"
    forecast: TableField | None = Field(
        None, description="Requests by interval, in place of arrivals. The servers are then chosen for each interval."
    )
    startup: Annotated[Duration, Field(le=DAY)] = Field(
        0.0,
        description="With a forecast: how long a server takes to start. It is ordered, and paid, that much earlier.",
    )
    max_changes: Annotated[Count, Field(le=96)] | None = Field(
        None, description="With a forecast: the most times a day that a station's servers may change."
    )
    seed: Count = Field(1, description="For any simulation: the same seed gives the same result.")

    @property
    def load_is_given(self) -> bool:
        return self.trace is not None or self.forecast is not None

    @model_validator(mode="after")
    def _can_be_sized(self) -> Self:
        if self.to_size and not (self.targets or any(each.targets for each in self.classes)):
            raise InvalidError(
                f"station {shown(self.stations[self.to_size[0]].name)} has no servers. Give them, or give a target to "
                "choose them by, such as 'p95_sojourn<=200ms'.",
                field="targets",
            )
        unpriced = [i for i in self.to_size if self.stations[i].server_cost is None]
        if unpriced and len(unpriced) < len(self.to_size):
            raise InvalidError(
                "other stations to be sized have a cost, so this one needs one too, such as 3/h.",
                field=f"stations.{unpriced[0]}.server_cost",
            )
        return self

    @model_validator(mode="after")
    def _forecast_fits(self) -> Self:
        if self.forecast is None:
            stray = [name.rstrip("_") for name in sorted(_FOR_A_FORECAST) if getattr(self, name)]
            stray += [f"classes.{r}.share" for r, each in enumerate(self.classes) if each.share]
            if stray:
                raise InvalidError("this is for a forecast, and the job has none. Leave it out.", field=stray[0])
            return self
        if self.trace is not None:
            raise InvalidError("the forecast already gives the load. Leave one out.", field="trace")
        if not self.to_size:
            raise InvalidError("a forecast is for choosing servers. Leave them out at a station.", field="stations")
        for r, each in enumerate(self.classes):
            if each.arrivals:
                raise InvalidError("the forecast gives them. Write share, such as 70%.", field=f"classes.{r}.arrivals")
        total = math.fsum(each.share or 1.0 for each in self.classes if not each.users)
        if abs(total - 1) > 1e-6:
            raise InvalidError(
                f"their shares of the forecast add up to {total:.0%}. Give each open class a share, to make 100%.",
                field="classes",
            )
        return self
