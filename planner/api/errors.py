"""Every failure as `{"error": {"code", "message", ...}}`, with the HTTP status that fits it."""

import json
import logging
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException

from planner.errors import InvalidError, PlannerError, shown
from planner.store.errors import UnavailableError

log = logging.getLogger(__name__)

_STATUSES = {
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "conflict": 409,
    "too_large": 413,
    "busy": 429,
    "internal": 500,
    "unavailable": 503,
}
_MEANINGS = {
    401: "The key is missing, unknown, revoked or expired.",
    403: "The key's role does not allow it.",
    404: "Nothing has that name or id.",
    409: "The request does not fit the state that things are in.",
    413: "A limit was passed.",
    422: "The input is at fault.",
    429: "The queue is full.",
    503: "The database cannot be reached.",
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "5"}}


class Error(BaseModel):
    """What went wrong. Some errors add facts, such as `row`, `choices` or `problems`."""

    model_config = ConfigDict(extra="allow")

    code: str
    message: str
    field: str | None = Field(None, description="The field or parameter at fault.")


class Failure(BaseModel):
    error: Error


def failures(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI description of these error responses."""
    return {status: {"model": Failure, "description": _MEANINGS[status]} for status in statuses}


def status_of(error: PlannerError) -> int:
    return _STATUSES.get(error.code, 422)


def error_response(error: PlannerError, status: int | None = None) -> Response:
    status = status or status_of(error)
    return Response(json.dumps(error.to_dict(), default=str), status, _HEADERS.get(status), "application/json")


def _refused(_: Request, error: Exception) -> Response:
    assert isinstance(error, PlannerError)
    if isinstance(error, UnavailableError):
        # The reason names hosts and users, and this can be met before a key is checked.
        log.warning("database unreachable", extra={"reason": error.message})
        error = UnavailableError("The database is not available. Try again shortly.")
    return error_response(error)


def _bad_parameter(_: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    problem = error.errors()[0]
    field = ".".join(str(key)[:60] for key in problem["loc"][1:])
    if isinstance(cause := problem.get("ctx", {}).get("error"), PlannerError):
        text = cause.message
    elif problem["type"] == "extra_forbidden":
        text = "this route has no such parameter."
    else:
        text = f"found {shown(problem.get('input'))}. {problem['msg'].replace('Input', 'It', 1)}."
    return error_response(InvalidError(f"{field}: {text}", field=field))


def _no_route(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    code = next((code for code, status in _STATUSES.items() if status == error.status_code), "invalid")
    hint = " The routes are listed at /openapi.json." if error.status_code in (404, 405) else ""
    failure = {"code": code, "message": f"{request.method} {shown(request.url.path)}: {error.detail}.{hint}"}
    return Response(json.dumps({"error": failure}), error.status_code, error.headers, "application/json")


def _fault(_: Request, error: Exception) -> Response:
    return error_response(PlannerError("The service met a fault. Its log has the details."))


def handle_errors(app: FastAPI) -> None:
    app.add_exception_handler(PlannerError, _refused)
    app.add_exception_handler(RequestValidationError, _bad_parameter)
    app.add_exception_handler(HTTPException, _no_route)
    app.add_exception_handler(Exception, _fault)
