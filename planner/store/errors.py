"""The store's failures, apart from it so that a client can name them without loading SQLAlchemy."""

from planner.errors import InvalidError, PlannerError, shown


class UnavailableError(PlannerError):
    """The database, or the service in front of it, cannot be used just now."""

    code = "unavailable"


def bad_cursor(cursor: str) -> InvalidError:
    return InvalidError(f"cursor: {shown(cursor)} is not the `next` of an earlier page.", field="cursor")
