"""From a log in any layout to calls."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints
from planner.demand.logs import asterisk, vocabulary
from planner.demand.logs.calls import Calls, seconds
from planner.demand.logs.events import calls_from_events
from planner.demand.logs.options import ABANDONED, ANSWERED, ARRIVED, ENDED, IGNORED, LogOptions
from planner.demand.logs.redials import caller_codes
from planner.demand.logs.unused import note_columns
from planner.errors import InvalidError, quoted, shown
from planner.tables.cells import Column, distinct, matches
from planner.tables.clocks import read_clocks
from planner.tables.columns import how_to_name
from planner.tables.dates import DateClues
from planner.tables.durations import durations
from planner.tables.moments import moments
from planner.tables.outliers import question_outlier
from planner.tables.source import Source
from planner.tables.table import Table, read_table
from planner.tables.zones import localize
from planner.units import DAY, counted

# 9:05, 09:05:30.5 or 9:05 p.m., with no date.
_TIME_OF_DAY = r"^\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp]\.?[Mm]\.?)?$"
_PASTED_ROWS = 10
# One call that makes up more of a mean than this decides it.
_DECISIVE_SHARE = 0.05


def read_calls(source: Source, options: LogOptions) -> Calls:
    """The inbound calls of a log, in order of arrival, with notes on how it was read."""
    table = read_table(source, options.columns.values(), options.sheet, vocabulary.HEADINGS)
    table = asterisk.with_cdr_headings(table)
    columns = vocabulary.log_columns(table, options.columns)
    note_columns(columns, options.columns)
    if "call" not in columns:
        _question_repeated_rows(table, columns["start"])
    log = _Log(_wanted_rows(table, dict(columns), options.queue), options, table.notes)
    outcome = vocabulary.outcomes(log.columns["outcome"], options.outcomes) if "outcome" in columns else None
    if outcome is not None and (outcome == ARRIVED).any():
        if "call" not in columns:
            raise columns["outcome"].fault(
                (outcome == ARRIVED).argmax(),
                f"is an event, so the log needs a column of call ids. To name it, {how_to_name('call')}.",
                field="columns.call",
                headings=table.first_headings,
            )
        calls = calls_from_events(log.start(), outcome, log.columns["call"], log.callers())
    else:
        calls = log.calls(outcome)
    calls = replace(calls, notes=(*table.notes, *calls.notes))
    return calls.take(np.argsort(seconds(calls.start), kind="stable"))


def _question_repeated_rows(table: Table, start: Column) -> None:
    """With no ids, two calls may be alike. Many in a row that repeat others cell for cell were pasted twice."""
    if len(table) - len(start.cells.coded[0]) < _PASTED_ROWS or len(table.columns) < 2:
        return
    rows = pd.DataFrame({place: column.cells.coded[1] for place, column in enumerate(table.columns)})
    repeated = rows.duplicated().to_numpy(bool)
    in_a_row = np.convolve(repeated, np.ones(_PASTED_ROWS), "valid") == _PASTED_ROWS
    first = int(in_a_row.argmax())
    if in_a_row.any() and not rows[first : first + _PASTED_ROWS].duplicated().any():
        table.origin.note(
            f"Warning: {counted(int(repeated.sum()), 'row')} of {table.name} repeat earlier ones, as from row "
            f"{start.rows[first]}, and were counted as calls. If they were pasted twice, remove them."
        )


def _wanted_rows(table: Table, columns: dict[str, Column], queue: str | None) -> dict[str, Column]:
    wanted = np.ones(len(table), bool)
    if queue is not None:
        wanted = vocabulary.in_queue(columns.get("queue"), queue, table)
    elif "queue" in columns and len(names := sorted(set(columns["queue"].texts()) - {""})) > 1:
        table.notes.append(f"Took the queues {quoted(names)} together. Set queue to fit one of them.")
    if "direction" in columns and (outbound := wanted & vocabulary.outbound(columns["direction"])).any():
        table.notes.append(f"Left out {counted(int(outbound.sum()), 'row')} of outbound or internal calls.")
        wanted &= ~outbound
    if not wanted.any():
        raise InvalidError(f"log: {table.name} has no inbound calls to fit.", field="log")
    return columns if wanted.all() else {role: each.take(np.flatnonzero(wanted)) for role, each in columns.items()}


@dataclass(frozen=True)
class _Log:
    """A log's columns by role, and the values in them."""

    columns: Mapping[str, Column]
    options: LogOptions
    notes: list[str]

    def start(self) -> pd.DatetimeIndex:
        column = self.columns["start"]
        date = self.columns.get("date")
        if date is not None and (_only_clocks(column) or all(len(text) <= 8 for text in column.sample())):
            found = moments(date, column, clues=self._clues(daily=True))
        else:
            found = moments(column, clues=self._clues())
        if not found.timed:
            raise column.fault(
                0, f"has no time of day. To name the column of times, {how_to_name('start')}.", field="columns.start"
            )
        times, notes = localize(found, self.options.timezone, column, repeats=True)
        column.refuse(np.asarray(times.isna()), "should hold a date and time.")
        self.notes.extend(notes)
        return times

    def callers(self) -> Ints | None:
        return caller_codes(self.columns["caller"]) if "caller" in self.columns else None

    def calls(self, outcome: Ints | None) -> Calls:
        """One call for each row."""
        start = self.start()
        answer = self._since("answer", start)
        end = self._since("end", start)
        wait = self._length("wait")
        handle = self._handle()
        if (duration := self._length("duration")) is not None:
            wait, handle = self._from_duration(duration, wait, handle)
        if outcome is None:
            outcome = self._evident_outcomes(answer, handle, len(start))
        # In a row for a whole call, "completed" means that it was answered.
        outcome = np.where(outcome == ENDED, self._ended(answer, handle), outcome)
        if wait is None:
            self._refuse_wait_as_hold(outcome == ABANDONED)
        unknown = np.full(len(start), np.nan)
        if wait is None:
            wait = np.where(outcome == ANSWERED, unknown if answer is None else answer, unknown if end is None else end)
        elif end is not None:
            wait = np.where(np.isnan(wait) & (outcome != ANSWERED), end, wait)
        if handle is None:
            handle = unknown if end is None else end - (wait if answer is None else answer)
            if end is not None:
                self.columns["end"].refuse((handle < 0) & (outcome == ANSWERED), "is before the call was answered.")
            if (wrap := self._length("wrap")) is not None:
                handle = handle + np.nan_to_num(wrap)
        calls = asterisk.as_agents_saw_them(Calls(start, outcome, wait, handle, caller=self.callers()), self.columns)
        self._question_outliers(calls)
        repeats = self._repeats(calls)
        spare_legs = asterisk.spare_legs(calls, self.columns)[~repeats]
        calls = calls.without(repeats, "that repeat an earlier row")
        calls = calls.without(spare_legs, "that are only another phone ringing for a call that is counted")
        return calls.without(calls.outcome == IGNORED, "whose outcome is ignored")

    def _clues(self, daily: bool = False) -> DateClues:
        return DateClues(self.options.date_order, self.options.first, daily=daily, takes_from=True)

    def _question_outliers(self, calls: Calls) -> None:
        handle = self.columns.get("handle") or self.columns.get("talk") or self.columns.get("duration")
        wait = self.columns.get("wait") or self.columns.get("answer") or self.columns.get("duration")
        figures = (
            (handle, np.where(calls.answered, calls.handle, np.nan), "the mean handle time"),
            (wait, np.where(calls.outcome == IGNORED, np.nan, calls.wait), "the mean wait and patience"),
        )
        for column, values, what in figures:
            column = column or self.columns.get("end")
            decides = np.nanmax(values, initial=0) > _DECISIVE_SHARE * np.nansum(values)
            if column and decides and (warning := question_outlier(column, values, what)):
                self.notes.append(warning)

    def _length(self, role: str) -> Floats | None:
        if role not in self.columns:
            return None
        column = self.columns[role]
        lengths = durations(column, self.options.time_unit, self.options.decimal)
        column.refuse(lengths > 7 * DAY, "is more than a week. If the unit is wrong, set time_unit.", field="time_unit")
        return lengths

    def _handle(self) -> Floats | None:
        if "handle" in self.columns or (talk := self._length("talk")) is None:
            return self._length("handle")
        others = (self._length(role) for role in ("hold", "wrap"))
        return talk + sum(np.nan_to_num(other) for other in others if other is not None)

    def _refuse_wait_as_hold(self, abandoned: Bools) -> None:
        """Some systems call the time in the queue `hold`, which must not then be added to the handle time."""
        held = None if "hold" in self.options.columns else self._length("hold")
        if held is not None and 2 * (wrong := abandoned & (held > 0)).sum() > abandoned.sum():
            remedy = how_to_name("wait", self.columns["hold"].heading)
            problem = f"is for a call that was not answered, so it seems to be the wait. If so, {remedy}."
            self.columns["hold"].refuse(wrong, problem, field="columns.wait")

    def _from_duration(self, whole: Floats, wait: Floats | None, handle: Floats | None) -> tuple[Floats | None, Floats]:
        """The wait and the handle time. A duration includes the wait if some calls last just as long as they waited."""
        heading = shown(self.columns["duration"].heading)
        wrap = 0 if (given := self._length("wrap")) is None else np.nan_to_num(given)
        if handle is not None:
            rest = whole - np.nan_to_num(handle - wrap)
            if wait is not None or (rest < -1).any() or not (rest > 1).any():
                return wait, handle
            self.notes.append(f"Took the wait to be the part of {heading} that was not spent with an agent.")
            return np.maximum(rest, 0), handle
        if wait is not None and not (whole < wait - 1).any() and ((wait > 1) & (whole <= wait + 1)).any():
            self.notes.append(f"{heading} includes the wait, so the handle time is the rest of it.")
            whole = np.maximum(whole - np.nan_to_num(wait), 0)
        else:
            self.notes.append(f"Took {heading} as time with an agent. If it includes the wait, that is too long.")
        return wait, whole + wrap

    def _since(self, role: str, start: pd.DatetimeIndex) -> Floats | None:
        """Seconds from each call's start to the time in a column, unless other columns say the same."""
        lengths = "wait" in self.columns and {"handle", "talk"} & self.columns.keys()
        if role not in self.columns or (lengths and "outcome" in self.columns):
            return None
        column = self.columns[role]
        if _only_clocks(column):
            since = (read_clocks(column).seconds - seconds(start.tz_localize(None))) % DAY
            column.refuse(since > DAY / 2, "is before the start of the call.")
            return since
        found = moments(column, clues=self._clues())
        if found.offset is not None and start.tz is not None:
            since = seconds(pd.DatetimeIndex(found.wall)) - found.offset - seconds(start)
        else:
            since = _across_clock_changes(pd.DatetimeIndex(found.wall), start)
        column.refuse(since < 0, "is before the start of the call.")
        column.refuse(since > 7 * DAY, "is more than a week after the start of the call.")
        return since

    def _evident_outcomes(self, answer: Floats | None, handle: Floats | None, count: int) -> Ints:
        if "answered" in self.columns:
            answered = vocabulary.flags(self.columns["answered"])
        elif "abandoned" in self.columns:
            answered = ~vocabulary.flags(self.columns["abandoned"])
        elif answer is not None or handle is not None:
            answered = self._ended(answer, handle) == ANSWERED
            what = "time of answer" if answer is not None else "handle time"
            self.notes.append(f"The log has no outcomes, so a call with no {what} counts as abandoned.")
        else:
            answered = np.ones(count, bool)
            self.notes.append("The log has no outcomes or handle times, so every call counts as answered.")
        return np.where(answered, ANSWERED, ABANDONED)

    @staticmethod
    def _ended(answer: Floats | None, handle: Floats | None) -> Ints:
        if answer is not None:
            return np.where(np.isnan(answer), ABANDONED, ANSWERED)
        return np.where(True if handle is None else handle > 0, ANSWERED, ABANDONED)

    def _repeats(self, calls: Calls) -> Bools:
        if "call" not in self.columns:
            return np.zeros(len(calls), bool)
        ids = self.columns["call"]
        parts = (distinct(ids.cells.text)[1], seconds(calls.start), calls.outcome, calls.wait, calls.handle)
        return pd.DataFrame(dict(enumerate(parts))).duplicated().to_numpy(bool) & ~ids.blank


def _only_clocks(column: Column) -> bool:
    return bool(matches(column.cells.text, _TIME_OF_DAY).any())


def _across_clock_changes(wall: pd.DatetimeIndex, start: pd.DatetimeIndex) -> Floats:
    """Seconds from `start` to local times, of which one in a repeated hour is the first that is not before it."""
    if start.tz is None:
        return seconds(wall) - seconds(start)
    one, other = (
        seconds(wall.tz_localize(start.tz, ambiguous=np.full(len(wall), dst), nonexistent="shift_forward"))
        - seconds(start)
        for dst in (True, False)
    )
    return np.where(np.minimum(one, other) >= 0, np.minimum(one, other), np.maximum(one, other))
