"""What a heading says about its column, going by its words in any order.

A reader lists, for each role that a column can have, the names that it goes by, best first:

    Vocabulary({"talk": ["average? talk time|duration?"], "weight": ["weight", "metric *"]})

In a name, `a|b` is either word, a word with `?` may be absent, and `*` allows any other words. The order of a
heading's words, its case, accents, camelCase, plurals, usual abbreviations and unit make no difference, so the first
role takes `AvgTalkDuration`, `Time talking (s)` and `talk_secs`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from planner.tables.names import split_unit, words
from planner.tables.words import ABBREVIATIONS, FILLERS, UNIT_WORDS

_LONGEST_HEADING = 10
_LONGEST_PHRASE = 4
_LONGEST_COMPOUND = 40
_SHORT_ENDINGS = ("id", "tm")


@dataclass(frozen=True)
class Name:
    """One name of a role. A heading needs a term from each group in `needed`, and none that is not `allowed`."""

    role: str
    rank: int
    needed: tuple[frozenset[str], ...]
    allowed: frozenset[str]
    open_ended: bool

    def is_within(self, terms: frozenset[str]) -> bool:
        return bool(terms) and all(group & terms for group in self.needed)

    def is_exactly(self, terms: frozenset[str]) -> bool:
        return terms <= self.allowed and self.is_within(terms)


@dataclass(frozen=True)
class Wording:
    """The `terms` of a heading that a vocabulary knows, and its `unknown` words, such as a queue's name."""

    terms: frozenset[str]
    unknown: tuple[str, ...]


@dataclass(frozen=True, order=True)
class Fit:
    """How well a heading fits a role. The lesser of two is the better."""

    has_other_words: bool
    rank: int
    parts_dropped: int


class Vocabulary:
    """The names of each role's column.

    A word in a name stands for itself, its plural and its abbreviations. A word that is a key of `synonyms` stands for
    just the words listed there, which are in lower case, without accents, and with phrases run together.
    """

    def __init__(self, roles: Mapping[str, Iterable[str]], synonyms: Mapping[str, str] | None = None) -> None:
        synonyms = synonyms or {}
        self.roles = list(roles)
        self.names = [
            _name(role, rank, text, synonyms) for role, texts in roles.items() for rank, text in enumerate(texts)
        ]
        self._terms_of: dict[str, set[str]] = defaultdict(set)
        for term, spellings in synonyms.items():
            for word in spellings.split():
                self._terms_of[word].add(term)
        needed = {term for name in self.names for group in name.needed for term in group}
        own_words = {term for name in self.names for term in name.allowed} - synonyms.keys() - (FILLERS - needed)
        for term in own_words:
            self._terms_of[term].add(term)
            for word in {f"{term}s", *ABBREVIATIONS.get(term, ())} - own_words:
                self._terms_of[word].add(term)
        self.fits = lru_cache(maxsize=4096)(self._fits)

    def wording(self, heading: str) -> Wording:
        """A heading's words, sorted into known and unknown."""
        return self._wording(words(heading))

    def role_of(self, heading: str) -> str | None:
        """The role that a heading fits best, if it fits any."""
        fits = self.fits(heading)
        return min(fits, key=fits.__getitem__, default=None)

    def knows(self, heading: str) -> bool:
        return bool(self.fits(heading))

    def mentions(self, heading: str, role: str) -> bool:
        """Whether a heading has the words of one of a role's names, whatever else it has."""
        terms = self.wording(heading).terms
        return any(name.is_within(terms) for name in self.names if name.role == role)

    def _fits(self, heading: str) -> dict[str, Fit]:
        """Every role that a heading fits: as it stands, without what it has in brackets, or without its unit."""
        named = words(split_unit(heading)[0])
        found: dict[str, Fit] = {}
        for dropped, parts in enumerate((words(heading), named, _without_unit(named))):
            wording = self._wording(parts)
            other_words = set(wording.unknown) - FILLERS
            for name in self.names:
                exact = not other_words and name.is_exactly(wording.terms)
                if exact or (name.open_ended and name.is_within(wording.terms)):
                    fit = Fit(not exact, name.rank, dropped)
                    found[name.role] = min(fit, found.get(name.role, fit))
        return found

    def _wording(self, left: list[str]) -> Wording:
        if len(left) > _LONGEST_HEADING:
            return Wording(frozenset(), tuple(left))
        terms: set[str] = set()
        unknown = []
        while left:
            sizes = range(min(_LONGEST_PHRASE, len(left)), 1, -1)
            size = next((size for size in sizes if "".join(left[:size]) in self._terms_of), 1)
            word = "".join(left[:size])
            left = left[size:]
            if parts := self._compound(word):
                terms.update(*(self._terms_of[part] for part in parts))
            else:
                unknown.append(word)
        return Wording(frozenset(terms), tuple(unknown))

    def _compound(self, word: str) -> list[str]:
        """A known word, or the known words that it runs together, as in callsoffered and Anrufvolumen."""
        if word in self._terms_of:
            return [word]
        if len(word) >= _LONGEST_COMPOUND:
            return []
        for cut in range(len(word) - 2, 2, -1):
            tail = self._compound(word[cut:]) if word[:cut] in self._terms_of else []
            if tail and (len(tail[0]) > 2 or tail[0] in _SHORT_ENDINGS):
                return [word[:cut], *tail]
        return []


def _name(role: str, rank: int, text: str, synonyms: Mapping[str, str]) -> Name:
    needed: list[frozenset[str]] = []
    allowed: set[str] = set()
    for part in text.split():
        bare = part.removesuffix("?")
        if "|" in bare:
            groups = [frozenset(word if word in synonyms else "".join(words(word)) for word in bare.split("|"))]
        else:
            groups = [frozenset([word]) for word in ([bare] if bare in synonyms else words(bare))]
        allowed.update(*groups)
        if bare == part:
            needed += groups
    # "time in queue" needs no "in", but "traffic in" does.
    idle = [group for group in needed[1:-1] if group <= FILLERS]
    needed = [group for group in needed if group not in idle]
    return Name(role, rank, tuple(needed), frozenset(allowed), "*" in text.split())


def _without_unit(parts: list[str]) -> list[str]:
    """`wait in seconds` and `capacity Mbit s` without their last two words."""
    end = len(parts)
    while end > 1 and (parts[end - 1] in UNIT_WORDS or (end < len(parts) and parts[end - 1] in FILLERS)):
        end -= 1
    return parts[:end]
