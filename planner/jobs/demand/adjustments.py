"""The job fields `adjustments` and `exclude`, and what they do to demand."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from planner import units
from planner.errors import InvalidError, listed, quoted, shown
from planner.jobs.base import Input, Output
from planner.jobs.calendar_fields import Weekdays
from planner.jobs.fields import Number, PositiveDuration, as_list, parsed
from planner.jobs.table_fields import Day, Name, OpenHours
from planner.tables.names import key

if TYPE_CHECKING:
    from planner.arrays import Bools
    from planner.demand.forecasting.adjustments import Change, Selection
    from planner.demand.series import Demand

MAX_ENTRIES = 1000
_LARGEST_SCALE = 10
_MOST_CALLS = 1e9


def _dates(value: Any) -> Any:
    """A list of dates, in which one text may hold several, parted by commas or semicolons."""
    dates = []
    for item in as_list(value):
        dates += re.findall(r"[^,;]+", item) if isinstance(item, str) else [item]
    return dates


def _signed(value: Any) -> float:
    text = str(value).strip().replace("−", "-")
    size = units.parse_number(text[1:] if text.startswith(("+", "-")) else value)
    return -size if text.startswith("-") else size


def _scale(value: Any) -> float:
    text = str(value).strip()
    has_sign = text.startswith(("+", "-", "−"))
    is_percentage = text.endswith(("%", "percent"))
    scale = round(1 + _signed(value), 12) if has_sign else units.parse_number(value)
    if has_sign != is_percentage or scale > _LARGEST_SCALE or scale < 0:
        raise InvalidError(
            f"found {shown(value)}. Write a change with its sign, like '+15%' or '-10%', or a multiple from 0 to "
            f"{_LARGEST_SCALE}, like 1.15."
        )
    return scale


def _calls(value: Any) -> float:
    if "%" in str(value) or abs(calls := _signed(value)) > _MOST_CALLS:
        raise InvalidError(f"found {shown(value)}. Give a number of calls up to a billion, or use scale for a share.")
    return calls


Dates = Annotated[list[Day], Field(max_length=2000), BeforeValidator(_dates)]
_Scale = Annotated[float, parsed(_scale, float, {"type": ["number", "string"], "examples": ["+15%"]})]
_Calls = Annotated[float, parsed(_calls, float, {"type": ["number", "string"], "examples": [300]})]


class _Selecting(Input):
    """The times that meet every condition given."""

    dates: Dates = Field([], description="Only on these dates.")
    from_: Day | None = Field(None, alias="from", description="Only from this day on.")
    to: Day | None = Field(None, description="Only up to this day, which is included.")
    weekdays: Weekdays | None = Field(None, description="Only on these days of the week.")
    hours: OpenHours | None = Field(None, description="Only in these hours, which may cross midnight.")
    queue: Name | None = Field(None, description="Only for this queue.")

    @model_validator(mode="before")
    @classmethod
    def _one_date(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "date" in data and "dates" not in data:
            return {"dates" if name == "date" else name: value for name, value in data.items()}
        return data

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.from_ and self.to and self.to < self.from_:
            raise InvalidError(f"{self.to} is before from, {self.from_}. Swap them.", field="to")
        return self

    def is_for(self, queue: str | None) -> bool:
        """Whether it applies to the queue of this name."""
        return self.queue is None or key(self.queue) == key(queue or "")

    def selection(self, demand: "Demand", field: str) -> "Selection":
        """The times that it selects in `demand`."""
        from planner.demand.forecasting.adjustments import Selection

        if self.hours and demand.period:
            raise InvalidError(
                f"{field}.hours: the figures are totals by {demand.period}, so {self.hours} cannot be told apart. "
                "Leave hours out, or give a profile.",
                field=f"{field}.hours",
            )
        return Selection(self.dates, self.from_, self.to, self.weekdays, self.hours)


class Exclusion(_Selecting):
    """A part of the history that the forecast must not learn from, such as an outage."""

    reason: Name | None = Field(None, description="Why it is left out.")

    @model_validator(mode="after")
    def _not_everything(self) -> Self:
        if not (self.dates or self.from_ or self.to or self.weekdays or self.hours):
            raise InvalidError("this would leave out the whole history. Give dates, or from and to.", field="dates")
        return self


class Adjustment(_Selecting):
    """A change to the forecast that its history cannot know of, such as a campaign."""

    reason: Name = Field(description="Why, in a few words, such as 'Spring campaign'. Reports show it.")
    scale: _Scale | None = Field(None, description="The change in volume, such as '+15%', or a multiple such as 1.15.")
    add: _Calls | None = Field(
        None, description="Calls to add on each day, shared like those forecast; or to take off."
    )
    replace: Annotated[Number, Field(le=_MOST_CALLS)] | None = Field(
        None, description="The volume on each day, in the hours chosen, in place of the forecast's."
    )
    aht: PositiveDuration | None = Field(None, description="A new mean handle time.")
    aht_scale: _Scale | None = Field(None, description="The change in handle time, such as '+10%'.")

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        volume = [name for name in ("scale", "add", "replace") if getattr(self, name) is not None]
        handling = [name for name in ("aht", "aht_scale") if getattr(self, name) is not None]
        if not volume and not handling:
            raise InvalidError("it changes nothing. Give scale, add, replace, aht or aht_scale.")
        for names in (volume, handling):
            if len(names) > 1:
                raise InvalidError(f"{listed(names)} do not go together. Give each its own adjustment.", field=names[1])
        if self.aht_scale == 0:
            raise InvalidError("0 leaves no handle time. Give more than that.", field="aht_scale")
        return self

    @property
    def changes_aht(self) -> bool:
        return self.aht is not None or self.aht_scale is not None

    def change(self, where: "Selection") -> "Change":
        """What it does to the times selected."""
        from planner.demand.forecasting.adjustments import Change

        if self.replace is not None:
            return Change(where, 0.0, self.replace, self.aht, self.aht_scale or 1.0)
        return Change(
            where, 1.0 if self.scale is None else self.scale, self.add or 0.0, self.aht, self.aht_scale or 1.0
        )

    def in_words(self) -> str:
        """The change, such as `volume +15%, handle time 5min`."""
        parts = []
        if self.scale is not None:
            parts.append(f"volume {100 * (self.scale - 1):+.4g}%")
        if self.add is not None:
            parts.append(f"{units.format_number(abs(self.add))} {'fewer' if self.add < 0 else 'more'} calls a day")
        if self.replace is not None:
            parts.append(f"set to {units.format_number(self.replace)} calls a day")
        if self.aht is not None:
            parts.append(f"handle time {units.format_duration(self.aht)}")
        if self.aht_scale is not None:
            parts.append(f"handle time {100 * (self.aht_scale - 1):+.4g}%")
        return ", ".join(parts)


def _exclusions(value: Any) -> Any:
    """A plain date stands for the whole of that day."""
    return [{"dates": item} if isinstance(item, str | date) else item for item in as_list(value)]


Adjustments = Annotated[list[Adjustment], Field(max_length=MAX_ENTRIES), BeforeValidator(as_list)]
Exclusions = Annotated[list[Exclusion], Field(max_length=MAX_ENTRIES), BeforeValidator(_exclusions)]


class AppliedAdjustment(Output):
    """An adjustment that fell on the days forecast."""

    reason: str = Field(description="Why it was made.")
    change: str = Field(description="What it does, in words.")
    queue: str | None = Field(None, description="The queue, where the forecast has several.")
    start: datetime = Field(description="The start of the first interval that it changed.")
    last: datetime = Field(description="The start of the last.")
    volume: float = Field(description="The calls that it added in all, or if negative took off.")


@dataclass(frozen=True, eq=False)
class Adjusted:
    """Demand after its adjustments, and those that changed it."""

    demand: "Demand"
    applied: list[AppliedAdjustment]


def adjusted(demand: "Demand", adjustments: Sequence[Adjustment], aht: float | None = None) -> Adjusted:
    """Each adjustment in turn. A change of handle time starts from the job's own `aht`, if it has one."""
    import numpy as np

    from planner.demand.forecasting.adjustments import changed

    applied = []
    notes = list(_for_other_queues(adjustments, demand, "adjustments"))
    for number, entry in enumerate(adjustments):
        if not entry.is_for(demand.queue):
            continue
        where = entry.selection(demand, f"adjustments.{number}")
        if not where.shares(demand).any():
            continue
        if entry.changes_aht and aht is not None and not demand.aht_adjusted:
            demand = replace(demand, aht=np.full(len(demand.volume), aht), aht_filled=None, aht_adjusted=True)
        if entry.changes_aht and demand.aht is None:
            notes.append(
                f"Warning: there is no handle time for {shown(entry.reason)} to change. "
                "It applies in a plan that has both aht and this adjustment."
            )
        after, touched = changed(demand, entry.change(where))
        first, last = demand.start[touched][[0, -1]].to_pydatetime()
        added = float(after.volume.sum() - demand.volume.sum())
        applied.append(
            AppliedAdjustment(reason=entry.reason, change=entry.in_words(), start=first, last=last, volume=added)
        )
        when = f"on {first.date()}" if first.date() == last.date() else f"from {first.date()} to {last.date()}"
        notes.append(f"Adjusted for {shown(entry.reason)} {when}: {entry.in_words()}.")
        demand = after
    if idle := [entry.reason for entry in adjustments if entry.is_for(demand.queue) and _misses(entry, demand)]:
        notes.append(f"Warning: no open interval falls under {quoted(idle)}, so that changed nothing.")
    return Adjusted(demand.noting(*notes), applied)


