"""The styles, script and icon. Browsers keep them, and ask each time whether they have changed."""

import hashlib
from functools import cache
from importlib.resources import files

from starlette.responses import Response

from planner.reports.page import stylesheet
from planner.service.errors import NotFoundError
from planner.web.routing import Routes
from planner.web.visit import Visit

routes = Routes()

_TYPES = {"site.css": "text/css", "site.js": "text/javascript", "icon.svg": "image/svg+xml"}
_TYPES |= {"edit.css": "text/css", "edit.js": "text/javascript"}


@cache
def _content(name: str) -> str:
    text = (files("planner.web") / "static" / name).read_text(encoding="utf-8")
    return stylesheet() + text if name == "site.css" else text


@routes.get("/static/{name}", "static")
def asset(visit: Visit, name: str) -> Response:
    if name not in _TYPES:
        raise NotFoundError("There is no such file.")
    headers = {"ETag": f'"{hashlib.sha256(_content(name).encode()).hexdigest()[:20]}"', "Cache-Control": "no-cache"}
    if visit.request.headers.get("if-none-match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    return Response(_content(name), media_type=_TYPES[name], headers=headers)
