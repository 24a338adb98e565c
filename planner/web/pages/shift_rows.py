"""The rows of a form for kinds of shift, their breaks, and pay that differs by hour and day."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from planner.days import WEEKDAY_NAMES
from planner.web.forms import Box, Form

WEEKDAYS = [(day[:3].lower(), day[:3]) for day in WEEKDAY_NAMES]

SHIFT = (
    Box("name", "Name"),
    Box("length", "Length", "h", default="6", usual=(1, 24)),
    Box("start_every", "Starts every", "min", default="30", usual=(5, math.inf)),
    Box("cost_per_hour", "Cost per hour", default="1"),
)
SHIFT_LIMITS = (
    Box("earliest_start", "Earliest start", kind="time"),
    Box("latest_start", "Latest start", kind="time"),
    Box("min_count", "Fewest a day", kind="whole", blank="0"),
    Box("max_count", "Most a day", kind="whole", blank="No limit"),
    Box("days", "Only on", kind="checks", choices=WEEKDAYS),
    Box("break_gap", "Work between breaks", "min", "The least, and at each end too.", blank="Up to 60", usual=(5, 600)),
)
BREAK = (
    Box("length", "Break", "min", default="30", usual=(5, 360)),
    Box("earliest", "Starts after", "h", default="3", usual=(0, 24)),
    Box("latest", "Starts by", "h", default="4", usual=(0, 24)),
    Box("paid", "Paid", kind="check"),
)
PREMIUM = (
    Box("factor", "Times the usual pay", default="1.25"),
    Box("hours", "In these hours", blank="All day", hint="Such as 22:00-06:00."),
    Box("dates", "On these dates", kind="list", blank="Any", hint="Such as 2027-12-25, with commas."),
    Box("days", "On these days", kind="checks", choices=WEEKDAYS),
)
_LUNCH = {"length": "30min", "earliest": "3h30min", "latest": "4h30min"}
USUAL_SHIFTS = (
    {"name": "Full day", "length": "8h30min", "start_every": "30min", "cost_per_hour": 1, "breaks": [_LUNCH]},
    {"name": "Half day", "length": "4h", "start_every": "30min", "cost_per_hour": 1},
)


def fill_rows(form: Form, job: Mapping[str, Any]) -> None:
    """Show a job's shifts and premiums in place of those in the form."""
    form.values = {name: text for name, text in form.values.items() if not name.startswith(("shifts.", "premiums."))}
    for number, shift in enumerate(job.get("shifts", ())):
        form.fill((*SHIFT, *SHIFT_LIMITS), shift, f"shifts.{number}.")
        form.values[f"shifts.{number}.was"] = str(number)
        for index, pause in enumerate(shift.get("breaks", ())):
            form.fill(BREAK, pause, f"shifts.{number}.breaks.{index}.")
    for number, premium in enumerate(job.get("premiums", ())):
        form.fill(PREMIUM, premium, f"premiums.{number}.")


def read_rows(form: Form, base: Mapping[str, Any]) -> dict[str, Any]:
    """The fields `shifts` and `premiums`. What a shift of `base` had that has no box carries over."""
    fields = {"shifts": [_shift(form, row, base.get("shifts", ())) for row in form.rows("shifts")]}
    if premiums := [form.read(PREMIUM, row) for row in form.rows("premiums")]:
        fields["premiums"] = premiums
    return fields


def _shift(form: Form, row: str, before: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    boxes = (*SHIFT, *SHIFT_LIMITS)
    breaks = [form.read(BREAK, pause) for pause in form.rows(row + "breaks")]
    return {**form.carried(row, before, boxes), **form.read(boxes, row), "breaks": breaks}


def change_rows(form: Form) -> bool:
    """Add or remove the row that a button asks for, and say whether one did."""
    if group := form.text("add"):
        form.add_row(group, {"shifts": SHIFT, "premiums": PREMIUM}.get(group, BREAK))
        if group == "shifts" and form.focus:
            form.values[form.focus] = f"Shift {len(form.rows(group))}"
    elif row := form.text("remove"):
        form.remove_row(row)
    return bool(form.text("add") or form.text("remove"))