def _misses(entry: Adjustment, demand: "Demand") -> bool:
    """Whether it is meant for these days, but only for times at which the centre is closed."""
    first, last = demand.start[0].date(), demand.start[-1].date()
    named = entry.dates or ([entry.from_, entry.to] if entry.from_ and entry.to else [])
    within = bool(named) and all(first <= day <= last for day in named)
    return within and not entry.selection(demand, "adjustments").shares(demand).any()


def excluded(history: "Demand", exclusions: Sequence[Exclusion]) -> tuple["Bools", list[str]]:
    """Which intervals of a history are left out, and notes that say so."""
    import numpy as np

    left_out = np.zeros(len(history.volume), bool)
    parts = []
    for number, entry in enumerate(exclusions):
        if not entry.is_for(history.queue):
            continue
        chosen = entry.selection(history, f"exclude.{number}").shares(history) > 0
        if chosen.any():
            left_out |= chosen
            days = dict.fromkeys(str(start.date()) for start in history.start[chosen][[0, -1]])
            hours = f" {entry.hours}" if entry.hours else ""
            reason = f" ({entry.reason})" if entry.reason else ""
            parts.append(f"{' to '.join(days)}{hours}{reason}")
    notes = list(_for_other_queues(exclusions, history, "exclude"))
    if parts:
        notes.append(f"Left out of the history: {listed(parts[::-1], 6)}.")
    return left_out, notes


def _for_other_queues(entries: Sequence[_Selecting], demand: "Demand", field: str) -> Iterator[str]:
    others = dict.fromkeys(entry.queue for entry in entries if entry.queue and not entry.is_for(demand.queue))
    if not others:
        return
    if demand.queue is None or demand.is_pooled:
        why = "name no queue" if demand.queue is None else "are of several queues added together"
        yield f"Warning: {field} for {quoted(others)} did not apply, because these figures {why}."
    else:
        yield f"Entries of {field} for {quoted(others)} do not apply to {shown(demand.queue)}."
