"""What type checkers see of `import planner`. `python -m tests.release.reference` rewrites it.

A field such as `aht` takes "4min" and holds 240.0. A checker has one type for both, and takes the held one. So the
stub gives each job a constructor of its own, with what each field takes, and says which result answers the job.
"""

import inspect
import keyword
import subprocess
import sys
import types
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import BeforeValidator, GetPydanticSchema, PlainValidator, TypeAdapter, WrapValidator

import planner
from planner.jobs.base import Input
from planner.jobs.fields import as_list
from planner.jobs.registry import KINDS
from planner.queueing.targets import Target

STUB = Path(__file__).parents[2] / "planner" / "__init__.pyi"
_HEAD = """\
# Written from the jobs' fields by: python -m tests.release.reference
# mypy: disable-error-code="assignment"

from collections.abc import Mapping, Sequence
from datetime import date as _Date  # a field may be called date
from datetime import time, timedelta
from typing import Any, Literal, SupportsFloat, TypeAlias
{imports}

__version__: str

_Quantity: TypeAlias = str | SupportsFloat | timedelta | time
"""
_ANYTHING = "object"
_OWN_PARSERS = (GetPydanticSchema, BeforeValidator, PlainValidator, WrapValidator)
_TAKES = {
    bool: "bool | str",
    int: "SupportsFloat | str",
    float: "_Quantity",
    str: "str | int",
    date: "_Date | str",
    Target: "str",
    type(None): "None",
}


def _is_exported(model):
    return inspect.isclass(model) and model.__name__ in planner.__all__ and getattr(planner, model.__name__) is model


def _either(choices):
    return _ANYTHING if _ANYTHING in choices else " | ".join(dict.fromkeys(choices))


def takes(annotation):
    """The type that a field accepts. Where its own parser decides, and may take a collection, that is any object."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _parsed_from(annotation)
    if origin in (Union, types.UnionType):
        return _either([takes(each) for each in arguments])
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, arguments))}]"
    if origin is list:
        return f"Sequence[{takes(arguments[0])}]"
    if origin in (dict, Mapping):
        return "Mapping[str, Any]"
    if inspect.isclass(annotation) and issubclass(annotation, Input):
        return f"{annotation.__name__} | Mapping[str, Any] | str" if _is_exported(annotation) else _ANYTHING
    return _TAKES.get(annotation, _ANYTHING)


def _parsed_from(annotation):
    held, *marks = get_args(annotation)
    parsers = [mark for mark in marks if isinstance(mark, _OWN_PARSERS)]
    if not parsers:
        return takes(held)
    if get_origin(held) is list:
        item = takes(get_args(held)[0])
        one_or_many = all(getattr(parser, "func", None) is as_list for parser in parsers)
        return _either([item, takes(held)]) if one_or_many or item == "str" else _ANYTHING
    if held not in _TAKES:
        return _ANYTHING
    forms = TypeAdapter(annotation).json_schema().get("type", "object")
    if "array" in forms or "object" in forms:
        return _ANYTHING
    return "_Quantity" if held is int and "string" in forms else takes(held)


def _model(name, model):
    lines = [f"class {name}(_{name}):"]
    parameters = []
    for field, info in model.model_fields.items():
        annotation = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
        word = info.alias if info.alias and not keyword.iskeyword(info.alias) else field
        parameters.append(f"{word}: {takes(annotation)}{'' if info.is_required() else ' = ...'},")
        if get_origin(info.annotation) is list and _is_exported(part := get_args(info.annotation)[0]):
            lines.append(f"    {field}: list[{part.__name__}]")
    lines.append(f"    def __init__(self, *, {' '.join(parameters)}) -> None: ...")
    for kind in KINDS.values():
        if kind.job is model:
            lines.append(f"    def _answered_by(self) -> {kind.result.__name__}: ...")
    return "\n".join(lines)


def _ruff(text, *command):
    arguments = [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename", str(STUB)]
    return subprocess.run(arguments, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout


def stub():
    imports, models = [], []
    for name in planner.__all__:
        member = getattr(planner, name)
        if inspect.isclass(member) and issubclass(member, Input) and member is not planner.Job:
            imports.append(f"from {member.__module__} import {name} as _{name}")
            models.append(_model(name, member))
        else:
            imports.append(f"from {member.__module__} import {name} as {name}")
    text = "\n\n".join([_HEAD.format(imports="\n".join(imports)), *models])
    return _ruff(_ruff(text, "check", "--fix-only"), "format")
