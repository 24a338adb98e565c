"""The form that starts a plan, empty or from an earlier one."""

from collections.abc import Sequence
from datetime import date

from starlette.responses import Response

from planner.errors import PlannerError
from planner.service.names import suggest_name
from planner.store.records import Version
from planner.web import stored
from planner.web.forms import Box
from planner.web.pages import plan_form
from planner.web.routing import Routes
from planner.web.templating import url
from planner.web.versions import forecast_named, is_daily, is_history
from planner.web.visit import Visit

routes = Routes(menu=("plan", "Plan"))


@routes.get("/plan", "viewer")
def start(visit: Visit) -> Response:
    form = visit.form
    newest = _forecasts(visit)
    if base := stored.base_job(visit, "plan"):
        plan_form.fill_from(form, base.job, [*newest, *_tables(visit)])
        if base.error:
            form.values.setdefault("profile", "")
            cause = {"field": "time_limit"} if base.error["code"] == "timeout" else {}
            form.blame({**base.error, **cause}, plan_form.job_of(form, base.job)[1])
    elif newest:
        use = form.text("use")
        plan_form.fill_defaults(form)
        latest = stored.reference(max(newest, key=lambda version: version.created_at))
        form.values["forecast"] = form.text("forecast") or latest
        _follow_forecast(visit, use)
    return _page(visit)


@routes.post("/plan")
def submit(visit: Visit) -> Response:
    form = visit.form
    _store_profile(visit)
    if group := form.text("add"):
        form.add_row(group, plan_form.BREAK if group.endswith("breaks") else plan_form.SHIFT)
        if group == "shifts" and form.focus:
            form.values[form.focus] = f"Shift {len(form.rows(group))}"
    elif row := form.text("remove"):
        form.remove_row(row)
    elif changed := form.text("refresh"):
        if changed != "profile_file":
            _follow_forecast(visit, "" if changed == "forecast" else form.text("use"))
    elif not visit.redrawing:
        return _run(visit)
    return _page(visit)


def _run(visit: Visit) -> Response:
    form = visit.form
    base = stored.base_job(visit, "plan")
    job, places = plan_form.job_of(form, base.job if base else {})
    version = forecast_named(visit.service, form.text("forecast"))
    if plan_form.needs_handle_time(version) and "aht" not in job:
        form.errors["aht"] = "This forecast has no handle times. Give the average, such as 240."
    if is_daily(version) and "profile" not in job:
        form.errors.setdefault("profile", "These are daily totals. Choose or upload the shape of the day.")
    if record := visit.start_job(job, places):
        against = base.id if base and base.status == "succeeded" else None
        return visit.redirect(url("jobs", record.id, against=against, watch=1))
    return _page(visit)


def _forecasts(visit: Visit) -> list[Version]:
    return visit.service.forecasts.list(limit=stored.MOST_CHOICES).items


def _tables(visit: Visit) -> list[Version]:
    return visit.service.tables.list(limit=stored.MOST_CHOICES).items


def _follow_forecast(visit: Visit, use: str) -> None:
    """Set the boxes that depend on the chosen forecast. With no `use`, past days are history to forecast from."""
    form = visit.form
    if version := forecast_named(visit.service, form.text("forecast")):
        form.values["use"] = use or ("history" if is_history(version) else "forecast")
        plan_form.fill_for(form, version, date.today())
        if not is_daily(version):
            form.values.pop("profile", None)


def _store_profile(visit: Visit) -> None:
    """Store an uploaded profile and choose it, so that an error elsewhere does not cost the upload."""
    if source := visit.files.get("profile_file"):
        try:
            table = visit.service.tables.store(f"{suggest_name(source.name)[:90]} profile", source)
        except PlannerError as error:
            visit.form.errors["profile"] = error.message
        else:
            visit.form.values["profile"] = stored.reference(table)


def _profile_box(visit: Visit, version: Version | None, newest: Sequence[Version]) -> Box | None:
    """The choice of profile, where the forecast needs one."""
    chosen = visit.form.text("profile")
    if not (chosen or is_daily(version) or "profile" in visit.form.errors):
        return None
    by_interval = [each for each in newest if not is_daily(each)]
    return stored.offering(plan_form.PROFILE, [*by_interval, *_tables(visit)], chosen)


def _page(visit: Visit) -> Response:
    form = visit.form
    newest = _forecasts(visit)
    base = stored.base_job(visit, "plan")
    version = forecast_named(visit.service, form.text("forecast"))
    form.reword((*plan_form.PLAIN, *plan_form.SHIFT, *plan_form.SHIFT_LIMITS))
    return visit.page(
        "plan.html",
        boxes=plan_form,
        source=stored.offering(plan_form.SOURCE, newest, form.text("forecast")),
        profile=_profile_box(visit, version, newest),
        queue=stored.queue_box(version, form.text("queue")),
        calls=plan_form.calls_for(version),
        version=version,
        today=date.today(),
        base=base,
        kept=list(plan_form.unshown(base.job)) if base else [],
    )
