"""Finding the columns that say when each interval is."""

import re
from itertools import pairwise

from planner.demand.reading.calendar import period_in
from planner.demand.reading.candidates import WHEN, Candidates
from planner.demand.reading.headings import HANDLE_TIMES, meaning, starts_week
from planner.errors import InvalidError
from planner.tables.cells import Column
from planner.tables.names import key, words
from planner.tables.spelling import Kind, split_stamp, weekday_in

# An interval's usual lengths: in minutes, in seconds, as a clock shows them, with a unit, or in ISO 8601.
_USUAL_LENGTHS = r"5|10|15|30|60|300|900|1800|3600|0?0:(15|30)(:00)?|0?1:00:00|\d+ ?(m|mins?|minutes|h|hour)|PT\d+[MH]"
_LOG_ROWS = 20


def give_time_roles(candidates: Candidates) -> None:
    """Either one column has date and time, or each has its own, or one of the two is left to the titles."""
    for column in candidates.free():
        samples = column.sample()
        if samples and all(weekday_in(text) is not None for text in samples):
            candidates.give("weekday", None if meaning(column.heading).role == "queue" else column)
        elif _is_length(column, samples):
            candidates.give("length", column)
    _as_they_hold(candidates)
    if "start" not in candidates.roles:
        _choose(candidates, *(next(iter(_timely(candidates, kind)), None) for kind in ("stamp", "date", "clock")))
    ends = [
        each
        for each in (*_timely(candidates, "stamp"), *_timely(candidates, "clock"))
        if meaning(each.heading).role == "end"
    ]
    candidates.give("end", next(iter(ends), None) or _unheaded_end(candidates))
    if not candidates.roles.keys() & {*WHEN, "weekday"}:
        candidates.give(
            "start", next((each for each in candidates.free() if candidates.kinds[each] in ("stamp", "date")), None)
        )
    if not candidates.roles.keys() & {"start", "date", "weekday"}:
        _give_period(candidates)
    if not candidates.roles.keys() & {"start", "time", "end"}:
        candidates.give(
            "time" if candidates.roles.keys() & {"date", "weekday"} else "start", _unreadable_times(candidates)
        )
    if not candidates.roles.keys() & {*WHEN, "weekday"}:
        raise candidates.undecided("start", [])
    if "time" in candidates.roles:
        candidates.give("minute", next(iter(candidates.named("minute")), None) or _minutes_after_hours(candidates))
    date = candidates.roles.get("date")
    if date is not None and period_in(date) in ("week", "month"):
        candidates.give("year", next(iter(candidates.named("year")), None))
    elif date is not None and candidates.kinds[date] == "number":
        for role in ("year", "month"):
            candidates.give(role, next(iter(candidates.named(role)), None))
    if "weekday" in candidates.roles and not candidates.roles.keys() & {"start", "date"}:
        dated = (each for each in candidates.free() if candidates.kinds[each] == "date")
        candidates.give("date", next((each for each in dated if starts_week(each.heading)), None))
    _refuse_log(candidates)


def _give_period(candidates: Candidates) -> None:
    """With no dates, the shortest period that a column names or numbers. Times of day can only be within days."""
    periods = {period_in(column): column for column in reversed(candidates.free())}
    if not candidates.roles.keys() & {"time", "end"}:
        if "day" not in periods or len(periods.keys() - {None}) == 1:
            candidates.give("date", periods.get("day") or periods.get("week") or periods.get("month"))
    elif "day" in periods and len(periods["day"].sample()) > 1:
        candidates.give("date", periods["day"])


def _unreadable_times(candidates: Candidates) -> Column | None:
    """Times in an unknown spelling get their role all the same, so that the error names a cell."""
    headed = (column for role in ("start", "time", "date") for column in candidates.named(role))
    return next(
        (each for each in headed if candidates.kinds[each] == "text" and each.cells.holding(r"\d:\d\d").any()), None
    )


def _minutes_after_hours(candidates: Candidates) -> Column | None:
    """`Min` is a minimum, unless it follows the hour and holds round minutes."""
    for hours, column in pairwise(candidates.table.columns):
        if hours is candidates.roles["time"] and key(column.heading) in ("min", "mm", "mins", "minutes"):
            return column if column.cells.holding(r"^[0-5]?[05]$").all() and column in candidates.free() else None
    return None


