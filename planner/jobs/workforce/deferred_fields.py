"""The job fields of work that can wait, such as e-mail."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from planner import units
from planner.errors import InvalidError, UnsupportedError, shown
from planner.jobs.base import Input
from planner.jobs.fields import Count
from planner.queueing.targets import Target

if TYPE_CHECKING:
    from planner.arrays import Bools
    from planner.workforce.centre import Centre

MAX_BACKLOG = 10**6
LONGEST_THRESHOLD = 90 * units.DAY
Backlog = Annotated[Count, Field(le=MAX_BACKLOG)]


def threshold_in_words(within: float, open_time: bool) -> str:
    """Such as `20s` or `8 open hours`."""
    return units.counted(within / units.HOUR, "open hour") if open_time else units.format_duration(within)


class DeferredFields(Input):
    """Whether a queue's work waits through closed hours, and how much waits at each end of the horizon."""

    deferred: bool | None = Field(
        None,
        description="Whether work waits through closed hours, as e-mail does; by default, when every threshold of "
        "the targets is 1h or more and there is no patience.",
    )
    backlog: Backlog = Field(0, description="For deferred work, the items that wait at the start.")
    end_backlog: Backlog | None = Field(
        None,
        description="For deferred work, the items that may wait at the end without counting as late; by default, "
        "those that arrive after the last close.",
    )

    def defers(self, targets: Sequence[Target], patience: float | None) -> bool:
        """Whether the queue is deferred, as it says or by default."""
        if self.deferred is not None:
            return self.deferred
        if self._needs_deferral(targets):
            return True
        thresholds = [target.within for target in targets if target.within is not None]
        return patience is None and bool(thresholds) and min(thresholds) >= units.HOUR

    def check_deferral(self, targets: Sequence[Target], patience: float | None) -> None:
        """Refuse what only deferred work can have in a live queue, and the other way round."""
        if not self.defers(targets, patience):
            if needs := self._needs_deferral(targets):
                field, what = needs
                raise InvalidError(f"{what} is only for deferred work. Set deferred = true.", field=field)
        elif patience is not None:
            raise UnsupportedError(
                "patience: deferred work never gives up. Leave patience out, or set deferred = false.", field="patience"
            )

    def must_defer(self, targets: Sequence[Target]) -> bool:
        """Whether the job asks for deferral in so many words, or uses something that a live queue does not have."""
        return bool(self.deferred or self._needs_deferral(targets))

    def _needs_deferral(self, targets: Sequence[Target]) -> tuple[str, str] | None:
        """The first field that a live queue cannot have, and what it holds."""
        for name in ("backlog", "end_backlog"):
            if getattr(self, name):
                return name, f"a backlog of {getattr(self, name):,}"
        for target in targets:
            if target.open_time or (target.within or 0) > units.DAY:
                return "targets", f"{shown(target.text)}, in open time or over 24h,"
        return None

    def deferring(self, centre: "Centre", is_open: "Bools") -> tuple["Centre", list[str]]:
        """From a centre with an interval for all arrivals, the one that is open in only some of them, and notes."""
        from planner.workforce.deferred.arrivals import closed_at_times

        centre = closed_at_times(centre, is_open, self.backlog, self.end_backlog)
        notes = []
        if centre.deferral and (after := round(centre.deferral.after_closing)) and self.end_backlog is None:
            notes.append(
                f"The work that arrives after the last close, {units.counted(after, 'item')} from "
                f"{centre.later(len(centre) - 1, centre.step):%a %Y-%m-%d at %H:%M}, is left for the next plan's "
                "backlog. It does not count as late, since the job gives no end_backlog."
            )
        return centre, notes
