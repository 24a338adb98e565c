"""Kendall's notation, A/S/servers/places/population."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

from planner.errors import InvalidError, TooLargeError, UnsupportedError, shown
from planner.queueing.system import MAX_PLACES, MAX_POPULATION, MAX_SERVERS

MAX_PHASES = 1000
_LIMITS = {"servers": MAX_SERVERS, "places": MAX_PLACES, "population": MAX_POPULATION}
_TRADE_NAMES = {"erlanga": "M/M/c", "erlangb": "M/M/c/c", "erlangc": "M/M/c", "engset": "M/M/c/c"}
_NO_LIMIT = "inf"


@dataclass(frozen=True)
class Model:
    """Each law is given as its squared coefficient of variation, which G leaves open. A size of None has no limit.

    `unknown` is the size that a letter stands for. It holds the least value that it may take. `tied` says that
    the places have the same letter as the servers, as in M/M/c/c. `trade_name` is the name it went by, if any.
    """

    arrival_scv: float | None
    service_scv: float | None
    servers: int | None
    places: int | None = None
    population: int | None = None
    unknown: Literal["servers", "places"] | None = None
    tied: bool = False
    text: str = field(default="", compare=False)
    trade_name: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.text

    @property
    def is_loss_system(self) -> bool:
        """Whether there is no room to wait, so that whoever finds every server busy is turned away."""
        return self.tied or (self.places is not None and self.servers == self.places and not self.unknown)

    def with_size(self, name: str, size: int) -> str:
        """The notation with other `servers`, `places` or `population`."""
        if name == self.unknown:
            return self.filled(size)
        parts = self.text.split("/")
        index = 2 + list(_LIMITS).index(name)
        parts += [_NO_LIMIT] * (index + 1 - len(parts))
        return "/".join([*parts[:index], str(size), *parts[index + 1 :]])

    def sized(self, name: str, size: int) -> "Model":
        """The model with other `servers`, `places` or `population`."""
        return replace(parse_model(self.with_size(name, size)), trade_name=self.trade_name)

    def check_name(self, has_patience: bool) -> None:
        """Refuse a trade's name whose model lacks the very thing that the name stands for."""
        if self.trade_name == "erlanga" and not has_patience:
            raise InvalidError(
                "patience: Erlang A needs the mean time that a customer waits before giving up, such as 2min.",
                field="patience",
            )
        if self.trade_name == "engset" and self.population is None:
            raise InvalidError("population: Engset needs the number of sources, as in M/M/c/c/200.", field="population")

    def filled(self, size: int) -> str:
        """The notation with a number in place of its letter."""
        parts = self.text.split("/")
        return "/".join([*parts[:2], *(str(size) if _is_letter(part) else part for part in parts[2:])])


def _trade_name(text: str) -> str:
    return re.sub("[ _-]", "", text.lower())


def _with_slashes(text: str) -> str:
    """The notation for a trade's name, and for `mm1` or `M-M-c`."""
    if _trade_name(text) in _TRADE_NAMES:
        return _TRADE_NAMES[_trade_name(text)]
    if short := re.fullmatch(r"(?i)([mdg])-?([mdg])-?(\d+|[cs]|inf)(?:-?([ckn]))?", text):  # Two laws, servers, places.
        return "/".join(part for part in short.groups() if part)
    return text


def is_model(text: str) -> bool:
    """Whether some text is meant as a model, be it a sound one or not."""
    return bool(re.fullmatch(r"(?i)(m|d|gi?|e_?\d+)/\w+(/[\w∞]+){1,3}", _with_slashes(text)))


def parse_model(value: object) -> Model:
    """The model in `M/M/14`, `M/D/1/N`, `M/M/c/c/2000` or `Erlang C`."""
    if isinstance(value, Model):
        return value
    typed = "".join(value.split()) if isinstance(value, str) else ""
    impatient = bool(re.search(r"(?i)\+M$", typed))  # M/M/c+M is Erlang A.
    parts = _with_slashes(typed[:-2] if impatient else typed).split("/")
    if not 3 <= len(parts) <= 5:
        raise InvalidError(
            f"{shown(value)} is not in Kendall's notation, A/S/servers/places/population. "
            "Write it like M/M/14, M/D/1/50 or M/M/c, or name it: Erlang A, Erlang B, Erlang C or Engset."
        )
    arrival_scv, service_scv = (_law(part) for part in parts[:2])
    words = dict(zip(_LIMITS, [*parts[2:], _NO_LIMIT, _NO_LIMIT], strict=False))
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
        message = f"{shown(value)} has fewer places than servers. Places count those in service"
        if servers:
            message += f", so {servers:,} servers with room for {places:,} to wait need {servers + places:,}"
        raise InvalidError(f"{message}.")
    unknown: Literal["servers", "places"] | None = None
    if letters:
        unknown = "servers" if "servers" in letters else "places"
    name = "erlanga" if impatient else _trade_name(typed)
    return Model(
        arrival_scv,
        service_scv,
        servers,
        places,
        population=_size("population", words["population"]),
        unknown=unknown,
        tied=len(letters) == 2,
        text="/".join([parts[0].upper(), parts[1].upper(), *parts[2:]]),
        trade_name=name if name in _TRADE_NAMES else "",
    )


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
