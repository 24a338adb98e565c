"""`planner centres`: saved settings, from the shell."""

import json
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.service_session import VersionOption, every, opened, print_rows

app = typer.Typer(help="Save, list, show and delete a centre's settings.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The centre's name.")]


@app.command()
def save(
    name: Name,
    file: Annotated[Path, typer.Argument(help="Fields of a job, such as hours and shifts, in TOML, JSON or YAML.")],
) -> None:
    """Save a file of settings as a centre's next version. A job uses them with --centre NAME."""
    from planner.jobs.files import load_jobs

    settings = load_jobs(file)
    with opened() as service:
        centre = service.centres.save(name, settings)
    print(f"Saved {centre.name}@{centre.version}: {', '.join(centre.settings) or 'no settings'}")


@app.command("list")
def list_centres() -> None:
    """List the centres."""
    with opened() as service:
        rows = [
            (f"{centre.name}@{centre.version}", centre.created_at, ", ".join(centre.settings))
            for centre in every(service.centres.list)
        ]
    print_rows(["Version", "Saved", "Settings"], rows, "No centre is saved.")


@app.command()
def show(name: Name, version: VersionOption = None) -> None:
    """Write a centre's settings as JSON, which `save` takes back."""
    with opened() as service:
        print(json.dumps(service.centres.get(name, version).settings, indent=2))


@app.command()
def delete(
    name: Name, force: Annotated[bool, typer.Option("--force", help="Even though a schedule uses it.")] = False
) -> None:
    """Delete a centre. Earlier jobs keep the settings that they used."""
    with opened() as service:
        service.centres.delete(name, force)
    print(f"Deleted {name}.")
