"""Finding a log's columns, and the meaning of the words in them."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib.resources import files

import numpy as np

from planner.arrays import Bools, Ints
from planner.demand.logs.options import ABANDONED, DIVERTED, OUTCOMES, ROLES
from planner.errors import InvalidError, did_you_mean, quoted, shown
from planner.tables.cells import Column, distinct
from planner.tables.columns import Columns, find_columns, how_to_name
from planner.tables.durations import unit_in
from planner.tables.headings import Vocabulary
from planner.tables.names import key
from planner.tables.spelling import usual_kind
from planner.tables.table import Table

_WORDS = tomllib.loads(files(__package__).joinpath("words.toml").read_text(encoding="utf-8"))
HEADINGS = Vocabulary(_WORDS["headings"], _WORDS["synonyms"])
_OUTCOME_OF = {key(word): OUTCOMES.index(name) for name, words in _WORDS["outcomes"].items() for word in words}
_YES, _NO, _OUTBOUND = ({key(word) for word in _WORDS["flags"][name]} for name in ("yes", "no", "outbound"))
_MOST_WORDS = 50
_DURATIONS = ("wait", "handle", "talk", "hold", "wrap", "duration")


def log_columns(table: Table, chosen: Mapping[str, str]) -> Columns:
    """The column for each role that has one: the user's choice, or else the one with a usual heading."""
    found = find_columns(table, HEADINGS, chosen, suits)
    columns = dict(found)
    counts = columns.pop("counts", None)
    if counts is not None and not {"outcome", "call", "answered", "abandoned"} & columns.keys():
        raise InvalidError(
            f"log: {table.name} has counts under {quoted([counts.heading])}, but a log has one row for each call. "
            "Use a table of counts as the history of a forecast, or as the forecast of a plan.",
            field="log",
        )
    if "duration" not in chosen and _has_lengths(columns):
        columns.pop("duration", None)
    if "start" not in columns and "date" in columns:
        columns["start"] = columns.pop("date")
    if "start" not in columns:
        raise InvalidError(
            f"log: {table.name} has no column for {ROLES['start']}. To name it, {how_to_name('start')}. "
            f"The headings are {quoted(table.headings, 20)}.",
            field="columns.start",
            headings=table.first_headings,
        )
    return replace(found, by_role=columns)


def _has_lengths(columns: Mapping[str, Column]) -> bool:
    """Whether other columns already give the wait and the handle time."""
    return any(
        pair <= columns.keys() for pair in ({"wait", "handle"}, {"wait", "talk"}, {"wait", "end"}, {"answer", "end"})
    )


def suits(role: str, column: Column) -> bool:
    """Some headings serve two roles: `Answered` may hold times or yes and no, and `Service` a length or a name."""
    sample = column.sample()
    is_flag = {key(text) for text in sample} <= _YES | _NO
    if role in ("answered", "abandoned"):
        return is_flag
    if role in (*_DURATIONS, "answer", "end", "date"):
        has_digits = any(letter.isdigit() for text in sample for letter in text)
        return has_digits and (role in _DURATIONS or not is_flag)
    if role in ("call", "queue"):
        return unit_in(column.heading) is None
    if role == "counts":
        # One call to a row may be marked with a 1.
        return usual_kind(sample) == "number" and sample != ["1"]
    return True


def has_words_of(role: str, column: Column) -> bool:
    """Whether a column holds words that would matter as its calls' `outcome`, or as their `direction`."""
    words = {key(text) for text in column.cells.coded[0][:_MOST_WORDS].to_pylist()}
    if role == "direction":
        return bool(words & _OUTBOUND)
    return any(_OUTCOME_OF.get(word) in (ABANDONED, DIVERTED) for word in words)


def _coded(column: Column, code: Callable[[str], int]) -> Ints:
    texts, places = distinct(column.cells.text)
    return np.array([code(text) for text in texts.to_pylist()], np.int64)[places]


def outcomes(column: Column, chosen: Mapping[str, Sequence[str]]) -> Ints:
    """Each row's place in `OUTCOMES`. A word that is neither the user's nor a usual one is refused."""
    meanings = dict(_OUTCOME_OF)
    for name, texts in chosen.items():
        # "A,B" is either one word with a comma in it, or two.
        meanings |= {key(word): OUTCOMES.index(name) for text in texts for word in (*text.split(","), text)}
    codes = _coded(column, lambda text: meanings.get(key(text), -1))
    if (unknown := codes < 0).any():
        words = list(dict.fromkeys(column.texts()[unknown]))
        others = f" The same goes for {quoted(words[1:])}." if words[1:] else ""
        given = [f"{name}={text}" for name, texts in chosen.items() for text in texts]
        advice = ",".join(
            [*given, *(f"ignored={key(word)[:300] if '=' in word else word[:300]}" for word in words[:20])]
        )
        raise column.fault(
            unknown.argmax(),
            f'is not a known outcome.{others} To leave out such rows, set outcomes to "{advice}". '
            "To count them, put answered, abandoned or diverted in place of ignored.",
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
            f"queue: {table.name} has no column of queues to find {shown(wanted)} in. "
            f"To name it, {how_to_name('queue')}.",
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
