"""A volume, or totals by day, week or month, as calls in each interval."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from planner.arrays import Ints
from planner.days import weekdays
from planner.demand.opening import is_open, opening_days
from planner.demand.periods import days_covered
from planner.demand.profiles import spread
from planner.demand.reading.options import Hours, WeekHours
from planner.demand.series import Demand, runs, times_at, wall_seconds
from planner.demand.window import reshape
from planner.errors import InvalidError
from planner.jobs.context import Context
from planner.jobs.demand.fields import read_options
from planner.jobs.workforce.hire.job import HireJob
from planner.jobs.workforce.hire.quantities import Volume
from planner.units import DAY, MINUTE, WEEK

_USUAL_STEP = 30 * MINUTE
_FINEST_KEPT = 15 * MINUTE
_WORKING_DAYS = 5


def step_for(job: HireJob, interval: float) -> float:
    """The interval to work in. Very short ones would take long, and shifts cannot follow them."""
    if job.interval is not None:
        return job.interval
    if _FINEST_KEPT <= interval < DAY:
        return interval
    spans = job.hours.week if isinstance(job.hours, WeekHours) else [job.hours]
    return float(math.gcd(_USUAL_STEP, *(clock for span in spans if span for clock in span)))


def weekly_totals(job: HireJob, volume: Volume, first: date, count: int) -> Demand:
    """The same calls in each week. A volume for a day or less is for the time that the centre is open."""
    seconds = float(WEEK)
    if volume.period <= DAY:
        spans = [span for span in _usual_week(job).week if span]
        seconds = len(spans) * DAY if volume.period == DAY else sum(span.length for span in spans)
    return Demand(pd.date_range(first, periods=count, freq="7D"), float(WEEK), np.full(count, volume.rate * seconds))


def by_interval(job: HireJob, demand: Demand, context: Context) -> Demand:
    """The demand in the job's hours and interval. Totals follow its profile, or else are spread evenly."""
    if job.profile is not None:
        totals = demand
        demand = spread(totals, context.open(job.profile, "profile"), read_options(job))
        if totals.interval > DAY and isinstance(job.hours, WeekHours) and not job.is_deferred:
            demand = _on_open_days(totals, demand, job.hours)
    elif demand.period:
        return _evenly(job, demand)
    return reshape(demand, step_for(job, demand.interval), job.for_reading().hours)


def _usual_week(job: HireJob, every_day: bool = False) -> WeekHours:
    """Hours that name no days are for Monday to Friday, unless they never close."""
    if job.hours is None:
        raise InvalidError(
            "hours: totals need the opening hours, such as 'mon-fri 09:00-17:00', or a profile of the day.",
            field="hours",
        )
    if isinstance(job.hours, WeekHours):
        return WeekHours(job.hours.week)
    days = 7 if every_day or job.hours.length == DAY else _WORKING_DAYS
    return WeekHours(tuple(job.hours if day < days else None for day in range(7)))


def _evenly(job: HireJob, totals: Demand) -> Demand:
    hours = _usual_week(job, every_day=totals.period == "day")
    step = int(step_for(job, totals.interval))
    begins, lengths = _days_of(totals)
    offset = min(span.opens for span in hours.week if span) % step
    wall = np.arange(begins[0] * DAY + offset, (begins[-1] + lengths[-1] + 1) * DAY, step)
    wall = wall[is_open(wall, step, hours) & np.isin(opening_days(wall, hours), runs(begins, lengths, 1))]
    if not len(wall):
        raise InvalidError(f"hours: no whole interval of the figures lies within {hours}.", field="hours")
    owner = np.searchsorted(begins, opening_days(wall, hours), "right") - 1
    start = times_at(wall, totals.start.tz_localize(None))
    volume = totals.volume[owner] / np.bincount(owner)[owner]
    even = replace(totals.take(owner), start=start, interval=float(step), volume=volume)
    notes = [f"Calls are spread evenly over {hours}. Real peaks take more people, so give a profile if you have one."]
    if isinstance(job.hours, Hours) and None in hours.week:
        notes.append(f"The hours name no days, so they are for Monday to Friday. For all week: 'daily {job.hours}'.")
    return even.noting(*notes)


def _on_open_days(totals: Demand, demand: Demand, hours: WeekHours) -> Demand:
    """What a profile puts on weekdays that never open goes to the others, so that each total is kept."""
    opens = np.array([span is not None for span in hours.week])
    kept = demand.take(opens[weekdays(opening_days(wall_seconds(demand.start), hours))])
    if len(kept.start) in (0, len(demand.start)):
        return demand
    owner = np.searchsorted(_days_of(totals)[0], wall_seconds(kept.start) // DAY, "right") - 1
    share = kept.volume / np.maximum(np.bincount(owner, kept.volume), 1e-300)[owner]
    return replace(kept, volume=totals.volume[owner] * share).noting("Closed weekdays' calls went to the open ones.")


def _days_of(totals: Demand) -> tuple[Ints, Ints]:
    if totals.period == "day":
        return wall_seconds(totals.start) // DAY, np.ones(len(totals.start), np.int64)
    return days_covered(totals)
