"""What happens around every request: an id, a cap on its body, a log line and a measurement."""

import logging
import re
import secrets
import time
from http import HTTPMethod

from prometheus_client import Histogram
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planner.api.errors import error_response
from planner.errors import TooLargeError
from planner.service.access import NOBODY, acting_as
from planner.service.logs import logged_as

log = logging.getLogger("planner.api")

_PROBES = ("/healthz", "/readyz", "/metrics")
_REQUEST_ID = re.compile(r"[A-Za-z0-9._:-]{1,64}")  # What a proxy or a client may choose.


class BodyLimit:
    """Refuses a body over `limit`: at once where its length is declared, and otherwise as soon as it passes."""

    def __init__(self, app: ASGIApp, limit: int) -> None:
        self._app = app
        self._limit = limit

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        refusal = TooLargeError(f"The body is larger than this service's limit of {self._limit:,} bytes.")
        if (declared := Headers(scope=scope).get("content-length", "")).isdecimal() and int(declared) > self._limit:
            return await error_response(refusal)(scope, receive, send)
        received = 0

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._limit:
                raise refusal
            return message

        return await self._app(scope, counting, send)


class Observe:
    """Logs and times each request by its route's pattern. Paths, queries and headers may hold secrets."""

    def __init__(self, app: ASGIApp, seconds: Histogram) -> None:
        self._app = app
        self._seconds = seconds

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        own_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        began = time.perf_counter()
        status = 500

        async def noting(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", []), (b"x-request-id", own_id.encode())]
                if not any(name == b"x-content-type-options" for name, _ in message.get("headers", [])):
                    message["headers"] = [*message.get("headers", []), (b"x-content-type-options", b"nosniff")]
            await send(message)

        try:
            with acting_as(NOBODY), logged_as(own_id):
                await self._app(scope, receive, noting)
        except ClientDisconnect:
            status = 499  # The usual mark for a client that hung up, which is no fault of ours.
        finally:
            seconds = time.perf_counter() - began
            route = getattr(scope.get("route"), "path", "other")
            method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
            self._seconds.labels(method, route, status).observe(seconds)
            facts = {
                "method": method,
                "route": route,
                "status": status,
                "seconds": round(seconds, 4),
                "request_id": own_id,
            }
            log.log(logging.DEBUG if route in _PROBES else logging.INFO, "request", extra=facts)
