"""A kind's command line as it was typed, put into the flags that the command declares."""

import re
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from planner import units
from planner.cli.advice import unknown_flag, usage
from planner.cli.conventions import by_convention
from planner.cli.together import read_together
from planner.cli.together.typed import flag_for
from planner.errors import InvalidError, shown
from planner.jobs.registry import Kind
from planner.jobs.wording.standard import Vocabulary
from planner.jobs.wording.synonyms import standard_spelling
from planner.queueing.kendall import is_model

_HELP = ("-h", "-?", "--help", "help")
_OUT = ("o", "out", "output", "out_dir", "output_dir", "outdir", "report", "export", "save")
# Flags that ask for what a command shows anyway.
_ALWAYS_ON = {
    "any": "-v --verbose --table --explain --details --summary --pretty",
    "markov": "--steady-state --steady --stationary --equilibrium --absorbing --absorption",
    "poisson": "--cumulative --cdf --pmf",
    "forecast": "--backtest --accuracy",
}
# Flags that may come with no value, and the flag and value that they then stand for.
_WITHOUT_VALUE = {
    "--csv": ("format", "csv"),
    "--states": ("states", "10"),
    "--probabilities": ("states", "10"),
    "--busy-hour": ("size_for", "busy_hour"),
    "--95th": ("percentile", "95th"),
    "--thorough": ("effort", "thorough"),
    **dict.fromkeys(("--fast", "--quick"), ("effort", "quick")),
    **{f"--p{number}": ("percentile", number) for number in ("50", "90", "95", "99", "99.9")},
    **dict.fromkeys(
        (
            "--survive",
            "--failure",
            "--failures",
            "--single-failure",
            "--n-1",
            "--protect",
            "--resilient",
            "--redundant",
        ),
        ("survive", "link"),
    ),
}
_TRACE_NAME = re.compile("pcap|packet|trace|capture|[.]cap$")
_REPORTS = {
    "--plot": ".html",
    "--chart": ".html",
    "--html": ".html",
    "--xlsx": ".xlsx",
    "--excel": ".xlsx",
}
_REPORT_ENDINGS = (".csv", ".html", ".json", ".xlsx")
_LISTS = ("shifts", "options", "names", "transitions", "rates", "births", "deaths", "holidays")
_SECOND_ARGUMENTS = {
    "network": "demands",
    "evaluate": "staffing",
    "plan": "shifts",
    "roster": "people",
    "review": "actuals",
    "steer": "actuals",
}
_JOINING_WORDS = ("per", "in", "within", "a", "an", "to")


def _is_flag(word: str) -> bool:
    return bool(re.match(r"--?[A-Za-z?]", word))


def is_trace(file: str) -> bool:
    """Whether a file's name says that it holds packets."""
    return bool(_TRACE_NAME.search(Path(file).name.lower()))


def _is_file_name(word: str) -> bool:
    return bool(re.search(r"\.[A-Za-z]\w*$|^stored:", word)) or word == "-"


@dataclass
class Line:
    """`values` has each flag's word with its text, in order. `switches` are the flags that take no value."""

    values: list[tuple[str, str]] = field(default_factory=list)
    switches: list[str] = field(default_factory=list)

    @classmethod
    def split(cls, kind: Kind, arguments: list[str]) -> Self:
        """Group the words. A value may run over several, as `--arrivals 100 per half hour` does without quotes."""
        line = cls()
        loose: list[str] = []
        open_value = False
        upcoming = deque(arguments)
        while upcoming:
            word = upcoming.popleft()
            has_no_value = not upcoming or _is_flag(upcoming[0])
            if word == "--":
                loose += upcoming
                upcoming.clear()
            elif word in _HELP or _is_switch(kind, word):
                line.switches.append("--help" if word in _HELP else word)
                open_value = False
            elif word in f"{_ALWAYS_ON['any']} {_ALWAYS_ON.get(kind.name, '')}".split():
                open_value = False
            elif word in _REPORTS and has_no_value:
                raise InvalidError(
                    f"{word}: type --out DIR for every report and chart, or -o FILE{_REPORTS[word]} for one."
                )
            elif word in _WITHOUT_VALUE and has_no_value:
                line.values.append(_WITHOUT_VALUE[word])
                open_value = False
            elif (pair := re.fullmatch(r"([A-Za-z_-]+)=(.+)", word)) and not _is_file_name(word) and not open_value:
                line.values.append((standard_spelling(pair[1]), pair[2]))  # lambda=4
            elif _is_flag(word):
                name, equals, text = word.lstrip("-").partition("=")
                if not equals and upcoming:
                    text = upcoming.popleft()
                line.values.append((standard_spelling(name), text))
                open_value = True
            elif open_value and _continues(line.values[-1][1], word):
                name, text = line.values.pop()
                line.values.append((name, f"{text} {word}"))
            elif open_value and _is_further_value(word):
                line.values.append((line.values[-1][0], word))
            elif loose and is_model(f"{loose[-1]} {word}"):
                loose[-1] += f" {word}"
            else:
                loose.append(word)
                open_value = False
        line.values[:0] = _named(kind, loose)
        return line


