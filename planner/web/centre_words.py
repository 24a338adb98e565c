"""A centre's settings at a glance."""

from collections.abc import Mapping
from typing import Any

from planner import units
from planner.errors import listed


def settings_in_words(settings: Mapping[str, Any]) -> dict[str, str]:
    """The main ones that are set, each under its label."""
    shifts = [shift.get("name") or _duration(shift["length"]) for shift in settings.get("shifts", ())]
    words = {
        "Open": ", ".join(filter(None, (settings.get("hours"), settings.get("timezone")))),
        "Queues": _names(settings.get("queues")) or settings.get("queue", ""),
        "Groups": _names(settings.get("groups")),
        "Targets": ", ".join(settings.get("targets", ())),
        "Handle time": _duration(settings["aht"]) if "aht" in settings else "",
        "Shrinkage": units.format_fraction(settings["shrinkage"]) if settings.get("shrinkage") else "",
        "Shifts": listed(shifts, 6) if shifts else "",
        "Team": _team(settings.get("people")),
        "Currency": settings.get("currency", ""),
    }
    return {label: text for label, text in words.items() if text}


def _duration(written: str) -> str:
    return units.format_duration(units.parse_duration(written))


def _names(parts: Any) -> str:
    if isinstance(parts, str):
        return parts.removeprefix("stored:")
    return listed([str(part.get("name", "unnamed")) for part in parts], 6) if isinstance(parts, list) and parts else ""


def _team(people: Any) -> str:
    return f"{len(people):,} people" if isinstance(people, list) and people else _names(people)
