"""TOML, JSON and YAML text to plain data, without the traps that each format sets."""

import json
import re
import tomllib
from collections.abc import Callable
from typing import Any, ClassVar

import yaml

from planner.errors import InvalidError, PlannerError, TooLargeError, shown

MAX_DEPTH = 30
MAX_YAML_BYTES = 2 * 10**6
MAX_YAML_VALUES = 10**6

# A string in double quotes, with its escapes.
_JSON_STRING = r'"(?:[^"\\\n]|\\.)*+"'


def parse_document(text: str, name: str, form: str) -> Any:
    """The data in `text`, which is in the format `form`. A key that is given twice is refused."""
    text = _unfenced(text)
    try:
        try:
            data = _PARSERS[form](text.replace("\xa0", " ") if form == "YAML" else text)
        except (json.JSONDecodeError, tomllib.TOMLDecodeError):
            # Text pasted from a web page or a word processor brings these along.
            data = _PARSERS[form](text.translate(str.maketrans("\xa0“”", ' ""')))
        _check_depth(data)
    except RecursionError:
        raise TooLargeError(f"{name} is nested more than {MAX_DEPTH} levels deep.") from None
    except PlannerError as error:
        raise type(error)(f"{name}: {error.message}", **error.details) from None
    except (ValueError, yaml.YAMLError) as error:
        raise _unreadable(error, text, name, form) from None
    return data


def _unfenced(text: str) -> str:
    """Text without the Markdown code fence that it was copied with, and with its line numbers kept."""
    if text.lstrip().startswith("```") and text.rstrip().endswith("```"):
        return re.sub(r"```\w*", "", text.rstrip()[:-3], count=1)
    return text


def _check_depth(data: Any) -> None:
    level = [data]
    for _ in range(MAX_DEPTH):
        inner = (item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list))
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise RecursionError


def _unreadable(error: Exception, text: str, name: str, form: str) -> InvalidError:
    problem = str(error)
    line = None
    if isinstance(error, json.JSONDecodeError):
        problem = error.msg
        line = error.lineno
    elif isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        problem = str(error.problem)
        line = error.problem_mark.line + 1
    elif found := re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", problem):
        problem = found[1]
        line = int(found[2] or text.rstrip().count("\n") + 1)
    if line is None:
        return InvalidError(f"{name} is not valid {form}: {' '.join(problem.split())[:200]}.")
    written = [*text.split("\n", line), ""][line - 1]
    hint = ""
    if "overwrite" in problem or "twice" in problem:
        hint = " Give each field once."
    elif form == "TOML" and (bare := re.fullmatch(r"\s*(\w+)\s*=\s*([^\"'\[{#]{1,60}?)\s*(#.*)?", written[:200])):
        hint = f' Text needs quotes: {bare[1]} = "{bare[2]}".'
    elif "\\" in written:
        hint = " In a path, write / for each \\."
    elif form == "YAML" and written.lstrip(" ").startswith("\t"):
        hint = " Indent with spaces, not tabs."
    return InvalidError(
        f"{name}, line {line}: {shown(written.strip())} is not valid {form}: {problem[:200]}.{hint}", row=line
    )


def _toml(text: str) -> Any:
    # tomllib takes minutes over one very long dotted key.
    if re.search(rf"""(?:\.[ \t]*+(?:[\w-]++|{_JSON_STRING}|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}""", text):
        raise RecursionError
    return tomllib.loads(text)


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise InvalidError(f"{shown(name)} is given twice. Give each field once.", field=name[:60])
            seen.add(name)
    return data


def _json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_once_each)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text.lstrip().startswith("{") and text[error.pos] == "{":
            return _json("[" + re.sub(r"(?<=\})[ \t]*\n(?=\s*\{)", ",\n", text) + "]")
    # Editors allow comments and a comma after the last item. Strings are matched so as to be kept whole.
    for extra in (r"//[^\n]*", r",(?=\s*+[\]}])"):
        text = re.sub(rf"({_JSON_STRING}|\"[^\n]*)|{extra}", lambda found: found[1] or "", text)
    return json.loads(text, object_pairs_hook=_once_each)


class _Loader(yaml.SafeLoader):
    """YAML 1.1 reads 07:00 as 420, 010 as 8 and `no` as false. Here only plain numbers, true and false are typed."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]{0,30})",
    "float": r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(rf"(?:{_pattern})\Z"), None)


def _yaml(text: str) -> Any:
    if len(text) > MAX_YAML_BYTES:
        raise TooLargeError(f"YAML may be up to {MAX_YAML_BYTES // 10**6} MB. Use JSON, or put the table in a file.")
    loader = _Loader(text)
    documents = []
    total = 0
    while loader.check_node():
        node = loader.get_node()
        assert node is not None
        total += _expanded_size(node, {})
        if total > MAX_YAML_VALUES:
            raise TooLargeError(f"its aliases expand to more than the limit of {MAX_YAML_VALUES:,} values.")
        if (document := loader.construct_document(node)) is not None:
            documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _expanded_size(node: yaml.Node, sizes: dict[yaml.Node, int]) -> int:
    """The number of values once every alias is written out. Each node is checked on its first visit."""
    if node.tag.rpartition(":")[2] not in ("null", "bool", "int", "float", "merge", "str", "seq", "map"):
        raise InvalidError(f"line {node.start_mark.line + 1} has the tag {shown(node.tag)}. Write plain values.")
    if isinstance(node, yaml.ScalarNode):
        if node.tag.endswith(":bool") and node.value.lower() not in _Loader.bool_values:
            raise InvalidError(f"line {node.start_mark.line + 1}: {shown(node.value)} is neither true nor false.")
        if node.tag.endswith((":int", ":float")):
            float(node.value)
        return 1 + len(node.value) // 100
    if node not in sizes:
        children = node.value
        if isinstance(node, yaml.MappingNode):
            _once_each([(name.value, None) for name, _ in children if isinstance(name, yaml.ScalarNode)])
            children = [part for pair in children for part in pair]
        sizes[node] = 1 + sum(_expanded_size(child, sizes) for child in children)
    return sizes[node]


_PARSERS: dict[str, Callable[[str], Any]] = {"TOML": _toml, "JSON": _json, "YAML": _yaml}
