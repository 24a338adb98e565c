"""The routes under /v1/forecasts that keep a history up to date: its actuals, and its adjustments."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from pydantic import Field, create_model
from starlette.concurrency import run_in_threadpool

from planner.api.errors import failures
from planner.api.guard import open_to
from planner.api.requests import IdempotencyKey, TheService, json_body, read_json
from planner.api.stored import READING, Upload, sent_once, sent_source, upload_route
from planner.jobs.demand.fields import ReadFields
from planner.jobs.validation import validate
from planner.store.records import Changes, KeptAdjustment, Record, Version
from planner.tables.source import Source

router = APIRouter(prefix="/v1/forecasts", tags=["Forecasts"])

UpdateUpload = create_model("UpdateUpload", __base__=Upload, **READING)


class KeptAdjustments(Record):
    """All that is kept with a history for its forecasts."""

    items: list[KeptAdjustment] = Field(description="In the order in which they apply.")


async def _sent(request: Request, name: str, query: Any) -> tuple[Source, ReadFields]:
    given = {key: value for key, value in dict(query).items() if value is not None}
    source = await sent_source(request, name, given.pop("filename", None))
    return source, validate(ReadFields, {"kind": "read", **given})


@router.patch("/{name}", **upload_route(required=True))
async def update_forecast(
    name: str,
    request: Request,
    service: TheService,
    query: Annotated[UpdateUpload, Query()],
    idempotency_key: IdempotencyKey,
) -> Version:
    """Store a new version: the newest one, with the intervals sent added or replaced. A call log is counted."""
    once = await sent_once(request, idempotency_key)
    return await run_in_threadpool(service.forecasts.update, name, *await _sent(request, name, query), once)


@router.post("/{name}/preview", **upload_route(required=True) | {"status_code": 200, "response_description": "OK."})
async def preview_update(
    name: str, request: Request, service: TheService, query: Annotated[UpdateUpload, Query()]
) -> Changes:
    """What a PATCH with the same body would add and correct. Nothing is stored."""
    return await run_in_threadpool(service.forecasts.preview, name, *await _sent(request, name, query))


@router.get("/{name}/adjustments", responses=failures(404))
@open_to("viewer")
def list_adjustments(name: str, service: TheService) -> KeptAdjustments:
    """The adjustments, exclusions and holidays that every forecast from this history allows for."""
    return KeptAdjustments(items=service.adjustments.list(name))


@router.post(
    "/{name}/adjustments", status_code=201, responses=failures(404, 413), openapi_extra=json_body("NewAdjustments")
)
async def add_adjustments(name: str, request: Request, service: TheService) -> KeptAdjustments:
    """Keep more of them. One that is kept already is not added twice, and a country replaces the one before."""
    data = await read_json(request, service.settings.max_job)
    return KeptAdjustments(items=await run_in_threadpool(service.adjustments.add, name, data))


@router.delete("/{name}/adjustments/{id}", status_code=204, responses=failures(404))
def remove_adjustment(name: str, id: str, service: TheService) -> None:
    """Stop allowing for one. Forecasts that were made with it keep it."""
    service.adjustments.remove(name, id)
