"""The audit trail, and the admin's pages of keys and people."""

from starlette.responses import Response

from planner.errors import InvalidError, PlannerError, shown
from planner.store.records import ROLES, RoleOrNone
from planner.units import DAY
from planner.web.forms import Box
from planner.web.routing import Routes
from planner.web.visit import Visit

routes = Routes()

_FILTERS = (Box("actor", "Who", blank="Anyone"), Box("subject", "Name or id", blank="Anything"))
_LIFETIMES = {"30 days": 30 * DAY, "90 days": 90 * DAY, "A year": 365 * DAY, "Never": None}
_NEW_KEY = (
    Box("name", "Who or what it is for"),
    Box("role", "Role", kind="select", choices=[(role, role.capitalize()) for role in ROLES]),
    Box("expires", "Expires after", kind="select", choices=[(words, words) for words in _LIFETIMES]),
)
_SET_ROLES: dict[str, RoleOrNone | None] = {"": None, "none": "none", **{role: role for role in ROLES}}


@routes.get("/audit")
def trail(visit: Visit) -> Response:
    form = visit.form
    page = visit.service.audit.list(form.text("actor"), subject=form.text("subject"), cursor=form.text("cursor"))
    return visit.page("audit.html", page=page, filters=_FILTERS)


@routes.get("/access/keys", "admin")
def keys(visit: Visit, made: str = "") -> Response:
    service = visit.service
    return visit.page(
        "keys.html", keys=service.keys.list()[::-1], now=service.database.now(), boxes=_NEW_KEY, made=made
    )


@routes.post("/access/keys", "admin")
def make_key(visit: Visit) -> Response:
    form = visit.form
    role = next((role for role in ROLES if role == form.text("role")), None)
    if role is None or form.text("expires") not in _LIFETIMES:
        raise InvalidError("Choose a role and a time from their lists.")
    try:
        _, token = visit.service.keys.create(form.text("name"), role, _LIFETIMES[form.text("expires")])
    except PlannerError as error:
        form.blame(error)
        return keys(visit)
    del form.values["name"]
    # Shown in this answer, since a notice for the next page would put the key in a cookie.
    return keys(visit, token)


@routes.post("/access/keys/{key_id}/revoke", "admin")
def revoke_key(visit: Visit, key_id: str) -> Response:
    return visit.redirect("/access/keys", f"The key {visit.service.keys.revoke(key_id).name} is revoked.")


@routes.get("/access/people", "admin")
def people(visit: Visit) -> Response:
    return visit.page("people.html", users=visit.service.users.list(), roles=ROLES)


@routes.post("/access/people/{user_id}", "admin")
def set_role(visit: Visit, user_id: str) -> Response:
    if (chosen := visit.form.text("role")) not in _SET_ROLES:
        raise InvalidError(f"role: {shown(chosen)} is not a role. Choose one from the list.")
    user = visit.service.users.set_role(user_id, _SET_ROLES[chosen])
    return visit.redirect("/access/people", f"{user.name} has {f'the role {user.role}' if user.role else 'no access'}.")
