"""The form that starts a plan, empty or from an earlier one."""

from datetime import date

from starlette.responses import Response

from planner.errors import PlannerError
from planner.jobs.runner import parse_job
from planner.web import stored
from planner.web.pages import plan_form
from planner.web.routing import Routes
from planner.web.templating import url
from planner.web.visit import Visit

routes = Routes()


@routes.get("/plan")
def start(visit: Visit) -> Response:
    form, newest = visit.form, visit.service.forecasts.list(limit=stored.MOST_CHOICES).items
    if base := stored.base_job(visit, "plan"):
        plan_form.fill_from(form, base.job, newest)
        if base.error:
            cause = {"field": "time_limit"} if base.error["code"] == "timeout" else {}
            form.blame({**base.error, **cause}, plan_form.job_of(form, base.job)[1])
    elif newest:
        use = form.text("use") or "forecast"
        plan_form.fill_defaults(form)
        latest = stored.reference(max(newest, key=lambda version: version.created_at))
        form.values |= {"forecast": form.text("forecast") or latest, "use": use}
        _follow_forecast(visit)
    return _page(visit)


@routes.post("/plan")
def submit(visit: Visit) -> Response:
    form = visit.form
    if group := form.text("add"):
        form.add_row(group, plan_form.BREAK if group.endswith("breaks") else plan_form.SHIFT)
        if group == "shifts" and form.focus:
            form.values[form.focus] = f"Shift {len(form.rows(group))}"
    elif row := form.text("remove"):
        form.remove_row(row)
    elif form.text("refresh"):
        _follow_forecast(visit)
    else:
        base = stored.base_job(visit, "plan")
        job, places = plan_form.job_of(form, base.job if base else {})
        version = stored.forecast_named(visit.service, form.text("forecast"))
        if version and not version.has_aht and "aht" not in job:
            form.errors["aht"] = "This forecast has no handle times. Give the average, such as 240."
        try:
            parsed = parse_job(job)
            if not form.errors:
                against = base.id if base and base.status == "succeeded" else None
                return visit.redirect(url("jobs", visit.service.jobs.submit(parsed).id, against=against, watch=1))
        except PlannerError as error:
            form.blame(error, places)
    return _page(visit)


def _follow_forecast(visit: Visit) -> None:
    if version := stored.forecast_named(visit.service, visit.form.text("forecast")):
        plan_form.fill_for(visit.form, version, date.today())


def _page(visit: Visit) -> Response:
    form, newest = visit.form, visit.service.forecasts.list(limit=stored.MOST_CHOICES).items
    base, version = stored.base_job(visit, "plan"), stored.forecast_named(visit.service, form.text("forecast"))
    form.reword((*plan_form.PLAIN, *plan_form.SHIFT, *plan_form.SHIFT_LIMITS))
    return visit.page(
        "plan.html",
        boxes=plan_form,
        source=stored.offering(plan_form.SOURCE, newest, form.text("forecast")),
        queue=stored.queue_box(version, form.text("queue")),
        calls=plan_form.calls_for(version),
        version=version,
        base=base,
        kept=list(plan_form.unshown(base.job)) if base else [],
    )
