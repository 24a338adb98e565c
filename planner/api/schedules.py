"""The routes under /v1/schedules."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from starlette.concurrency import run_in_threadpool

from planner.api.errors import failures
from planner.api.guard import open_to
from planner.api.requests import Paging, TheService, json_body, read_json
from planner.store.records import Delivery, JobRecord, Page, ScheduledJob

router = APIRouter(prefix="/v1/schedules", tags=["Schedules"])


@router.post("", status_code=201, responses=failures(403, 413), openapi_extra=json_body("NewSchedule"))
async def create_schedule(request: Request, service: TheService) -> ScheduledJob:
    """Run a job by the clock, and send its report."""
    return await run_in_threadpool(service.schedules.create, await read_json(request, service.settings.max_job))


@router.get("")
@open_to("viewer")
def list_schedules(service: TheService, query: Annotated[Paging, Query()]) -> Page[ScheduledJob]:
    """Schedules, newest first."""
    return service.schedules.list(query.limit, query.cursor)


@router.get("/{id}", responses=failures(404))
@open_to("viewer")
def get_schedule(id: str, service: TheService) -> ScheduledJob:
    """A schedule and its next due time. Its runs are at `/v1/jobs?schedule_id=`."""
    return service.schedules.get(id)


@router.put("/{id}", responses=failures(403, 404, 413), openapi_extra=json_body("NewSchedule"))
async def replace_schedule(id: str, request: Request, service: TheService) -> ScheduledJob:
    """Change a schedule and keep its history. The fields that only a reply has are ignored."""
    return await run_in_threadpool(service.schedules.replace, id, await read_json(request, service.settings.max_job))


@router.delete("/{id}", status_code=204, responses=failures(403, 404))
def delete_schedule(id: str, service: TheService) -> None:
    """Delete a schedule and its deliveries. Its jobs stay."""
    service.schedules.delete(id)


@router.post("/{id}/pause", responses=failures(403, 404))
def pause_schedule(id: str, service: TheService) -> ScheduledJob:
    """Stop a schedule from firing."""
    return service.schedules.pause(id)


@router.post("/{id}/resume", responses=failures(403, 404))
def resume_schedule(id: str, service: TheService) -> ScheduledJob:
    """Start again from the next due time."""
    return service.schedules.resume(id)


@router.post("/{id}/run", status_code=202, responses=failures(403, 404))
def run_schedule(id: str, service: TheService) -> JobRecord:
    """Run and deliver now, paused or not."""
    return service.schedules.run_now(id)


@router.get("/{id}/deliveries", responses=failures(404))
@open_to("viewer")
def list_deliveries(id: str, service: TheService, query: Annotated[Paging, Query()]) -> Page[Delivery]:
    """What was sent to whom and how it went, newest first."""
    return service.deliveries.list(id, query.limit, query.cursor)


@router.post("/{id}/deliveries/{delivery_id}/retry", status_code=202, responses=failures(403, 404, 409))
def retry_delivery(id: str, delivery_id: str, service: TheService) -> Delivery:
    """Try a failed delivery again."""
    return service.deliveries.retry(id, delivery_id)
