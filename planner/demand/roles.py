"""Giving each column its role: as the user says, or else by its heading and what it holds."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.demand.headings import COUNTS, HANDLE_TIMES, MEASURES, meaning
from planner.demand.matrix import stack
from planner.demand.options import NO_COLUMN, ROLES, ReadOptions
from planner.errors import InvalidError, shown
from planner.tables.cells import Column, cells_of, check_size
from planner.tables.names import key, quoted, split_unit, words
from planner.tables.spelling import Kind, clock_readings, split_stamp, usual_kind, weekday_in
from planner.tables.table import Table

Roles = dict[str, Column]

_WHEN = ("start", "date", "time", "end")
_WHOLE_DATE = r"(\d{5}|\d{6}|\d{8}|\d{9,10}|\d{12,14}|\d{16}|\d{19})([.,]\d+)?|\d\.\d+e\+?\d+"
_USUAL_LENGTHS = r"(5|10|15|30|60|300|900|1800|3600)|0?0:(15|30):00|\d+ ?(m|min|mins|minutes|h|hour)|PT\d+[MH]"


@dataclass(frozen=True, eq=False)
class Layout:
    """The column for each role, those with none, and the roles as they lay in the table."""

    table: Table
    roles: Roles
    spare: list[Column]
    shown: list[tuple[Column, str | None]]


def assign(table: Table, options: ReadOptions) -> Layout:
    """The roles of a table's columns. Queues that lie side by side are stacked, under a column that names them."""
    finder = _Finder(table, options)
    finder.find_times()
    for role in ("year", "month", "minute", "queue", "channel"):
        finder.give(role, next(iter(finder.named(role)), None))
    lanes = finder.find_volume()
    if not lanes:
        for role in ("answered", "abandoned", *HANDLE_TIMES):
            finder.give(role, finder.only(role))
        finder.drop_unused()
    role_of = {id(column): role for roles in (finder.roles, *lanes.values()) for role, column in roles.items()}
    as_laid = [(column, role_of.get(id(column))) for column in table.columns]
    spare = [column for column, role in as_laid if role is None]
    return (
        _stacked(Layout(table, finder.roles, spare, as_laid), lanes)
        if lanes
        else Layout(table, finder.roles, spare, as_laid)
    )


