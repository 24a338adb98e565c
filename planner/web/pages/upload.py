"""Uploading a forecast: show how the file was read, take corrections, then store it.

The server keeps nothing between these steps. The page's script sends the file again with each one.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

from starlette.responses import Response

from planner.demand.reading.options import ROLES
from planner.errors import PlannerError
from planner.jobs.context import Context
from planner.jobs.demand.fields import ReadFields
from planner.jobs.runner import run_job
from planner.jobs.validation import validate
from planner.reports.document import Chart, Notes, Report, TableBlock
from planner.reports.render import report_of
from planner.service.names import suggest_name
from planner.tables.names import NO_COLUMN
from planner.tables.source import Source
from planner.tables.table import read_table
from planner.web.call_logs import CountedLog, count_log
from planner.web.forms import Box, Form
from planner.web.routing import Routes
from planner.web.templating import url
from planner.web.visit import Visit

if TYPE_CHECKING:
    from planner.jobs.demand.read import ReadResult

routes = Routes()

_AUTOMATIC = ("", "Automatic")
_ROLES = {
    "start": "Date and time",
    "date": "Date alone",
    "time": "Time alone",
    "volume": "Volume",
    "aht": "Handle time",
    "queue": "Queue name",
}
# The reader's advice on how to write a job: ", as in columns = {...}" or " Set date_order to ...."
# Here the box beside the message does that.
_JOB_SYNTAX = re.compile(r", as in columns = \{[^}]*\}| Set date_order to [^.]*\.")
NAME = Box("name", "Store as", hint="An existing name gets a new version.")
OPTIONS = (
    Box(
        "date_order",
        "Date order",
        kind="select",
        choices=(_AUTOMATIC, ("dmy", "Day first (31/12)"), ("mdy", "Month first (12/31)"), ("ymd", "Year first")),
    ),
    Box("decimal", "Decimal mark", kind="select", choices=(_AUTOMATIC, (".", "Point (1.5)"), (",", "Comma (1,5)"))),
    Box(
        "aht_unit",
        "Handle times in",
        kind="select",
        choices=(
            _AUTOMATIC,
            ("s", "Seconds"),
            ("min", "Minutes"),
            ("h", "Hours"),
            ("day", "Days"),
            ("ms", "Milliseconds"),
        ),
    ),
    Box("timezone", "Time zone", blank="As in the file"),
    Box("interval", "Interval", "min", blank="Its own"),
)


@dataclass(frozen=True)
class Preview:
    """`report` is None where the file could not be read with these options. `log` is set for a call log."""

    report: Report | None = None
    parts: Sequence[Box] = ()
    columns: Sequence[Box] = ()
    log: CountedLog | None = None


@routes.post("/forecasts")
def upload(visit: Visit) -> Response:
    form = visit.form
    source = visit.files.get("file")
    if source is None:
        form.errors["file"] = "Choose a file."
        return page(visit)
    if form.text("filename") != source.name:
        # Corrections to one file say nothing about the next.
        form.values = {"name": form.text("into") or suggest_name(source.name), "into": form.text("into")}
    form.values |= {"filename": source.name, "file": ""}
    for name in (*(box.name for box in OPTIONS), "sheet", "queue", *(f"columns.{role}" for role in ROLES)):
        form.values.setdefault(name, "")
    preview = _preview(form, source)
    if form.text("store") and not form.errors:
        try:
            if preview.log:
                version = visit.service.forecasts.store(form.text("name"), preview.log.source)
            else:
                options = validate(ReadFields, {"kind": "read", **_options(form)})
                version = visit.service.forecasts.store(form.text("name"), source, options)
        except PlannerError as error:
            form.blame(error)
        else:
            return visit.redirect(url("forecasts", version.name), f"Stored as version {version.version}.")
    return page(visit, preview)


def page(visit: Visit, preview: Preview | None = None) -> Response:
    """The forecasts page, which shows the preview in place of the list."""
    stored = visit.service.forecasts.list(cursor=visit.form.text("cursor") or None)
    return visit.page("forecasts.html", page=stored, preview=preview, name=NAME, options=OPTIONS)


def _options(form: Form) -> dict[str, Any]:
    columns = {role: heading for role in ROLES if (heading := form.text(f"columns.{role}"))}
    return form.read((*OPTIONS, Box("sheet", "Sheet"))) | ({"columns": columns} if columns else {})


def _read(form: Form, source: Source) -> "ReadResult":
    data = {"kind": "read", "forecast": "stored:upload", **_options(form), "queue": form.text("queue") or None}
    try:
        return cast("ReadResult", run_job(data, Context(stored=lambda name, version: source)))
    except PlannerError as error:
        # Every queue is stored, so any one will do for a first look.
        first = next(iter(error.details.get("choices", ())), "")
        if error.details.get("field") != "queue" or form.text("queue") == first:
            raise
        form.values["queue"] = first
        return _read(form, source)


def _preview(form: Form, source: Source) -> Preview:
    try:
        result = _read(form, source)
    except PlannerError as error:
        if log := count_log(source, _options(form)):
            return _log_preview(form, log)
        field = error.details.get("field")
        form.blame(error, {"columns": "", "queue": ""})
        if "" in form.errors:
            form.errors["file"] = form.errors.pop("").removeprefix("forecast: ")
        form.errors = {name: _JOB_SYNTAX.sub("", message) for name, message in form.errors.items()}
        sheets = error.details.get("choices", ()) if field == "sheet" else ()
        return Preview(None, _parts(form, sheets, ()), _columns(form, _headings(form, source), {}))
    found = {column.role: column.heading for column in result.columns if column.role}
    columns = _columns(form, [column.heading for column in result.columns], found)
    return Preview(_for_checking(report_of(result)), _parts(form, result.sheets, result.queues), columns)


def _log_preview(form: Form, log: CountedLog) -> Preview:
    counted = run_job({"kind": "read", "forecast": "stored:upload"}, Context(stored=lambda name, version: log.source))
    # The columns and notes of the counted table say nothing about the user's file.
    result = counted.model_copy(update={"notes": log.notes, "columns": []})
    return Preview(_for_checking(report_of(result)), _parts(form, (), ()), log=log)


def _for_checking(report: Report) -> Report:
    """The first chart, what was assumed, and the top of each table."""
    charts = [block for block in report.blocks if isinstance(block, Chart)][:1]
    notes = [replace(block, title="How it was read") for block in report.blocks if isinstance(block, Notes)]
    tables = [
        replace(block, title="The first intervals", rows=block.rows[:6]) if block.name == "intervals" else block
        for block in report.blocks
        if isinstance(block, TableBlock)
    ]
    return replace(report, blocks=[*charts, *notes, *tables])


def _headings(form: Form, source: Source) -> list[str]:
    try:
        return list(read_table(source, sheet=form.text("sheet") or None).headings)
    except PlannerError:
        return []


def _parts(form: Form, sheets: Sequence[str], queues: Sequence[str]) -> list[Box]:
    sheet = Box("sheet", "Sheet", kind="select", choices=[_AUTOMATIC, *((name, name) for name in sheets)])
    queue = Box("queue", "Queue shown", hint="Every queue is stored.", kind="select", choices=[(q, q) for q in queues])
    if form.text("sheet") and not sheets:
        sheet = replace(sheet, choices=[_AUTOMATIC, (form.text("sheet"),) * 2])
    boxes = []
    if len(sheets) > 1 or form.text("sheet") or "sheet" in form.errors:
        boxes.append(sheet)
    if len(queues) > 1:
        boxes.append(queue)
    return boxes


def _columns(form: Form, headings: Sequence[str], found: dict[str, str]) -> list[Box]:
    """A choice of heading for each usual role, and for any other that is in use or at fault."""
    boxes = []
    for role, about in ROLES.items():
        name = f"columns.{role}"
        if name in form.errors or (headings and (role in _ROLES or role in found or form.text(name))):
            automatic = f"{found[role]} (found)" if role in found and not form.text(name) else "Automatic"
            choices = [("", automatic), *((heading, heading) for heading in headings[:300]), (NO_COLUMN, "No column")]
            boxes.append(Box(name, _ROLES.get(role, about.capitalize()), kind="select", choices=choices))
    return boxes
