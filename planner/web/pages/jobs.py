"""The history of jobs, and each job's progress, report and files."""

import json
from typing import Any, get_args

from starlette.responses import Response

from planner.api.responses import attachment
from planner.errors import PlannerError
from planner.jobs.context import stored_name
from planner.jobs.registry import KINDS
from planner.jobs.runner import parse_result
from planner.reports.render import MEDIA_TYPES, render, report_of, tables_of
from planner.service.errors import NotFoundError
from planner.store.records import JobRecord, Status
from planner.web.forms import Box
from planner.web.routing import Routes
from planner.web.templating import url
from planner.web.visit import Visit

routes = Routes(menu=("jobs", "Jobs"))

_STATUSES: dict[str, Status] = {status: status for status in get_args(Status)}
_FILTERS = (
    Box("kind", "Kind", kind="select", choices=[("", "Any"), *((name, name.capitalize()) for name in KINDS)]),
    Box("status", "Status", kind="select", choices=[("", "Any"), *((name, name.capitalize()) for name in _STATUSES)]),
)
_STORE_AS = Box("name", "Store this forecast as")
_MOST_SHOWN = 20_000


@routes.get("/jobs", "viewer")
def history(visit: Visit) -> Response:
    form = visit.form
    status = _STATUSES.get(form.text("status"))
    page = visit.service.jobs.list(status, form.text("kind") or None, cursor=form.text("cursor") or None)
    if status == "failed":
        page = page.model_copy(update={"items": [job for job in page.items if not job.skipped]})
    return visit.page("jobs.html", page=page, filters=_FILTERS)


@routes.get("/jobs/{job_id}", "viewer")
def show(visit: Visit, job_id: str) -> Response:
    record = visit.service.jobs.get(job_id)
    again = _form_for(record)
    # Someone who is watching a job that they just started is taken back to the box at fault.
    if again and record.status == "failed" and visit.form.text("watch"):
        return visit.redirect(again)
    result = record.result or _partial(record)
    report = report_of(parse_result(result)) if result else None
    if record.kind == "forecast":
        history = stored_name(str(record.job["history"]), "history")
        visit.form.values.setdefault("name", f"{history[0][:90]} forecast" if history else "Forecast")
    written = json.dumps(record.job, indent=2, ensure_ascii=False)
    return visit.page(
        "job.html",
        job=record,
        report=report,
        tables=tables_of(report) if report else {},
        again=again,
        name=_STORE_AS,
        written=written if len(written) < _MOST_SHOWN else written[:_MOST_SHOWN] + "\n...",
    )


def _partial(record: JobRecord) -> dict[str, Any] | None:
    """The fullest cover that a plan's rules allow, when no plan meets the targets."""
    return record.error.get("partial") if record.error else None


def _form_for(record: JobRecord) -> str | None:
    return url(record.kind, base=record.id) if record.kind in ("plan", "network", "forecast") else None


@routes.get("/jobs/{job_id}/report.{extension}", "viewer")
def report_file(visit: Visit, job_id: str, extension: str) -> Response:
    if extension not in MEDIA_TYPES:
        raise NotFoundError(f"A report comes as {', '.join(MEDIA_TYPES)}.")
    record = visit.service.jobs.get(job_id, result=False)
    table = visit.form.text("table") or None
    partial = _partial(record)
    content = render(parse_result(partial) if partial else visit.service.jobs.result(job_id), extension, table)
    name = "-".join(
        filter(None, ("partial" if partial else None, record.kind, f"{record.created_at:%Y-%m-%d-%H%M}", table))
    )
    return attachment(content, f"{name}.{extension}", MEDIA_TYPES[extension])


@routes.post("/jobs/{job_id}/store")
def store(visit: Visit, job_id: str) -> Response:
    try:
        version = visit.service.forecasts.store_result(visit.form.text("name"), job_id)
    except PlannerError as error:
        visit.form.blame(error)
        return show(visit, job_id)
    return visit.redirect(url("forecasts", version.name), f"Stored as version {version.version}.")


@routes.post("/jobs/{job_id}/cancel")
def cancel(visit: Visit, job_id: str) -> Response:
    return visit.redirect(url("jobs", visit.service.jobs.cancel(job_id).id))


@routes.post("/jobs/{job_id}/delete")
def delete(visit: Visit, job_id: str) -> Response:
    visit.service.jobs.delete(job_id)
    return visit.redirect("/jobs", "The job is deleted.")
