"""The job fields that describe a contact centre, shared by the kinds plan, staff and evaluate."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from planner import units
from planner.errors import InvalidError, TooLargeError, UnattainableError, UnsupportedError, shown
from planner.jobs.context import Context, table_name
from planner.jobs.demand.fields import WindowFields, load_demand
from planner.jobs.demand.forecast import Holidays, forecast_demand
from planner.jobs.fields import Count, Number, PositiveDuration, Share, Shrinkage, TableField, Targets
from planner.queueing.targets import Target

if TYPE_CHECKING:
    from planner.demand.series import Demand
    from planner.workforce.centre import Centre

DEFAULT_WITHIN = 20.0
MAX_INTERVALS = 40_000
MAX_LOAD = 10_000
MAX_CALLS = 10**6
_FINEST_SHARE = 1e-4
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

    @property
    def is_centre(self) -> bool:
        """Whether a centre's limits bind the job. A kind that can also describe something else says when they do."""
        return True

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if not self.is_centre:
            return self
        if self.patience is not None and self.patience < 1:
            raise InvalidError(f"{units.format_duration(self.patience)} is below the limit of 1s.", field="patience")
        if (self.shrinkage or 0) > 0.95:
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
        volume, step = demand.volume.astype(float), float(demand.interval)
        span = (demand.start[-1] - demand.start[0]).total_seconds() + step
        cyclic = self.cyclic and (self.days is None or span > (self.days - 0.5) * units.DAY)
        centre = Centre(demand.start, step, volume, aht, self.patience, self.shrinkage, self.concurrency, cyclic)
        check_size(centre)
        if self.cyclic and not (cyclic and centre.wraps):
            notes.append("The centre is closed between the horizon's end and its start, so cyclic changes nothing.")
        return centre, notes


class SizingFields(CentreFields):
    """A centre whose staffing is to be found."""

    history: TableField | None = Field(None, description="Past demand to forecast from, in place of a forecast.")
    holidays: Holidays = Field([], description="With history, the dates of holidays both past and to come.")
    targets: CentreTargets = Field(
        min_length=1, description="What must hold in every interval, or with 'per day' for each day's callers."
    )
    volume_cv: Number | None = Field(
        None, description="The forecast's error on a day's volume, as standard deviation over mean."
    )
    confidence: Share | None = Field(None, description="The share of days on which the targets must hold.")
    time_limit: PositiveDuration | None = Field(
        None, description="How long to search; by default 2min, or 10s for each day if that is more."
    )

    @model_validator(mode="after")
    def _answerable(self) -> Self:
        if (self.forecast is None) == (self.history is None):
            raise InvalidError("give either a forecast or a history to forecast from.", field="forecast")
        if self.confidence is not None and not 0.01 <= self.confidence <= 0.999:
            found = units.format_fraction(self.confidence)
            raise InvalidError(f"found {found}. It must be from 1% to 99.9%.", field="confidence")
        if self.volume_cv is not None and self.volume_cv > 1:
            raise InvalidError(f"found {self.volume_cv:g}, and the limit is 1. For 5%, write 5%.", field="volume_cv")
        if all(target.per_day and target.metric == "utilization" for target in self.targets):
            raise InvalidError(
                "a day's occupancy alone can be met while calls go unanswered. "
                "Add a target for the callers, such as '80% in 20s per day'.",
                field="targets",
            )
        for target in self.targets:
            self._check_attainable(target)
        return self

    def _check_attainable(self, target: Target) -> None:
        if target.metric == "p_abandon" and self.patience is None:
            raise InvalidError(
                f"{shown(target.text)} needs the callers' mean patience, such as '3min'.", field="patience"
            )
        room = 1 - target.limit if target.at_least else target.limit
        if room < _FINEST_SHARE * (1 - 1e-9):
            raise (UnattainableError if room <= 0 else UnsupportedError)(
                f"targets: {shown(target.text)} leaves no room for chance, and calls arrive at random. "
                "Plans go up to a service level of 99.99%, and down to 0.01% or 0.1ms for other targets.",
                field="targets",
            )

    def demand(self, context: Context) -> "Demand":
        """The demand to staff for."""
        if self.history is not None:
            return forecast_demand(self, context)
        return load_demand(self, self.forecast, "forecast", context)

    @property
    def source(self) -> str | None:
        """What reports call the forecast or the history."""
        return table_name(self.forecast if self.history is None else self.history)

    def uncertainty(self, demand: "Demand") -> float | None:
        """The day-level error, from the job or else from the forecast."""
        volume_cv = demand.volume_cv if self.volume_cv is None else self.volume_cv
        if self.confidence is not None and volume_cv is None:
            raise InvalidError(
                "volume_cv: a confidence needs the forecast's day-level error, such as 5%, or a history to plan from.",
                field="volume_cv",
            )
        return volume_cv

    def seconds_allowed(self, centre: "Centre", context: Context) -> float:
        """The time for the search. The service's own limit leaves room to write the result."""
        default = max(120, 10 * (centre.day[-1] - centre.day[0] + 1))
        return float(min(self.time_limit or default, 0.7 * context.max_seconds))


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
