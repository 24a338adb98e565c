"""Giving each column its role: as the user says, or else by its heading and what it holds."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.demand.reading.candidates import Candidates, Roles
from planner.demand.reading.headings import HANDLE_TIMES, MEASURES, meaning
from planner.demand.reading.matrix import stack
from planner.demand.reading.options import ROLES, ReadOptions
from planner.demand.reading.time_roles import give_time_roles
from planner.demand.reading.unused import note_unused
from planner.errors import InvalidError, quoted, shown
from planner.tables.cells import Column, cells_of, check_size, distinct
from planner.tables.columns import how_to_name
from planner.tables.names import key, split_unit
from planner.tables.numbers import numbers
from planner.tables.table import Table

# The words that tell the people needed from those scheduled.
_NEEDED = re.compile(r"required|requirements?|reqd|needed|needs?|necess?arios|requeridos|benotigt|bedarf|requis|besoin")


@dataclass(frozen=True, eq=False)
class Layout:
    """The column for each role, those with none, and every column's role as it lay in the table."""

    table: Table
    roles: Roles
    spare: list[Column]
    uses: list[tuple[Column, str | None]]


def assign(table: Table, options: ReadOptions) -> Layout:
    """The roles of a table's columns. Queues that lie side by side are stacked, under a column that names them."""
    candidates = Candidates(table, options)
    give_time_roles(candidates)
    candidates.give("queue", _queue(candidates))
    candidates.give("channel", next(iter(candidates.named("channel")), None))
    volumes = _head_counts(candidates) if options.head_counts else _volumes(candidates)
    queues = _side_by_side(candidates, volumes) if len(volumes) > 1 else {}
    if not queues:
        candidates.give("volume", next(iter(volumes), None))
        _give_measures(candidates)
    role_of = {column: role for roles in (candidates.roles, *queues.values()) for role, column in roles.items()}
    uses = [(column, role_of.get(column)) for column in table.columns]
    layout = Layout(table, candidates.roles, [column for column, role in uses if role is None], uses)
    roles = {role: column for column, role in role_of.items()}
    _refuse_head_counts(candidates)
    note_unused(candidates, roles, layout.spare)
    return _stacked(layout, queues) if queues else layout


def _refuse_head_counts(candidates: Candidates) -> None:
    """A grid has no heading over its figures, so its title or corner has to say that they are people."""
    volume = candidates.roles.get("volume")
    if candidates.options.head_counts:
        return
    if volume is None or "volume" in candidates.asked or isinstance(volume.places, int):
        return
    for label in candidates.table.labels:
        title = meaning(label.value)
        if not label.name and "people" in title.terms and not title.unknown and "calls" not in title.terms:
            raise InvalidError(
                f"{candidates.table.name} is headed {shown(label.value)}, so its figures are people, not calls. "
                "Give a table of calls offered, or give this one to a plan as required. "
                f"If it holds calls, {how_to_name('volume', volume.heading)}.",
                field="columns.volume",
            )


def _head_counts(candidates: Candidates) -> list[Column]:
    """The column of people needed. Calls will do only where nothing else can be meant, and then with a warning."""
    if "volume" in candidates.options.columns:
        return []
    figures = [column for column in candidates.free() if candidates.kinds[column] == "number"]
    people = [column for column in figures if "people" in meaning(column.heading).terms]
    needed = [column for column in people if _NEEDED.search(key(column.heading))]
    found = [column for column in needed if _NEEDED.fullmatch(key(column.heading))] or needed or people
    if len(found) > 1:
        raise InvalidError(
            f"{candidates.table.name}: {quoted(each.heading for each in found)} could each hold the people required. "
            f"To name the column, {how_to_name('volume', found[0].heading)}.",
            field="columns.volume",
        )
    if not found and (found := _volumes(candidates)) and "calls" in meaning(found[0].heading).terms:
        candidates.table.origin.note(f"Warning: the figures under {shown(found[0].heading)} were read as head counts.")
    return found


