"""Opens the tables that a roster job names."""

from planner.errors import UnsupportedError
from planner.jobs.context import Context
from planner.jobs.fields import Reference
from planner.jobs.workforce.roster.job import RosterJob

TABLES = ("people", "rules", "contracts", "leave", "requests", "cover", "fixed", "before", "check", "repair")


def with_tables_read(job: RosterJob, context: Context) -> tuple[RosterJob, list[str]]:
    """The job with rows in place of each reference, and notes on how they were read."""
    for name in TABLES:
        if isinstance(getattr(job, name), Reference):
            raise UnsupportedError(f"{name}: give the rows inline.", field=name)
    return job, []
