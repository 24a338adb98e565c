"""Flags whose meaning the other flags settle. Each rule changes the line and says what it did, or does nothing."""

import re

from planner import units
from planner.jobs.wording.standard import Vocabulary
from planner.jobs.wording.synonyms import Meaning

_TEXTBOOK_UNITS = {"arrivals": "/s", "service_rate": "/s", "time": "s", "window": "s"}
_LATENCY = ("latency", "response_time")
_THRESHOLDS = ("max_wait", "wait", "target_wait", "wait_time", "max_wait_time")


class _Flags:
    """The flags' words with their texts, in the order typed."""

    def __init__(self, values: list[tuple[str, str]], vocabulary: Vocabulary) -> None:
        self.values = values
        self.vocabulary = vocabulary
        self.kind = vocabulary.kind.name

    def meaning(self, word: str) -> Meaning:
        return self.vocabulary.meaning(word) or Meaning("")

    def giving(self, *fields: str) -> list[tuple[str, str]]:
        return [(word, text) for word, text in self.values if self.meaning(word).field in fields]

    def first_of(self, words: tuple[str, ...]) -> str | None:
        return next((word for word, _ in self.values if word in words), None)

    def rename(self, old: str, new: str) -> None:
        self.values = [(new if word == old else word, text) for word, text in self.values]


def read_together(values: list[tuple[str, str]], vocabulary: Vocabulary) -> tuple[list[tuple[str, str]], list[str]]:
    """The flags and their texts after every rule, and a sentence for each rule that applied."""
    flags = _Flags(list(values), vocabulary)
    rules = (
        _latency_as_service,
        _percentile_of_latency,
        _percentile_of_traffic,
        _wait_as_threshold,
        _textbook_units,
        _usual_target,
        _usual_shifts,
    )
    readings = [reading for rule in rules if (reading := rule(flags))]
    return flags.values, readings


def _flag(word: str) -> str:
    return "--" + word.replace("_", "-")


def _latency_as_service(flags: _Flags) -> str | None:
    word = flags.first_of(_LATENCY)
    if not word or not flags.vocabulary.is_queue or flags.giving("service", "service_rate"):
        return None
    if len(flags.giving("targets")) == 1 and flags.kind != "analyze":
        return None
    flags.rename(word, "service")
    return f"{_flag(word)} was read as the service time: one request's time with no queue."


def _percentile_of_latency(flags: _Flags) -> str | None:
    word = flags.first_of((*_LATENCY, "target_latency", "max_latency", "delay", "max_delay", *_THRESHOLDS))
    percentiles = flags.giving("percentiles")
    if not word or len(percentiles) != 1 or not (number := re.fullmatch(r"p?(\d\d(?:\.\d+)?)%?", percentiles[0][1])):
        return None
    metric = f"p{number[1]}_{'wait' if word in _THRESHOLDS else 'sojourn'}"
    flags.rename(word, metric)
    meaning = "the wait alone" if word in _THRESHOLDS else "the wait and the service together"
    return f"{_flag(word)} was read as a limit on {metric}, {meaning}."


def _percentile_of_traffic(flags: _Flags) -> str | None:
    is_series = any(re.search(r"\.[A-Za-z]+$", text) for _, text in flags.giving("traffic"))
    if flags.kind != "link" or not is_series or flags.giving("size_for") or ("percentile", "95") not in flags.values:
        return None
    return "--percentile 95 is of the delay. To size for the 95th percentile of the traffic, add --size-for p95."


def _wait_as_threshold(flags: _Flags) -> str | None:
    word = flags.first_of(_THRESHOLDS)
    plain = [text for each, text in flags.giving("targets") if not flags.meaning(each).metric]
    if not word or flags.giving("within") or not any(re.fullmatch(r"[\d.]+ ?%?", text) for text in plain):
        return None
    flags.rename(word, "within")
    return f"{_flag(word)} was read as the service level's threshold."


def _textbook_units(flags: _Flags) -> str | None:
    """A textbook gives its rates and times in one unit that it does not name."""
    timed = flags.giving(*_TEXTBOOK_UNITS, "service")
    if not timed or not all(units.is_number(text) and not flags.meaning(word).unit for word, text in timed):
        return None
    if not flags.giving("service_rate") and flags.kind not in ("little", "poisson"):
        return None
    flags.values = [(word, text + _TEXTBOOK_UNITS.get(flags.meaning(word).field, "")) for word, text in flags.values]
    if flags.kind == "poisson" and not flags.giving("window"):
        flags.values.append(("window", "1s"))
    return "No unit of time was given, so it is called a second. Any other gives the same figures."


def _usual_target(flags: _Flags) -> str | None:
    has_calls = flags.kind in ("plan", "staff") and flags.giving("forecast", "history")
    if not has_calls or flags.giving("targets", "within", "required", "queues", "centre"):
        return None
    flags.values.append(("targets", "80% in 20s"))
    return "No --target was given, so it is the usual 80% in 20s."


def _usual_shifts(flags: _Flags) -> str | None:
    shared = [name for name in ("cost_per_hour", "breaks") if name in flags.vocabulary.shorthand]
    if not flags.giving(*shared) or flags.giving("shifts", "centre"):
        return None
    flags.values.append(("shifts", "8h,4h"))
    return "No --shifts were given, so they last 8h or 4h."
