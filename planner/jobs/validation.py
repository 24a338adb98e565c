"""pydantic's findings as errors that name the field, the value found and what would work."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from planner.errors import InvalidError, PlannerError, TooLargeError, did_you_mean, shown

Model = TypeVar("Model", bound=BaseModel)

_MOST_PROBLEMS = 5


def validate(model: type[Model], data: Mapping[str, Any], **context: bool) -> Model:
    """`data` as a `model`. The error's `field` is the first at fault, and `problems` lists each.

    The model's own checks are told the `context`.
    """
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        raise explained(model, error) from None


def explained(model: type[BaseModel], error: ValidationError) -> PlannerError:
    """The error to show for a failed validation of `model`."""
    # A misspelt field also goes missing, and the misspelling is the cause.
    found = sorted(error.errors(), key=lambda item: item["type"] != "extra_forbidden")[:_MOST_PROBLEMS]
    problems = [_problem(model, item) for item in found]
    message = " ".join(f"{field}: {text}" if field else text for field, text in problems)
    return (TooLargeError if found[0]["type"] == "too_long" else InvalidError)(
        message,
        field=problems[0][0] or None,
        problems=[{"field": field or None, "message": text} for field, text in problems],
    )


def is_only_incomplete(error: ValidationError) -> bool:
    """Whether each field that was given is sound by itself, so that more fields could make the whole sound."""
    return all(not item["loc"] or (len(item["loc"]) == 1 and item["type"] == "missing") for item in error.errors())


def incomplete(model: type[Model], data: Mapping[str, Any]) -> Model:
    """A model with only these fields, each parsed by itself."""
    values = {}
    for name, info in model.model_fields.items():
        if given := data.keys() & {name, info.alias}:
            values[name] = TypeAdapter(info.rebuild_annotation()).validate_python(data[given.pop()])
    return model.model_construct(**values)


def _problem(model: type[BaseModel], item: ErrorDetails) -> tuple[str, str]:
    location = item["loc"]
    value = item["input"]
    context = item.get("ctx", {})
    field = ".".join(str(key)[:60] for key in location)
    cause = context.get("error")
    if isinstance(cause, PlannerError):
        inner = cause.details.get("field")
        return ".".join(filter(None, (field, inner))), cause.message.removeprefix(f"{inner}: ")
    match item["type"]:
        case "extra_forbidden":
            return field, f"there is no such field. {did_you_mean(str(location[-1]), _fields(model, location[:-1]))}"
        case "missing":
            about = getattr(_fields(model, location[:-1]).get(str(location[-1])), "description", None)
            example = " Write one like '80% in 20s' or 80/20." if field == "targets" else ""
            return field, f"this field is required. {about or ''}".strip() + example
        case "too_long":
            return field, f"{len(value):,} items is more than the limit of {context['max_length']:,}."
        case "model_type":
            return field, f"found {shown(value)}, where a group of named fields should be."
    return field, f"found {shown(value)}. {item['msg'].removeprefix('Value error, ').replace('Input', 'It', 1)}."


def _fields(model: type[BaseModel], location: tuple[int | str, ...]) -> dict[str, Any]:
    fields = {info.alias or name: info for name, info in model.model_fields.items()}
    if not location:
        return fields
    inner = next(models_in(fields[str(location[0])].annotation), model) if location[0] in fields else model
    return _fields(inner, location[1:])


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a field's type is made of."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)
