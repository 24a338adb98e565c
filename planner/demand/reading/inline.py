"""A forecast given as a start, an interval and a list of volumes. It is taken exactly as it stands."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from planner.arrays import Floats
from planner.demand.reading.options import MAX_INTERVALS, ReadOptions
from planner.demand.series import Demand, instants, times_at
from planner.errors import InvalidError, TooLargeError, did_you_mean, shown
from planner.tables.cells import Column, Origin, cells_of
from planner.tables.durations import durations
from planner.tables.moments import moments
from planner.tables.numbers import numbers
from planner.tables.outliers import question_outlier
from planner.tables.records import is_list
from planner.tables.zones import localize
from planner.units import DAY, parse_duration, parse_number

_FIELDS = ("start", "interval", "volume", "aht", "queue", "timezone", "volume_cv", "errors")


def is_series(data: object) -> bool:
    """Whether data has this form, or is a slip away from it."""
    if not isinstance(data, Mapping) or "intervals" in data or is_list(data.get("start")):
        return False
    values = [value for name, value in data.items() if name != "errors"]
    columns = [value for value in values if is_list(value) and len(value)]
    rows = any(isinstance(column[0], Mapping) for column in columns if isinstance(column, list))
    rows |= any(isinstance(value, Mapping) for value in values)
    named = not is_list(data.get("interval")) and bool({"start", "interval"} & data.keys())
    return not rows and (named or ("volume" in data and set(data) <= set(_FIELDS) - {"interval"}))


def read_series(data: Mapping[str, Any], name: str, options: ReadOptions) -> Demand:
    """The demand in such a mapping."""
    for field in data:
        if field not in _FIELDS:
            raise _wrong(name, str(field)[:60], f"there is no such field. {did_you_mean(str(field), _FIELDS)}")
    step = parsed(name, "interval", data.get("interval", options.interval and f"{options.interval}s"), seconds_in)
    if step < 1 or step % 1 or DAY % step:
        raise _wrong(name, "interval", f"{shown(data['interval'])} does not divide a day. Try 15min, 30min or 1h.")
    if not is_list(volumes := data.get("volume")) or not len(data["volume"]):
        raise _wrong(name, "volume", f"found {shown(volumes)}. Give a list with a number for each interval.")
    if len(data["volume"]) > MAX_INTERVALS:
        raise TooLargeError(f"{name}.volume: the limit is {MAX_INTERVALS:,} intervals.", field=f"{name}.volume")
    column = _column(name, "volume", data["volume"])
    volume = numbers(column, options.decimal)
    column.refuse(~(volume >= 0), "is not a volume. Give a number of zero or more.", field=f"{name}.volume")
    begins = _column(name, "start", [parsed(name, "start", data.get("start", options.first), lambda value: value)])
    found = moments(begins, order=options.date_order)
    begins.refuse(np.isnat(found.wall), "is not a date and time. Write it like 2027-01-04T07:00.")
    zone = options.timezone or data.get("timezone") or getattr(getattr(data.get("start"), "tzinfo", None), "key", None)
    first, notes = localize(found, zone, begins)
    begins.refuse(np.array([len(volume) * step > 100 * 366 * DAY]), "begins a forecast of more than 100 years.")
    start = times_at(instants(first)[0] + np.arange(len(volume)) * int(step), first)
    if step == DAY:
        start = (start + np.timedelta64(2, "h")).normalize()
    if warning := question_outlier(column, volume, "the volume of its interval"):
        notes.append(warning)
    return Demand(start, step, volume, _handle_times(data.get("aht"), name, volume, options), notes=tuple(notes))


def _wrong(name: str, field: str, problem: str) -> InvalidError:
    return InvalidError(f"{name}.{field}: {problem}", field=f"{name}.{field}")


def parsed(name: str, field: str, value: Any, parse: Callable[[Any], Any]) -> Any:
    """One value that comes with a table, or an error that names it."""
    if value is None:
        example = '{ start = "2027-01-04T07:00", interval = "15min", volume = [...] }'
        raise _wrong(name, field, f"this is required, as in {example}.")
    try:
        return parse(value)
    except InvalidError as error:
        raise _wrong(name, field, error.message) from None


def seconds_in(value: Any) -> float:
    """An interval with its unit, or in plain seconds as results give it. A plain 15 or 60 may mean minutes."""
    plain = isinstance(value, int | float) and value > 120
    return parse_number(value) if plain else parse_duration(value)


def _column(name: str, field: str, values: Any) -> Column:
    return Column(field, cells_of(values), np.arange(len(values)) + 1, 1, Origin(name, "."))


def _handle_times(given: Any, name: str, volume: Floats, options: ReadOptions) -> Floats | None:
    if given is None:
        return None
    if is_list(given) and len(given) != len(volume):
        raise _wrong(name, "aht", f"it has {len(given):,} values, and volume has {len(volume):,}. Give one for each.")
    column = _column(name, "aht", given if is_list(given) else [given] * len(volume))
    aht = durations(column, options.aht_unit, options.decimal)
    column.refuse(~(aht > 0) & (volume > 0), "is not a handle time. Give seconds, more than zero.", field=f"{name}.aht")
    # An interval with no calls may have no handle time, but calls that wait on into it need one.
    return np.where(aht > 0, aht, aht[aht > 0].mean()) if (aht > 0).any() else None
