"""The report of kind `roster`."""

from planner.jobs.workforce.roster.result import RosterResult
from planner.reports.document import Block, Column, Figure, Report, table_of

_PEOPLE = [
    Column("name", "Person", "text"),
    Column("shifts", "Shifts", "count"),
    Column("hours", "Paid hours"),
    Column("weekends", "Weekends", "count"),
    Column("requests_granted", "Requests granted", "count"),
    Column("cost", "Cost", "cost"),
]
_ASSIGNMENTS = [
    Column("person", "Person", "text"),
    Column("shift", "Shift", "text"),
    Column("start", "Start", "time"),
    Column("end", "End", "time"),
]
_BROKEN = [Column("rule", "Rule", "text"), Column("message", "What is wrong", "text")]


def view(result: RosterResult) -> Report:
    """The answer, what it breaks, each person's totals, and every shift."""
    figures = [Figure("Cost", result.cost, "cost"), Figure("Shifts", len(result.assignments), "count")]
    blocks: list[Block] = [
        table_of("people", "People", _PEOPLE, result.people, brief=True),
        table_of("assignments", "Shifts", _ASSIGNMENTS, result.assignments),
    ]
    if result.broken:
        blocks.insert(0, table_of("broken", "Broken rules", _BROKEN, result.broken, brief=True))
    return Report("Roster", result.summary, figures, blocks)
