"""The Python interface."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, overload

from planner.jobs.base import Answer, AnsweredBy, Job, Result
from planner.jobs.context import Context
from planner.jobs.runner import run_job
from planner.jobs.saved import rests_on_store
from planner.progress import Progress, silent
from planner.tables.source import Source


@overload
def run(job: AnsweredBy[Answer], *, folder: str | PathLike[str] = ..., progress: Progress = ...) -> Answer: ...
@overload
def run(job: Mapping[str, Any] | Job, *, folder: str | PathLike[str] = ..., progress: Progress = ...) -> Result: ...
def run(job: object, *, folder: str | PathLike[str] = ".", progress: Progress = silent) -> Result:
    """Answer a job in this process.

    Args:
        job: A typed job such as `PlanJob`, or a mapping with a `kind` and the same fields.
        folder: What the file paths in the job are relative to.
        progress: Called from time to time with the share done, from 0 to 1, and a few words on the step.

    Returns:
        The result of the job's kind, such as `PlanResult`.

    Raises:
        InvalidError: A field or a table is malformed, ambiguous or unknown.
        TooLargeError: The input is past a stated limit.
        UnstableError: The queue grows without limit.
        UnattainableError: No capacity meets a target.
        InfeasibleError: The job's own rules leave no plan.
        UnsupportedError: No method answers the question.
        TimeLimitError: Time ran out before any valid answer.
        PlannerError: The root of all these. It is also raised for a stored table that cannot be had.
    """
    if rests_on_store(job):
        from planner.service.local import complete  # Only such a job loads the database layer.

        job = complete(job)
    return run_job(job, Context(Path(folder), _stored, progress))


def _stored(name: str, version: int | None) -> Source:
    # Imported here, so that only a job with a stored table loads the database layer.
    from planner.service.local import open_stored

    return open_stored(name, version)