def _is_switch(kind: Kind, word: str) -> bool:
    info = kind.job.model_fields.get(word.removeprefix("--").removeprefix("no-").replace("-", "_"))
    return word == "--json" or (word.startswith("--") and info is not None and info.annotation in (bool, bool | None))


def _continues(text: str, word: str) -> bool:
    if is_model(f"{text} {word}"):
        return True
    if not re.match(r"[\d$£€.]", text) or _is_file_name(text):
        return False
    return text.split()[-1] in _JOINING_WORDS or word in _JOINING_WORDS or units.is_unit(word)


def _is_further_value(word: str) -> bool:
    """Whether a word is a number or a target, as the 99 of `--percentiles 95 99` is, and so not a file."""
    return bool(re.match(r"\d|\w+[<>]", word)) and not _is_file_name(word) and not Path(word[:200]).exists()


def _named(kind: Kind, loose: list[str]) -> list[tuple[str, str]]:
    """The field of each word that has no flag."""
    if not loose:
        return []
    first = kind.argument
    ending = Path(loose[0]).suffix.lower()
    if kind.name == "simulate" and _is_file_name(loose[0]):
        first = "plan" if ending in (".json", ".toml", ".yaml", ".yml") else "forecast"
    elif kind.name == "link" and _is_file_name(loose[0]):
        first = "trace" if is_trace(loose[0]) else "traffic"
    elif kind.name == "link":
        first = "capacity"
    elif kind.name == "markov":
        first = "transitions"
    elif kind.name == "sweep" and loose[0] in ("analyze", "design", "operate", "optimize"):
        return [("question", loose[0]), *_named(kind, loose[1:])]
    names = [name for name in (first, _SECOND_ARGUMENTS.get(kind.name)) if name]
    if len(loose) > len(names):
        raise InvalidError(
            f"{shown(loose[len(names)])} has no flag. Put one before it, or quote a value that has spaces. "
            + usage(kind.name)
        )
    return list(zip(names, loose, strict=False))


@dataclass
class StandardLine:
    """`arguments` are for the command's declared flags, and `others` go into the job under their own words.

    `readings` say how values were taken that a job file would have to spell out. `given` has the fields that were
    typed, `file` is where to write a single report, and `as_csv` prints the main table alone.
    """

    arguments: list[str]
    others: dict[str, list[str]] = field(default_factory=dict)
    readings: list[str] = field(default_factory=list)
    given: set[str] = field(default_factory=set)
    file: Path | None = None
    as_csv: bool = False


def standard_line(kind: Kind, arguments: list[str]) -> StandardLine:
    """Sort what was typed into declared flags and other words of the job. An unknown flag is refused."""
    if not arguments or set(arguments) & set(_HELP[:-1]):
        return StandardLine(["--help"] if arguments else [])
    line = Line.split(kind, arguments)
    vocabulary = Vocabulary(kind, [word for word, _ in line.values])
    standard = StandardLine(line.switches)
    values, standard.readings = read_together(line.values, vocabulary)
    for word, typed in values:
        meaning = vocabulary.meaning(word)
        if (
            word in ("o", "output", "report", "export", "save", "plot", "html", "xlsx", "excel")
            and Path(typed).suffix.lower() in _REPORT_ENDINGS
        ):
            standard.file = Path(typed)
            continue
        if word in ("format", "output", "o") and typed.lower() == "csv":
            standard.as_csv = True
            continue
        if word == "csv" and (meaning is None or meaning.field in standard.given):
            raise InvalidError(f"--csv takes no value, and prints the main table. For a file, type -o {typed[:200]}.")
        if meaning is None and (word in _OUT or word == "format"):
            standard.arguments += _output_flags(word, typed)
            continue
        if meaning is None and word not in vocabulary.own:
            raise unknown_flag(word, vocabulary)
        if not typed or re.match(r"--[a-z]", typed):
            raise InvalidError(f"{flag_for(word)} needs a value after it.", field=word)
        standard.given.add(meaning.field if meaning else word)
        text = typed
        if meaning and not meaning.unit:
            text, reading = by_convention(word, meaning, typed)
            if reading:
                standard.readings.append(f"{flag_for(word)} {typed} was read as {reading}.")
        if meaning is None or (meaning.field in vocabulary.own and _is_plain_synonym(word, meaning.field)):
            standard.arguments.append(f"{flag_for(meaning.field if meaning else word)}={text}")
        else:
            standard.others.setdefault(word, []).append(text)
    if standard.as_csv and "--json" in standard.arguments:
        raise InvalidError("--csv and --json both say what to print. Leave one out, or type --out DIR for both.")
    return standard


def _is_plain_synonym(word: str, name: str) -> bool:
    """Whether the field's own flag must take the value, since only it reads lists, pairs and files of shifts."""
    return word in (name, name.removesuffix("s")) or name in _LISTS


def _output_flags(word: str, text: str) -> list[str]:
    if word in ("format", "output", "o") and text.lower() == "json":
        return ["--json"]
    if word != "format":
        return [f"--out={text}"]
    if text.lower() not in ("text", "table"):
        raise InvalidError(
            f"--format: for {shown(text)}, type -o FILE.xlsx or -o FILE.html. What is printed can be csv or json."
        )
    return []
