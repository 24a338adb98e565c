"""Offered volume and mean handle time, from whichever columns a table has for them."""

import re

import numpy as np

from planner.arrays import Bools, Floats
from planner.demand.candidates import Roles
from planner.demand.headings import HANDLE_TIMES, meaning
from planner.demand.options import ReadOptions
from planner.errors import shown
from planner.tables.cells import Column, matches
from planner.tables.durations import SECONDS_IN, WRITTEN, durations, unit_in
from planner.tables.names import counted, plain
from planner.tables.numbers import DASH, numbers
from planner.tables.words import CLOSED
from planner.units import DAY, HOUR, MINUTE, format_duration

_UNIT_WORDS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "day": "fractions of a day"}
_COUNT_WORDS = "calls?|contacts?|llamadas|chamadas|anrufe|appels"


def closed_rows(roles: Roles) -> Bools:
    """The rows that say, in place of a volume, that the queue is closed."""
    return matches((roles.get("volume") or roles["answered"]).cells.text, f"^(?:{'|'.join(CLOSED)})$")


def per_hour(roles: Roles) -> bool:
    """Whether the volume is headed as an hourly rate."""
    return "volume" in roles and bool(
        re.search(r"(/|per|por|pro|par)[ _]?(h|hr|hour|hora|stunde|heure)\b", plain(roles["volume"].heading))
    )


def read_volume(roles: Roles, options: ReadOptions) -> Floats:
    """Offered calls, with NaN where missing."""
    closed = closed_rows(roles)
    if column := roles.get("volume"):
        column.origin.note(f"Volume comes from {_name(column)}.")
        return _counts(column, options, closed)
    answered = roles["answered"]
    volume = _counts(answered, options, closed)
    if abandoned := roles.get("abandoned"):
        answered.origin.note(f"No column gives calls offered, so volume is {_name(answered)} plus {_name(abandoned)}.")
        lost = _counts(abandoned, options, closed)
        return np.where(np.isnan(volume) & np.isnan(lost), np.nan, np.nan_to_num(volume) + np.nan_to_num(lost))
    answered.origin.note(
        f"Warning: volume comes from {_name(answered)}, as no column gives calls offered or abandoned. "
        "Callers who gave up are not counted, so the true demand is higher."
    )
    return volume


def _name(column: Column) -> str:
    return shown(column.heading) if isinstance(column.places, int) else "the cells of the table"


def _counts(column: Column, options: ReadOptions, closed: Bools) -> Floats:
    values = numbers(column, options.decimal, skip=closed, suffix="%" if options.shares else _COUNT_WORDS)
    column.refuse(values < 0, "is negative. A volume must be zero or more.")
    if np.isnan(values).any() and (dashes := matches(column.cells.text, DASH)).any():
        column.origin.note(f"Read a dash as no calls, in {counted(int(dashes.sum()), 'cell')}.")
        values[dashes] = 0
    return values


def read_aht(roles: Roles, volume: Floats, options: ReadOptions, exact: bool) -> Floats | None:
    """Mean handle time in seconds, with NaN where missing. `exact` is for data that is in seconds by contract."""
    parts = {role: roles[role] for role in HANDLE_TIMES if role in roles}
    if not parts:
        return None
    closed = closed_rows(roles)
    handled = _counts(roles["answered"], options, closed) if "answered" in roles else volume
    handled = np.where(handled > 0, handled, np.nan)
    unit, said = options.aht_unit, []
    seconds: list[Floats] = []
    for role, column in parts.items():
        values = durations(column, options.aht_unit or unit_in(column.heading) or unit, options.decimal, skip=closed)
        total = role.startswith("total") or (role not in options.columns and _is_total(column, values, handled))
        values = values / handled if total else values
        if not seconds:
            unit, values = _checked(column, values, options.aht_unit, exact, total)
        seconds.append(values)
        over = f" divided by {_name(roles.get('answered') or roles['volume'])}" if total else ""
        plain_unit = unit_in(column.heading) or unit or "s"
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


def _is_total(column: Column, values: Floats, handled: Floats) -> bool:
    """A heading such as `Talk Time` does not say. A total rises and falls with the calls, and a mean does not."""
    both = (values > 0) & (handled > 0)
    if "average" in meaning(column.heading).ideas or not both.any():
        return False
    each = values[both] / handled[both]
    if both.sum() >= 3 and np.log(handled[both]).std() > 0.2:
        return bool(np.log(each).std() < np.log(values[both]).std() * 0.7 and np.median(values[both]) > 10 * MINUTE)
    return bool(np.median(values[both]) > HOUR and 20 < np.median(each) < HOUR and unit_in(column.heading) != "ms")


def _checked(column: Column, seconds: Floats, given: str | None, exact: bool, total: bool) -> tuple[str | None, Floats]:
    """The unit of a column that names none, and its values in seconds. A unit that is in doubt is never guessed."""
    if not (seconds > 0).any():
        return given, seconds
    typical, row = float(np.median(seconds[seconds > 0])), int((seconds > 0).argmax())
    unit = given or unit_in(column.heading)
    if matches(column.cells.text[row : row + 1], WRITTEN)[0]:
        # A spreadsheet takes a typed 4:05 for four hours and five minutes.
        slipped = typical >= HOUR / 2 and not total and ":" in column.text(row) and not np.nansum(seconds % MINUTE)
        if slipped and unit == "min":
            column.origin.note(
                f"Read {column.text(row)} as {format_duration(seconds[row] / 60)}, since the unit is minutes."
            )
            return None, seconds / 60
        if slipped and unit != "h" and typical >= HOUR:
            readings = f"{format_duration(seconds[row] / 60)} or {format_duration(seconds[row])}"
            raise column.fault(
                row, f"could be {readings}. Set aht_unit to min or h.", field="aht_unit", choices=["min", "h"]
            )
        return given, seconds
    if unit == "h" and not given and typical < MINUTE and "mm" in column.heading.lower():
        unit = None
        seconds, typical = seconds / HOUR, typical / HOUR
    if unit == "min" and not given and "ss" in column.heading.lower() and typical < 3:
        unit, seconds, typical = None, seconds / MINUTE, typical / MINUTE
    if unit or exact or 20 <= typical <= 3 * HOUR:
        return unit, seconds
    if 20 <= typical * DAY <= HOUR:
        return "day", np.round(seconds * DAY, 3)
    choices = ["min", "s", "h"] if typical < 20 else ["ms", "s"]
    readings = " or ".join(format_duration(seconds[row] * SECONDS_IN[choice]) for choice in choices[:2])
    hint = "" if typical < 20 or total else " If it is the total for the interval, name it as total_handle in columns."
    raise column.fault(
        row,
        f"has no unit, and could make a handle time of {readings}. Set aht_unit to {' or '.join(choices)}.{hint}",
        field="aht_unit",
        choices=choices,
    )
