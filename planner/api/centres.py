"""The routes under /v1/centres."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from planner.api.errors import failures
from planner.api.guard import open_to
from planner.api.requests import Paging, Parameters, TheService, json_body, read_json
from planner.api.stored import OneVersion
from planner.store.records import Page, SavedCentre

router = APIRouter(prefix="/v1/centres", tags=["Centres"])


class Forcing(Parameters):
    force: bool = Field(False, description="Delete it even though a schedule uses it.")


@router.get("")
@open_to("viewer")
def list_centres(service: TheService, query: Annotated[Paging, Query()]) -> Page[SavedCentre]:
    """The newest version of each centre's settings, by name."""
    return service.centres.list(query.limit, query.cursor)


@router.put("/{name}", status_code=201, responses=failures(413), openapi_extra=json_body("CentreSettings"))
async def save_centre(name: str, request: Request, service: TheService) -> SavedCentre:
    """Save a new version of a centre's settings. A job uses them by naming the centre in its `centre`."""
    return await run_in_threadpool(service.centres.save, name, await read_json(request, service.settings.max_job))


@router.get("/{name}", responses=failures(404))
@open_to("viewer")
def get_centre(name: str, service: TheService, query: Annotated[OneVersion, Query()]) -> SavedCentre:
    """A centre's settings."""
    return service.centres.get(name, query.version)


@router.delete("/{name}", status_code=204, responses=failures(404, 409))
def delete_centre(name: str, service: TheService, query: Annotated[Forcing, Query()]) -> None:
    """Delete a centre. Earlier jobs keep the settings that they used."""
    service.centres.delete(name, query.force)
