"""`planner forecasts`: the stored forecasts, from the shell."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from pydantic import Field

from planner.cli.service_session import opened, print_rows
from planner.jobs.base import Input
from planner.jobs.context import read_file
from planner.jobs.demand.fields import ReadFields
from planner.jobs.table_fields import Day
from planner.jobs.validation import validate
from planner.tables.source import Source
from planner.units import format_duration

if TYPE_CHECKING:
    from planner.store.records import Page, Version

app = typer.Typer(help="Store, list, export and delete forecasts.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The forecast's name.")]


class _Days(Input):
    first: Day | None = Field(alias="from")
    last: Day | None = Field(alias="to")


def _option(field: str) -> object:
    return typer.Option(help=ReadFields.model_fields[field].description)


@app.command()
def add(
    name: Name,
    file: Annotated[Path, typer.Argument(help="A table of demand, in any layout that jobs read.")],
    queue: Annotated[str | None, typer.Option(help="Store only this queue.")] = None,
    interval: Annotated[str | None, _option("interval")] = None,
    timezone: Annotated[str | None, _option("timezone")] = None,
    date_order: Annotated[str | None, _option("date_order")] = None,
    columns: Annotated[str | None, _option("columns")] = None,
    sheet: Annotated[str | None, _option("sheet")] = None,
    decimal: Annotated[str | None, _option("decimal")] = None,
    aht_unit: Annotated[str | None, _option("aht_unit")] = None,
) -> None:
    """Store a file as a forecast's next version."""
    layout = {"date_order": date_order, "columns": columns, "sheet": sheet, "decimal": decimal, "aht_unit": aht_unit}
    options = validate(
        ReadFields, {"kind": "read", "queue": queue, "interval": interval, "timezone": timezone} | layout
    )
    source = Source(file.name, read_file(file, "file"))
    with opened() as service:
        stored = service.forecasts.store(name, source, options)
    print(
        f"Stored {stored.rows:,} intervals, {stored.first_day} to {stored.last_day}, as stored:{name}@{stored.version}"
    )
    for note in stored.notes:
        print(f"- {note}")


def _every(page_at: Callable[..., "Page[Version]"]) -> Iterator["Version"]:
    page = page_at()
    yield from page.items
    while page.next:
        page = page_at(cursor=page.next)
        yield from page.items


@app.command("list")
def list_forecasts(name: Annotated[str | None, typer.Argument(help="List this forecast's versions.")] = None) -> None:
    """List the forecasts, or the versions of one."""
    with opened() as service:
        rows = [
            (
                f"{found.name}@{found.version}",
                f"{found.first_day} to {found.last_day}",
                format_duration(found.interval) if found.interval else "mixed",
                len(found.queues) or 1,
                found.timezone or "none",
                found.created_at,
            )
            for found in _every(partial(service.forecasts.versions, name) if name else service.forecasts.list)
        ]
    print_rows(["Version", "Days", "Interval", "Queues", "Time zone", "Stored"], rows, "No forecast is stored.")


@app.command()
def export(
    name: Name,
    version: Annotated[int | None, typer.Option(min=1, max=999_999_999, help="The version, if not the newest.")] = None,
    queue: Annotated[str | None, typer.Option(help="Only this queue.")] = None,
    first: Annotated[str | None, typer.Option("--from", help="The first day.")] = None,
    last: Annotated[str | None, typer.Option("--to", help="The last day.")] = None,
) -> None:
    """Write a forecast as CSV on standard output."""
    days = validate(_Days, {"from": first, "to": last})
    with opened() as service:
        sys.stdout.buffer.writelines(service.forecasts.export_chunks(name, version, queue, days.first, days.last))


@app.command()
def delete(
    name: Name,
    version: Annotated[int | None, typer.Option(min=1, max=999_999_999, help="The version, if not all.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Even though a job or a schedule uses it.")] = False,
) -> None:
    """Delete a forecast, or one version of it."""
    with opened() as service:
        service.forecasts.delete(name, version, force)
    print(f"Deleted {name}@{version}." if version else f"Deleted every version of {name}.")
