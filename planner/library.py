"""The Python door."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from planner.jobs.base import Job, Result
from planner.jobs.context import Context
from planner.jobs.runner import run_job
from planner.progress import Progress, silent
from planner.tables.source import Source


def run(job: Mapping[str, Any] | Job, *, folder: str | PathLike[str] = ".", progress: Progress = silent) -> Result:
    """Answer a job, or raise a `PlannerError`. File paths in the job are relative to `folder`."""
    return run_job(job, Context(Path(folder), _stored, progress))


def _stored(name: str, version: int | None) -> Source:
    # Imported here, so that only a job with a stored table loads the database layer.
    from planner.service.local import open_stored

    return open_stored(name, version)
