"""The job fields that describe a contact centre, shared by the kinds plan, staff and evaluate."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from planner import units
from planner.errors import InvalidError, TooLargeError, UnsupportedError, shown
from planner.jobs.demand.fields import WindowFields
from planner.jobs.fields import Count, PositiveDuration, Shrinkage, TableField, Targets
from planner.queueing.targets import Target

if TYPE_CHECKING:
    from planner.demand.series import Demand
    from planner.workforce.centre import Centre

DEFAULT_WITHIN = 20.0
SMALLER_JOB = "Use fewer days or a longer interval."
MAX_INTERVALS = 40_000
MAX_LOAD = 10_000
MAX_CALLS = 10**6
_AT_MOST = ("mean_wait", "mean_wait_served", "utilization", "p_abandon")


def _usable(targets: list[Target]) -> list[Target]:
    targets = [target.as_service_level() for target in targets]
    for target in targets:
        if target.metric != "service_level" and (target.at_least or target.metric not in _AT_MOST):
            raise UnsupportedError(
                f"targets: {shown(target.text)} cannot be planned for. Use a service level such as '80% in 20s', "
                "or p95_wait, mean_wait, asa, occupancy or p_abandon with <=.",
                field="targets",
            )
        if (target.within or 0) > units.DAY:
            raise InvalidError(f"{shown(target.text)} has a threshold over the limit of 24h.")
    return targets


CentreTargets = Annotated[Targets, AfterValidator(_usable)]


class CentreFields(WindowFields):
    """The callers and how they are served."""

    forecast: TableField | None = Field(None, description="The volume in each interval, and perhaps the handle time.")
    aht: PositiveDuration | None = Field(None, description="The mean handle time, if not a column of the forecast.")
    patience: PositiveDuration | None = Field(
        None, description="The mean time that callers wait before they give up; by default they never do."
    )
    shrinkage: Shrinkage = Field(0.0, description="The share of those scheduled who are not taking calls.")
    concurrency: Annotated[Count, Field(ge=1, le=100)] = Field(
        1, description="How many chats one person takes at once."
    )
    cyclic: bool = Field(False, description="Whether the end of a round-the-clock horizon runs on into its start.")

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if self.patience is not None and self.patience < 1:
            raise InvalidError(f"{units.format_duration(self.patience)} is below the limit of 1s.", field="patience")
        if self.shrinkage > 0.95:
            raise InvalidError(f"{units.format_fraction(self.shrinkage)} is over the limit of 95%.", field="shrinkage")
        return self

    def centre(self, demand: "Demand") -> tuple["Centre", list[str]]:
        """The centre with this demand, and notes on how it was read."""
        import numpy as np

        from planner.workforce.centre import Centre

        notes = list(demand.notes)
        aht = demand.aht if self.aht is None else np.full(len(demand.volume), self.aht)
        if aht is None:
            raise InvalidError("aht: the forecast has no handle time, so give one, such as '4min'.", field="aht")
        if self.aht is not None and demand.aht is not None:
            notes.append(f"The job's handle time of {units.format_duration(self.aht)} replaces the forecast's own.")
        # An interval with no calls may have no handle time, and any will do there.
        aht = np.where(aht > 0, aht, aht.max() or 1.0).astype(float)
        volume = demand.volume.astype(float)
        step = float(demand.interval)
        span = (demand.start[-1] - demand.start[0]).total_seconds() + step
        cyclic = self.cyclic and (self.days is None or span > (self.days - 0.5) * units.DAY)
        centre = Centre(demand.start, step, volume, aht, self.patience, self.shrinkage, self.concurrency, cyclic=cyclic)
        check_size(centre)
        if self.cyclic and not (cyclic and centre.wraps):
            notes.append("The centre is closed between the horizon's end and its start, so cyclic changes nothing.")
        return centre, notes


def check_size(centre: "Centre") -> None:
    """Refuse what the evaluator cannot follow in reasonable time."""
    if len(centre) > MAX_INTERVALS:
        raise TooLargeError(
            f"days: the forecast has {len(centre):,} intervals, and the limit is {MAX_INTERVALS:,}. "
            "Choose a window with from and days, or a longer interval.",
            field="days",
        )
    if centre.step < units.MINUTE:
        found = units.format_duration(centre.step)
        raise InvalidError(f"interval: {found} is too short to staff. Use 1min or more.", field="interval")
    for values, limit, unit in ((centre.load, MAX_LOAD, "Erlangs"), (centre.volume, MAX_CALLS, "calls")):
        if values.max() > limit:
            raise TooLargeError(
                f"forecast: the interval at {centre.start[int(values.argmax())]:%Y-%m-%d %H:%M} has "
                f"{values.max():,.0f} {unit}, and the limit is {limit:,}. Check the handle time, or use kind design.",
                field="forecast",
            )
    if not 0.001 <= centre.aht.min() <= centre.aht.max() <= 7 * units.DAY:
        raise InvalidError("aht: handle times must be from 1ms to 7 days.", field="aht")
