"""Finding a log's columns, and the meaning of the words in them."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files

import numpy as np

from planner.arrays import Bools, Ints
from planner.demand.logs.options import OUTCOMES, ROLES
from planner.errors import InvalidError, did_you_mean, listed, quoted, shown
from planner.tables.cells import Column, distinct
from planner.tables.names import NO_COLUMN, key
from planner.tables.table import Table

_WORDS = tomllib.loads(files(__package__).joinpath("words.toml").read_text(encoding="utf-8"))
_HEADINGS: dict[str, list[str]] = _WORDS["headings"]
_OUTCOME_OF = {key(word): OUTCOMES.index(name) for name, words in _WORDS["outcomes"].items() for word in words}
_YES, _NO, _OUTBOUND = ({key(word) for word in _WORDS["flags"][name]} for name in ("yes", "no", "outbound"))
_UNITS = ("", " s", " sec", " secs", " seconds", " in seconds", " min", " minutes", " ms")
_DURATIONS = ("wait", "handle", "talk", "hold", "wrap", "duration")

USUAL_HEADINGS = [heading for headings in _HEADINGS.values() for heading in headings]


def find_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, Column]:
    """The column for each role that has one: the user's choice, or else the one with a usual heading."""
    columns = {role: table.column(name, f"columns.{role}") for role, name in chosen.items() if name != NO_COLUMN}
    taken = {column.heading for column in columns.values()}
    for role in (role for role in ROLES if role not in chosen):
        names = (name + unit for name in _HEADINGS[role] for unit in (_UNITS if role in _DURATIONS else ("",)))
        for column in filter(None, map(table.find, names)):
            if column.heading not in taken and _suits(role, column):
                columns[role] = column
                taken.add(column.heading)
                break
    if "duration" not in chosen and _has_lengths(columns):
        columns.pop("duration", None)
    if "start" not in columns and "date" in columns:
        columns["start"] = columns.pop("date")
    if "start" not in columns:
        raise InvalidError(
            f"log: {table.name} has no column for {ROLES['start']}. Name it as columns.start; "
            f"the headings are {quoted(table.headings, 20)}.",
            field="columns.start",
            headings=table.first_headings,
        )
    return columns


def _has_lengths(columns: Mapping[str, Column]) -> bool:
    """Whether other columns already give the wait and the handle time."""
    return any(
        pair <= columns.keys() for pair in ({"wait", "handle"}, {"wait", "talk"}, {"wait", "end"}, {"answer", "end"})
    )


def _suits(role: str, column: Column) -> bool:
    """Some headings serve two roles: `Answered` may hold times or yes and no, and `Service` a length or a name."""
    sample = column.sample()
    is_flag = {key(text) for text in sample} <= _YES | _NO
    if role in ("answered", "abandoned"):
        return is_flag
    if role in (*_DURATIONS, "answer", "end", "date"):
        has_digits = any(letter.isdigit() for text in sample for letter in text)
        return has_digits and (role in _DURATIONS or not is_flag)
    return True


def describe_columns(table: Table, columns: Mapping[str, Column]) -> str:
    """A note on which column played which role, and which played none."""
    used = listed((f"{shown(columns[role].heading, 40)} as {role}" for role in ROLES if role in columns), 20)
    unused = [column.heading for column in table.columns if column not in columns.values()]
    return f"Read {used}." + (f" Did not use {quoted(unused, 12)}." if unused else "")


def _coded(column: Column, code: Callable[[str], int]) -> Ints:
    texts, places = distinct(column.cells.text)
    return np.array([code(text) for text in texts.to_pylist()], np.int64)[places]


def outcomes(column: Column, chosen: Mapping[str, Sequence[str]]) -> Ints:
    """Each row's place in `OUTCOMES`. A word that is neither the user's nor a usual one is refused."""
    meanings = _OUTCOME_OF | {key(word): OUTCOMES.index(name) for name, words in chosen.items() for word in words}
    codes = _coded(column, lambda text: meanings.get(key(text), -1))
    if (unknown := codes < 0).any():
        words = list(dict.fromkeys(column.texts()[unknown]))
        others = f" The same goes for {quoted(words[1:])}." if words[1:] else ""
        raise column.fault(
            unknown.argmax(),
            f"is not a known outcome. List it in outcomes, under answered, abandoned, diverted or ignored, "
            f"like outcomes = {{ ignored = [{shown(words[0], 40)}] }}.{others}",
            field="outcomes",
            values=words[:50],
        )
    return codes


def flags(column: Column) -> Bools:
    """A column of yes and no."""
    codes = _coded(column, lambda text: 1 if key(text) in _YES else 0 if key(text) in _NO else -1)
    column.refuse(codes < 0, "is neither yes nor no.")
    return codes > 0


def outbound(column: Column) -> Bools:
    """The calls that nobody waited for."""
    return _coded(column, lambda text: key(text) in _OUTBOUND) > 0


def in_queue(column: Column | None, wanted: str, table: Table) -> Bools:
    """The rows of one queue, of several joined by `+`, or of `all`."""
    names = [] if column is None else sorted(set(column.texts()) - {""})
    keys = {key(name) for name in names}
    if key(wanted) == "all" and "all" not in keys:
        return np.ones(len(table), bool)
    if column is None:
        raise InvalidError(
            f"queue: {table.name} has no column of queues to find {shown(wanted)} in. Name it as columns.queue.",
            field="columns.queue",
            headings=table.first_headings,
        )
    parts = [wanted] if key(wanted) in keys else [part.strip() for part in wanted.split("+")]
    if absent := [part for part in parts if key(part) not in keys]:
        raise InvalidError(
            f"queue: {table.name} has no queue {shown(absent[0])}. {did_you_mean(absent[0], names[:50])}",
            field="queue",
            choices=names[:50],
        )
    return _coded(column, lambda text: key(text) in map(key, parts)) > 0
