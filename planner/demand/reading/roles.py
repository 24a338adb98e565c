"""Giving each column its role: as the user says, or else by its heading and what it holds."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.demand.reading.candidates import Candidates, Roles
from planner.demand.reading.headings import HANDLE_TIMES, MEASURES, meaning
from planner.demand.reading.matrix import stack
from planner.demand.reading.options import ROLES, ReadOptions
from planner.demand.reading.time_roles import give_time_roles
from planner.errors import quoted, shown
from planner.tables.cells import Column, cells_of, check_size, distinct
from planner.tables.names import key, split_unit
from planner.tables.numbers import numbers
from planner.tables.table import Table


@dataclass(frozen=True, eq=False)
class Layout:
    """The column for each role, those with none, and every column's role as it lay in the table."""

    table: Table
    roles: Roles
    spare: list[Column]
    uses: list[tuple[Column, str | None]]


def assign(table: Table, options: ReadOptions) -> Layout:
    """The roles of a table's columns. Queues that lie side by side are stacked, under a column that names them."""
    cast = Candidates(table, options)
    give_time_roles(cast)
    cast.give("queue", _queue(cast))
    cast.give("channel", next(iter(cast.named("channel")), None))
    volumes = _volumes(cast)
    lanes = _lanes(cast, volumes) if len(volumes) > 1 else {}
    if not lanes:
        cast.give("volume", next(iter(volumes), None))
        _give_measures(cast)
    role_of = {column: role for roles in (cast.roles, *lanes.values()) for role, column in roles.items()}
    uses = [(column, role_of.get(column)) for column in table.columns]
    layout = Layout(table, cast.roles, [column for column, role in uses if role is None], uses)
    if figures := [column.heading for column in layout.spare if cast.kinds[column] in ("number", "clock")]:
        table.origin.note(f"Did not use the figures under {quoted(figures)}.")
    return _stacked(layout, lanes) if lanes else layout


def _queue(cast: Candidates) -> Column | None:
    """Figures under `Service` or `Line` are seldom queues. They are left spare, for use if times repeat."""
    named = cast.named("queue")
    sure = [column for column in named if cast.kinds[column] == "text" and not meaning(column.heading).rest]
    if wanted := cast.options.queue:
        parts = {key(part) for part in re.split(r"\+| / ", wanted)} | {key(wanted)}
        others = [column for column in cast.free() if cast.kinds[column] == "text"]
        for column in (*sure, *named, *others):
            if parts & set(map(key, distinct(column.cells.text)[0][:5000].to_pylist())):
                return column if not sure or meaning(column.heading).role == "queue" else sure[0]
    return next(iter(sure), None)


def _volumes(cast: Candidates) -> list[Column]:
    """The volume's column, one for each queue where they lie side by side, or none if it is made of parts."""
    if "volume" in cast.options.columns or "answered" in cast.asked:
        return []
    found, answered = cast.best("volume"), cast.named("answered")
    # Beside `Answered`, a heading such as `Repeat Calls` is some other count.
    if found and answered and not meaning(answered[0].heading).rest:
        said = meaning(found[0].heading)
        found = [] if said.rest and "offered" not in said.ideas else found
    unknown = [column for column in cast.free() if _could_count(cast, column)]
    if cast.options.queue and "queue" not in cast.roles:
        sides = [column for column in cast.named("volume") if meaning(column.heading).rest or column in found] + unknown
        sides += [each for each in cast.free() if key(each.heading) == key(cast.options.queue) and each not in sides]
        if len(sides) > 1 and any(key(cast.options.queue) in key(column.heading) for column in sides):
            found = sides
    if not found and answered and not cast.named("abandoned"):
        least = numbers(answered[0], cast.options.decimal)
        if rivals := [each for each in unknown if not (numbers(each, cast.options.decimal) < least).any()]:
            raise cast.undecided("volume", [answered[0], *rivals])
    if not found and not answered:
        found = unknown
        if len(found) == 1:
            cast.table.origin.note(f"No heading names the volume, and only {shown(found[0].heading)} could hold it.")
    alike = len({key(column.heading) for column in found}) < len(found)
    if len(found) > 1 and ("queue" in cast.roles or alike or not cast.table.headed):
        raise cast.undecided("volume", found)
    return found


def _could_count(cast: Candidates, column: Column) -> bool:
    said = meaning(column.heading)
    if cast.kinds[column] != "number" or said.role not in (None, "queue", "channel"):
        return False
    if cast.options.shares:
        return True
    alone = list(cast.kinds.values()).count("number") == 1
    ends = (column.text(0), column.text(len(column) - 1))
    numbering = ends in (("0", str(len(column) - 1)), ("1", str(len(column))))
    foreign = said.ideas & {"other", "id", "time", "average", "handle", "abandoned"} or "%" in ends[0]
    return not foreign and (alone or not (numbering or said.ideas == {"total"}))


