"""The web pages, beside the API on one server."""

from functools import partial
from importlib import import_module

from fastapi import FastAPI
from starlette.requests import Request
from starlette.types import Receive, Scope, Send

from planner.service.core import Service
from planner.web.routing import NOT_FOUND, Routes, answer

_PAGES = (
    "assets",
    "sign_in",
    "week",
    "upload",
    "forecasts",
    "adjust",
    "plan",
    "skills",
    "roster",
    "roster_change",
    "plans",
    "edit",
    "today",
    "review",
    "centres",
    "compare",
    "hire",
    "calculator",
    "network",
    "jobs",
    "schedules",
    "access",
    "docs",
)
"""Every module of `planner.web.pages` that has `routes`. `menu.py` says where each goes in the menu."""

PAGES: list[Routes] = [import_module(f"planner.web.pages.{name}").routes for name in _PAGES]


def mount(app: FastAPI, service: Service) -> None:
    """Add the pages to the API's app. They stay out of its OpenAPI document."""
    app.state.menu = {name: words for routes in PAGES for name, words in routes.menu.items()}
    app.state.pages = {route.path: route.access for routes in PAGES for route in routes if route.method == "GET"}
    for routes in PAGES:
        for route in routes:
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