def _unheaded_end(candidates: Candidates) -> Column | None:
    """Some exports spread `8:00 - 8:30AM` over two or three columns, and head only the first."""
    if "time" not in candidates.roles:
        return None
    after = candidates.table.columns[candidates.table.columns.index(candidates.roles["time"]) + 1 :]
    column = next((each for each in after if candidates.kinds[each] != "blank"), None)
    unheaded = column is not None and candidates.table.headed and column.heading == f"column {column.places}"
    return column if unheaded and column and re.fullmatch(r"(?i)[- ]*\d\d?:\d\d ?([ap]m)?", column.text(0)) else None


def _is_length(column: Column, samples: list[str]) -> bool:
    wording = meaning(column.heading)
    vague = wording.role in ("time", "talk", None) and (
        "interval" in wording.terms or wording.terms <= {"duration", "unit"}
    )
    constant = len(samples) == 1 < len(column) and re.fullmatch(_USUAL_LENGTHS, samples[0])
    return wording.role == "length" or bool(vague and wording.terms and not wording.unknown and constant)


def _as_they_hold(candidates: Candidates) -> None:
    """A user who names one column as start, date or time is understood by what it holds."""
    if len(asked := candidates.asked & {"start", "date", "time"}) == 1:
        role = asked.pop()
        holds = {"stamp": "start", "date": "date", "clock": "time"}.get(candidates.kinds[candidates.roles[role]], role)
        candidates.roles[holds] = candidates.roles.pop(role)


def _timely(candidates: Candidates, kind: Kind) -> list[Column]:
    """The free columns of a kind that could say when an interval is: starts first, and ends last."""
    found = []
    for column in candidates.free():
        wording = meaning(column.heading)
        foreign = {"other", "people", "average", "duration", *(("abandoned", "answered") if kind == "clock" else ())}
        if candidates.kinds[column] == kind and wording.role not in HANDLE_TIMES and not wording.terms & foreign:
            utc = bool({"utc", "gmt"} & set(words(column.heading)))
            misfit = (
                wording.role == "end",
                wording.role not in WHEN,
                bool(wording.unknown),
                utc,
                -len(column.sample()),
            )
            found.append((misfit, column))
    return [column for _, column in sorted(found, key=lambda pair: pair[0])]


def _choose(candidates: Candidates, stamp: Column | None, day: Column | None, clock: Column | None) -> None:
    if day is None and candidates.named("month") and candidates.named("year"):
        day = next(iter(candidates.named("date")), None)
    day = candidates.roles.get("date", day)
    clock = candidates.roles.get("time", clock)
    if stamp is not None and "time" not in candidates.roles:
        days, times = (set(part) for part in zip(*map(split_stamp, stamp.sample()), strict=True))
        role = meaning(stamp.heading).role
        if day is not None and len(times) > 1 and ("date" in candidates.roles or len(days) == 1 < len(day.sample())):
            clock = stamp
        elif "date" not in candidates.roles and _stands_alone(role, len(times) > 1, day, clock):
            candidates.give("end" if role == "end" else "start", stamp)
            return
    candidates.give("date", day or stamp)
    if clock is not None and "time" not in candidates.roles:
        candidates.give("end" if meaning(clock.heading).role == "end" else "time", clock)


def _stands_alone(role: str | None, varies: bool, day: Column | None, clock: Column | None) -> bool:
    """Whether a column of dates with times is the one to go by. It may be all midnights, or the time of the export."""
    if clock is None:
        return varies or day is None
    return varies and (day is None or role in ("start", "date", "time"))


def _refuse_log(candidates: Candidates) -> None:
    column = candidates.roles.get("start") or candidates.roles.get("time")
    counts = [*candidates.named("volume"), *candidates.named("answered")]
    if column is None or "volume" in candidates.roles or any(_holds_counts(each, candidates) for each in counts):
        return
    seconds = {found[1] for text in column.sample() if (found := re.search(r"\d:\d\d:(\d\d)", text))}
    if len(seconds) > _LOG_ROWS:
        raise InvalidError(
            f"{candidates.table.name} seems to have a row for each call, not for each interval. "
            "Use kind fit to count them.",
            field="kind",
        )


def _holds_counts(column: Column, candidates: Candidates) -> bool:
    """In a log, `Answered` holds times or yes and no, `Handle` is a length, and `Call` numbers the rows."""
    if candidates.kinds[column] not in ("number", "blank") or key(column.heading) == "handle":
        return False
    return key(column.heading) != "call" or len(column.cells.coded[0]) < len(column)