def _give_measures(cast: Candidates) -> None:
    """Parts of a figure get a role only when the whole is not there, or when the user names them."""
    roles = cast.roles
    if not cast.asked & set(HANDLE_TIMES) and "aht" not in cast.options.columns:
        for role in ("aht", "total_handle", "talk", "total_talk"):
            if not roles.keys() & set(HANDLE_TIMES):
                _give_best(cast, role)
    if roles.keys() & {"aht", "total_handle"}:
        cast.drop(set(HANDLE_TIMES) - {"aht" if "aht" in roles else "total_handle"})
    elif roles.keys() & set(HANDLE_TIMES):
        for part in ("talk", "hold", "wrap"):
            for role in (part, f"total_{part}"):
                if not {part, f"total_{part}"} & (roles.keys() | cast.options.columns.keys()):
                    _give_best(cast, role)
    if "hold" in roles.keys() - cast.asked and meaning(roles["hold"].heading).ideas == {"hold"}:
        # Beside `Avg Talk`, a bare `Hold` counts the calls that were held.
        cast.drop(["hold"] if "talk" in roles and "average" in meaning(roles["talk"].heading).ideas else [])
    totals = any("average" not in meaning(roles[role].heading).ideas for role in HANDLE_TIMES if role in roles)
    if "volume" not in roles or totals:
        _give_best(cast, "answered")
    if "volume" not in roles:
        _give_best(cast, "abandoned")
        if "answered" not in roles:
            raise cast.undecided("volume", [])


def _give_best(cast: Candidates, role: str) -> None:
    found = cast.best(role)
    if len(found) > 1:
        raise cast.undecided(role, found)
    cast.give(role, next(iter(found), None))


def _lanes(cast: Candidates, volumes: list[Column]) -> dict[str, Roles]:
    """Each queue's columns. Its handle time has the same name in its heading, or is shared by all."""
    lanes = [{"volume": volume} for volume in volumes]
    left_out = cast.options.columns.keys() - cast.asked
    for group in () if "aht" in left_out else (("aht",), ("total_handle",), ("talk", "hold", "wrap")):
        for role in (role for role in group if role not in left_out):
            owned = {_whose(column): column for column in reversed(cast.named(role))}
            for lane in lanes:
                column = cast.roles.get(role) or owned.get(_whose(lane["volume"])) or owned.get(frozenset())
                if column and (role == group[0] or group[0] in lane):
                    lane[role] = column
        if any(group[0] in lane for lane in lanes):
            break
    return dict(zip(_lane_names(volumes), lanes, strict=True))


def _whose(column: Column) -> frozenset[str]:
    """The words of a heading that may name a queue."""
    parts = re.split(r"[\s_:/-]+", split_unit(column.heading)[0])
    return frozenset(key(part) for part in parts if meaning(part).rest or part.isdecimal() or len(part) == 1) - {""}


def _lane_names(lanes: list[Column]) -> list[str]:
    """The headings, without a word such as `calls` that all of them share."""
    parts = [re.split(r"[\s_:/-]+", split_unit(lane.heading)[0]) for lane in lanes]
    shared = {word for word in set.intersection(*map(set, parts)) if meaning(word).role == "volume"}
    names = [" ".join(word for word in each if word not in shared) for each in parts]
    return names if shared and all(names) and len(set(names)) == len(names) else [lane.heading for lane in lanes]


def _stacked(layout: Layout, lanes: dict[str, Roles]) -> Layout:
    table = layout.table
    check_size(table.name, len(table) * len(lanes), len(layout.roles) + 2)
    again = np.tile(np.arange(len(table)), len(lanes))
    roles = {role: column.take(again) for role, column in layout.roles.items() if role not in MEASURES}
    for role in MEASURES:
        if any(role in lane for lane in lanes.values()) and not all(role in lane for lane in lanes.values()):
            table.origin.note(f"Only some queues have a column for {ROLES[role]}. To use one, name it in columns.")
        elif all(role in lane for lane in lanes.values()):
            columns = [lane[role] for lane in lanes.values()]
            roles[role] = stack(columns, _lane_heading(columns))
    names = cells_of(lanes).take(np.repeat(np.arange(len(lanes)), len(table)))
    roles["queue"] = replace(roles["volume"], heading="queue", cells=names)
    table.origin.note(f"Each queue has a column of its own: {quoted(lanes)}.")
    return replace(layout, roles=roles, spare=[])


def _lane_heading(columns: list[Column]) -> str:
    """What the headings share, which keeps their unit."""
    parts = [column.heading.replace("_", " ").split() for column in columns]
    return " ".join(word for word in parts[0] if all(word in each for each in parts)) or "value"
