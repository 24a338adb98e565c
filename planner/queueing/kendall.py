"""Kendall's notation, A/S/servers/places/population."""

import re
from dataclasses import dataclass, field
from typing import Literal

from planner.errors import InvalidError, TooLargeError, UnsupportedError, shown
from planner.queueing.system import MAX_PLACES, MAX_POPULATION, MAX_SERVERS

MAX_PHASES = 1000
_LIMITS = {"servers": MAX_SERVERS, "places": MAX_PLACES, "population": MAX_POPULATION}


@dataclass(frozen=True)
class Model:
    """Each law is given as its squared coefficient of variation, which G leaves open. A size of None has no limit.

    `unknown` is the size that a letter stands for. It holds the least value that it may take. `tied` says that
    the places have the same letter as the servers, as in M/M/c/c.
    """

    arrival_scv: float | None
    service_scv: float | None
    servers: int | None
    places: int | None = None
    population: int | None = None
    unknown: Literal["servers", "places"] | None = None
    tied: bool = False
    text: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.text

    def with_size(self, name: str, size: int) -> str:
        """The notation with other `servers`, `places` or `population`."""
        if name == self.unknown:
            return self.filled(size)
        parts, index = self.text.split("/"), 2 + list(_LIMITS).index(name)
        parts += ["inf"] * (index + 1 - len(parts))
        return "/".join([*parts[:index], str(size), *parts[index + 1 :]])

    def filled(self, size: int) -> str:
        """The notation with a number in place of its letter."""
        parts = self.text.split("/")
        return "/".join([*parts[:2], *(str(size) if _is_letter(part) else part for part in parts[2:])])


def parse_model(value: object) -> Model:
    """The model in `M/M/14`, `M/D/1/N` or `M/M/c/c/2000`."""
    if isinstance(value, Model):
        return value
    parts = "".join(value.split()).split("/") if isinstance(value, str) else []
    if not 3 <= len(parts) <= 5:
        raise InvalidError(
            f"{shown(value)} is not in Kendall's notation, A/S/servers/places/population. "
            "Write it like M/M/14, M/D/1/50 or M/M/c."
        )
    laws = [_law(part) for part in parts[:2]]
    words = dict(zip(_LIMITS, [*parts[2:], "inf", "inf"], strict=False))
    letters = {name: word for name, word in words.items() if _is_letter(word)}
    if "population" in letters:
        raise UnsupportedError(f"{shown(value)} leaves the population unknown. Give it as a number, or sweep over it.")
    if len(set(letters.values())) > 1:
        raise InvalidError(f"{shown(value)} has two unknowns. Give the servers or the places as a number.")
    servers = 1 if "servers" in letters else _size("servers", words["servers"])
    places = servers if "places" in letters else _size("places", words["places"])
    if servers is None and "places" in letters:
        raise InvalidError(f"{shown(value)} has a server for every place. Write M/M/c/c to find how many.")
    if places is not None and (servers is None or places < servers):
        raise InvalidError(
            f"{shown(value)} has fewer places than servers. Places count those in service"
            + (
                f", so {servers:,} servers with room for {places:,} to wait need {servers + places:,}."
                if servers
                else "."
            )
        )
    unknown: Literal["servers", "places"] | None = "servers" if "servers" in letters else "places" if letters else None
    text = "/".join([parts[0].upper(), parts[1].upper(), *parts[2:]])
    population = _size("population", words["population"])
    return Model(laws[0], laws[1], servers, places, population, unknown, len(letters) == 2, text)


def _is_letter(word: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z]", word))


def _law(word: str) -> float | None:
    known = {"M": 1.0, "D": 0.0, "G": None, "GI": None}
    if word.upper() in known:
        return known[word.upper()]
    if (erlang := re.fullmatch(r"[Ee]_?([0-9]{1,4})", word)) and 1 <= int(erlang[1]) <= MAX_PHASES:
        return 1 / int(erlang[1])
    raise InvalidError(
        f"{shown(word)} is not a distribution. Use M (exponential), D (constant), G or GI (general), "
        f"or E with 1 to {MAX_PHASES:,} phases, such as E4 (Erlang)."
    )


def _size(name: str, word: str) -> int | None:
    if word.lower() in ("inf", "infinity", "∞"):
        return None
    if not re.fullmatch(r"[0-9]{1,100}", word) or int(word) == 0:
        raise InvalidError(f"{shown(word)} will not do for the {name}. Give a whole number from 1, inf, or a letter.")
    if int(word) > _LIMITS[name]:
        raise TooLargeError(f"{shown(word)} is more than the limit of {_LIMITS[name]:,} for the {name}. Try inf.")
    return int(word)