def _queue(candidates: Candidates) -> Column | None:
    """Figures under `Service` or `Line` are seldom queues. They are left spare, for use if times repeat."""
    named = candidates.named("queue")
    sure = [column for column in named if candidates.kinds[column] == "text" and not meaning(column.heading).unknown]
    if wanted := candidates.options.queue:
        parts = {key(part) for part in re.split(r"\+| / ", wanted)} | {key(wanted)}
        others = [column for column in candidates.free() if candidates.kinds[column] == "text"]
        for column in (*sure, *named, *others):
            if parts & set(map(key, distinct(column.cells.text)[0][:5000].to_pylist())):
                return column if not sure or meaning(column.heading).role == "queue" else sure[0]
    return next(iter(sure), None)


def _volumes(candidates: Candidates) -> list[Column]:
    """The volume's column, one for each queue where they lie side by side, or none if it is made of parts."""
    if "volume" in candidates.options.columns or "answered" in candidates.asked:
        return []
    found = candidates.best("volume")
    answered = candidates.named("answered")
    # Beside `Answered`, a heading such as `Repeat Calls` is some other count.
    if found and answered and not meaning(answered[0].heading).unknown:
        wording = meaning(found[0].heading)
        found = [] if wording.unknown and "offered" not in wording.terms else found
    unknown = [column for column in candidates.free() if _could_count(candidates, column)]
    if candidates.options.queue and "queue" not in candidates.roles:
        sides = [
            column for column in candidates.named("volume") if meaning(column.heading).unknown or column in found
        ] + unknown
        sides += [
            each
            for each in candidates.free()
            if key(each.heading) == key(candidates.options.queue) and each not in sides
        ]
        if len(sides) > 1 and any(key(candidates.options.queue) in key(column.heading) for column in sides):
            found = sides
    if not found and answered and not candidates.named("abandoned"):
        least = numbers(answered[0], candidates.options.decimal)
        if rivals := [each for each in unknown if not (numbers(each, candidates.options.decimal) < least).any()]:
            raise candidates.undecided("volume", [answered[0], *rivals])
    if not found and not answered:
        found = unknown
        if len(found) == 1:
            candidates.table.origin.note(
                f"Warning: no heading names the volume, and only {shown(found[0].heading)} could hold it."
            )
    alike = len({key(column.heading) for column in found}) < len(found)
    if len(found) > 1 and ("queue" in candidates.roles or alike or not candidates.table.headed):
        raise candidates.undecided("volume", found)
    return found


def _could_count(candidates: Candidates, column: Column) -> bool:
    wording = meaning(column.heading)
    if candidates.kinds[column] != "number" or wording.role not in (None, "queue", "channel"):
        return False
    if "people" in wording.terms:
        return False
    if candidates.options.shares:
        return True
    alone = list(candidates.kinds.values()).count("number") == 1
    ends = (column.text(0), column.text(len(column) - 1))
    numbering = ends in (("0", str(len(column) - 1)), ("1", str(len(column))))
    foreign = wording.terms & {"other", "id", "time", "average", "handle", "abandoned"} or "%" in ends[0]
    return not foreign and (alone or not (numbering or wording.terms == {"total"}))


def _give_measures(candidates: Candidates) -> None:
    """Parts of a figure get a role only when the whole is not there, or when the user names them."""
    roles = candidates.roles
    if not candidates.asked & set(HANDLE_TIMES) and "aht" not in candidates.options.columns:
        for role in ("aht", "total_handle", "talk", "total_talk"):
            if not roles.keys() & set(HANDLE_TIMES):
                _give_best(candidates, role)
    if roles.keys() & {"aht", "total_handle"}:
        candidates.drop(set(HANDLE_TIMES) - {"aht" if "aht" in roles else "total_handle"})
    elif roles.keys() & set(HANDLE_TIMES):
        for part in ("talk", "hold", "wrap"):
            for role in (part, f"total_{part}"):
                if not {part, f"total_{part}"} & (roles.keys() | candidates.options.columns.keys()):
                    _give_best(candidates, role)
    if "hold" in roles.keys() - candidates.asked and meaning(roles["hold"].heading).terms == {"hold"}:
        # Beside `Avg Talk`, a bare `Hold` counts the calls that were held.
        beside_a_mean = "talk" in roles and "average" in meaning(roles["talk"].heading).terms
        if beside_a_mean:
            candidates.drop(["hold"])
    totals = any("average" not in meaning(roles[role].heading).terms for role in HANDLE_TIMES if role in roles)
    if "volume" not in roles or totals:
        _give_best(candidates, "answered")
    if "volume" not in roles:
        _give_best(candidates, "abandoned")
        if "answered" not in roles:
            _refuse_people_as_calls(candidates)
            raise candidates.undecided("volume", [])


