"""Questions answered as they are typed. The address holds every input, so it can be shared, and nothing is stored."""

import threading
from dataclasses import replace
from urllib.parse import urlencode

from starlette.responses import Response

from planner.api.responses import attachment
from planner.errors import PlannerError
from planner.jobs.base import Result
from planner.jobs.context import Context
from planner.jobs.runner import parse_job, run_job
from planner.reports.document import Chart, Report
from planner.reports.render import MEDIA_TYPES, render_report, report_of
from planner.service.errors import BusyError, NotFoundError
from planner.web.forms import Form
from planner.web.questions import hiring, link, queues, system
from planner.web.questions.question import Question
from planner.web.questions.wording import SPEAK_OF, in_words_of
from planner.web.routing import Routes
from planner.web.templating import url
from planner.web.visit import Visit

routes = Routes(menu=("calculator", "Calculator"))

_TABS = (
    queues.DESIGN,
    queues.OPERATE,
    queues.ANALYZE,
    hiring.PEOPLE,
    system.SYSTEM,
    link.LINK,
)
QUESTIONS = {question.kind: question for question in _TABS}

MOST_SECONDS = 5.0
# These run in the server's own threads, so only a few at once: the API must stay quick.
_RUNNING = threading.BoundedSemaphore(3)


@routes.get("/calculator", "viewer")
def first(visit: Visit) -> Response:
    return ask(visit, next(iter(QUESTIONS)))


@routes.get("/calculator/{kind}", "viewer")
def ask(visit: Visit, kind: str) -> Response:
    if kind not in QUESTIONS:
        raise NotFoundError(f"The calculator answers {', '.join(QUESTIONS)}.")
    question = QUESTIONS[kind]
    form = visit.form
    for box in question.boxes:
        form.values.setdefault(box.name, box.default)
    if other := QUESTIONS.get(form.text("tab")):
        return visit.redirect(_address_of(other, _typed(question, form)))
    result = _answer(question, form)
    report = in_words_of(report_of(result), form.text(SPEAK_OF.name)) if result else None
    if report and (extension := form.text("download")) in MEDIA_TYPES:
        return attachment(render_report(report, extension), f"{kind}.{extension}", MEDIA_TYPES[extension])
    if report:
        report = _curves_first(report)
    return visit.page(question.template, question=question, questions=QUESTIONS, report=report, kept=_kept(form))


def _kept(form: Form) -> dict[str, str]:
    """What was typed into other tabs."""
    return {name: text for name, text in form.values.items() if name.startswith("kept.")}


def _typed(question: Question, form: Form) -> dict[str, str]:
    """What has been typed into any tab, this one included, by the names under which it is kept."""
    own = {question.kept_as(box): form.text(box.name) for box in question.boxes if form.text(box.name) != box.default}
    return _kept(form) | own


def _address_of(question: Question, typed: dict[str, str]) -> str:
    """The tab with its own boxes filled from `typed`, and the rest kept. An emptied box stays empty."""
    own = {question.kept_as(box): box.name for box in question.boxes}
    query = urlencode({own.get(name, name): text for name, text in typed.items()})
    return url("calculator", question.kind) + (f"?{query}" if query else "")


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
