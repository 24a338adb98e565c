"""Signing in with a key, and out again."""

import re

from starlette.responses import Response

from planner.service.errors import UnauthorizedError
from planner.web.routing import Routes
from planner.web.session import Session
from planner.web.visit import Visit

routes = Routes()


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
    wanted = visit.form.text("next")
    # Only a path of this site: a browser reads //host and /\host as other sites.
    # A slash, a letter, then printable ASCII: a path on this site, and never //host or /\host.
    return visit.redirect(wanted if re.fullmatch(r"/[a-z][!-~]*", wanted) else "/")


@routes.post("/sign-out", "viewer")
def sign_out(visit: Visit) -> Response:
    visit.session = Session()
    return visit.redirect("/sign-in", "You are signed out.")
