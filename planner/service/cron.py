"""When a cron expression falls due in a time zone.

As in Debian's cron, a fixed time that a clock change skips runs just after the change, and one that it repeats
runs once. An expression with `*` for its hour or minute keeps its pace through both.
"""

from datetime import UTC, datetime, timedelta

from cronsim import CronSim, CronSimError

from planner.errors import InvalidError, shown
from planner.tables.zone_names import zone_named

_EXAMPLE = "Write minute, hour, day, month and weekday, like '0 7 * * MON' for Mondays at seven."


def check_cron(expression: str) -> str:
    """An expression of five fields that falls due at some time."""
    if len(fields := expression.split()) != 5:
        raise InvalidError(f"{shown(expression)} should have 5 fields, not {len(fields)}. {_EXAMPLE}")
    try:
        next(CronSim(expression, datetime.now(UTC)))
    except CronSimError as error:
        raise InvalidError(f"{shown(expression)} has a {str(error).lower()} field. {_EXAMPLE}") from None
    except StopIteration:
        raise InvalidError(f"{shown(expression)} never falls due. {_EXAMPLE}") from None
    return " ".join(fields)


def describe(expression: str) -> str:
    return CronSim(expression, datetime.now(UTC)).explain()


def next_due(expression: str, timezone: str, after: datetime) -> datetime | None:
    """The first due time later than `after`, or None if there is none in the next fifty years."""
    # In a repeated hour cronsim can answer with the first pass, which is already over. Only UTC shows that,
    # since Python compares two times in one zone by their wall clocks.
    times = (due.astimezone(UTC) for due in CronSim(expression, after.astimezone(zone_named(timezone))))
    return next((due for due in times if due > after), None)


def check_falls_due(expression: str, timezone: str, after: datetime) -> None:
    if next_due(expression, timezone, after) is None:
        raise InvalidError(
            f"cron: {shown(expression)} never falls due in {timezone}, where a clock change skips every time that it "
            "names. Choose another hour.",
            field="cron",
        )


def last_due(expression: str, timezone: str, known: datetime, now: datetime) -> datetime:
    """The latest due time up to `now`, given a `known` earlier one."""

    def due_after(moment: datetime) -> datetime | None:
        following = next_due(expression, timezone, moment)
        return following if following and following <= now else None

    # Look back twice as far each time, so that months of missed minutes are never walked one by one.
    reach = timedelta(minutes=1)
    while now - reach > known and not due_after(now - reach):
        reach *= 2
    latest = max(known, now - reach)
    while following := due_after(latest):
        latest = following
    return latest
