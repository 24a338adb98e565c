"""The home page: where the week stands, and what to do next."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import TypeVar

from starlette.responses import Response

from planner.store.records import SavedCentre, Version
from planner.web import stored
from planner.web.forms import Box
from planner.web.routine import Week
from planner.web.routing import Routes
from planner.web.subjects import period
from planner.web.versions import is_history
from planner.web.visit import Visit
from planner.web.weeks import day_in, last_known_day, monday_of, next_monday

Named = TypeVar("Named", Version, SavedCentre)

routes = Routes(menu=("week", "The routine"))


@routes.get("/", "viewer")
def home(visit: Visit) -> Response:
    """The routine for whoever has begun it. Anyone else most likely comes with a file."""
    begun = visit.service.centres.list(limit=1).items or visit.service.plans.list(limit=1).items
    return visit.redirect("/week" if begun else "/forecasts", visit.session.notice)


@routes.get("/week", "viewer")
def show(visit: Visit) -> Response:
    service = visit.service
    histories = [each for each in service.forecasts.list(limit=stored.MOST_CHOICES).items if is_history(each)]
    centres = service.centres.list(limit=stored.MOST_CHOICES).items
    history = _chosen(visit, "history", histories)
    today = date.today()
    latest = last_known_day(history, today) if history else today
    asked = day_in(visit.form.text("from"))
    week = Week(
        service,
        monday=monday_of(asked) if asked else next_monday(latest),
        today=latest,
        history=history,
        centre=_chosen(visit, "centre", centres),
        has_page=visit.offers,
    )
    steps = week.steps()
    return visit.page(
        "week.html",
        week=week,
        days=period(week.monday, week.sunday),
        before=week.monday - timedelta(7),
        after=week.monday + timedelta(7),
        steps=steps,
        next_step=next((step for step in steps if step.state == "due"), None),
        choices=[_box(name, named) for name, named in (("history", histories), ("centre", centres)) if len(named) > 1],
    )


def _chosen(visit: Visit, box: str, named: Sequence[Named]) -> Named | None:
    """The one that the address names, or else the last to have changed."""
    found = next((each for each in named if each.name == visit.form.text(box)), None)
    found = found or max(named, key=lambda each: each.created_at, default=None)
    visit.form.values[box] = found.name if found else ""
    return found


def _box(name: str, named: Sequence[Version | SavedCentre]) -> Box:
    return Box(name, name.capitalize(), kind="select", choices=[(each.name, each.name) for each in named])
