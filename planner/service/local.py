"""Stored tables and centres for a job that runs outside the service, from the database that the environment names."""

from contextlib import closing

from planner.errors import InvalidError, shown
from planner.jobs.saved import names_centre
from planner.service.completion import completed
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


def complete(job: object) -> object:
    """The job with its centre's settings and all else that it takes from the store."""
    with closing(Database(load_settings().database)) as database:
        if database.revision() is None:
            if names_centre(job):
                raise InvalidError(
                    "centre: none is saved. Save one with 'planner centres save NAME FILE'.", field="centre"
                )
            return job  # Opening its table will say that nothing is stored.
        database.require_current()
        with database.snapshot() as connection:
            return completed(connection, job)
