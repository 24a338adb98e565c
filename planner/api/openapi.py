"""The OpenAPI document. Routes read jobs as plain JSON, so the schemas of the kinds are added here."""

import json
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from planner.jobs.registry import KINDS
from planner.service.adjustments import adjustments_model
from planner.service.centres import settings_model
from planner.service.schedules import NewSchedule

_HOME = "#/components/schemas/"


class _Schemas(GenerateJsonSchema):
    def float_schema(self, schema: core_schema.FloatSchema) -> JsonSchemaValue:
        # In a result, a figure that has no finite value is written as null.
        plain = super().float_schema(schema)
        return {**plain, "type": ["number", "null"]} if self.mode == "serialization" else plain

    def datetime_schema(self, schema: core_schema.DatetimeSchema) -> JsonSchemaValue:
        # The format `date-time` demands an offset, and a forecast need not have a time zone.
        return {"type": "string", "examples": ["2027-01-04T07:00:00"]}


def describe(app: FastAPI) -> dict[str, Any]:
    """The document, built on first use since that imports every kind."""
    if app.openapi_schema is None:
        document = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
        document = _with_public_names(document)
        schemas = document["components"]["schemas"]
        schemas |= _kind_schemas(taken=set(schemas))
        for name in ("JobRecord", "Schedule", "NewSchedule"):
            # A schedule's job may leave `from` to its window, and a run that could not start shows that job.
            job = schemas[name]["properties"]["job"]
            schemas[name]["properties"]["job"] = {**job, "required": ["kind"], "examples": [_EXAMPLE]}
        schemas["JobRecord"]["properties"]["result"] = _or_null("Result")
        for name in ("JobRecord", "JobSummary"):
            schemas[name]["properties"]["error"] = _or_null("Error")
        app.openapi_schema = document
    return app.openapi_schema


_EXAMPLE = {"kind": "design", "model": "M/M/c", "arrivals": "200/h", "service": "3min", "targets": ["80% in 20s"]}


def _with_public_names(document: dict[str, Any]) -> dict[str, Any]:
    """The API calls a `ScheduledJob` a `Schedule`, and generated clients name their classes after it."""
    renamed: dict[str, Any] = json.loads(json.dumps(document).replace("ScheduledJob", "Schedule"))
    return renamed


def _or_null(name: str) -> dict[str, Any]:
    return {"anyOf": [{"$ref": _HOME + name}, {"type": "null"}]}


def _kind_schemas(taken: set[str]) -> dict[str, Any]:
    models: list[tuple[type[BaseModel], JsonSchemaMode]] = [
        (body, "validation") for body in (NewSchedule, settings_model(), adjustments_model())
    ]
    models += [(kind.job, "validation") for kind in KINDS.values()]
    models += [(kind.result, "serialization") for kind in KINDS.values()]
    found, whole = models_json_schema(models, ref_template=_HOME + "{model}", schema_generator=_Schemas)
    schemas: dict[str, Any] = whole["$defs"]
    assert not taken & set(schemas), f"a route and a kind both have a model named {taken & set(schemas)}"
    jobs = {name: found[kind.job, "validation"]["$ref"] for name, kind in KINDS.items()}
    results = {name: found[kind.result, "serialization"]["$ref"] for name, kind in KINDS.items()}
    for reference in (*jobs.values(), *results.values()):
        schema = schemas[reference.removeprefix(_HOME)]
        schema["required"] = [*dict.fromkeys(["kind", *schema.get("required", [])])]
    return {**schemas, "Job": {**_one_of(jobs), "examples": [_EXAMPLE]}, "Result": _one_of(results)}


def _one_of(references: dict[str, str]) -> dict[str, Any]:
    choices = [{"$ref": reference} for reference in references.values()]
    return {"oneOf": choices, "discriminator": {"propertyName": "kind", "mapping": references}}
