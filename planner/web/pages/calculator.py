"""Questions answered as they are typed. The address holds every input, so it can be shared, and nothing is stored."""

import threading
from dataclasses import replace

from starlette.responses import Response

from planner.api.responses import attachment
from planner.errors import PlannerError
from planner.jobs.base import Result
from planner.jobs.context import Context
from planner.jobs.runner import parse_job, run_job
from planner.reports.document import Chart, Report
from planner.reports.render import MEDIA_TYPES, render, report_of
from planner.service.errors import BusyError, NotFoundError
from planner.web.forms import Form
from planner.web.pages.calculator_forms import QUESTIONS, Question
from planner.web.routing import Routes
from planner.web.visit import Visit

routes = Routes()

MOST_SECONDS = 5.0
# These run in the server's own threads, so only a few at once: the API must stay quick.
_RUNNING = threading.BoundedSemaphore(3)


@routes.get("/calculator")
def first(visit: Visit) -> Response:
    return ask(visit, next(iter(QUESTIONS)))


@routes.get("/calculator/{kind}")
def ask(visit: Visit, kind: str) -> Response:
    if kind not in QUESTIONS:
        raise NotFoundError(f"The calculator answers {', '.join(QUESTIONS)}.")
    question, form = QUESTIONS[kind], visit.form
    for box in question.boxes:
        form.values.setdefault(box.name, box.default)
    result = _answer(question, form)
    if result and (extension := form.text("download")) in MEDIA_TYPES:
        return attachment(render(result, extension), f"{kind}.{extension}", MEDIA_TYPES[extension])
    report = _curves_first(report_of(result)) if result else None
    return visit.page("calculator.html", question=question, questions=QUESTIONS, report=report)


def _curves_first(report: Report) -> Report:
    """Keep the curve in sight of the boxes that move it."""
    return replace(report, blocks=sorted(report.blocks, key=lambda block: not isinstance(block, Chart)))


def _answer(question: Question, form: Form) -> Result | None:
    data, places = question.job(form)
    if form.errors:
        return None
    if not _RUNNING.acquire(timeout=MOST_SECONDS):
        raise BusyError("The calculator is busy. Try again in a moment.")
    try:
        return run_job(parse_job(data), Context(max_seconds=MOST_SECONDS))
    except PlannerError as error:
        form.blame(error, places)
        return None
    finally:
        _RUNNING.release()
