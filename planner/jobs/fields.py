"""Field types for jobs. Each parses what people type, and writes itself back with its unit."""

import json
import os
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, GetPydanticSchema
from pydantic_core import core_schema

from planner import units
from planner.errors import InvalidError, shown
from planner.jobs.base import Result
from planner.queueing.targets import Target, parse_target


def parsed(parse: Callable[[Any], Any], write: Callable[[Any], Any], schema: dict[str, Any]) -> GetPydanticSchema:
    """The annotation for a field that `parse` reads, `write` turns back into JSON, and `schema` describes."""
    writer = core_schema.plain_serializer_function_ser_schema(write)
    return GetPydanticSchema(
        lambda _type, _handler: core_schema.no_info_plain_validator_function(parse, serialization=writer),
        lambda _schema, _handler: dict(schema),
    )


def quantity(parse: Callable[[Any], float], unit: str, example: str) -> GetPydanticSchema:
    """The annotation for a number with a unit, which is written back in the base `unit`."""
    return parsed(parse, lambda value: units.format_exact(value) + unit, {"type": "string", "examples": [example]})


def _above_zero(value: float) -> float:
    if value <= 0:
        raise InvalidError("0 will not do. It must be more than zero.")
    return value


def _below_one(value: float) -> float:
    if value >= 1:
        raise InvalidError("100% will not do. It must be less than that.")
    return value


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise InvalidError(f"{value} is not a number.")
    return value


def _currency(value: Any) -> str:
    text = value.strip() if isinstance(value, str) else ""
    if not (0 < len(text) <= 8 and text.isprintable()) or any(map(str.isdigit, text)):
        raise InvalidError(f"{shown(value)} is not a currency. Give its code or its sign, such as EUR or £.")
    return text


def as_list(value: Any) -> Any:
    """Let a single item stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def split_targets(value: Any) -> Any:
    """Let one text hold several targets, as in `80/20, occupancy<=85%`. A comma between digits is a decimal mark."""
    items = []
    for item in as_list(value):
        items += re.split(r", |,(?=[A-Za-z])|(?<=[a-z%]),|;| and ", item) if isinstance(item, str) else [item]
    return items


class Reference(str):
    """A table named by `stored:NAME`, `stored:NAME@VERSION` or a file path."""

    __slots__ = ()


def parse_table(value: Any) -> Any:
    """A reference, or inline data as it was given."""
    if isinstance(value, str | os.PathLike) and str(value).strip():
        return Reference(str(value).strip())
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Mapping | list | tuple) or hasattr(value, "to_json"):
        return value
    raise InvalidError(f"{shown(value)} is not a table. Give a file path, 'stored:NAME' or the data inline.")


def write_table(value: Any) -> Any:
    """A table field as JSON-ready data."""
    if hasattr(value, "to_json"):
        frame = value if value.index.dtype.kind == "i" else value.reset_index()
        return json.loads(json.dumps(frame.astype(object).where(frame.notna(), None).to_dict("records"), default=str))
    return json.loads(json.dumps(value, default=lambda item: item.tolist() if hasattr(item, "tolist") else str(item)))


_SHARE = {"type": ["number", "string"], "examples": ["30%"]}

Positive = AfterValidator(_above_zero)
BelowOne = AfterValidator(_below_one)

Duration = Annotated[float, quantity(units.parse_duration, "s", "4min")]
Rate = Annotated[float, quantity(units.parse_rate, "/s", "200/h")]
Size = Annotated[float, quantity(units.parse_size, "B", "1500B")]
Share = Annotated[float, parsed(units.parse_fraction, float, _SHARE)]
Number = Annotated[float, parsed(units.parse_number, float, {"type": ["number", "string"], "examples": [1.5]})]
Count = Annotated[int, Field(ge=0, le=10**12), BeforeValidator(_not_boolean)]
TimeOfDay = Annotated[int, parsed(units.parse_clock, units.format_clock, {"type": "string", "examples": ["07:30"]})]
Currency = Annotated[str, parsed(_currency, str, {"type": "string", "examples": ["EUR"]})]
PositiveDuration = Annotated[Duration, Positive]
Shrinkage = Annotated[Share, BelowOne]
Targets = Annotated[
    list[Annotated[Target, parsed(parse_target, str, {"type": "string", "examples": ["80% in 20s"]})]],
    Field(max_length=20),
    BeforeValidator(split_targets),
]
TableField = Annotated[
    Any, parsed(parse_table, write_table, {"type": ["string", "object", "array"], "examples": ["stored:calls"]})
]
