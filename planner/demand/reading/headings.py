"""What a heading says about its column, by the words and roles in headings.toml."""

import tomllib
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise

from planner.demand.reading.options import Period
from planner.tables.headings import Vocabulary
from planner.tables.names import words

_DATA = tomllib.loads(files(__package__).joinpath("headings.toml").read_text(encoding="utf-8"))
_VOCABULARY = Vocabulary(_DATA["roles"], _DATA["words"])
_WEEK_STARTS = frozenset(_DATA["week_starts"].split())

COUNTS = ("volume", "answered", "abandoned")
HANDLE_TIMES = ("aht", "talk", "hold", "wrap", "total_handle", "total_talk", "total_hold", "total_wrap")
MEASURES = (*COUNTS, *HANDLE_TIMES)


@dataclass(frozen=True)
class Meaning:
    """A lower `rank` fits the role better. `unknown` holds the words that are not known, such as a queue's name."""

    role: str | None
    rank: int
    terms: frozenset[str]
    unknown: tuple[str, ...]


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    """The role that a heading names, if any."""
    wording = _VOCABULARY.wording(heading)
    unknown = tuple(word for word in wording.unknown if not word.isdecimal())
    core = wording.terms - {"filler", "forecast", "actual"}
    if not core and wording.terms & {"forecast", "actual"}:
        core = frozenset(["count"])
    for name in _VOCABULARY.names:
        if name.is_exactly(core):
            return Meaning(name.role, name.rank, wording.terms, unknown)
    return Meaning(None, 0, wording.terms, unknown)


def starts_week(text: str) -> bool:
    """Whether a heading or a title says that its date is the first day of a week."""
    return any("".join(pair) in _WEEK_STARTS for pair in pairwise([*words(text), ""]))


def period_named(heading: str) -> Period | None:
    """The period in a heading such as `Day no`, `Week ending` or `Month`, if it names just one and nothing else."""
    terms = meaning(heading).terms - {"filler", "count", "id", "start", "end", "year", "date"}
    if "week" in terms:
        return "week" if terms <= {"week", "other"} else None
    if starts_week(heading):
        return "week"
    if meaning(heading).unknown:
        return None
    if terms == {"month"}:
        return "month"
    return "day" if terms == {"day"} else None


def is_known(heading: str) -> bool:
    """Whether a cell reads as one of the usual headings."""
    found = meaning(heading)
    return found.role is not None and len(found.unknown) < 2
