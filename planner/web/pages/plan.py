"""The forms that start a plan, find requirements alone, or check a rota: empty, or from an earlier job."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from starlette.responses import Response

from planner.errors import PlannerError
from planner.jobs.context import stored_name
from planner.store.records import SavedPlan, Version
from planner.web import earlier, stored
from planner.web.centre_words import settings_in_words
from planner.web.forms import Box
from planner.web.pages import centre_form, plan_form, shift_rows
from planner.web.pages.centre_form import among
from planner.web.routing import Routes
from planner.web.subjects import period
from planner.web.table_boxes import store_dropped, stored_tables, table_box
from planner.web.templating import url
from planner.web.versions import forecast_named, is_daily, is_history
from planner.web.visit import Visit


@dataclass(frozen=True)
class Wording:
    title: str
    lead: str
    button: str


_WORDING = {
    "plan": Wording(
        "Plan shifts",
        "The cheapest shifts that still meet your targets when the queue carries over from one interval to the next.",
        "Find the shifts",
    ),
    "staff": Wording(
        "See requirements",
        "How many agents each interval needs, before any shifts are fitted to them.",
        "Find the requirements",
    ),
    "evaluate": Wording(
        "Check a rota",
        "The service that a rota gives against a forecast, or against the calls that came.",
        "Check the rota",
    ),
}
_UPLOADS = {"profile": "profile", "required": "needed", "staffing": "rota"}

routes = Routes(menu={"plan": "Shifts", "staff": "Requirements", "evaluate": "Check a rota"})


def start(kind: str, visit: Visit) -> Response:
    form = visit.form
    asked = dict(form.values)
    if base := stored.base_job(visit, kind):
        _fill_from_job(visit, kind, base.job, base.error)
    else:
        plan_form.fill_defaults(form)
        newest = _forecasts(visit)
        latest = stored.reference(max(newest, key=lambda version: version.created_at)) if newest else ""
        form.values["forecast"] = asked.get("forecast") or latest
        centres = visit.service.centres.list(limit=2).items
        form.values["centre"] = asked.get("centre", centres[0].name if len(centres) == 1 else "")
        _follow_forecast(visit, kind, asked.get("use", ""))
        _follow_rota(visit)
        form.values |= {name: asked[name] for name in ("from", "days") if name in asked}
    return _page(visit, kind)


def submit(kind: str, visit: Visit) -> Response:
    form = visit.form
    for box in plan_form.TABLES:
        store_dropped(visit, box, _UPLOADS[box.name])
    if form.text("customise"):
        _show_settings(visit)
    elif changed := form.text("refresh"):
        _follow(visit, kind, changed)
    elif not shift_rows.change_rows(form) and not visit.redrawing:
        return _run(visit, kind)
    return _page(visit, kind)


for _kind in _WORDING:
    routes.get(f"/{_kind}", "viewer")(partial(start, _kind))
    routes.post(f"/{_kind}")(partial(submit, _kind))


def _fill_from_job(visit: Visit, kind: str, job: Mapping[str, Any], error: Mapping[str, Any] | None) -> None:
    form = visit.form
    plan_form.fill_from(form, job, [*_forecasts(visit), *stored_tables(visit)])
    asked = _as_asked(visit, job)
    form.fill([plan_form.HOLIDAYS], asked)
    form.values["centre"] = asked.get("centre", "")
    form.values["own"] = "yes" if error or centre_form.FIELDS & asked.keys() else ""
    if error:
        form.values.setdefault("profile", "")
        cause = {"field": "time_limit"} if error["code"] == "timeout" else {}
        form.blame({**error, **cause}, plan_form.job_of(form, job, kind)[1])


def _as_asked(visit: Visit, job: Mapping[str, Any]) -> dict[str, Any]:
    """An earlier job, less what the store will give it again. An older version of a history is given nothing."""
    asked = earlier.without_centre_settings(visit.service, job)
    return asked if "@" in visit.form.text("forecast") else earlier.without_adjustments(visit.service, asked)


def _run(visit: Visit, kind: str) -> Response:
    form = visit.form
    base = stored.base_job(visit, kind)
    settings = _settings(visit)
    own = _shows_settings(visit)
    # The rows of shifts came from the earlier job or from the centre, and keep what that gave them.
    before = {"shifts": settings.get("shifts", ()), **(_as_asked(visit, base.job) if base else {})}
    job, places = plan_form.job_of(form, before, kind, own_settings=own)
    fields = plan_form.fields_for(form, kind)
    shown = {box.name for box in plan_form.THIS_RUN} | (centre_form.FIELDS if own else set())
    job |= plan_form.cleared(job, settings, shown & fields)
    _check_complete(visit, {**settings, **job}, fields)
    if record := visit.start_job(job, places):
        against = base.id if base and base.status == "succeeded" and kind == "plan" else None
        return visit.redirect(url("jobs", record.id, against=against, watch=1))
    if "required" in fields:
        form.errors.pop("forecast", None)  # Its box is hidden, and the cause is marked beside the head counts.
    if not own and form.errors.keys() & {"", "aht", "targets"}:
        _show_settings(visit)
    return _page(visit, kind)


def _check_complete(visit: Visit, job: Mapping[str, Any], fields: set[str]) -> None:
    """Say what is missing in the form's words, before the job says it in its own."""
    form = visit.form
    if "required" in fields and "required" not in job:
        form.errors.setdefault("required", "Choose or upload the head counts.")
    if job["kind"] == "evaluate" and "staffing" not in job:
        form.errors.setdefault("staffing", "Choose a saved plan, or upload the rota.")
    if "required" in fields or job.get("groups"):
        return
    if job["kind"] != "evaluate" and not job.get("targets") and not form.errors:
        form.errors["targets"] = "Give at least one target."
    version = forecast_named(visit.service, form.text("forecast"))
    if plan_form.needs_handle_time(version) and not job.get("aht") and not _rota_plan(visit):
        form.errors["aht"] = "This forecast has no handle times. Give the average, such as 240."
    if is_daily(version) and "profile" not in job:
        form.errors.setdefault("profile", "These are daily totals. Choose or upload the shape of the day.")


