"""Made-up data for an empty install. It is computed, so its dates are always around today."""

from datetime import date, datetime, time, timedelta

import numpy as np

from planner.tables.source import Source

CALLS, HISTORY = "Example calls", "Example history"
LINKS, DEMANDS = "Example links", "Example demands"

_WEEKDAYS = (1.2, 1.05, 1.0, 0.97, 0.9, 0.55, 0.42)
_SITES = {"Market": 5, "Harbour": 8, "Centre": 12, "Airport": 4, "Old town": 3, "Campus": 6, "Station": 5, "Hills": 1}
_LINKS = (
    ("Market", "Harbour", 40),
    ("Market", "Old town", 55),
    ("Market", "Centre", 45),
    ("Harbour", "Centre", 30),
    ("Harbour", "Airport", 50),
    ("Centre", "Campus", 25),
    ("Centre", "Station", 60),
    ("Airport", "Station", 45),
    ("Old town", "Campus", 35),
    ("Old town", "Hills", 70),
    ("Campus", "Station", 40),
    ("Hills", "Station", 80),
)


def _csv(name: str, lines: list[str]) -> Source:
    return Source(name, "\n".join(lines).encode())


def _days(first: date, days: int, random: np.random.Generator | None) -> list[str]:
    """A centre that opens from 08:00 to 20:00, with a peak in the morning and a lower one after lunch."""
    hours = np.arange(8, 20, 0.5)
    shape = 22 + 88 * np.exp(-(((hours - 10.3) / 1.9) ** 2)) + 66 * np.exp(-(((hours - 15) / 2.6) ** 2))
    lines = ["start,calls,aht"]
    for day in (first + timedelta(number) for number in range(days)):
        mean = shape * _WEEKDAYS[day.weekday()]
        volumes = mean.round() if random is None else random.poisson(mean * random.normal(1, 0.04))
        for hour, volume in zip(hours, volumes, strict=True):
            start = datetime.combine(day, time()) + timedelta(hours=hour)
            lines.append(
                f"{start:%Y-%m-%d %H:%M},{volume:.0f},{248 - abs(hour - 13) * 4 + 10 * (day.weekday() > 4):.0f}"
            )
    return lines


def calls(today: date) -> dict[str, Source]:
    """A forecast for five weeks from this Monday, and the ten weeks of history before today."""
    monday = today - timedelta(today.weekday())
    past = _days(today - timedelta(70), 70, np.random.default_rng(1))
    return {HISTORY: _csv("made-up-history.csv", past), CALLS: _csv("made-up-calls.csv", _days(monday, 35, None))}


def network() -> dict[str, Source]:
    """Eight sites, with traffic between each two in proportion to their sizes."""
    links = ["from,to,weight", *(",".join(map(str, link)) for link in _LINKS)]
    pairs = [(one, other) for one in _SITES for other in _SITES if one != other]
    demands = ["from,to,rate", *(f"{a},{b},{_SITES[a] * _SITES[b] * 12}Mbit/s" for a, b in pairs)]
    return {LINKS: _csv("made-up-links.csv", links), DEMANDS: _csv("made-up-demands.csv", demands)}
