"""The job fields that links and networks share."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field

from planner import units
from planner.errors import InvalidError, TooLargeError, shown
from planner.jobs.fields import parsed, quantity
from planner.jobs.table_fields import DecimalMark
from planner.queueing.distributions import Distribution, deterministic, discrete, exponential
from planner.queueing.targets import Target
from planner.telecom.reading.rate_units import TrafficUnit, parse_unit, spelt_out

MAX_SIZES = 2000
SLOWEST = 1e-3


@dataclass(frozen=True)
class PacketSize:
    """The law of a packet's size in bytes, and how a job writes it."""

    law: Distribution
    written: str | Mapping[str, float] = field(compare=False)


IMIX = PacketSize(discrete([40, 576, 1500], [7, 4, 1]), "imix")
IMIX_ASSUMED = "No packet_size was given, so IMIX is assumed: 40, 576 and 1,500 bytes in the ratio 7:4:1."


def _bytes(value: object) -> float:
    size = units.parse_size(value)
    if not 1 <= size <= 1e7:
        raise InvalidError(f"{shown(value)} will not do. A packet is from 1B to 10MB.")
    return size


def _packet_size(value: Any) -> PacketSize:
    if isinstance(value, PacketSize):
        return value
    if isinstance(value, Mapping):
        return _mix(list(value.items()))
    text = " ".join(value.split()) if isinstance(value, str) else ""
    if text.lower() == "imix":
        return IMIX
    if re.search("[:=]", text):
        # Like 40B:7, 1500B:1, or 40B=7; 1500B=1.
        parts = [part.replace("=", ":").partition(":") for part in re.split("[,;]", text)]
        return _mix([(size, weight) for size, _, weight in parts])
    # The name of a law, if any, then a size.
    if found := re.fullmatch(r"(?i)(exponential |exp |fixed )?([+-]?[\d.,e]+ ?[a-z]+)", text):
        size = _bytes(found[2])
        law = exponential if text.lower().startswith("exp") else deterministic
        return PacketSize(law(size), text)
    raise InvalidError(
        f"{shown(value)} is not a packet size. Write it like 1500B, exponential 1000B, imix, or a mix: 40B:7, 1500B:1."
    )


def _mix(pairs: list[tuple[Any, ...]]) -> PacketSize:
    if len(pairs) > MAX_SIZES:
        raise TooLargeError(f"{len(pairs):,} sizes is more than the limit of {MAX_SIZES:,}.")
    sizes = [_bytes(size) for size, _ in pairs]
    weights = [units.parse_number(weight) for _, weight in pairs]
    if not any(weights):
        raise InvalidError("The mix has no packets. Give each size a weight, like 40B:7, 1500B:1.")
    written: dict[str, float] = {}
    for (size, _), weight in zip(pairs, weights, strict=True):
        written[size.strip()] = written.get(size.strip(), 0) + weight
    return PacketSize(discrete(sizes, weights), written)


def parse_speed(value: object) -> float:
    """A bit rate that a link or its traffic can have. A port may go by its speed, as 10G or 1GbE do."""
    rate = units.parse_bitrate(spelt_out(value) if isinstance(value, str) else value)
    if rate < SLOWEST:
        raise InvalidError(f"{shown(value)} will not do. It must be at least {SLOWEST}bit/s.")
    return rate


_MIX_SCHEMA = {"type": ["string", "object"], "examples": ["1500B", "exponential 1000B", "imix", {"40B": 7, "1500B": 1}]}
Speed = Annotated[float, quantity(parse_speed, "bit/s", "1Gbit/s")]
PacketSizeField = Annotated[
    Annotated[PacketSize, parsed(_packet_size, lambda size: size.written, _MIX_SCHEMA)] | None,
    Field(description="A size, 'exponential' and a mean size, 'imix' (the default), or sizes with their weights."),
]
UnitField = Annotated[
    Annotated[TrafficUnit, parsed(parse_unit, str, {"type": "string", "examples": ["Mbit/s"]})] | None,
    Field(description="The unit of a table's traffic figures, if its headings do not say."),
]
DecimalField = Annotated[
    DecimalMark | None, Field(description="The decimal mark, if a table's numbers do not show it.")
]


def check_targets(targets: list[Target], metrics: tuple[str, ...], examples: str) -> None:
    """Refuse a target that is no ceiling on one of `metrics` or on a percentile."""
    for number, target in enumerate(targets):
        known = target.metric in metrics or target.percentile is not None
        if not known or target.per_day or target.at_least != (target.metric == "service_level"):
            raise InvalidError(
                f"{shown(str(target))} does not apply here. Write targets like {examples}.", field=f"targets.{number}"
            )