def _forecasts(visit: Visit) -> list[Version]:
    return visit.service.forecasts.list(limit=stored.MOST_CHOICES).items


def _settings(visit: Visit) -> Mapping[str, Any]:
    """Those of the chosen centre. If it has gone, the job will say so."""
    try:
        return visit.service.centres.get(name).settings if (name := visit.form.text("centre")) else {}
    except PlannerError:
        return {}


def _rota_plan(visit: Visit) -> SavedPlan | None:
    """The saved plan that is chosen as the rota to check."""
    try:
        named = stored_name(visit.form.text("staffing"), "staffing")
        return visit.service.plans.get(*named) if named else None
    except PlannerError:
        return None


def _shows_settings(visit: Visit) -> bool:
    """A centre gives the settings, and a saved plan has its own, until someone asks to change them."""
    return bool(visit.form.text("own")) or not (visit.form.text("centre") or _rota_plan(visit))


def _show_settings(visit: Visit) -> None:
    """Put the settings that apply into their boxes, to be changed for this run alone."""
    plan = _rota_plan(visit)
    of_plan = visit.service.plans.open(plan.name, plan.version)[1] if plan else {}
    centre_form.fill_from(visit.form, {**of_plan, **_settings(visit)})
    visit.form.values["own"] = "yes"


def _follow(visit: Visit, kind: str, changed: str) -> None:
    """Set the boxes that depend on the one that changed."""
    form = visit.form
    if changed == "centre":
        form.values["own"] = ""
        _follow_centre(visit)
    elif changed == "staffing":
        _follow_rota(visit)
    elif not changed.endswith("_file") and changed not in _UPLOADS:
        _follow_forecast(visit, kind, "" if changed == "forecast" else form.text("use"))
    if _shows_settings(visit) and "hours" not in form.values:
        centre_form.fill_defaults(form)


