"""Fields that give a text for each of some names, as `columns` gives a heading for each role."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from planner.errors import InvalidError, did_you_mean, nearest, shown
from planner.jobs.fields import as_list
from planner.tables.names import NO_COLUMN, key

_MOST_PAIRS = 200
# A comma that the next name and its = follow.
_BETWEEN_PAIRS = re.compile(r",(?=\s*\w+\s*=)")


def pairs(value: Any, names: Collection[str], what: str, example: str, **spellings: str) -> Iterator[tuple[str, str]]:
    """Each name and text in a mapping, or in `name=text` as it is typed on the command line."""
    found = _entries(value, example)
    if len(found) > _MOST_PAIRS:
        raise InvalidError(f"There are {len(found):,} entries, and the limit is {_MOST_PAIRS}.")
    known = {key(name): name for name in names} | spellings
    for name, text in found:
        if key(str(name)) not in known:
            hint = did_you_mean(str(name), names)
            if key(str(text)) in known and nearest(str(name), names) is None:
                hint = f"Put it second: {text}={name}."
            raise InvalidError(f"{shown(name)} is not {what}. {hint}")
        if isinstance(text, bool) or not isinstance(text, str | int) or len(str(text)) > 300:
            raise InvalidError(f"{name} should have text of up to 300 characters, not {shown(text)}.")
        yield known[key(str(name))], str(text).strip()


def _entries(value: Any, example: str) -> list[tuple[Any, Any]]:
    if isinstance(value, Mapping):
        return [(name, "" if text is None else text) for name, texts in value.items() for text in as_list(texts)]
    if isinstance(value, list):
        return [entry for item in value[: _MOST_PAIRS + 1] for entry in _entries(item, example)]
    items = _BETWEEN_PAIRS.split(value[:10_000]) if isinstance(value, str) else [""]
    if not all("=" in item for item in items):
        raise InvalidError(f"{shown(value)} will not do. Write it like {example}.")
    return [(name, text) for name, _, text in (item.partition("=") for item in items)]


def columns_by_role(value: Any, roles: Collection[str], example: str, **spellings: str) -> dict[str, str]:
    """The heading that a job gives for each role. An empty one leaves the role out."""
    chosen: dict[str, str] = {}
    for role, heading in pairs(value, roles, "a role that a column can have", example, **spellings):
        if role in chosen:
            raise InvalidError(f"{role} has two columns, {shown(chosen[role])} and {shown(heading)}. Choose one.")
        chosen[role] = heading or NO_COLUMN
    return chosen
