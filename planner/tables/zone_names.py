"""Time zones by name. Light to import, so that a job is checked without pandas."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from planner.errors import InvalidError, nearest, shown


@cache
def zone_names() -> dict[str, str]:
    """Every IANA time zone, by its name in lower case."""
    return {name.lower(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}


def zone_named(name: object) -> tzinfo:
    """The time zone in `Europe/Berlin`, `UTC` or `UTC+05:30`."""
    text = str(name).strip().replace(" ", "_").lower()
    if text in ("utc", "z", "gmt"):
        return UTC
    # An offset's sign, hours and minutes.
    if fixed := re.fullmatch(r"(?:utc|gmt)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", text):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    if text in zone_names():
        return ZoneInfo(zone_names()[text])
    cities = {lower.rpartition("/")[2]: full for lower, full in zone_names().items()}
    near = nearest(text.rpartition("/")[2], cities)
    hint = f"Did you mean {cities[near]!r}?" if near else "Write it like Europe/Berlin, UTC or UTC+05:30."
    raise InvalidError(f"{shown(name)} is not a time zone. {hint}")


def name_of_zone(zone: tzinfo | None) -> str | None:
    """The name that `zone_named` reads back, or None for plain times."""
    return None if zone is None else str(zone)
