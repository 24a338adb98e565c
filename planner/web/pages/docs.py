"""The API's reference, drawn from its OpenAPI document with nothing fetched from elsewhere."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup
from starlette.responses import Response

from planner.reports.svg.markup import tag
from planner.web.routing import Routes
from planner.web.visit import Visit

routes = Routes()

Schema = Mapping[str, Any]


@dataclass(frozen=True)
class Entry:
    """A parameter, a field, a body or a response."""

    name: str
    type: Markup
    about: str = ""
    required: bool = False


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    summary: str
    about: str
    takes: list[Entry]
    gives: list[Entry]


@routes.get("/docs", "anyone")
def reference(visit: Visit) -> Response:
    document = visit.request.app.openapi()
    groups: dict[str, list[Operation]] = {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            groups.setdefault(operation.get("tags", ["other"])[0], []).append(_operation(method, path, operation))
    schemas = {
        name: (schema.get("description", ""), list(_fields(schema)))
        for name, schema in document.get("components", {}).get("schemas", {}).items()
    }
    origin = (visit.service.settings.public_url or str(visit.request.base_url)).rstrip("/")
    return visit.page("docs.html", info=document["info"], groups=groups, schemas=schemas, origin=origin)


def _operation(method: str, path: str, operation: Schema) -> Operation:
    takes = [
        Entry(
            item["name"],
            _type(item["schema"]),
            f"In the {item['in']}. {item.get('description', '')}",
            item.get("required", False),
        )
        for item in operation.get("parameters", ())
    ]
    for media, content in operation.get("requestBody", {}).get("content", {}).items():
        takes.append(Entry("body", _type(content.get("schema", {})), media))
    gives = [
        Entry(status, _either(_media(response)), response.get("description", ""))
        for status, response in sorted(operation.get("responses", {}).items())
    ]
    return Operation(method.upper(), path, operation.get("summary", ""), operation.get("description", ""), takes, gives)


def _media(response: Schema) -> Iterator[str]:
    for media, content in response.get("content", {}).items():
        yield _type(content.get("schema", {})) if media == "application/json" else media


def _fields(schema: Schema) -> Iterator[Entry]:
    for name, field in schema.get("properties", {}).items():
        examples = next((part["examples"] for part in (field, *field.get("anyOf", ())) if part.get("examples")), None)
        about = field.get("description", "") + (f" Such as {json.dumps(examples[0])}." if examples else "")
        yield Entry(name, _type(field), about, name in schema.get("required", ()))
    if "properties" not in schema:
        yield Entry("(value)", _type(schema))


def _either(types: Iterator[str]) -> Markup:
    return Markup(" | ").join(dict.fromkeys(types))


def _type(schema: Schema) -> Markup:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return tag("a", name, href=f"#schema-{name}")
    if parts := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        return _either(map(_type, parts))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return _either(map(json.dumps, values))
    kind = schema.get("type", "any")
    if kind == "array":
        return "list of " + _type(schema.get("items", {}))
    return _either(iter(kind if isinstance(kind, list) else [kind]))
