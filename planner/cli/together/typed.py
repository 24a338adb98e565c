"""The flags of one command line, as the rules look at them and change them."""

import re
from contextlib import suppress

from planner.errors import PlannerError
from planner.jobs.wording.standard import Vocabulary
from planner.jobs.wording.synonyms import Meaning
from planner.queueing.kendall import parse_model

NUMBER = r"(?:\d{1,15}(?:\.\d{1,15})?|\.\d{1,15})"
SHARE = rf"{NUMBER} ?%?"


def flag_for(name: str) -> str:
    """The flag of a field."""
    return "--target" if name == "targets" else "--" + name.rstrip("_").replace("_", "-")


def is_plain(text: str) -> bool:
    """Whether a text is a number with no unit, in a form that `float` reads."""
    return bool(re.fullmatch(NUMBER, text))


class Flags:
    """The flags' words with their texts, in the order typed."""

    def __init__(self, values: list[tuple[str, str]], vocabulary: Vocabulary) -> None:
        self.values = values
        self.vocabulary = vocabulary
        self.kind = vocabulary.kind.name

    def meaning(self, word: str) -> Meaning:
        return self.vocabulary.meaning(word) or Meaning("")

    def giving(self, *fields: str) -> list[tuple[str, str]]:
        return [(word, text) for word, text in self.values if self.meaning(word).field in fields]

    def first_of(self, *words: str) -> str:
        """The first of the words that was typed, or an empty one."""
        return next((word for word, _ in self.values if word in words), "")

    def text(self, word: str) -> str:
        return next((text for each, text in self.values if each == word), "")

    def only(self, field: str) -> tuple[str, str]:
        """The word and text of the one flag that gives a field. Both are empty if none does, or several do."""
        found = self.giving(field)
        return found[0] if len(found) == 1 else ("", "")

    def rename(self, old: str, new: str) -> None:
        self.values = [(new if word == old else word, text) for word, text in self.values]

    def replace(self, old: tuple[str, str], *new: tuple[str, str]) -> None:
        """Put other flags, or none, in the place of one."""
        place = self.values.index(old)
        self.values[place : place + 1] = new

    @property
    def servers(self) -> int | None:
        """The number of servers, where it is given."""
        if (text := self.only("servers")[1]).isdecimal():
            return int(text[:15])
        with suppress(PlannerError):
            model = parse_model(self.text("model"))
            return None if model.unknown == "servers" else model.servers
        return None

    @property
    def turns_away(self) -> bool:
        """Whether the queue has a limit on its places, as M/M/c/c, M/M/1/K and Erlang B do."""
        limited = re.search(r"(?i)^([^/]+/){3}(?!inf)|erlang.?b|engset", self.text("model"))
        return self.vocabulary.is_queue and bool(limited or self.giving("trunks", "places", "waiting_places"))

    @property
    def is_erlang_b(self) -> bool:
        """Whether nobody waits, as on a group of trunks."""
        model = self.text("model")
        if not model:
            return bool(self.giving("trunks")) and not self.giving("servers")
        return bool(re.search(r"(?i)erlang.?b|/(\w+)/\1$", model)) and model.count("/") in (0, 3)

    @property
    def is_about_calls(self) -> bool:
        """Whether the line speaks as a call centre does."""
        words = (word for word, _ in self.values)
        return "shifts" in self.vocabulary.own or any(re.search("aht|call|agent|handl|talk", word) for word in words)
