"""Stored tables for a job that runs outside the service, from the database that the environment names."""

from contextlib import closing

from planner.errors import InvalidError, shown
from planner.service.errors import NotFoundError
from planner.service.settings import load_settings
from planner.service.sources import open_source
from planner.store.database import Database
from planner.tables.source import Source


def open_stored(name: str, version: int | None) -> Source:
    """The table that `stored:NAME@VERSION` names."""
    with closing(Database(load_settings().database)) as database:
        if database.revision() is None:
            raise InvalidError(f"{shown(name)} is not stored. Store it with 'planner forecasts add NAME FILE'.")
        database.require_current()
        try:
            return open_source(database, name, version)
        except NotFoundError as error:
            raise InvalidError(error.message) from None
