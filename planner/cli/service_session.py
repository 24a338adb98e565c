"""What the service's commands share: opening the service, and listing what it holds."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

if TYPE_CHECKING:
    from planner.service.core import Service
    from planner.store.records import Page

Item = TypeVar("Item")
VersionOption = Annotated[int | None, typer.Option(min=1, max=999_999_999, help="The version, if not the newest.")]


@contextmanager
def opened(*, migrate: bool = False) -> Iterator["Service"]:
    """The service that the environment describes.

    With no broker there is one process to consider, so its database is migrated on sight. With a broker,
    other machines may still run the older release, and migrating is the operator's own step.
    """
    # Imported here, so that `planner --help` does not wait for SQLAlchemy and pandas.
    from planner.service.core import Service
    from planner.service.settings import load_settings

    with closing(Service(load_settings())) as service:
        database = service.database
        if migrate or (service.broker is None and database.revision() != database.head()):
            database.upgrade()
        database.require_current()
        yield service


def every(page_at: Callable[..., "Page[Item]"]) -> Iterator[Item]:
    """The items of every page of a list."""
    page = page_at()
    yield from page.items
    while page.next:
        page = page_at(cursor=page.next)
        yield from page.items


def print_rows(headings: Sequence[str], rows: Sequence[Sequence[object]], if_none: str) -> None:
    """Plain aligned columns that are never cut short, since names and ids get copied from them."""
    if not rows:
        print(if_none)
        return
    lines = [headings, *([_text(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def _text(cell: object) -> str:
    return f"{cell.astimezone():%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else str(cell)
