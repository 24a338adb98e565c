"""Which command the first word stands for."""

from pathlib import Path

from planner.cli.words import Line
from planner.errors import InvalidError
from planner.jobs.registry import KINDS
from planner.jobs.wording.standard import Vocabulary
from planner.queueing.kendall import is_model

_SYNONYMS = {
    word: command
    for command, words in {
        "analyze": "analyse analysis metrics performance",
        "design": "size sizing dimension",
        "operate": "max-load maxload headroom",
        "optimize": "optimise cost",
        "simulate": "sim simulation",
        "sweep": "what-if whatif sensitivity",
        "plan": "schedule shifts",
        "staff": "staffing requirements headcount",
        "evaluate": "eval",
        "forecast": "predict",
        "read": "inspect preview",
        "little": "littles littles-law little-law",
        "scalability": "usl amdahl",
        "roster": "rota",
        "hire": "hiring recruit",
        "link": "bandwidth buffer",
        "network": "backbone",
        "serve": "server web ui",
    }.items()
    for word in words.split()
}
_OPEN_QUESTIONS = ("calc", "calculate", "capacity", "queue", "erlang", "agents", "servers", "trunks")
_JOB_FILES = (".toml", ".json", ".yaml", ".yml")


def standard_command(arguments: list[str]) -> list[str]:
    """The arguments, starting with a command's own name where the first word is another name for it."""
    if not arguments:
        return arguments
    first, *rest = arguments
    word = first.lower().replace("_", "-")
    if word == "help":
        return [*standard_command(rest)[:1], "--help"]
    if word in ("version", "-v"):
        return ["--version"]
    if word == "compare":
        raise InvalidError(
            "To compare sizes or loads, type planner sweep with a list, like --servers 1,2. "
            "To compare a plan with what happened, type planner review."
        )
    if word.endswith(_JOB_FILES):
        return ["run", *arguments]
    if word == "erlang" and rest and is_model(f"{first} {rest[0]}"):
        return _by_what_is_missing([f"{first} {rest[0]}", *rest[1:]])
    if word in _OPEN_QUESTIONS:
        return _by_what_is_missing(rest)
    if is_model(first):
        return _by_what_is_missing(arguments)
    command = word if word in KINDS else _SYNONYMS.get(word, first)
    if (
        command in KINDS
        and rest
        and rest[0].endswith(".toml")
        and rest[1:] in ([], ["--json"])
        and command != "simulate"
    ):
        return ["run", *rest]  # A job file, where a table would be.
    if command in ("plan", "staff", "evaluate") and _has_one_rate(rest):
        return _by_what_is_missing(rest)
    return [command, *rest]


def _as_one_queue(arguments: list[str]) -> dict[str, str]:
    """The fields that the arguments would give to a single queue."""
    line = Line.split(KINDS["analyze"], arguments)
    vocabulary = Vocabulary(KINDS["analyze"], ())
    return {meaning.field: text for word, text in line.values if (meaning := vocabulary.meaning(word))}


def _has_one_rate(arguments: list[str]) -> bool:
    """Whether a question about a centre gives a rate where a forecast would be, and so is about one interval."""
    given = _as_one_queue(arguments)
    rate = given.get("arrivals", "")
    return rate[:1].isdigit() and not Path(rate).suffix[1:].isalpha() and is_model(given.get("model", "M/M/c"))


def _by_what_is_missing(arguments: list[str]) -> list[str]:
    """The question about one queue that finds whatever the arguments leave out."""
    given = _as_one_queue(arguments)
    servers = given.get("model", "").split("/")[2:]
    is_sized = given.keys() & {"servers", "trunks"} or (
        servers and not any(len(size) == 1 and size.isalpha() for size in servers)
    )
    if not is_sized:
        return ["design", *arguments]
    return ["analyze" if "arrivals" in given else "operate", *arguments]
