"""Forecast error and confidence: the job fields of plan and staff, and the result's rows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from planner import units
from planner.errors import InvalidError
from planner.jobs.base import Job, Output
from planner.jobs.fields import Number, Share

if TYPE_CHECKING:
    from planner.demand.series import Demand
    from planner.queueing.targets import Target
    from planner.workforce.centre import Centre
    from planner.workforce.confidence.margin import Margin


class ConfidenceFields(Job):
    """How wrong the forecast may be, and how often the targets must hold all the same."""

    volume_cv: Number | None = Field(
        None,
        description="The error of a day's volume, as standard deviation over mean. It replaces a forecast's.",
    )
    confidence: Share | None = Field(None, description="The share of days on which the targets must hold.")

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        if self.confidence is not None and not 0.01 <= self.confidence <= 0.999:
            found = units.format_fraction(self.confidence)
            raise InvalidError(f"found {found}. It must be from 1% to 99.9%.", field="confidence")
        if self.volume_cv is not None and self.volume_cv > 1:
            raise InvalidError(f"found {self.volume_cv:g}, and the limit is 1. For 5%, write 5%.", field="volume_cv")
        return self

    def uncertainty(self, demand: "Demand") -> float | None:
        """The day-level error, from the job or else from the forecast."""
        volume_cv = demand.volume_cv if self.volume_cv is None else self.volume_cv
        if self.confidence is not None and volume_cv is None:
            raise InvalidError(
                "volume_cv: a confidence needs the forecast's day-level error, such as 5%, or a history to plan from.",
                field="volume_cv",
            )
        return volume_cv

    def margin(self, demand: "Demand", centre: "Centre", targets: "Sequence[Target] | None" = None) -> "Margin | None":
        """What is known of the error of the `centre` made from `demand`, for the job's targets or others.

        Deferred work is allowed for by the error of a day's total alone, since it outlasts errors of shape.
        """
        from planner.workforce.confidence.margin import Margin

        if (volume_cv := self.uncertainty(demand)) is None:
            return None
        errors = demand.errors if self.volume_cv is None and centre.deferral is None else None
        if errors and dict(self).get("aht") is not None:
            errors = errors.model_copy(update={"aht_sd": 0.0})  # The job's own handle time is taken as exact.
        return Margin(centre, dict(self)["targets"] if targets is None else targets, volume_cv, errors)


class ConfidenceStep(Output):
    """What it costs to meet the targets on a share of days."""

    confidence: float = Field(description="The share of days.")
    volume: float = Field(description="The multiple of the forecast that this takes planning for.")
    cost: float | None = Field(description="None when no search finished with a plan. The notes say why.")
    days_met: float | None = Field(None, description="The share of scenarios in which the plan so costed held.")
