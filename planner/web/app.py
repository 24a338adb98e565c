"""The web pages, beside the API on one server."""

from functools import partial

from fastapi import FastAPI
from starlette.requests import Request
from starlette.types import Receive, Scope, Send

from planner.service.core import Service
from planner.web.pages import (
    assets,
    calculator,
    compare,
    docs,
    forecasts,
    jobs,
    network,
    plan,
    schedules,
    sign_in,
    upload,
)
from planner.web.routing import NOT_FOUND, answer

_PARTS = (assets, sign_in, upload, forecasts, plan, compare, calculator, network, jobs, schedules, docs)


def mount(app: FastAPI, service: Service) -> None:
    """Add the pages to the API's app. They stay out of its OpenAPI document."""
    for part in _PARTS:
        for route in part.routes:
            app.add_route(route.path, partial(answer, route, service), [route.method], include_in_schema=False)
    otherwise = app.router.default

    async def not_found(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not scope["path"].startswith("/v1"):
            request = Request(scope, receive)
            if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
                response = await answer(NOT_FOUND, service, request)
                return await response(scope, receive, send)
        return await otherwise(scope, receive, send)

    app.router.default = not_found
