"""The unit of traffic that a heading or a job names: a rate such as Mbit/s, or an amount such as bytes."""

import re
import unicodedata
from dataclasses import dataclass, field

from planner import units
from planner.errors import InvalidError, shown

_WORDS = {"kilo": "k", "mega": "M", "giga": "G", "tera": "T"}
_UNIT = re.compile(
    r"(?<![a-z])(kilo|mega|giga|tera|[kmg]i|[kmgt])?[ _]?(bits?|bytes?|octets?|b)"
    r"((?:ps|[ _]?(?:/|per)[ _]?(?:s|sec|second)|[ _-]s))?(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class TrafficUnit:
    """One of it is this many `bits`, each second or else in each row's interval."""

    bits: float
    per_second: bool
    text: str = field(compare=False)

    def __str__(self) -> str:
        return self.text


def unit_in(heading: str) -> TrafficUnit | None:
    """The first unit in a heading. A capital B is bytes, except in a heading shouted as MBPS."""
    spaced = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z])(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", heading[:400])
    )
    for found in _UNIT.finditer(spaced):
        prefix, base, per = found.groups("")
        if len(base) == 1 and not (prefix or per or spaced.strip() == "B" or "(B)" in spaced):
            continue
        octets = base.lower().startswith(("byte", "octet")) or (base == "B" and per != "PS")
        prefix = _WORDS.get(prefix.lower(), prefix)
        bits = units.parse_bitrate(f"1{prefix}{'B' if octets else 'bit'}/s")
        return TrafficUnit(bits, bool(per), found[0].strip(" _"))
    return None


def parse_unit(value: object) -> TrafficUnit:
    """The unit in `Mbit/s` or `bytes`."""
    if isinstance(value, TrafficUnit):
        return value
    if isinstance(value, str) and _UNIT.fullmatch(value.strip()) and (unit := unit_in(value)):
        return unit
    raise InvalidError(f"{shown(value)} is not a unit of traffic. Write it like Mbit/s, or bytes for an amount.")
