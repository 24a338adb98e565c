"""A command for a kind of job, with one flag for each of its fields."""

import inspect
import json
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Union, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from planner.cli import jobs
from planner.errors import InvalidError, shown
from planner.jobs.registry import Kind

_SINGULAR = {"targets": "--target", "percentiles": "--percentile", "holidays": "--holiday", "options": "--option"}


def kind_command(kind: Kind) -> Callable[..., None]:
    """A function whose signature tells typer about the kind's fields."""
    fields = {name: info for name, info in kind.job.model_fields.items() if name != "kind"}

    def command(as_json: bool, out: Path | None, argument: str | None = None, **given: Any) -> None:
        if kind.argument and argument is not None:
            given[kind.argument] = [argument, *(given[kind.argument] or [])]
        with jobs.reported(as_json):
            job = {
                fields[name].alias or name: _value(name, fields[name], typed)
                for name, typed in given.items()
                if typed not in (None, [])
            }
        jobs.answer({"kind": kind.name, **job}, Path(), as_json, out)

    options = {name: _option(name, info, hidden=name == kind.argument) for name, info in fields.items()}
    if kind.argument:
        about = typer.Argument(metavar=kind.argument.upper(), help=fields[kind.argument].description)
        options["argument"] = Annotated[str | None, about]
    annotations = {**options, "as_json": jobs.AsJson, "out": jobs.Out}
    command.__annotations__ = annotations
    command.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=False if name == "as_json" else None,
                annotation=annotation,
            )
            for name, annotation in annotations.items()
        ]
    )
    return command


def _option(name: str, info: FieldInfo, hidden: bool) -> Any:
    flag = "--" + (info.alias or name).replace("_", "-")
    if _shape(info.annotation) is bool:
        return Annotated[bool | None, typer.Option(f"{flag}/--no-{flag[2:]}", help=info.description)]
    flags = [_SINGULAR[name], flag] if name in _SINGULAR else [flag]
    return Annotated[list[str] | None, typer.Option(*flags, metavar="VALUE", help=info.description, hidden=hidden)]


def _shape(annotation: Any) -> Any:
    """A field's outer type, without its `None` and its annotations."""
    if get_origin(annotation) in (Annotated, Union, types.UnionType):
        return _shape(get_args(annotation)[0])
    shape = get_origin(annotation) or annotation
    return dict if isinstance(shape, type) and issubclass(shape, BaseModel | Mapping) else shape


def _value(name: str, info: FieldInfo, typed: list[str] | bool) -> Any:
    """A flag may be repeated. Each value is plain text, JSON, `KEY=VALUE` pairs, or a list with commas."""
    if isinstance(typed, bool):
        return typed
    shape = _shape(info.annotation)
    values = [_decoded(name, text, shape) for text in typed]
    if shape is dict and all(isinstance(value, dict) for value in values):
        return {key: item for value in values for key, item in value.items()}
    if shape is list:
        return [item for value in values for item in (value if isinstance(value, list) else [value])]
    return values if len(values) > 1 else values[0]


def _decoded(name: str, text: str, shape: Any) -> Any:
    if text.lstrip().startswith(("[", "{")):
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InvalidError(f"{name}: {shown(text)} starts like JSON but is not: {error}.", field=name) from None
    if name == "targets" or (name == "options" and "cost" not in text):
        return text
    if shape in (dict, list) and "=" in text:
        pairs = text.split(",") if all("=" in pair for pair in text.split(",")) else [text]
        return {key.strip(): value for key, _, value in (pair.partition("=") for pair in pairs)}
    if name == "shifts":
        from planner.jobs.files import load_shifts

        return load_shifts(Path(text))
    return text.split(",") if shape is list else text
