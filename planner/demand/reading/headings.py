"""What a heading says about its column, by the words and roles in headings.toml."""

import tomllib
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise

from planner.tables.names import words

_DATA = tomllib.loads(files(__package__).joinpath("headings.toml").read_text(encoding="utf-8"))
_IDEAS: dict[str, set[str]] = {}
for _idea, _line in _DATA["words"].items():
    for _word in _line.split():
        _IDEAS.setdefault(_word, set()).add(_idea)
_PATTERNS = [
    (role, rank, {idea for idea in line.split() if "?" not in idea}, set(line.replace("?", "").split()))
    for role, lines in _DATA["roles"].items()
    for rank, line in enumerate(lines)
]
_WEEK_STARTS = frozenset(_DATA["week_starts"].split())
_LONGEST_HEADING = 10
_LONGEST_PHRASE = 4

COUNTS = ("volume", "answered", "abandoned")
HANDLE_TIMES = ("aht", "talk", "hold", "wrap", "total_handle", "total_talk", "total_hold", "total_wrap")
MEASURES = (*COUNTS, *HANDLE_TIMES)


@dataclass(frozen=True)
class Meaning:
    """A lower `rank` fits the role better. `rest` holds the words that are not known, such as a queue's name."""

    role: str | None
    rank: int
    ideas: frozenset[str]
    rest: tuple[str, ...]


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    """The role that a heading names, if any."""
    left = words(heading)
    if len(left) > _LONGEST_HEADING:
        return Meaning(None, 0, frozenset(), tuple(left))
    ideas: set[str] = set()
    rest = []
    while left:
        size = next((n for n in range(min(_LONGEST_PHRASE, len(left)), 1, -1) if "".join(left[:n]) in _IDEAS), 1)
        word, left = "".join(left[:size]), left[size:]
        if parts := _parts(word):
            ideas.update(*(_IDEAS[part] for part in parts))
        elif not word.isdecimal():
            rest.append(word)
    core = ideas - {"filler", "forecast", "actual"}
    if not core and ideas & {"forecast", "actual"}:
        core = {"count"}
    found = (each for each in _PATTERNS if each[2] <= core <= each[3])
    role, rank = next(found, (None, 0))[:2]
    return Meaning(role, rank, frozenset(ideas), tuple(rest))


def _parts(word: str) -> list[str]:
    """A known word, or the known words that it runs together, as in callsoffered and Anrufvolumen."""
    if word in _IDEAS:
        return [word]
    for cut in range(len(word) - 2, 2, -1) if len(word) < 40 else ():
        if word[:cut] in _IDEAS and (tail := _parts(word[cut:])) and (len(tail[0]) > 2 or tail[0] in ("id", "tm")):
            return [word[:cut], *tail]
    return []


def starts_week(text: str) -> bool:
    """Whether a heading or a title says that its date is the first day of a week."""
    return any("".join(pair) in _WEEK_STARTS for pair in pairwise([*words(text), ""]))


def is_known(heading: str) -> bool:
    """Whether a cell reads as one of the usual headings."""
    found = meaning(heading)
    return found.role is not None and len(found.rest) < 2
