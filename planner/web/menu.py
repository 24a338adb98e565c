"""The menu: a few sections across the top, and under them the pages of the one that is open."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

_SECTIONS = {
    "Week": ("week", "edit", "today", "review"),
    "Forecasts": ("forecasts", "forecast"),
    "Plan": ("plan", "staff", "evaluate", "skills", "compare", "plans", "centres"),
    "Team": ("roster", "hire"),
    "Calculator": ("calculator",),
    "Network": ("network",),
    "Jobs": ("jobs", "schedules"),
}
"""Each section's pages, by the first part of their address. A page that is in none is a section by itself."""


@dataclass(frozen=True)
class Section:
    """`pages` has the words shown for each, by the first part of its address."""

    title: str
    pages: dict[str, str]

    @property
    def first(self) -> str:
        return next(iter(self.pages))


def sections(entries: Mapping[str, str], may_open: Callable[[str], bool]) -> list[Section]:
    """The sections that have a page which the caller may open."""
    shown = {name: words for name, words in entries.items() if may_open(f"/{name}")}
    found = []
    for title, names in _SECTIONS.items():
        if pages := {name: shown.pop(name) for name in names if name in shown}:
            found.append(Section(title, pages))
    return [*found, *(Section(words, {name: words}) for name, words in shown.items())]
