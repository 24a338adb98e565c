"""A textbook gives its rates and times in one unit that it does not name."""

import math
import re

from planner import units
from planner.cli.together.typed import NUMBER, Flags, flag_for, is_plain
from planner.errors import InvalidError
from planner.queueing.targets import metric_named, metric_unit

_RATES = ("arrivals", "service_rate")
_TIMES = ("time", "window", "service", "service_sd", "run_length", "patience", "within")


def _variance(flags: Flags) -> None:
    word = flags.first_of("variance", "var", "service_variance", "sigma2")
    text = flags.text(word)
    if flags.vocabulary.is_queue and is_plain(text) and is_plain(flags.only("arrivals")[1]):
        flags.replace((word, text), ("service_sd", f"{math.sqrt(float(text)):.15f}"))


def _one_unit(flags: Flags) -> str | None:
    timed = flags.giving(*_RATES, "time", "window", "service")
    if not timed or not all(_is_bare(text) and not flags.meaning(word).unit for word, text in timed):
        return None
    is_small = flags.kind in ("little", "poisson")
    if not (is_small or flags.giving("service_rate") or _service_shares_the_unit(flags)):
        return None
    reading = "No unit of time was given, so it is called a second."
    if not any(_has_own_unit(flags, word, text) for word, text in flags.values):
        reading += " Any other gives the same figures."
    if flags.first_of("service"):
        reading += " --service is a time: for a rate, type --mu."
    flags.values = [(word, text + _unit(flags, word, text)) for word, text in flags.values]
    if flags.kind == "poisson" and not flags.giving("window"):
        flags.values.append(("window", "1s"))
    return reading


def _is_bare(text: str) -> bool:
    """Whether a text is a number, or a range of them such as 1..4."""
    return units.is_number(text) or bool(re.fullmatch(rf"{NUMBER}(\.\.|-){NUMBER}", text))


def _service_shares_the_unit(flags: Flags) -> bool:
    """200 calls of 180 are by the hour and in seconds. A load that the servers can carry shows a single unit."""
    rate_word, rate = flags.only("arrivals")
    time_word, time = flags.only("service")
    if not (is_plain(rate) and is_plain(time)) or flags.is_about_calls or flags.giving("period"):
        return False
    if rate_word not in ("arrivals", "arrival", "arrival_rate", "rate", "lambda"):
        return False
    if any(_has_own_unit(flags, word, text) for word, text in flags.values):
        return False
    if flags.servers and float(rate) * float(time) < flags.servers:
        return True
    if rate_word == "lambda" and time_word != "service":
        return True
    raise InvalidError(
        f"{flag_for(rate_word)} {rate} and {flag_for(time_word)} {time} have no units. Type them like {rate}/h and "
        f"{time}min or {time}s. If both are rates in one unit, type --lambda {rate} --mu {time}.",
        field="arrivals",
    )


def _is_time(flags: Flags, word: str, text: str) -> bool:
    """Whether a flag's text ends in a time: its own, or the limit of a target such as Wq<0.1."""
    meaning = flags.meaning(word)
    if meaning.field != "targets":
        return meaning.field in _TIMES
    metric = metric_named(meaning.metric or text.partition("<")[0].strip())
    return metric is not None and metric_unit(metric) == "duration"


def _has_own_unit(flags: Flags, word: str, text: str) -> bool:
    if flags.meaning(word).field == "targets" and re.search(r"\d ?%? ?(/|in )", text):  # 80/20, 80% in 20s
        return True
    return _is_time(flags, word, text) and bool(flags.meaning(word).unit or text[-1:].isalpha())


def _unit(flags: Flags, word: str, text: str) -> str:
    if flags.meaning(word).field in _RATES:
        return "/s"
    is_bare_time = _is_time(flags, word, text) and not _has_own_unit(flags, word, text) and ":" not in text
    return "s" if is_bare_time else ""


RULES = (_variance, _one_unit)
