"""Mean handle time, from whichever columns a table has for it and in whichever unit."""

import re

import numpy as np

from planner.arrays import Floats
from planner.demand.reading.candidates import Roles
from planner.demand.reading.headings import HANDLE_TIMES, meaning
from planner.demand.reading.options import ReadOptions
from planner.demand.reading.volumes import closed_rows, counts, name_of
from planner.errors import shown
from planner.tables.cells import Column, matches
from planner.tables.columns import how_to_name
from planner.tables.durations import SECONDS_IN, WRITTEN, durations, unit_in
from planner.units import DAY, HOUR, MINUTE, format_duration

_UNIT_WORDS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "day": "fractions of a day"}
# 4.05 or 4,05, with no more than 59 after the mark.
_DOTTED = r"^(\d+([.,][0-5]\d?)?)?$"
# A heading with mm:ss, min.sec or the like.
_CLOCK_FORM = re.compile(r"(?i)\b(mm?|min\w*)[:.,](ss|se[ck])")


def read_aht(roles: Roles, volume: Floats, options: ReadOptions, exact: bool) -> Floats | None:
    """Mean handle time in seconds, with NaN where missing. `exact` is for data that is in seconds by contract."""
    parts = {role: roles[role] for role in HANDLE_TIMES if role in roles}
    if not parts:
        return None
    closed = closed_rows(roles)
    handled = counts(roles["answered"], options, closed) if "answered" in roles else volume
    handled = np.where(handled > 0, handled, np.nan)
    unit = options.aht_unit
    said = []
    seconds: list[Floats] = []
    total = False
    for role, column in parts.items():
        values = durations(column, options.aht_unit or unit_in(column.heading) or unit, options.decimal, skip=closed)
        if role.startswith("total") or role in options.columns or "average" in meaning(column.heading).terms:
            total = role.startswith("total")
        elif not seconds or "average" in meaning(next(iter(parts.values())).heading).terms:
            total = _is_total(role, column, values, handled)
        values = values / handled if total else values
        if not seconds:
            unit, values = _with_unit(column, values, options.aht_unit, exact, total)
        seconds.append(values)
        over = f" divided by {name_of(roles.get('answered') or roles['volume'])}" if total else ""
        plain_unit = (unit if len(seconds) == 1 else None) or unit_in(column.heading) or unit or "s"
        how = (
            ""
            if matches(column.cells.text[:200], WRITTEN).any()
            else f" in {_UNIT_WORDS[options.aht_unit or plain_unit]}"
        )
        said.append(f"{shown(column.heading)}{how}{over}")
    alone = (
        " There is no column for wrap-up time, so none is included." if parts.keys() <= {"talk", "total_talk"} else ""
    )
    column.origin.note(f"Handle time is {' plus '.join(said)}.{alone}")
    aht: Floats = seconds[0] + np.nansum(seconds[1:], axis=0)
    return aht if (aht > 0).any() else None


def _is_total(role: str, column: Column, values: Floats, handled: Floats) -> bool:
    """A heading such as `Talk Time` does not say. A total rises and falls with the calls, and a mean does not."""
    both = (values > 0) & (handled > 0)
    if not both.any():
        return False
    each = values[both] / handled[both]
    typical = np.median(values[both])
    if both.sum() >= 3 and np.log(handled[both]).std() > 0.2:
        follows = np.log(each).std() < np.log(values[both]).std() * 0.7
        return bool(follows and (typical > 10 * MINUTE or both.sum() >= 12))
    if typical < 20 * MINUTE or not 20 < np.median(each) < HOUR or np.median(handled[both]) < 2:
        return False
    if typical > 2 * HOUR:
        return True
    whole = "total_handle" if role == "aht" else f"total_{role}"
    raise column.fault(
        both.argmax(),
        f"could be the mean for a call or the total for the interval. For a mean, {how_to_name(role, column.heading)}. "
        f"For a total, {how_to_name(whole, column.heading)}.",
        field=f"columns.{role}",
    )


def _with_unit(
    column: Column, seconds: Floats, given: str | None, exact: bool, total: bool
) -> tuple[str | None, Floats]:
    """The unit of a column's plain numbers, and its values in seconds. A unit that is in doubt is never guessed."""
    if not (seconds > 0).any():
        return given, seconds
    row = int((seconds > 0).argmax())
    unit = given or unit_in(column.heading)
    if matches(column.cells.text[row : row + 1], WRITTEN)[0]:
        return None, seconds if total else _minutes_typed_as_hours(column, seconds, row, unit)
    if not given and _CLOCK_FORM.search(column.heading):
        # Such a heading tells how the cells once looked, and not the unit of the numbers behind them.
        seconds = seconds / SECONDS_IN[unit or "s"]
        unit = None
        if seconds[row] < 60 and column.cells.holding(_DOTTED).all():
            column.origin.note(f"Read {column.text(row)} as minutes, then seconds.")
            return "min", seconds // 1 * MINUTE + np.round(seconds % 1 * 100)
    typical = float(np.median(seconds[seconds > 0]))
    if unit or exact or 20 <= typical <= 3 * HOUR:
        return unit, seconds
    if 20 <= typical * DAY <= HOUR:
        return "day", np.round(seconds * DAY, 3)
    if MINUTE <= typical / 1000 <= HOUR and (total or "average" in meaning(column.heading).terms):
        return "ms", seconds / 1000
    choices = ["min", "s", "h"] if typical < 20 else ["ms", "s"]
    readings = " or ".join(format_duration(seconds[row] * SECONDS_IN[choice]) for choice in choices[:2])
    hint = ""
    if typical >= 20 and not total:
        hint = f" If it is the total for the interval, {how_to_name('total_handle', column.heading)}."
    raise column.fault(
        row,
        f"has no unit, and could make a handle time of {readings}. Set aht_unit to {' or '.join(choices[:2])}.{hint}",
        field="aht_unit",
        choices=choices,
    )


def _minutes_typed_as_hours(column: Column, seconds: Floats, row: int, unit: str | None) -> Floats:
    """A spreadsheet takes a typed 4:05 for four hours and five minutes."""
    typical = np.median(seconds[seconds > 0])
    if typical < HOUR / 2 or ":" not in column.text(row) or np.nansum(seconds % MINUTE):
        return seconds
    short = format_duration(seconds[row] / 60)
    long = format_duration(seconds[row])
    if unit == "min" and column.text(row).count(":") == 2:
        column.origin.note(f"Read {column.text(row)} as {short}, since the unit is minutes.")
        return seconds / 60
    if unit not in ("min", "h") and typical >= HOUR:
        problem = f"could be {short} or {long}. Set aht_unit to min or h."
        raise column.fault(row, problem, field="aht_unit", choices=["min", "h"])
    return seconds
