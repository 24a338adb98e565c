"""Files that hold a plan job or its result, which `simulate` and `evaluate` take in place of a table."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from planner.errors import InvalidError, PlannerError
from planner.jobs.base import Job
from planner.jobs.files import parse_jobs
from planner.jobs.runner import parse_job
from planner.tables.source import Source

# A job's kind as TOML, YAML or JSON spell it: kind = "plan", kind: plan or "kind": "plan".
_KIND = re.compile(rb"""kind["']?\s*[=:]\s*["']?(plan|staff|evaluate)\b""")


def plan_in(source: Source) -> Mapping[str, Any] | None:
    """The job or the result that a file holds, or None for any other file."""
    if _KIND.search(source.data[:100_000]):
        with suppress(InvalidError):
            if isinstance(data := parse_jobs(source.data, source.name), Mapping) and "kind" in data:
                return data
    return None


def job_in(source: Source) -> Job | None:
    """The job that a file holds. A faulty one gives None, and its error when it is run."""
    if (data := plan_in(source)) and "intervals" not in data:
        with suppress(PlannerError):
            return parse_job(data)
    return None