def _follow_forecast(visit: Visit, kind: str, use: str) -> None:
    """With no `use`, past days are history to forecast from."""
    form = visit.form
    if use == "required" and kind == "plan":
        form.values |= {"use": use, "from": "", "days": "", "interval": "", "queue": ""}
    elif version := forecast_named(visit.service, form.text("forecast")):
        days = {name: form.text(name) for name in ("from", "days", "interval")} if _rota_plan(visit) else {}
        guess = "history" if is_history(version) else "forecast"
        form.values["use"] = "forecast" if kind == "evaluate" else use or guess
        plan_form.fill_for(form, version, date.today())
        form.values |= days
        if not is_daily(version):
            form.values.pop("profile", None)
    _follow_centre(visit)


def _follow_centre(visit: Visit) -> None:
    settings = _settings(visit)
    visit.form.fill(among(plan_form.THIS_RUN, settings), settings)
    if settings.get("groups"):
        visit.form.values["queue"] = ""


def _follow_rota(visit: Visit) -> None:
    """A saved plan is checked on its own days and by its own targets."""
    if plan := _rota_plan(visit):
        days = (plan.last_day - plan.first_day).days + 1
        visit.form.values |= {"from": str(plan.first_day), "days": str(days), "interval": "", "centre": "", "own": ""}


def _table_boxes(visit: Visit, kind: str, version: Version | None) -> dict[str, Box]:
    """Those that the form needs as it stands."""
    form = visit.form
    tables = stored_tables(visit)
    boxes = {}
    if kind == "evaluate":
        recent = visit.service.plans.covering(None, None, published=False)
        plans = {f"stored:{plan.name}@{plan.version}": _plan_label(plan) for plan in recent}
        boxes["staffing"] = table_box(visit, plan_form.STAFFING, tables, plans)
    if form.text("use") == "required":
        boxes["required"] = table_box(visit, plan_form.REQUIRED, tables)
    elif form.text("profile") or is_daily(version) or "profile" in form.errors:
        by_interval = [each for each in _forecasts(visit) if not is_daily(each)]
        boxes["profile"] = table_box(visit, plan_form.PROFILE, [*by_interval, *tables])
    return boxes


def _plan_label(plan: SavedPlan) -> str:
    label = f"{plan.name} v{plan.version}, {period(plan.first_day, plan.last_day)}"
    return f"{label}, published" if plan.published_at else label


def _page(visit: Visit, kind: str) -> Response:
    form = visit.form
    base = stored.base_job(visit, kind)
    version = forecast_named(visit.service, form.text("forecast")) if form.text("use") != "required" else None
    settings = _settings(visit)
    names = [centre.name for centre in visit.service.centres.list(limit=stored.MOST_CHOICES).items]
    none = [("", "None: as the plan was made")] if _rota_plan(visit) else plan_form.CENTRE.choices
    queue = stored.queue_box(version, form.text("queue"))
    if settings.get("groups") or (base and base.job.get("groups")):
        queue = replace(queue, choices=[("", "Each, with its own settings"), *queue.choices])
    uses = [(use, words) for use, words in plan_form.USE.choices if use != "required" or kind == "plan"]
    form.reword((*plan_form.THIS_RUN, *centre_form.PLAIN, *shift_rows.SHIFT, *shift_rows.SHIFT_LIMITS))
    return visit.page(
        "plan.html",
        kind=kind,
        wording=_WORDING[kind],
        boxes=plan_form,
        fields=plan_form.fields_for(form, kind),
        source=stored.offering(plan_form.SOURCE, _forecasts(visit), form.text("forecast")),
        use=replace(plan_form.USE, choices=uses),
        centre=replace(plan_form.CENTRE, choices=[*none, *zip(names, names, strict=True)]),
        settings=None if _shows_settings(visit) else settings_in_words(settings),
        tables=_table_boxes(visit, kind, version),
        queue=queue,
        calls=plan_form.calls_for(version),
        setting_boxes=centre_form,
        rows=shift_rows,
        version=version,
        today=date.today(),
        base=base,
        kept=list(plan_form.unshown(_as_asked(visit, base.job))) if base else [],
    )
