"""The store's one failure, apart from it so that a client can name it without loading SQLAlchemy."""

from planner.errors import PlannerError


class UnavailableError(PlannerError):
    """The database, or the service in front of it, cannot be used just now."""

    code = "unavailable"
