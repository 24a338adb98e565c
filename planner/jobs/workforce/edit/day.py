"""One day of a plan while it is being edited: only as much is played as that day's figures need."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Ints
from planner.days import day_number
from planner.deadline import Deadline
from planner.jobs.workforce.edit.changes import Editor
from planner.jobs.workforce.edit.job import Change
from planner.jobs.workforce.roster.result import BrokenRule
from planner.jobs.workforce.saved.centres import AnyCentre, is_deferred, leading_to
from planner.jobs.workforce.saved.plan import Row
from planner.jobs.workforce.saved.play import Play, play, required
from planner.jobs.workforce.saved.rules import Rules
from planner.units import HOUR

_QUICK_RUNS = 64
"""With several queues, the days simulated for each change. A saved version has the usual number."""
_LOOK_AHEAD = 2 * HOUR
"""How far past midnight a centre that stays open is played, for the callers who are waiting then."""


@dataclass(frozen=True, eq=False)
class EditedDay:
    """`day` has the day's positions in `centre`, which is the part that was played.

    `rows` are those with any time in the day, and `last` is the one that the last change left or made.
    """

    centre: AnyCentre
    day: Ints
    played: Play
    required: Ints | None
    rows: list[Row]
    last: int | None
    day_cost: float
    cost: float
    broken: list[BrokenRule]


def edited_day(rules: Rules, changes: Sequence[Change], date: dt.date, deadline: Deadline) -> EditedDay:
    """The plan must be open on the date."""
    plan = rules.plan
    editor = Editor(rules)
    rows = editor.make(changes)
    whole = plan.centre
    day = np.flatnonzero(whole.day == day_number(date))
    window = _to_play(whole, day)
    centre = whole if len(window) == len(whole) else replace(whole, cyclic=False).part(window)
    played = play(plan, centre, plan.scheduled(rows)[:, window], deadline, runs=_QUICK_RUNS)
    shown = [row for row in rows if row.duty.start.date() == date or plan.worked(row.duty)[day].any()]
    return EditedDay(
        centre,
        np.searchsorted(window, day),
        played,
        required(plan, centre),
        sorted(shown, key=lambda row: (*editor.first_start[row.number], row.number)),
        editor.last,
        sum(row.cost * row.count for row in shown if row.duty.start.date() == date),
        rules.cost(rows),
        rules.broken(rows),
    )


def _to_play(centre: AnyCentre, day: Ints) -> Ints:
    if is_deferred(centre) or (centre.cyclic and centre.wraps):
        return np.arange(len(centre))
    last = int(day[-1])
    period = next(period.intervals for period in centre.periods if last in period.intervals)
    after = period[(period > last) & (period <= last + max(_LOOK_AHEAD // centre.step, 1))]
    return np.concatenate([leading_to(centre, day), after])
