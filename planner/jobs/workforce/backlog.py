"""What a result says of deferred work, and the way back from there to a centre."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner import units
from planner.deadline import Deadline
from planner.errors import InfeasibleError, InvalidError, shown
from planner.jobs.workforce.deferred_fields import MAX_BACKLOG
from planner.jobs.workforce.result import ClosedArrivals, Deferred
from planner.queueing.targets import Target
from planner.workforce.centre import Centre, Deferral
from planner.workforce.deferred.evaluator import DeferredEvaluator
from planner.workforce.deferred.queue import Figures

_MATERIAL = 0.05
"""Items in hand at the closes get a warning when they are this share of the work."""


def check_reachable(centre: Centre, targets: Sequence[Target]) -> None:
    """Refuse targets for deferred work that the opening hours rule out, whatever the staffing."""
    if not centre.deferral:
        return
    evaluator = DeferredEvaluator(centre, targets, Deadline())
    if not (misses := evaluator.hopeless()):
        return
    target = targets[misses[0].target]
    intervals = np.concatenate([miss.intervals for miss in misses if miss.target == misses[0].target])
    if centre.deferral.left_over and len(misses) == 1 and intervals[-1] == len(centre) - 1:
        after = units.counted(np.ceil(centre.deferral.after_closing), "item")
        raise InfeasibleError(
            f"end_backlog: {centre.deferral.end_backlog:,.0f} is too few for {shown(target.text)}, since {after} will "
            "arrive after the last close. Allow that many or more, or leave end_backlog out.",
            field="end_backlog",
        )
    closure = units.format_duration(float(centre.deferral.closed_lead.max(initial=0)))
    raise InfeasibleError(
        f"targets: no staffing meets {shown(target.text)} at {centre.in_words(intervals)}, because work arrives up to "
        f"{closure} before the centre opens. Count opening hours alone, as in '95% in 8 open hours', allow more than "
        f"{closure}, or widen the hours.",
        field="targets",
    )


def interval_fields(figures: Figures) -> list[dict[str, float]]:
    """The fields of each `IntervalRow` that only deferred work has."""
    columns = {
        "arrived_closed": figures.queue.centre.arrived_closed.round(9),
        "backlog": figures.backlog,
        "backlog_age": figures.queue.timeline.ages(figures.backlog),
    }
    return [dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist()]


def summary(figures: Figures, open_time: bool) -> Deferred:
    """The result's account of the backlog."""
    centre = figures.queue.centre
    deferral = figures.queue.timeline.deferral
    starts = centre.start[deferral.closed_into] - pd.to_timedelta(deferral.closed_lead, unit="s")
    volumes = (deferral.closed_share * centre.volume[deferral.closed_into]).round(9)
    return Deferred(
        open_time=open_time,
        backlog=deferral.backlog,
        end_backlog=deferral.end_backlog,
        left_at_end=figures.backlog[-1] + deferral.after_closing,
        after_closing=deferral.after_closing,
        closed=[ClosedArrivals(start=at, volume=one) for at, one in zip(starts.to_pydatetime(), volumes, strict=True)],
    )


def deferred_again(centre: Centre, given: Deferred) -> Centre:
    """A centre made from a result's intervals, in universal time, with that result's backlog and closed hours."""
    starts = pd.to_datetime([row.start for row in given.closed], utc=True)
    volumes = np.array([row.volume for row in given.closed], float)
    into = np.asarray(centre.start.searchsorted(starts), np.int64)
    counts = (given.backlog, given.end_backlog, given.after_closing, *volumes)
    fits = (into < len(centre)).all() and (np.bincount(into, volumes, len(centre)) <= centre.volume + 1e-6).all()
    if not (fits and given.backlog <= MAX_BACKLOG and all(0 <= count < np.inf for count in counts)):
        raise InvalidError(
            "plan.deferred: its backlogs and closed hours do not fit its intervals.", field="plan.deferred"
        )
    leads = np.asarray((centre.start[into] - starts).total_seconds())
    shares = volumes / np.maximum(centre.volume[into], 1e-300)
    deferral = Deferral(given.backlog, given.end_backlog, given.after_closing, into, leads, shares)
    return replace(centre, deferral=deferral, cyclic=False)


def staff_leave_early(figures: Figures) -> bool:
    """Whether the head count falls at any time but a close, which makes the figures cautious."""
    return bool(((np.diff(figures.servers) < 0) & ~figures.queue.timeline.closes[:-1]).any())


def notes(figures: Figures) -> Iterator[str]:
    """Warnings, then what the figures assume."""
    timeline = figures.queue.timeline
    centre = timeline.centre
    in_hand = float(figures.in_hand @ timeline.closes)
    if in_hand > _MATERIAL * (centre.volume.sum() + timeline.deferral.backlog):
        hours = units.counted(round(in_hand * timeline.aht / centre.concurrency / units.HOUR, 1), "hour")
        yield f"Warning: finishing the items in hand at each close takes {hours} in all, outside any shift."
    yield (
        "The work is deferred: it arrives at random (Poisson), takes exponential times, is started oldest first, and "
        "waits through closed hours. An item counts in the interval of its arrival, or the next that is open."
    )
    allowed = (
        f"but for the first {timeline.deferral.excused:,} in line"
        if timeline.deferral.excused
        else "unless end_backlog allows it"
    )
    yield f"What is not started by the last close counts as late, {allowed}. Its wait is counted up to then."
    if staff_leave_early(figures):
        yield (
            "Approximation, on the safe side: whoever goes off duty before the close hands back the item in hand. "
            "If they stay to finish it, service is a little better."
        )
    if np.ptp(centre.aht) > 0:
        yield "Approximation: handle time differs by interval, and deferred work takes the mean over all items."
