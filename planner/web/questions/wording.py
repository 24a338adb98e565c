"""A queue's report in the words of whoever asked: a contact centre has agents and occupancy, not servers."""

import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

from planner.reports.document import Report
from planner.web.forms import Box

SPEAK_OF = Box(
    "words",
    "The answer speaks of",
    default="agents",
    kind="select",
    choices=(("agents", "Agents and callers"), ("lines", "Lines and callers"), ("servers", "Servers and customers")),
)
_CALLS = {"customer": "caller", "customers": "callers", "utilization": "occupancy", "service time": "handle time"}
_WORDS = {
    "agents": {**_CALLS, "a server": "an agent", "server": "agent", "servers": "agents"},
    "lines": {**_CALLS, "server": "line", "servers": "lines"},
}
_IDENTIFIERS = ("key", "unit", "x_unit", "y_unit", "style", "tone")


def in_words_of(report: Report, choice: str) -> Report:
    """The report for a choice of `SPEAK_OF`. It holds no names of the user's, so all its text may change."""
    if choice not in _WORDS:
        return report
    reworded: Report = _reworded(report, _WORDS[choice])
    return reworded


def _reworded(part: Any, words: Mapping[str, str]) -> Any:
    if isinstance(part, str):
        # Any of the words, standing whole: not the "server" of "server_cost".
        pattern = rf"\b({'|'.join(words)})\b"
        return re.sub(pattern, lambda found: _cased(words[found[0].lower()], found[0]), part, flags=re.I | re.ASCII)
    if isinstance(part, list | tuple):
        return [_reworded(item, words) for item in part]
    if is_dataclass(part) and not isinstance(part, type):
        names = [field.name for field in fields(part) if field.name not in _IDENTIFIERS]
        return replace(part, **{name: _reworded(getattr(part, name), words) for name in names})
    return part


def _cased(word: str, like: str) -> str:
    return word.capitalize() if like[0].isupper() else word
