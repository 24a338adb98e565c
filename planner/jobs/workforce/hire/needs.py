"""What each group needs week by week, however that was found, and the reading of a need that is given as hours."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np

from planner.arrays import Floats, Ints
from planner.days import date_of, day_number
from planner.errors import InvalidError, TooLargeError, shown
from planner.jobs.context import Context
from planner.jobs.workforce.hire.job import HireJob
from planner.jobs.workforce.hire.quantities import MAX_WEEKS, YEAR
from planner.jobs.workforce.hire.result import SampleWeek, WorkingStep
from planner.jobs.workforce.skills.fields import MAX_GROUPS
from planner.tables.columns import find_columns
from planner.tables.dates import DateClues
from planner.tables.headings import Vocabulary
from planner.tables.moments import moments
from planner.tables.numbers import numbers
from planner.tables.table import read_table
from planner.units import WEEK

if TYPE_CHECKING:
    from planner.tables.cells import Column

MAX_HOURS = 10**7
HEADINGS = Vocabulary(
    {
        "start": ["start", "week start|starting|commencing|beginning|of?", "start? date", "wc", "w c"],
        "hours": ["hours", "need", "need|needed|required|duty hours", "hours on duty", "required|needed"],
        "group": ["group", "team", "skill"],
    }
)


@dataclass(frozen=True, eq=False)
class Needs:
    """`hours` has a row for each of the `groups` and a column for each week from `first`. One queue has the group None.

    `at` gives the hours at the demand that a share of weeks keep to, if its error is known. `pay_factors` are what
    each group's hour costs, as a multiple of the job's.
    """

    first: date
    groups: list[str | None]
    hours: Floats
    at: Callable[[float], Floats] | None
    pay_factors: list[float]
    notes: list[str]
    volume: Floats | None = None
    queue: str | None = None
    working: list[WorkingStep] = field(default_factory=list)
    samples: list[SampleWeek] = field(default_factory=list)

    @property
    def starts(self) -> list[date]:
        """The first day of each week."""
        return [self.first + timedelta(weeks=week) for week in range(self.hours.shape[1])]


def given_needs(job: HireJob, context: Context) -> Needs:
    """The job's `need`, on its weeks and with its growth."""
    table = read_table(context.open(job.need, "need"), vocabulary=HEADINGS)
    columns = find_columns(table, HEADINGS, job.columns)
    starts = columns.require("start", what="the first day of each week", field="need")
    cells = columns.require("hours", what="the hours on duty", field="need")
    columns.note_unused()
    wall = moments(starts, clues=DateClues(job.date_order, daily=True)).wall
    starts.refuse(np.isnat(wall), "has no date.")
    days = wall.astype("datetime64[D]").astype(np.int64)
    values = numbers(cells, job.decimal)
    cells.refuse(~((values >= 0) & (values <= MAX_HOURS)), f"is not a number of hours from 0 to {MAX_HOURS:,}.")
    starts.refuse((days - days.min()) % 7 > 0, f"is not a whole number of weeks after {date_of(days.min())}.")
    groups, rows = _groups(columns.get("group"), len(days))
    first, count = _window(job, int(days.min()), int(days.max()))
    weeks = (days - first) // 7
    repeated = np.ones(len(days), bool)
    repeated[np.unique(np.column_stack([rows, weeks]), axis=0, return_index=True)[1]] = False
    starts.refuse(repeated, "appears twice. Give each week one row, or add a column headed group.")
    hours = np.full((len(groups), count), np.nan)
    inside = (weeks >= 0) & (weeks < count)
    hours[rows[inside], weeks[inside]] = values[inside]
    if len(missing := np.argwhere(np.isnan(hours))):
        row, week = missing[0]
        whose = f" of {shown(groups[row])}" if groups[row] else ""
        raise InvalidError(
            f"need: there is no row for the week{whose} from {date_of(first + 7 * week)}. Add it, with 0 if nobody is "
            "needed, or plan fewer weeks.",
            field="need",
        )
    hours *= (1 + job.growth) ** (np.arange(count) * WEEK / YEAR)
    return Needs(date_of(first), groups, hours, _quantiles(hours, job.volume_cv), [1.0] * len(groups), table.notes)


def _groups(column: "Column | None", count: int) -> tuple[list[str | None], Ints]:
    """The groups, and which of them each row is for."""
    if column is None:
        return [None], np.zeros(count, np.int64)
    column.refuse(column.blank, "names no group.")
    names = [column.text(row) for row in range(count)]
    groups: list[str | None] = [*dict.fromkeys(names)]
    if len(groups) > MAX_GROUPS:
        raise TooLargeError(f"need: there are {len(groups):,} groups, and the limit is {MAX_GROUPS}.", field="need")
    return groups, np.array([groups.index(name) for name in names], np.int64)


def _window(job: HireJob, earliest: int, latest: int) -> tuple[int, int]:
    """The number of the first day, and how many weeks there are."""
    first = day_number(job.from_) if job.from_ else earliest
    if (first - earliest) % 7 or not earliest <= first <= latest:
        raise InvalidError(
            f"from: no week of the need starts on {job.from_}. They start every 7 days from {date_of(earliest)} to "
            f"{date_of(latest)}.",
            field="from",
        )
    count = job.week_count or (latest - first) // 7 + 1
    if count > MAX_WEEKS:
        raise TooLargeError(f"weeks: the need has {count:,}, and the limit is {MAX_WEEKS}. Set weeks.", field="weeks")
    return first, count


def _quantiles(hours: Floats, volume_cv: float | None) -> Callable[[float], Floats] | None:
    if not volume_cv:
        return None
    from planner.workforce.confidence.margin import volume_factor  # It loads the forecaster's scenarios.

    return lambda share: hours * volume_factor(volume_cv, share)