class _Finder:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.roles: Roles = {
            role: table.column(heading, f"columns.{role}")
            for role, heading in options.columns.items()
            if heading.lower() != NO_COLUMN
        }
        self.kinds = {id(column): _kind(column) for column in table.columns}

    def free(self) -> list[Column]:
        taken = set(map(id, self.roles.values()))
        return [column for column in self.table.columns if id(column) not in taken]

    def give(self, role: str, column: Column | None) -> None:
        if column is not None and role not in self.options.columns:
            self.roles.setdefault(role, column)

    def named(self, role: str) -> list[Column]:
        """The free columns headed for a role, best first."""
        found = [column for column in self.free() if meaning(column.heading).role == role]
        if role not in MEASURES:
            found = [column for column in found if not meaning(column.heading).rest or role == "queue"]
        return sorted((column for column in found if not column.blank.all() or role == "volume"), key=self._fit)

    def _fit(self, column: Column) -> tuple[bool, bool, bool, int]:
        said = meaning(column.heading)
        unwanted = "forecast" if self.options.actual else "actual"
        vague = said.role == "volume" and not said.ideas & {"calls", "offered"}
        return (
            bool(column.blank.all()),
            bool(said.rest) and "offered" not in said.ideas,
            unwanted in said.ideas or vague and not said.ideas & {"forecast", "actual"},
            said.rank + 10 * bool(said.rest),
        )

    def best(self, role: str) -> list[Column]:
        """The columns that fit a role equally well and differ in what they hold."""
        found = [] if role in self.options.columns else self.named(role)
        tied = [column for column in found if self._fit(column) == self._fit(found[0])]
        return tied[:1] + [column for column in tied[1:] if not column.cells.text.equals(tied[0].cells.text)]

    def only(self, role: str) -> Column | None:
        found = self.best(role)
        if role in HANDLE_TIMES and self.roles.keys() & {"aht", "total_handle"}:
            return None
        if len(found) > 1 and (role in HANDLE_TIMES or "volume" not in self.roles):
            raise self.undecided(role, f"{quoted(c.heading for c in found)} could each be {ROLES[role]}")
        return found[0] if len(found) == 1 else None

    def undecided(self, role: str, problem: str) -> InvalidError:
        return InvalidError(
            f'{self.table.name}: {problem}. Name the column in columns, as in columns = {{ {role} = "HEADING" }}. '
            f"The headings are {quoted(self.table.headings, 15)}.",
            field=f"columns.{role}",
            headings=self.table.headings,
        )

    def _timely(self, kind: Kind) -> list[Column]:
        """The free columns of a kind that could say when an interval is, starts first and ends last."""
        found = []
        for column in self.free():
            said = meaning(column.heading)
            foreign = said.role in (*HANDLE_TIMES, "length") or said.ideas & {"other", "average", "duration"}
            if self.kinds[id(column)] == kind and not (
                foreign or (kind == "clock" and said.ideas & {"abandoned", "answered"})
            ):
                unnamed = said.role not in _WHEN
                local = not {"utc", "gmt"} & set(words(column.heading))
                found.append(((said.role == "end", unnamed, bool(said.rest), not local, -len(column.sample())), column))
        return [column for _, column in sorted(found, key=lambda pair: pair[0])]

    def find_times(self) -> None:
        for column in self.free():
            samples = column.sample()
            if (
                samples
                and all(weekday_in(text) is not None for text in samples)
                and meaning(column.heading).role != "queue"
            ):
                self.give("weekday", column)
            said = meaning(column.heading)
            vague = "interval" in said.ideas or said.ideas - {"unit"} == {"duration"} or said.ideas == {"unit"}
            constant = len(samples) == 1 and len(self.table) > 1 and re.fullmatch(_USUAL_LENGTHS, samples[0])
            if said.role == "length" or (vague and constant and said.role not in ("volume", "start", "end")):
                self.give("length", column)
        if "start" in self.roles and self.kinds[id(self.roles["start"])] == "clock" and "time" not in self.roles:
            self.roles["time"] = self.roles.pop("start")
        if (
            not self.roles.keys() & {"start", "date"}
            and "time" in self.roles
            and self.kinds[id(self.roles["time"])] == "stamp"
        ):
            self.roles["start"] = self.roles.pop("time")
        self._choose_times(*(next(iter(self._timely(kind)), None) for kind in ("stamp", "date", "clock")))
        ends = [c for c in (*self._timely("stamp"), *self._timely("clock")) if meaning(c.heading).role == "end"]
        self.give("end", next(iter(ends), None))
        if not self.roles.keys() & {*_WHEN, "weekday"}:
            raise self.undecided("start", "no column holds dates or times")

    def _choose_times(self, stamp: Column | None, day: Column | None, clock: Column | None) -> None:
        if "start" in self.roles:
            if self.kinds[id(self.roles["start"])] == "date":
                self.give("time", clock)
            return
        if day is None and self.named("month") and self.named("year"):
            day = next(iter(self.named("date")), None)
        day, clock = self.roles.get("date", day), self.roles.get("time", clock)
        if "date" in self.roles and self.kinds[id(day)] == "stamp" and "time" not in self.roles:
            stamp = self.roles.pop("date")
            day = None
        if stamp is not None and "time" not in self.roles:
            days, times = (set(part) for part in zip(*map(split_stamp, stamp.sample()), strict=True))
            role = meaning(stamp.heading).role
            if day is not None and len(days) == 1 < len(day.sample()) and len(times) > 1:
                clock = stamp
            elif clock is None or (len(times - {""}) > 1 and (day is None or role in ("start", "date", "time"))):
                self.roles["end" if role == "end" and "end" not in self.options.columns else "start"] = stamp
                return
        self.roles.update(
            {"date": day or stamp} if (day or stamp) and self.options.columns.get("date") != NO_COLUMN else {}
        )  # type: ignore[dict-item]
        if clock is not None and "time" not in self.roles and "end" not in self.roles:
            self.give("end" if meaning(clock.heading).role == "end" else "time", clock)
        elif clock is not None and meaning(clock.heading).role != "end":
            self.give("time", clock)

    def find_volume(self) -> dict[str, Roles]:
        """Gives the role of volume, or returns the columns of each queue where they lie side by side."""
        if "volume" in self.options.columns or self.options.columns.keys() & {"answered", "abandoned"}:
            return {}
        found = self.best("volume")
        counted = self.named("answered")
        if found and counted and meaning(found[0].heading).rest and "offered" not in meaning(found[0].heading).ideas:
            found = found if meaning(counted[0].heading).rest else []
        unknown = [column for column in self.free() if self._could_count(column)]
        if self.options.queue and "queue" not in self.roles:
            sides = [c for c in self.named("volume") if meaning(c.heading).rest or c in found] + unknown
            found = sides if len(sides) > 1 and any(key(self.options.queue) in key(c.heading) for c in sides) else found
        if not found and not counted:
            found = unknown
            if len(found) == 1:
                self.table.origin.note(f"Took {shown(found[0].heading)} as the volume: no other column could be.")
        if len(found) > 1 and (
            "queue" in self.roles or len({key(c.heading) for c in found}) < len(found) or not self.table.headed
        ):
            raise self.undecided("volume", f"{quoted(c.heading for c in found)} could each be the volume")
        if len(found) > 1:
            return {_lane_name(column, found): self._lane(column) for column in found}
        if not found and not counted:
            hint = ". If each row is one call, use kind fit" if len(self.table) > 100 else ""
            raise self.undecided("volume", f"no column holds the volume{hint}")
        self.give("volume", next(iter(found), None))
        return {}

    def _could_count(self, column: Column) -> bool:
        said = meaning(column.heading)
        if self.kinds[id(column)] != "number" or (
            said.role is not None and not (said.rest and said.role in ("queue", "channel"))
        ):
            return False
        if self.options.shares:
            return True
        first = column.cells.text[:3].to_pylist()
        numbering = first in (["0", "1", "2"], ["1", "2", "3"]) and column.text(len(column) - 1) in (
            str(len(column)),
            str(len(column) - 1),
        )
        alone = sum(kind == "number" for kind in self.kinds.values()) == 1
        vetoed = said.ideas & {"other", "id", "time", "average", "handle", "abandoned"} or (
            said.ideas == {"total"} and not alone
        )
        return not vetoed and not (numbering and not alone) and "%" not in column.text(0)

    def _lane(self, volume: Column) -> Roles:
        lane = {"volume": volume}
        for role in HANDLE_TIMES:
            own = [c for c in self.named(role) if meaning(c.heading).rest in (meaning(volume.heading).rest, ())]
            if own or role in self.roles:
                lane[role] = self.roles.get(role) or own[-1]
        return lane

    def drop_unused(self) -> None:
        """Parts of a figure have no role when the whole is there, unless the user asked for the parts."""
        roles, asked = self.roles, {role for role in self.options.columns if role in self.roles}
        if asked & {"talk", "total_talk", "total_handle"}:
            self._drop({"aht", "total_handle"} - asked)
        if "aht" in roles:
            self._drop(set(HANDLE_TIMES) - {"aht"})
        elif "total_handle" in roles or not roles.keys() & {"talk", "total_talk"} or "aht" in self.options.columns:
            self._drop(
                set(HANDLE_TIMES) - {"total_handle"} if "aht" not in self.options.columns else set(HANDLE_TIMES) - asked
            )
        for part in ("talk", "hold", "wrap"):
            if part in roles and f"total_{part}" in roles:
                self._drop({part if f"total_{part}" in asked else f"total_{part}"})
        if "volume" in roles:
            self._drop({"abandoned"})
        if "date" not in roles or self.kinds[id(roles["date"])] != "number":
            self._drop({"year", "month"} - asked)
        if "time" not in roles:
            self._drop({"minute"})
        if not roles.keys() & set(COUNTS[:2]):
            raise self.undecided("volume", "no column holds the volume")

    def _drop(self, roles: set[str]) -> None:
        for role in roles:
            self.roles.pop(role, None)