def _refuse_people_as_calls(candidates: Candidates) -> None:
    figures = [column for column in candidates.free() if candidates.kinds[column] == "number"]
    if len(figures) == 1 and "people" in meaning(figures[0].heading).terms:
        raise InvalidError(
            f"{candidates.table.name}: no column holds offered volume, and the figures under "
            f"{shown(figures[0].heading)} are people, not calls. To plan shifts for them, give the table as required. "
            f"If they are calls, {how_to_name('volume', figures[0].heading)}.",
            field="columns.volume",
            headings=candidates.table.first_headings,
        )


def _give_best(candidates: Candidates, role: str) -> None:
    found = candidates.best(role)
    if len(found) > 1:
        raise candidates.undecided(role, found)
    candidates.give(role, next(iter(found), None))


def _side_by_side(candidates: Candidates, volumes: list[Column]) -> dict[str, Roles]:
    """Each queue's columns. Its handle time has the same name in its heading, or is shared by all."""
    queues = [{"volume": volume} for volume in volumes]
    left_out = candidates.options.columns.keys() - candidates.asked
    if "aht" in left_out:
        return dict(zip(_queue_names(volumes), queues, strict=True))
    for group in (("aht",), ("total_handle",), ("talk", "hold", "wrap")):
        for role in (role for role in group if role not in left_out):
            owned = {_queue_words(column): column for column in reversed(candidates.named(role))}
            for queue in queues:
                column = (
                    candidates.roles.get(role) or owned.get(_queue_words(queue["volume"])) or owned.get(frozenset())
                )
                if column and (role == group[0] or group[0] in queue):
                    queue[role] = column
        if any(group[0] in queue for queue in queues):
            break
    return dict(zip(_queue_names(volumes), queues, strict=True))


def _queue_words(column: Column) -> frozenset[str]:
    """The words of a heading that may name a queue."""
    parts = re.split(r"[\s_:/-]+", split_unit(column.heading)[0])
    return frozenset(key(part) for part in parts if meaning(part).unknown or part.isdecimal() or len(part) == 1) - {""}


def _queue_names(queues: list[Column]) -> list[str]:
    """The headings, without a word such as `calls` that all of them share."""
    parts = [re.split(r"[\s_:/-]+", split_unit(queue.heading)[0]) for queue in queues]
    shared = {word for word in set.intersection(*map(set, parts)) if meaning(word).role == "volume"}
    names = [" ".join(word for word in each if word not in shared) for each in parts]
    return names if shared and all(names) and len(set(names)) == len(names) else [queue.heading for queue in queues]


def _stacked(layout: Layout, queues: dict[str, Roles]) -> Layout:
    table = layout.table
    check_size(table.name, len(table) * len(queues), len(layout.roles) + 2)
    again = np.tile(np.arange(len(table)), len(queues))
    roles = {role: column.take(again) for role, column in layout.roles.items() if role not in MEASURES}
    for role in MEASURES:
        if any(role in queue for queue in queues.values()) and not all(role in queue for queue in queues.values()):
            table.origin.note(f"Only some queues have a column for {ROLES[role]}. To use one, name it in columns.")
        elif all(role in queue for queue in queues.values()):
            columns = [queue[role] for queue in queues.values()]
            roles[role] = stack(columns, _shared_heading(columns))
    names = cells_of(queues).take(np.repeat(np.arange(len(queues)), len(table)))
    roles["queue"] = replace(roles["volume"], heading="queue", cells=names)
    table.origin.note(f"Each queue has a column of its own: {quoted(queues)}.")
    return replace(layout, roles=roles, spare=[])


def _shared_heading(columns: list[Column]) -> str:
    """What the headings share, which keeps their unit."""
    parts = [column.heading.replace("_", " ").split() for column in columns]
    return " ".join(word for word in parts[0] if all(word in each for each in parts)) or "value"
