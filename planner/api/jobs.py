"""The routes under /v1/jobs."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from planner import units
from planner.api.errors import failures
from planner.api.guard import open_to
from planner.api.requests import IdempotencyKey, Paging, Parameters, TheService, json_body, read_json
from planner.deadline import Deadline
from planner.errors import InvalidError, shown
from planner.jobs.fields import parsed
from planner.reports.render import MEDIA_TYPES, render
from planner.service.core import Service
from planner.store.records import UNFINISHED, Delivery, JobRecord, JobSummary, Page, Status

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"])

MAX_WAIT = 60
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def _wait(value: object) -> float:
    text = str(value)
    seconds = units.parse_duration(f"{text}s" if text.replace(".", "", 1).isdigit() else text)
    if seconds > MAX_WAIT:
        raise InvalidError(f"{shown(value)} is more than the limit of {MAX_WAIT}s. Ask again to wait longer.")
    return seconds


class Waiting(Parameters):
    wait: Annotated[float, parsed(_wait, float, {"type": ["number", "string"], "examples": ["30s"]})] = Field(
        0, description=f"How long to hold the answer for the job to end: seconds or a duration, {MAX_WAIT}s at most."
    )


class Submission(Waiting):
    webhook: str | None = Field(
        None, max_length=2000, description="A URL to post the job to when it ends, on a host that the operator allows."
    )


class JobFilters(Paging):
    status: Status | None = None
    kind: str | None = None
    schedule_id: str | None = Field(None, description="Only the runs of this schedule.")


class Whose(Parameters):
    person: str | None = Field(None, description="Whose calendar to give.")


class ReportTable(Parameters):
    table: str | None = Field(None, description="The table to give, if not the main one.")


async def _after_waiting(request: Request, service: Service, job_id: str, seconds: float) -> JobRecord:
    """The job once it has ended or `seconds` have passed. No thread is held in between."""
    deadline = Deadline(seconds)
    while not deadline.passed and not request.app.state.stopping:
        if await run_in_threadpool(service.jobs.status, job_id) not in UNFINISHED:
            break
        # Pauses grow with the wait, so the answer is never late by more than a fifth.
        await asyncio.sleep(min(max(deadline.elapsed / 5, 0.004), 0.5, deadline.left))
    return await run_in_threadpool(service.jobs.get, job_id)


@router.post(
    "",
    status_code=202,
    response_description="The job was accepted.",
    responses={
        200: {"model": JobRecord, "description": "The job ended within `wait`."},
        **failures(403, 409, 413, 429),
    },
    openapi_extra=json_body("Job"),
)
async def submit_job(
    request: Request,
    response: Response,
    service: TheService,
    query: Annotated[Submission, Query()],
    idempotency_key: IdempotencyKey,
) -> JobRecord:
    """Check a job and queue it."""
    data = await read_json(request, service.settings.max_job)
    if isinstance(data, list):
        raise InvalidError("The body is a list. Send one job in each request.")
    record = await run_in_threadpool(service.jobs.submit, data, idempotency_key, query.webhook)
    response.headers["Location"] = f"/v1/jobs/{record.id}"
    if query.wait:
        record = await _after_waiting(request, service, record.id, query.wait)
        response.status_code = 200 if record.finished else 202
    return record


@router.get("")
@open_to("viewer")
def list_jobs(service: TheService, query: Annotated[JobFilters, Query()]) -> Page[JobSummary]:
    """Jobs without their questions and results, newest first."""
    return service.jobs.list(**dict(query))


@router.get("/{id}", responses=failures(404))
@open_to("viewer")
async def get_job(id: str, request: Request, service: TheService, query: Annotated[Waiting, Query()]) -> JobRecord:
    """A job's status and progress, and its result or error."""
    return await _after_waiting(request, service, id, query.wait)


@router.get("/{id}/deliveries", responses=failures(404))
def list_job_deliveries(id: str, service: TheService) -> Page[Delivery]:
    """How the call of its webhook went, or for a scheduled run, each of its deliveries."""
    return service.deliveries.of_job(id)


@router.post("/{id}/cancel", responses=failures(403, 404))
def cancel_job(id: str, service: TheService) -> JobRecord:
    """Stop a job, even in the middle of a solve. One that has ended is left as it is."""
    return service.jobs.cancel(id)


@router.delete("/{id}", status_code=204, responses=failures(403, 404, 409))
def delete_job(id: str, service: TheService) -> None:
    """Delete a job that has ended, with its result."""
    service.jobs.delete(id)


def _report_route(extension: str) -> dict[str, Any]:
    found = {"description": "The report.", "content": {MEDIA_TYPES[extension].partition(";")[0]: {}}}
    responses = {200: found, **failures(404, 409)}
    return {"path": f"/{{id}}/report.{extension}", "response_class": Response, "responses": responses}


def _report(
    service: Service, job_id: str, extension: str, table: str | None = None, person: str | None = None
) -> Response:
    result = service.jobs.result(job_id)
    disposition = "inline" if extension == "html" else "attachment"
    headers = {
        "Content-Disposition": f'{disposition}; filename="{result.kind}-{job_id}.{extension}"',
        "Content-Security-Policy": _REPORT_POLICY,
    }
    return Response(render(result, extension, table, person), headers=headers, media_type=MEDIA_TYPES[extension])


@router.get(**_report_route("html"))
@open_to("viewer")
def get_html_report(id: str, service: TheService) -> Response:
    """The report as one self-contained page."""
    return _report(service, id, "html")


@router.get(**_report_route("xlsx"))
@open_to("viewer")
def get_xlsx_report(id: str, service: TheService) -> Response:
    """The report as a workbook."""
    return _report(service, id, "xlsx")


@router.get(**_report_route("csv"))
@open_to("viewer")
def get_csv_report(id: str, service: TheService, query: Annotated[ReportTable, Query()]) -> Response:
    """One of the report's tables."""
    return _report(service, id, "csv", query.table)


@router.get(**_report_route("ics"))
@open_to("viewer")
def get_calendar(id: str, service: TheService, query: Annotated[Whose, Query()]) -> Response:
    """One person's shifts in a roster, as an iCalendar file."""
    return _report(service, id, "ics", person=query.person)


@router.get(**_report_route("zip"))
@open_to("viewer")
def get_calendars(id: str, service: TheService) -> Response:
    """A roster's iCalendar files, one for each person."""
    return _report(service, id, "zip")