def _kind(column: Column) -> Kind:
    """What a column holds. Its heading tells a date or a time that is written as a plain number."""
    samples, said = column.sample(), meaning(column.heading)
    kind = usual_kind(samples)
    if kind == "number" and (said.role in _WHEN or column.heading in ("index", "column 1")):
        if all(re.fullmatch(_WHOLE_DATE, text) for text in samples) and (said.ideas != {"hour"}):
            if said.role != "time" or len(samples[0]) != 6:
                return "date" if all(text.isdecimal() and len(text) <= 8 for text in samples) else "stamp"
        if said.role in ("start", "time", "end") and not said.rest:
            return "clock"
    if (
        kind in ("date", "text")
        and said.role in ("start", "time")
        and all(re.fullmatch(r"[\dh. ]+[-–a][\dh. ]+", t) for t in samples)
    ):
        return "clock" if all(map(clock_readings, samples)) else kind
    return kind


def _lane_name(column: Column, lanes: list[Column]) -> str:
    """A heading without the words that all the lanes share."""
    parts = [re.split(r"[\s_:/-]+", split_unit(lane.heading)[0]) for lane in lanes]
    shared = set.intersection(*map(set, parts))
    names = [" ".join(word for word in each if word not in shared) for each in parts]
    return names[lanes.index(column)] if shared and all(names) and len(set(names)) == len(names) else column.heading


def _stacked(layout: Layout, lanes: dict[str, Roles]) -> Layout:
    table = layout.table
    check_size(table.name, len(table) * len(lanes), len(layout.roles) + 2)
    again = np.tile(np.arange(len(table)), len(lanes))
    roles = {role: column.take(again) for role, column in layout.roles.items() if role not in MEASURES}
    for role in set.intersection(*(set(lane) for lane in lanes.values())):
        columns = [lane[role] for lane in lanes.values()]
        roles[role] = stack(columns, columns[0].heading if role != "volume" else "each queue's column")
    names = cells_of(lanes).take(np.repeat(np.arange(len(lanes)), len(table)))
    roles["queue"] = replace(roles["volume"], heading="the headings", cells=names)
    return replace(layout, roles=roles, spare=[])
