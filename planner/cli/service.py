"""The commands that run and look after the service."""

from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli import service_centres, service_forecasts, service_plans, service_submit
from planner.cli.service_session import opened, print_rows
from planner.errors import InvalidError, shown
from planner.units import parse_duration

if TYPE_CHECKING:
    from planner.service.settings import Settings
    from planner.store.records import Key

_SECONDS_TO_CHECK = 10

app = typer.Typer()
db = typer.Typer(help="Look after the database.", no_args_is_help=True)
keys = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
app.command()(service_submit.submit)
app.add_typer(db, name="db")
app.add_typer(keys, name="keys")
app.add_typer(service_forecasts.app, name="forecasts")
app.add_typer(service_centres.app, name="centres")
app.add_typer(service_plans.app, name="plans")


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Serve the API and the web pages. With no broker set, also run jobs and schedules."""
    from planner.cli import service_server
    from planner.service.logs import configure_logging

    with opened() as service:
        configure_logging(service.settings.log_level)
        service_server.serve(service, host, port)


def _scaled_settings(command: str) -> "Settings":
    from planner.service.logs import configure_logging
    from planner.service.settings import load_settings

    if (settings := load_settings()).broker_url is None:
        raise InvalidError(f"planner {command} needs PLANNER_BROKER_URL. Without one, 'planner serve' does this work.")
    # Checked and closed again, so that no connection is open when Celery forks.
    with opened():
        configure_logging(settings.log_level)
    return settings


Check = Annotated[
    bool, typer.Option("--check", help="Start nothing. Fail unless one runs on this machine and the database is ready.")
]


def _check_running(command: str) -> None:
    from planner.service.presence import is_present
    from planner.service.settings import load_settings
    from planner.store.errors import UnavailableError

    if not is_present(load_settings(), command):
        raise UnavailableError(f"No {command} is running here with this PLANNER_DATA_DIR. Start 'planner {command}'.")
    print(f"A {command} is running.")
    check()


@app.command()
def worker(check: Check = False) -> None:
    """Run jobs from the broker, and send scheduled reports."""
    if check:
        _check_running("worker")
        return
    from planner.workers.processes import run_worker  # type: ignore[import-not-found]

    raise typer.Exit(run_worker(_scaled_settings("worker")))


@app.command()
def scheduler(check: Check = False) -> None:
    """Fire schedules as they fall due. Any number may run."""
    if check:
        _check_running("scheduler")
        return
    from planner.workers.processes import run_scheduler

    run_scheduler(_scaled_settings("scheduler"))


@db.command()
def upgrade() -> None:
    """Apply the migrations that the database lacks."""
    with opened(migrate=True) as service:
        print(f"The database is at revision {service.database.revision()}.")


@db.command()
def check() -> None:
    """Fail unless the database answers, takes writes and has this release's tables."""
    from planner.service.settings import load_settings
    from planner.store.database import Database, within

    with closing(Database(load_settings().database)) as database:
        within(_SECONDS_TO_CHECK, database.require_ready)
        print(f"The database is at revision {database.head()}.")


@db.command()
def backup(file: Annotated[Path, typer.Argument(help="The file to write.")]) -> None:
    """Copy the SQLite database, even while the service runs."""
    from planner.service.settings import load_settings
    from planner.store.database import Database

    with closing(Database(load_settings().database)) as database:
        database.backup(file)
    print(f"Wrote {file}.")


@keys.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what the key is for.")],
    role: Annotated[str | None, typer.Option(help="viewer, planner (the default) or admin.")] = None,
    expires: Annotated[str | None, typer.Option(help="How long it lasts, such as 90d; by default for ever.")] = None,
    read_only: Annotated[bool, typer.Option("--read-only", help="The same as --role viewer.")] = False,
) -> None:
    """Print a new key. It cannot be shown again."""
    from planner.store.records import ROLES

    wanted = (role or ("viewer" if read_only else "planner")).lower()
    if (chosen := next((known for known in ROLES if known == wanted), None)) is None:
        raise InvalidError(f"--role: {shown(role)} is not a role. Choose from {', '.join(ROLES)}.")
    if read_only and chosen != "viewer":
        raise InvalidError(f"--read-only makes a viewer's key, and --role says {chosen}. Leave one out.")
    try:
        lifetime = None if expires is None else parse_duration(expires)
    except InvalidError:
        raise InvalidError(f"--expires: {shown(expires)} is not a length of time. Write it like 90d or 12h.") from None
    with opened() as service:
        print(service.keys.create(name, chosen, lifetime)[1])


@keys.command("list")
def list_keys() -> None:
    """List the keys, without their secrets."""
    with opened() as service:
        now = service.database.now()
        rows = [
            (key.id, key.name, _access(key, now), key.created_at, key.role, key.expires_at or "never")
            for key in service.keys.list()
        ]
    print_rows(["Id", "Name", "Access", "Made", "Role", "Expires"], rows, "There are no keys.")


def _access(key: "Key", now: datetime) -> str:
    if (state := key.state(now)) != "in use":
        return state
    return "read" if key.read_only else "write"


@keys.command()
def revoke(name: Annotated[str, typer.Argument(help="The key's name or id.")]) -> None:
    """Revoke a key at once, and end the sessions that it signed in."""
    with opened() as service:
        print(f"Revoked {service.keys.revoke(name).name}.")
