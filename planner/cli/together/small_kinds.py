"""Rules for `little`, `poisson` and `markov`."""

import re
from pathlib import Path

from planner.cli.together.typed import NUMBER, Flags, flag_for, is_plain

_LARGEST_MATRIX_FILE = 10_000_000


def _customers_present(flags: Flags) -> str | None:
    word = flags.first_of("customers", "requests", "jobs", "patients", "orders")
    if flags.kind != "little" or not is_plain(flags.text(word)) or flags.giving("count"):
        return None
    if len(flags.giving("arrivals")) == 1 and is_plain(flags.only("time")[1]):
        return None  # With no units at all, it is as likely a rate.
    flags.rename(word, "count")
    return f"{flag_for(word)} was read as the mean number present."


def _mean_in_window(flags: Flags) -> str | None:
    if flags.kind != "poisson":
        return None
    flags.rename("mu", "mean")
    word, mean = flags.only("arrivals")
    window = flags.only("window")[1]
    if word not in ("mean", "lambda") or not is_plain(mean) or not window[-1:].isalpha():
        return None
    flags.replace((word, mean), ("arrivals", f"{mean}/{window}"))
    return f"{flag_for(word)} {mean} was read as the mean number in {window}."


def _window_of_the_rate(flags: Flags) -> str | None:
    period = re.fullmatch(rf"{NUMBER} ?(?:/|per )(\d*) ?([a-z]+)", flags.only("arrivals")[1])
    if flags.kind != "poisson" or not period or flags.giving("window"):
        return None
    window = f"{period[1] or 1}{period[2]}"
    flags.values.append(("window", window))
    return f"No --window was given, so it is the rate's own {window}."


def _fewer_than(flags: Flags) -> str | None:
    word = flags.first_of("less_than", "fewer_than")
    text = flags.text(word)
    if flags.kind != "poisson" or not re.fullmatch(r"[1-9]\d{0,12}", text):
        return None
    flags.replace((word, text), ("count", str(int(text) - 1)))
    return f"Fewer than {text} is at most {int(text) - 1}."


def _usual_percentile(flags: Flags) -> str | None:
    if flags.kind != "poisson" or flags.giving("count", "at_least", "percentile") or not flags.giving("arrivals"):
        return None
    flags.values.append(("percentile", "95"))
    return "No --count was given, so it is that of --percentile 95."


def _matrix_in_a_file(flags: Flags) -> None:
    for word, text in flags.giving("transitions", "rates"):
        file = Path(text[:200])
        if file.suffix in (".csv", ".txt") and file.is_file() and file.stat().st_size <= _LARGEST_MATRIX_FILE:
            lines = file.read_text("utf-8-sig", "replace").replace("\t", " ").splitlines()
            flags.replace((word, text), (word, ";".join(line for line in lines if not line.startswith("#"))))


def _generator(flags: Flags) -> str | None:
    word, text = flags.only("transitions")
    if word not in ("transitions", "matrix") or not re.search(r"(?<![eE])-\.?\d", text) or text.endswith(".csv"):
        return None
    flags.rename(word, "rates")
    return "The matrix has negative entries, so it was read as the rates of a chain in continuous time."


def _usual_start(flags: Flags) -> str | None:
    if flags.kind != "markov" or not flags.giving("steps", "time") or flags.giving("start"):
        return None
    flags.values.append(("start", "0"))
    return "No --start was given, so the chain starts in state 0. For another, type --start 1."


RULES = (
    _customers_present,
    _mean_in_window,
    _window_of_the_rate,
    _fewer_than,
    _usual_percentile,
    _matrix_in_a_file,
    _generator,
    _usual_start,
)
