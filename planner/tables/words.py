"""The words in words.toml, arranged for look-up."""

import tomllib
from importlib.resources import files

_DATA = tomllib.loads(files(__package__).joinpath("words.toml").read_text(encoding="utf-8"))

MONTHS: dict[str, int] = {word: number for number, line in enumerate(_DATA["months"], 1) for word in line.split()}
WEEKDAYS: dict[str, int] = {word: number for number, line in enumerate(_DATA["weekdays"]) for word in line.split()}
DATE_FILLERS: frozenset[str] = frozenset(_DATA["date_fillers"].split())
TOTALS: list[str] = _DATA["totals"].split()
MISSING: list[str] = _DATA["missing"]
CLOSED: list[str] = _DATA["closed"]
TIME_UNITS: dict[str, str] = {word: unit for unit, line in _DATA["time_units"].items() for word in line.split()}
ZONES: dict[str, int] = _DATA["zones"]
FILLERS: frozenset[str] = frozenset(_DATA["fillers"].split())
UNIT_WORDS: frozenset[str] = frozenset([*_DATA["units"].split(), *TIME_UNITS])
ABBREVIATIONS: dict[str, list[str]] = {word: line.split() for word, line in _DATA["abbreviations"].items()}
