"""An adjustment, an exclusion or a holiday that is kept with a history, as a planner would say it."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from planner.errors import listed
from planner.jobs.demand.adjustments import Adjustment
from planner.jobs.validation import validate
from planner.reports.formatting import format_value
from planner.store.records import KeptAdjustment


class Words(NamedTuple):
    when: str
    what: str
    reason: str


def in_words(kept: KeptAdjustment) -> Words:
    value = kept.value
    match kept.field:
        case "country":
            return Words("Every year", f"Public holidays of {value}", "")
        case "region":
            return Words("Every year", f"Regional holidays of {value}", "")
        case "holidays":
            return Words(_day(value), "A holiday", "")
        case "exclude":
            return Words(_when(value), "Left out of the history", value["reason"])
    change = validate(Adjustment, value).in_words()
    return Words(_when(value), change[0].upper() + change[1:], value["reason"])


def last_day(kept: KeptAdjustment) -> date | None:
    """The last day that an adjustment changes, if it has an end."""
    days = [*kept.value.get("dates", ())] or [kept.value.get("to")]
    return date.fromisoformat(max(days)) if all(days) else None


def _day(written: str) -> str:
    return format_value(date.fromisoformat(written), "date")


def _when(value: Mapping[str, Any]) -> str:
    first = value.get("from")
    last = value.get("to")
    parts = []
    if value.get("dates"):
        parts.append(listed(map(_day, value["dates"]), 5))
    if value.get("weekdays"):
        parts.append("every " + ", ".join(day.capitalize() for day in value["weekdays"]))
    if first and last:
        parts.append(_day(first) if first == last else f"{_day(first)} to {_day(last)}")
    elif first or last:
        parts.append(f"from {_day(first)}" if first else f"until {_day(str(last))}")
    text = ", ".join([*(parts or ["every day"]), *filter(None, (value.get("hours"), value.get("queue")))])
    return text[0].upper() + text[1:]
