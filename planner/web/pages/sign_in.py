"""Signing in, through OpenID Connect or with a key, and out again."""

import logging
import re
import time
from dataclasses import replace

from starlette.responses import RedirectResponse, Response

from planner.api.errors import status_of
from planner.errors import PlannerError
from planner.service import oidc
from planner.service.errors import ForbiddenError, NotFoundError, ProviderError, UnauthorizedError
from planner.web.routing import Routes
from planner.web.session import Session
from planner.web.visit import Visit

log = logging.getLogger(__name__)

routes = Routes()

# A slash, a letter, then printable ASCII: a path on this site, and never //host or /\host. It must fit in a cookie.
_OWN_PATH = re.compile(r"/[a-z][!-~]{0,2000}")


def _wanted(visit: Visit) -> str:
    path = visit.form.text("next")
    return path if _OWN_PATH.fullmatch(path) else "/"


@routes.get("/sign-in", "anyone")
def ask(visit: Visit) -> Response:
    return visit.page("sign_in.html")


@routes.post("/sign-in", "anyone")
def sign_in(visit: Visit) -> Response:
    try:
        # A whole sign-in link will do as well as the key in it.
        key = visit.service.keys.authenticate(visit.form.text("key").rpartition("#key=")[2])
    except UnauthorizedError as error:
        visit.form.errors["key"] = error.message
        return visit.page("sign_in.html")
    visit.session = Session(key.id)
    return visit.redirect(_wanted(visit))


# A link and not a form, since the pages' policy lets no form lead to another site.
@routes.get("/sign-in/provider", "anyone")
def go_to_provider(visit: Visit) -> Response:
    if not visit.service.settings.oidc_issuer:
        raise NotFoundError("This service has no sign-in provider. Sign in with a key.")
    attempt = oidc.new_attempt() | {"next": _wanted(visit)}
    try:
        address = oidc.address_for(attempt, visit.service.settings)
    except ProviderError as error:
        return _refused(visit, error)
    visit.session = replace(visit.session, attempt=attempt)
    return RedirectResponse(address, 303)


@routes.get(oidc.CALLBACK, "anyone")
def come_back(visit: Visit) -> Response:
    settings = visit.service.settings
    attempt = visit.session.attempt
    visit.session = replace(visit.session, attempt={})
    try:
        claims = oidc.claims_for(attempt, visit.request.query_params, settings)
    except (ForbiddenError, ProviderError) as error:
        return _refused(visit, error)
    user = visit.service.users.sign_in(claims)
    if user.role is None:
        return _refused(
            visit, ForbiddenError(f"{user.name} has no role here. Ask an admin for one, and sign in again.")
        )
    visit.session = Session(user_id=user.id, ends_at=time.time() + settings.oidc_session)
    return visit.redirect(attempt["next"])


def _refused(visit: Visit, error: PlannerError) -> Response:
    log.warning("sign-in refused", extra={"reason": error.message})
    visit.form.errors[""] = error.message
    response = visit.page("sign_in.html")
    response.status_code = status_of(error)
    return response


@routes.post("/sign-out", "viewer")
def sign_out(visit: Visit) -> Response:
    visit.session = Session()
    return visit.redirect("/sign-in", "You are signed out.")
