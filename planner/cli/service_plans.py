"""`planner plans`: plans and rosters under a name, from the shell."""

import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner import library
from planner.cli.output import progress_display
from planner.cli.service_session import VersionOption, every, opened, print_rows
from planner.errors import InvalidError
from planner.jobs.table_fields import parse_day

if TYPE_CHECKING:
    from planner.service.core import Service
    from planner.store.records import SavedPlan

app = typer.Typer(help="Save, publish, list, export and delete plans and rosters.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The plan's name. Keep it from week to week.")]


@app.command()
def save(
    name: Name,
    file: Annotated[Path | None, typer.Argument(help="A plan or roster job to run, or the result.json of one.")] = None,
    job: Annotated[str | None, typer.Option(help="The id of a job of the service, in place of a file.")] = None,
    note: Annotated[str, typer.Option(help="What sets this version apart.")] = "",
    publish: Annotated[bool, typer.Option("--publish", help="Also put it in force for its days.")] = False,
) -> None:
    """Save a plan or a roster as a name's next version."""
    if (file is None) == (job is None):
        raise InvalidError("Give either a file or --job ID.")
    with opened() as service:
        plan = _save_file(service, name, file, note) if file else service.plans.save_job(name, job or "", note)
        print(plan.summary)
        print(f"Saved {_described(plan)}.")
        if publish:
            print(f"Published {_described(service.plans.publish(name, plan.version))}.")


def _save_file(service: "Service", name: str, file: Path, note: str) -> "SavedPlan":
    from planner.jobs.files import load_jobs
    from planner.service.names import check_name
    from planner.service.plans import KINDS, REVISIONS

    check_name(name)  # Before a long search, and not after it.
    data = load_jobs(file)
    if not isinstance(data, Mapping) or "summary" in data or data.get("kind") not in (*KINDS, *REVISIONS):
        return service.plans.save(name, data, note=note)
    job = service.jobs.complete(data)
    with progress_display() as progress:
        result = library.run(job, folder=file.parent, progress=progress)
    return service.plans.save(name, result, job.to_dict(), note)


def _described(plan: "SavedPlan") -> str:
    return f"stored:{plan.name}@{plan.version}, for {plan.first_day} to {plan.last_day}"


@app.command()
def publish(name: Name, version: VersionOption = None) -> None:
    """Put a version in force for its days. A job names it as stored:NAME@published."""
    with opened() as service:
        print(f"Published {_described(service.plans.publish(name, version))}.")


@app.command()
def withdraw(name: Name, version: VersionOption = None) -> None:
    """Take back the publishing of a version."""
    with opened() as service:
        print(f"Withdrew {_described(service.plans.withdraw(name, version))}.")


@app.command("list")
def list_plans(name: Annotated[str | None, typer.Argument(help="List this plan's versions.")] = None) -> None:
    """List the plans, or the versions of one."""
    with opened() as service:
        rows = [
            (
                f"{plan.name}@{plan.version}",
                plan.kind,
                f"{plan.first_day} to {plan.last_day}",
                plan.created_at,
                plan.published_at or "no",
                plan.note,
            )
            for plan in every(partial(service.plans.versions, name) if name else service.plans.list)
        ]
    print_rows(["Version", "Kind", "Days", "Saved", "Published", "Note"], rows, "No plan is saved.")


@app.command()
def export(
    name: Name,
    version: VersionOption = None,
    published_on: Annotated[str | None, typer.Option(help="Take the version in force on this day.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the report files here instead.")] = None,
) -> None:
    """Write a version's result as JSON on standard output."""
    if version and published_on:
        raise InvalidError("--published-on chooses the version. Leave one of the two out.")
    with opened() as service:
        if published_on:
            version = service.plans.published(name, parse_day(published_on)).version
        if out is None:
            sys.stdout.buffer.write(service.plans.export(name, version) + b"\n")
        else:
            files = service.plans.open(name, version)[0].write_reports(out)
            print(f"Wrote {', '.join(file.name for file in files)} in {out}")


@app.command()
def delete(
    name: Name,
    version: Annotated[int | None, typer.Option(min=1, max=999_999_999, help="The version, if not all.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Even though it is published or in use.")] = False,
) -> None:
    """Delete a plan, or one version of it."""
    with opened() as service:
        service.plans.delete(name, version, force)
    print(f"Deleted {name}@{version}." if version else f"Deleted every version of {name}.")
