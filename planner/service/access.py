"""Who is acting, and what each role may do.

The API's guard and the pages' guard name the caller once, and the service reads that wherever it needs to: for the
audit trail, for turns in the queue, and to keep pay from viewers. Outside a request the caller is the operator.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from planner.service.errors import ForbiddenError
from planner.store.records import ROLES, Role


@dataclass(frozen=True)
class Caller:
    """A key or a person. `id` is the key's or the user's."""

    id: str | None
    name: str
    role: Role | None

    def may(self, role: Role) -> bool:
        """Whether the caller has this role or a higher one."""
        return self.role is not None and ROLES.index(self.role) >= ROLES.index(role)

    def require(self, role: Role) -> None:
        if not self.may(role):
            wanted = "an admin" if role == "admin" else "a planner or an admin"
            limit = "a viewer, who may only read, and sees no pay" if self.role == "viewer" else f"a {self.role}"
            raise ForbiddenError(f"This needs {wanted}, and {self.name} is {limit}. Ask an admin for the role.")


OPERATOR = Caller(None, "operator", "admin")
"""Whoever has the database itself: the commands, the workers and the scheduler."""
NOBODY = Caller(None, "nobody", None)
"""A request that no guard has let in."""

_caller: ContextVar[Caller] = ContextVar("caller", default=OPERATOR)


def caller() -> Caller:
    return _caller.get()


def sees_pay() -> bool:
    return caller().may("planner")


@contextmanager
def acting_as(who: Caller) -> Iterator[None]:
    token = _caller.set(who)
    try:
        yield
    finally:
        _caller.reset(token)


def admit(who: Caller) -> None:
    """Name the caller for the rest of a request, which began by `acting_as(NOBODY)`."""
    _caller.set(who)
