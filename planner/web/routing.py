"""The one way in to every page, so none can forget who may see it or change it."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal
from urllib.parse import quote, urlencode

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from planner.api.errors import status_of
from planner.errors import InvalidError, PlannerError
from planner.service.access import admit
from planner.service.core import Service
from planner.service.errors import ForbiddenError, NotFoundError
from planner.store.records import Role
from planner.tables.source import Source
from planner.web.forms import Form
from planner.web.session import Session, caller_in, load_session, save_session
from planner.web.visit import Visit

log = logging.getLogger(__name__)

Handler = Callable[..., Response]
Access = Literal["static", "anyone"] | Role

_MOST_FIELDS = 10_000
_MOST_FILES = 10  # A browser sends every file box, filled or not, and a roster's form has up to nine.
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TITLES = {403: "Not allowed", 404: "Not found", 409: "Not possible now", 413: "Too large", 503: "Try again shortly"}


@dataclass(frozen=True)
class Route:
    """The handler takes a `Visit`, then the path's parameters."""

    method: str
    path: str
    handler: Handler
    access: Access


class Routes:
    """A module's pages. Each is for planners and admins, unless it names another least role.

    `menu` is its entry in the menu: the first part of its address, and the words shown. A mapping gives several.
    """

    def __init__(self, menu: tuple[str, str] | Mapping[str, str] | None = None) -> None:
        self.menu = dict([menu] if isinstance(menu, tuple) else menu or {})
        self._routes: list[Route] = []

    def __iter__(self) -> Iterator[Route]:
        return iter(self._routes)

    def get(self, path: str, access: Access = "planner") -> Callable[[Handler], Handler]:
        return self._add("GET", path, access)

    def post(self, path: str, access: Access = "planner") -> Callable[[Handler], Handler]:
        return self._add("POST", path, access)

    def _add(self, method: str, path: str, access: Access) -> Callable[[Handler], Handler]:
        def add(handler: Handler) -> Handler:
            self._routes.append(Route(method, path, handler, access))
            return handler

        return add


def _nothing_here(visit: Visit) -> Response:
    raise NotFoundError("There is no page at this address.")


NOT_FOUND = Route("GET", "", _nothing_here, "anyone")


async def answer(route: Route, service: Service, request: Request) -> Response:
    """Check the session, read the form and run the handler. Any failure becomes a page."""
    visit = Visit(request, service, form=Form.of(request.query_params.multi_items()))
    try:
        response = await _checked(route, visit)
    except HTTPException as error:
        response = _failure(visit, error.status_code, str(error.detail))
    except PlannerError as error:
        response = _failure(visit, status_of(error), error.message)
    except Exception:
        log.exception("page failed", extra={"route": route.path})
        response = _failure(visit, 500, "This is a fault of ours. The server's log has the details.")
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


async def _checked(route: Route, visit: Visit) -> Response:
    request = visit.request
    if route.access == "static":
        return await run_in_threadpool(route.handler, visit, **request.path_params)
    before = await run_in_threadpool(_identify, visit)
    if route.access != "anyone" and visit.caller is None:
        wanted = quote(request.scope["path"]) + (f"?{request.url.query}" if request.url.query else "")
        back = route.method == "GET" and wanted != "/"
        return visit.redirect("/sign-in" + (f"?{urlencode({'next': wanted})}" if back else ""))
    if visit.caller:
        admit(visit.caller)
        if route.access != "anyone":
            visit.caller.require(route.access)
    if route.method == "POST":
        await _read_form(visit)
        foreign = request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none")
        if foreign or not visit.session.accepts(visit.form.text("token")):
            raise ForbiddenError("This form has expired, or came from another site. Go back, reload and try again.")
    response = await run_in_threadpool(route.handler, visit, **request.path_params)
    if visit.session != before:
        await run_in_threadpool(save_session, visit.session, request, response, visit.service)
    return response


def _identify(visit: Visit) -> Session | None:
    if session := load_session(visit.request, visit.service):
        visit.session = session
        visit.caller = caller_in(session, visit.service)
    return session


async def _read_form(visit: Visit) -> None:
    try:
        async with visit.request.form(max_files=_MOST_FILES if visit.caller else 0, max_fields=_MOST_FIELDS) as data:
            visit.form = Form.of((name, value) for name, value in data.multi_items() if isinstance(value, str))
            for name, value in data.multi_items():
                if isinstance(value, UploadFile) and value.filename:
                    visit.files[name] = Source(value.filename[:200], await value.read())
    except ValueError as error:
        if isinstance(error, PlannerError):
            raise
        raise InvalidError("The form could not be read. Go back, reload and try again.") from None


def _failure(visit: Visit, status: int, message: str) -> Response:
    response = visit.page("error.html", heading=_TITLES.get(status, "That did not work"), message=message)
    response.status_code = status
    return response
