"""`planner submit`: run a job file on a service."""

import json
from pathlib import Path
from typing import Annotated

import typer


def submit(file: Annotated[Path, typer.Argument(help="A job, or a list of jobs, in TOML, JSON or YAML.")]) -> None:
    """Run a job file on the service, uploading the files that it names."""
    from planner.client import Client
    from planner.jobs.files import load_jobs

    jobs = load_jobs(file)
    with Client() as client:
        for job in jobs if isinstance(jobs, list) else [jobs]:
            print(json.dumps(client.run(job, folder=file.parent).to_dict()))
