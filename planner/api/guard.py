"""The one check before every route. A route is for planners and admins unless `open_to` says otherwise."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.concurrency import run_in_threadpool

from planner.service import access
from planner.service.errors import UnauthorizedError
from planner.store.records import Role

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])

_bearer = HTTPBearer(auto_error=False, description="A key from `planner keys create NAME`.")
_LEAST_ROLES: dict[Callable[..., Any], Role] = {}


def open_to(role: Role) -> Callable[[Endpoint], Endpoint]:
    """Give a route its least role. One that is open to viewers must change nothing and show no pay."""

    def mark(endpoint: Endpoint) -> Endpoint:
        _LEAST_ROLES[endpoint] = role
        return endpoint

    return mark


def least_role(endpoint: Callable[..., Any]) -> Role:
    return _LEAST_ROLES.get(endpoint, "planner")


# Asynchronous, so that it runs in the request's own context and the route sees who was admitted.
async def authorize(
    request: Request, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> None:
    if credentials is None:
        raise UnauthorizedError("Send 'Authorization: Bearer KEY'. Make a key with 'planner keys create NAME'.")
    key = await run_in_threadpool(request.app.state.service.keys.authenticate, credentials.credentials)
    caller = access.Caller(key.id, key.name, key.role)
    access.admit(caller)
    caller.require(least_role(request.scope["endpoint"]))
