"""The commands of `planner forecasts` that keep adjustments, exclusions and holidays with a history."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.cli.service_session import opened, print_rows

if TYPE_CHECKING:
    from planner.store.records import KeptAdjustment

app = typer.Typer()

Name = Annotated[str, typer.Argument(help="The stored history's name.")]
Reason = Annotated[str, typer.Option(help="Why, for whoever forecasts next.")]
Dates = Annotated[list[str] | None, typer.Option("--date", help="A day. Repeat it for more.")]
First = Annotated[str | None, typer.Option("--from", help="The first day.")]
Last = Annotated[str | None, typer.Option("--to", help="The last day.")]
Weekdays = Annotated[str | None, typer.Option(help="Only these days of the week, such as tue or mon-fri.")]
Hours = Annotated[str | None, typer.Option(help="Only these hours, such as 10:00-12:00.")]
Queue = Annotated[str | None, typer.Option(help="Only this queue.")]


@app.command()
def adjust(
    name: Name,
    reason: Reason,
    scale: Annotated[str | None, typer.Option(help="Change the volume by a share, such as +15%.")] = None,
    add: Annotated[str | None, typer.Option(help="Add this many calls a day.")] = None,
    replace: Annotated[str | None, typer.Option(help="Expect this many calls a day instead.")] = None,
    aht: Annotated[str | None, typer.Option(help="A new handle time, such as 5min.")] = None,
    aht_scale: Annotated[str | None, typer.Option(help="Change the handle time by a share, such as +10%.")] = None,
    dates: Dates = None,
    first: First = None,
    last: Last = None,
    weekdays: Weekdays = None,
    hours: Hours = None,
    queue: Queue = None,
) -> None:
    """Adjust every forecast from a history, on the days that you name."""
    when = {"dates": dates, "from": first, "to": last, "weekdays": weekdays, "hours": hours, "queue": queue}
    change = {"scale": scale, "add": add, "replace": replace, "aht": aht, "aht_scale": aht_scale}
    _keep(name, {"adjustments": [_given({**when, **change, "reason": reason})]})


@app.command()
def exclude(
    name: Name,
    reason: Reason,
    dates: Dates = None,
    first: First = None,
    last: Last = None,
    hours: Hours = None,
    queue: Queue = None,
) -> None:
    """Leave part of a history out of every forecast from it, such as an outage."""
    when = {"dates": dates, "from": first, "to": last, "hours": hours, "queue": queue}
    _keep(name, {"exclude": [_given({**when, "reason": reason})]})


@app.command()
def holidays(
    name: Name,
    country: Annotated[str | None, typer.Option(help="Take the public holidays of this country, such as DE.")] = None,
    region: Annotated[str | None, typer.Option(help="And those of this part of it, such as BY.")] = None,
    dates: Dates = None,
) -> None:
    """Say which days are holidays, in a history and in every forecast from it."""
    _keep(name, _given({"country": country, "region": region, "holidays": dates}))


@app.command()
def adjustments(
    name: Name, remove: Annotated[str | None, typer.Option(metavar="ID", help="First remove this one.")] = None
) -> None:
    """List what every forecast from a history allows for."""
    with opened() as service:
        if remove:
            service.adjustments.remove(name, remove)
        _show(service.adjustments.list(name))


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value not in (None, [])}


def _keep(name: str, fields: Mapping[str, Any]) -> None:
    with opened() as service:
        _show(service.adjustments.add(name, fields))


def _show(every: Sequence["KeptAdjustment"]) -> None:
    from planner.service.adjustment_words import in_words

    rows = [(kept.id, *in_words(kept)) for kept in every]
    print_rows(["Id", "When", "What", "Reason"], rows, "Nothing is kept with it.")
