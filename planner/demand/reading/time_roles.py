"""Finding the columns that say when each interval is."""

import re
from itertools import pairwise

from planner.demand.reading.candidates import WHEN, Candidates
from planner.demand.reading.headings import HANDLE_TIMES, meaning, starts_week
from planner.errors import InvalidError
from planner.tables.cells import Column
from planner.tables.names import key, words
from planner.tables.spelling import Kind, split_stamp, weekday_in

_USUAL_LENGTHS = r"5|10|15|30|60|300|900|1800|3600|0?0:(15|30)(:00)?|0?1:00:00|\d+ ?(m|mins?|minutes|h|hour)|PT\d+[MH]"
_LOG_ROWS = 20


def give_time_roles(cast: Candidates) -> None:
    """Either one column has date and time, or each has its own, or one of the two is left to the titles."""
    for column in cast.free():
        samples = column.sample()
        if samples and all(weekday_in(text) is not None for text in samples):
            cast.give("weekday", None if meaning(column.heading).role == "queue" else column)
        elif _is_length(column, samples):
            cast.give("length", column)
    _as_they_hold(cast)
    if "start" not in cast.roles:
        _choose(cast, *(next(iter(_timely(cast, kind)), None) for kind in ("stamp", "date", "clock")))
    ends = [each for each in (*_timely(cast, "stamp"), *_timely(cast, "clock")) if meaning(each.heading).role == "end"]
    cast.give("end", next(iter(ends), None) or _unheaded_end(cast))
    if not cast.roles.keys() & {*WHEN, "weekday"}:
        cast.give("start", next((each for each in cast.free() if cast.kinds[each] in ("stamp", "date")), None))
    if not cast.roles.keys() & {"start", "time", "end"}:
        cast.give("time" if cast.roles.keys() & {"date", "weekday"} else "start", _unreadable_times(cast))
    if not cast.roles.keys() & {*WHEN, "weekday"}:
        raise cast.undecided("start", [])
    if "time" in cast.roles:
        cast.give("minute", next(iter(cast.named("minute")), None) or _minutes_after_hours(cast))
    if "date" in cast.roles and cast.kinds[cast.roles["date"]] == "number":
        for role in ("year", "month"):
            cast.give(role, next(iter(cast.named(role)), None))
    if "weekday" in cast.roles and not cast.roles.keys() & {"start", "date"}:
        dated = (each for each in cast.free() if cast.kinds[each] == "date")
        cast.give("date", next((each for each in dated if starts_week(each.heading)), None))
    _refuse_log(cast)


def _unreadable_times(cast: Candidates) -> Column | None:
    """Times in an unknown spelling get their role all the same, so that the error names a cell."""
    headed = (column for role in ("start", "time", "date") for column in cast.named(role))
    return next((each for each in headed if cast.kinds[each] == "text" and each.cells.holding(r"\d:\d\d").any()), None)


def _minutes_after_hours(cast: Candidates) -> Column | None:
    """`Min` is a minimum, unless it follows the hour and holds round minutes."""
    for hours, column in pairwise(cast.table.columns):
        if hours is cast.roles["time"] and key(column.heading) in ("min", "mm", "mins", "minutes"):
            return column if column.cells.holding(r"^[0-5]?[05]$").all() and column in cast.free() else None
    return None


def _unheaded_end(cast: Candidates) -> Column | None:
    """Some exports spread `8:00 - 8:30AM` over two or three columns, and head only the first."""
    if "time" not in cast.roles:
        return None
    after = cast.table.columns[cast.table.columns.index(cast.roles["time"]) + 1 :]
    column = next((each for each in after if cast.kinds[each] != "blank"), None)
    unheaded = column is not None and cast.table.headed and column.heading == f"column {column.places}"
    return column if unheaded and column and re.fullmatch(r"(?i)[- ]*\d\d?:\d\d ?([ap]m)?", column.text(0)) else None


def _is_length(column: Column, samples: list[str]) -> bool:
    said = meaning(column.heading)
    vague = said.role in ("time", "talk", None) and ("interval" in said.ideas or said.ideas <= {"duration", "unit"})
    constant = len(samples) == 1 < len(column) and re.fullmatch(_USUAL_LENGTHS, samples[0])
    return said.role == "length" or bool(vague and said.ideas and not said.rest and constant)


def _as_they_hold(cast: Candidates) -> None:
    """A user who names one column as start, date or time is understood by what it holds."""
    if len(asked := cast.asked & {"start", "date", "time"}) == 1:
        role = asked.pop()
        holds = {"stamp": "start", "date": "date", "clock": "time"}.get(cast.kinds[cast.roles[role]], role)
        cast.roles[holds] = cast.roles.pop(role)


def _timely(cast: Candidates, kind: Kind) -> list[Column]:
    """The free columns of a kind that could say when an interval is: starts first, and ends last."""
    found = []
    for column in cast.free():
        said = meaning(column.heading)
        foreign = {"other", "average", "duration", *(("abandoned", "answered") if kind == "clock" else ())}
        if cast.kinds[column] == kind and said.role not in HANDLE_TIMES and not said.ideas & foreign:
            utc = bool({"utc", "gmt"} & set(words(column.heading)))
            misfit = (said.role == "end", said.role not in WHEN, bool(said.rest), utc, -len(column.sample()))
            found.append((misfit, column))
    return [column for _, column in sorted(found, key=lambda pair: pair[0])]


def _choose(cast: Candidates, stamp: Column | None, day: Column | None, clock: Column | None) -> None:
    if day is None and cast.named("month") and cast.named("year"):
        day = next(iter(cast.named("date")), None)
    day, clock = cast.roles.get("date", day), cast.roles.get("time", clock)
    if stamp is not None and "time" not in cast.roles:
        days, times = (set(part) for part in zip(*map(split_stamp, stamp.sample()), strict=True))
        role = meaning(stamp.heading).role
        if day is not None and len(times) > 1 and ("date" in cast.roles or len(days) == 1 < len(day.sample())):
            clock = stamp
        elif "date" not in cast.roles and _stands_alone(role, len(times) > 1, day, clock):
            cast.give("end" if role == "end" else "start", stamp)
            return
    cast.give("date", day or stamp)
    if clock is not None and "time" not in cast.roles:
        cast.give("end" if meaning(clock.heading).role == "end" else "time", clock)


def _stands_alone(role: str | None, varies: bool, day: Column | None, clock: Column | None) -> bool:
    """Whether a column of dates with times is the one to go by. It may be all midnights, or the time of the export."""
    if clock is None:
        return varies or day is None
    return varies and (day is None or role in ("start", "date", "time"))


def _refuse_log(cast: Candidates) -> None:
    column = cast.roles.get("start") or cast.roles.get("time")
    if column is None or cast.named("volume") or cast.named("answered") or "volume" in cast.roles:
        return
    seconds = {found[1] for text in column.sample() if (found := re.search(r"\d:\d\d:(\d\d)", text))}
    if len(seconds) > _LOG_ROWS:
        raise InvalidError(
            f"{cast.table.name} seems to have a row for each call, not for each interval. Use kind fit to count them.",
            field="kind",
        )
