"""Named sets of rules."""

from collections.abc import Iterable, Iterator
from typing import Any

from planner.errors import InvalidError, listed, quoted, shown
from planner.units import HOUR
from planner.workforce.rostering.team import Person
from planner.workforce.scheduling.shifts import ShiftType

RULE_SETS: dict[str, dict[str, Any]] = {
    # Directive 2003/88/EC: articles 3, 5 and 6. The weekly rest is 24 hours plus the daily 11.
    "eu-working-time": {"min_rest": 11 * HOUR, "min_weekly_rest": 35 * HOUR, "max_hours_per_week": 48}
}
_LONGEST_WITHOUT_BREAK = 6 * HOUR  # Article 4.

_COVERAGE = (
    "rule_set eu-working-time follows Directive 2003/88/EC, articles 3 to 6: 11h of rest between shifts, a break in "
    "any shift over 6h, 35h of unbroken rest in each week, and at most 48 paid hours in each week, which is "
    "stricter than the Directive's average. It does not cover night work, annual leave, time on call, work for other "
    "employers, young workers, the rules of particular sectors, or national law and collective agreements."
)


def rule_set_notes(people: Iterable[Person], shifts: Iterable[ShiftType]) -> Iterator[str]:
    """For the people under the rule set: where their own terms are looser, and what the set covers.

    Raises `InvalidError` if they could work a long shift that has no break.
    """
    people = list(people)
    for shift in shifts:
        is_worked = any(person.shifts is None or shift.name in person.shifts for person in people)
        if is_worked and shift.length > _LONGEST_WITHOUT_BREAK and not shift.breaks:
            raise InvalidError(
                f"shifts: {shown(shift.name)} is longer than 6h and has no break, which rule_set eu-working-time "
                "requires. Give it one, such as breaks = ['30min'].",
                field="shifts",
            )
    looser = {person.name: rules for person in people if (rules := list(_looser_rules(person)))}
    if looser:
        rules = sorted({rule for rules in looser.values() for rule in rules})
        yield f"Warning: for {quoted(looser)}, {listed(rules)} is soft or looser than rule_set eu-working-time."
    if people:
        yield _COVERAGE


def _looser_rules(person: Person) -> Iterator[str]:
    for rule, limit in RULE_SETS["eu-working-time"].items():
        own = getattr(person.rules, rule)
        if own is None or rule in person.rules.soft or (own < limit if rule.startswith("min") else own > limit):
            yield rule
