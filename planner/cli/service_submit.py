"""`planner submit`: run a job file on a service."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.cli.jobs import AsJson, Out, answer, reported
from planner.errors import InvalidError
from planner.jobs.base import Result
from planner.jobs.runner import parse_job
from planner.jobs.saved import names_centre
from planner.progress import Progress

if TYPE_CHECKING:
    from planner.client import Client


def submit(
    file: Annotated[Path, typer.Argument(help="A job or a list of jobs, in TOML, JSON or YAML.")],
    url: Annotated[str | None, typer.Option(help="The service, if not PLANNER_URL or the local one.")] = None,
    wait: Annotated[bool, typer.Option(help="Follow each job to its result, or only print its id.")] = True,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Send a job and its files to a running service. The key is read from PLANNER_KEY."""
    from planner.client import Client
    from planner.jobs.files import load_jobs

    with reported(as_json):
        if out and not wait:
            raise InvalidError("--out needs the result, so it cannot go with --no-wait.", field="out")
        jobs, client = load_jobs(file), Client(url)

    def follow(job: Any, *, folder: Path, progress: Progress) -> Result:
        record = client.submit(job, folder=folder)
        print(f"Submitted job {record.id}.", file=sys.stderr)
        try:
            return client.result(record.id, progress=progress)
        except KeyboardInterrupt:
            print(f"Job {record.id} is {client.cancel(record.id).status}.", file=sys.stderr)
            raise

    with client:
        if wait:
            answer(jobs, file.parent, as_json, out, run=follow)
        else:
            _leave(client, jobs, file.parent, as_json)


def _leave(client: "Client", jobs: Any, folder: Path, as_json: bool) -> None:
    """Queue the jobs, once all have parsed, and print their ids."""
    several, records = isinstance(jobs, list), []
    with reported(as_json):
        for job in [job if names_centre(job) else parse_job(job) for job in (jobs if several else [jobs])]:
            records.append((record := client.submit(job, folder=folder)).model_dump(mode="json"))
            print(record.id, file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print(json.dumps(records if several else records[0], indent=2))
