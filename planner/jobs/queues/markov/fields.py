"""The job fields that describe a Markov chain, and the checks that they do."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from planner import units
from planner.errors import InvalidError, TooLargeError, did_you_mean, shown
from planner.jobs.base import Job
from planner.jobs.fields import Count, as_list, parsed

MAX_STATES = 500
MAX_BIRTHS = 20_000
_ROUNDING = 1e-6


def _is_bare(value: object) -> bool:
    """Whether a value has no unit: no colon, and no letter but the e of an exponent."""
    return not isinstance(value, str) or not re.search(r"[a-df-zµμ:]", value.lower())


def _number(value: Any) -> float:
    """A plain number or a fraction such as `1/3`. A large matrix is mostly floats, which skip the text parser."""
    if isinstance(value, float | int) and not isinstance(value, bool) and (value == 0 or 1e-300 <= value <= 1e18):
        return float(value)
    if isinstance(value, str) and (parts := re.fullmatch(r" *(\d{1,15}) */ *([1-9]\d{0,14}) *", value)):
        return int(parts[1]) / int(parts[2])
    return units.parse_number(value)


def _rate(value: Any) -> float:
    return _number(value) if _is_bare(value) else units.parse_rate(value)


def _signed_rate(value: Any) -> float:
    if isinstance(value, str) and value.strip().startswith("-"):
        return -_rate(value.strip()[1:])
    return -_rate(-value) if isinstance(value, numbers.Real) and value < 0 else _rate(value)


def _time(value: Any) -> float:
    return _number(value) if _is_bare(value) else units.parse_duration(value)


def _start(value: Any) -> int | str | list[float]:
    value = _plain(value)
    if isinstance(value, str) and re.fullmatch(r"[\d./%]+(?:[, ]+[\d./%]+)+", value):  # 0.5 0.5, or 1/3,2/3
        value = value.replace(",", " ").split()
    if isinstance(value, list | tuple):
        if len(value) > MAX_STATES:
            raise InvalidError(f"{len(value):,} chances is more than the limit of {MAX_STATES}.")
        return [_number(chance) for chance in value]
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise InvalidError(f"{shown(value)} is not a state. Give its number, its name, or a chance for each state.")
    return value


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _rows(value: Any) -> Any:
    """Nested lists, an array, or text with a semicolon after each row, as is easiest on a command line."""
    rows = as_list(_plain(value))
    if all(isinstance(row, str) for row in rows):
        return [_cells(row.strip()) for text in rows for row in text.split(";") if row.strip()]
    return rows


def _cells(row: str) -> list[str]:
    """Where spaces part the entries, a comma inside one is a decimal mark."""
    return row.replace(", ", " ").split() if " " in row else row.split(",")


def _entries(value: Any) -> Iterator[Any]:
    for row in _rows(value):
        yield from as_list(_plain(row))


_SCALAR = {"type": ["number", "string"]}
_Chance = Annotated[float, parsed(_number, float, {**_SCALAR, "examples": [0.5]})]
_Rate = Annotated[float, parsed(_rate, float, {**_SCALAR, "examples": ["2/h"]})]
_SignedRate = Annotated[float, parsed(_signed_rate, float, {**_SCALAR, "examples": ["2/h"]})]
_Time = Annotated[float, parsed(_time, float, {**_SCALAR, "examples": ["10min"]})]
_Start = Annotated[Any, parsed(_start, _plain, {"type": ["integer", "string", "array"], "examples": [0]})]
_SIDE = Field(min_length=1, max_length=MAX_STATES)
_Transitions = Annotated[list[Annotated[list[_Chance], _SIDE]], _SIDE, BeforeValidator(_rows)]
_Rates = Annotated[list[Annotated[list[_SignedRate], _SIDE]], _SIDE, BeforeValidator(_rows)]
_Ladder = Annotated[
    list[_Rate], Field(min_length=1, max_length=MAX_BIRTHS), BeforeValidator(lambda value: as_list(_plain(value)))
]
_Names = Annotated[
    list[Annotated[str, StringConstraints(min_length=1, max_length=100)]], Field(max_length=MAX_BIRTHS + 1)
]


class ChainFields(Job):
    """One of `transitions`, `rates`, or `births` and `deaths`, and optionally where and for how long it runs."""

    transitions: _Transitions | None = Field(
        None, description="For a chain that moves in steps: row i holds the chances of going from state i to each."
    )
    rates: _Rates | None = Field(
        None, description="For a chain in continuous time: row i holds the rates from state i to each other state."
    )
    births: _Ladder | None = Field(None, description="The rates from state 0 to 1, from 1 to 2, and so on.")
    deaths: _Ladder | None = Field(None, description="The rates from state 1 to 0, from 2 to 1, and so on.")
    names: _Names | None = Field(None, description="A name for each state; without them, states count from 0.")
    start: _Start = Field(None, description="The starting state's number or name, or a chance for each state.")
    steps: Count | None = Field(None, description="With transitions and start: the number of steps to look ahead.")
    time: _Time | None = Field(None, description="With start, in continuous time: how far to look ahead.")
    until: Annotated[list[str | int], BeforeValidator(as_list)] = Field(
        [], description="One or more states, by number or name. Adds the mean time to first reach any of them."
    )

    @property
    def size(self) -> int:
        return len(self.births) + 1 if self.births else len(self.transitions or self.rates or ())

    def start_chances(self) -> list[float]:
        """`start` as a chance for each state."""
        if isinstance(self.start, list):
            if len(self.start) != self.size:
                raise InvalidError(f"it has {len(self.start)} chances, for {self.size} states.", field="start")
            _check_total(self.start, "start")
            total = math.fsum(self.start)
            return [chance / total for chance in self.start]
        index = self.state_number(self.start, "start")
        return [float(state == index) for state in range(self.size)]

    def state_number(self, state: Any, field: str) -> int:
        """The number of a state that `field` gives by its name or its number."""
        names = self.names or []
        text = str(state).strip()
        if state in names:
            return names.index(state)
        if re.fullmatch(r"[0-9]{1,9}", text) and int(text) < self.size:
            return int(text)
        hint = did_you_mean(text, names) if names else f"They run from 0 to {self.size - 1}."
        raise InvalidError(f"there is no state {shown(state)}. {hint}", field=field)

    @model_validator(mode="before")
    @classmethod
    def _units_agree(cls, data: Any) -> Any:
        """Bare numbers share whatever unit of time the user has in mind, which is safe only if all are bare."""
        if not isinstance(data, Mapping):
            return data
        rates = [(name, rate) for name in ("rates", "births", "deaths") for rate in _entries(data.get(name))]
        if example := next((rate for _, rate in rates if not _is_bare(rate)), None):
            for name, value in [*rates, ("time", data.get("time"))]:
                if isinstance(value, int | float | str) and _is_bare(value) and str(value).strip("-0. "):
                    raise InvalidError(
                        f"{shown(value)} has no unit, but {shown(example)} has one. Give a unit to all or to none.",
                        field=name,
                    )
        return data

    @model_validator(mode="after")
    def _is_one_chain(self) -> Self:
        given = [name for name in ("transitions", "rates", "births", "deaths") if getattr(self, name)]
        if given not in (["transitions"], ["rates"], ["births", "deaths"]):
            raise InvalidError(
                f"Give transitions, or rates, or both births and deaths. Found {' and '.join(given) or 'none'}.",
                field=given[-1] if given else "transitions",
            )
        if self.births and self.deaths and len(self.births) != len(self.deaths):
            raise InvalidError(
                f"it has {len(self.deaths)} rates and births has {len(self.births)}. Each needs one fewer than there "
                "are states: births from state 0 up, and deaths from state 1 up.",
                field="deaths",
            )
        for state, row in enumerate(self.transitions or self.rates or ()):
            field = f"{given[0]}.{state}"
            if len(row) != self.size:
                raise InvalidError(f"this row has {len(row)} entries, but there are {self.size} rows.", field=field)
            if self.transitions:
                _check_total(row, field)
            else:
                _check_rates(row, state, field)
        if self.names is not None and not len(self.names) == len(set(self.names)) == self.size:
            raise InvalidError(f"{shown(self.names)} is not {self.size} different names, one a state.", field="names")
        return self

    @model_validator(mode="after")
    def _can_look_ahead(self) -> Self:
        right, wrong = ("steps", "time") if self.transitions else ("time", "steps")
        if getattr(self, wrong) is not None:
            moves = "in steps" if self.transitions else "in continuous time"
            raise InvalidError(f"this chain moves {moves}. Give {right} in its place.", field=wrong)
        if self.start is None:
            if getattr(self, right) is not None:
                raise InvalidError(f"{right} needs a state to start from, such as 0.", field="start")
        elif self.size > MAX_STATES:
            raise TooLargeError(
                f"start: looking ahead is limited to {MAX_STATES} states, and this chain has {self.size:,}. "
                "Leave start out for the stationary distribution alone.",
                field="start",
            )
        else:
            self.start_chances()
        return self

    @model_validator(mode="after")
    def _can_be_timed(self) -> Self:
        if self.until and self.size > MAX_STATES:
            raise TooLargeError(
                f"until: it is limited to {MAX_STATES} states, and this chain has {self.size:,}.", field="until"
            )
        for state in self.until:
            self.state_number(state, "until")
        return self


def _check_total(chances: list[float], field: str) -> None:
    total = math.fsum(chances)
    if abs(total - 1) > _ROUNDING:
        hint = " A fraction such as '1/3' is exact." if abs(total - 1) < 0.02 else ""
        raise InvalidError(f"these chances add up to {total:.10g}, and must add up to 1.{hint}", field=field)


def _check_rates(row: list[float], state: int, field: str) -> None:
    for other, rate in enumerate(row):
        if rate < 0 and other != state:
            raise InvalidError(f"{rate:g} is negative, and only the diagonal may be.", field=f"{field}.{other}")
    leaving = math.fsum(row[:state] + row[state + 1 :])
    if row[state] and not math.isclose(-row[state], leaving, rel_tol=_ROUNDING):
        raise InvalidError(
            f"the diagonal is {row[state]:g}. It must be 0, or minus the rest of its row, which is {-leaving:g}.",
            field=f"{field}.{state}",
        )
