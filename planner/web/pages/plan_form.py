"""The plan form's boxes, and the way between them and a plan job."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from planner import units
from planner.days import WEEKDAY_NAMES
from planner.store.records import Version
from planner.web.forms import Box, Form
from planner.web.stored import SAME, as_choice, queue_box
from planner.web.targets import TargetBoxes, limit

WEEKDAYS = [(day[:3].lower(), day[:3]) for day in WEEKDAY_NAMES]

SOURCE = Box("forecast", "Forecast", kind="select")
USE = Box(
    "use",
    "Use it as",
    default="forecast",
    kind="select",
    choices=(("forecast", "The volumes to plan for"), ("history", "History to forecast from")),
)
DATES = (
    Box("from", "First day", kind="date"),
    Box("days", "Days", kind="whole", blank="All"),
    Box("hours", "Opening hours", blank="As in the forecast", hint="Such as 08:00-20:00."),
    Box("interval", "Plan in steps of", "min", blank="Its own"),
)
HOLIDAYS = Box("holidays", "Holidays", kind="list", hint="Dates such as 2027-12-25, with commas.", when="use=history")
CALLS = (
    Box("aht", "Handle time", "s", blank="As in the forecast", hint="Talk, hold and wrap-up, such as 270 or 4:30."),
    Box("shrinkage", "Shrinkage", "%", blank="None", hint="Absence, training and meetings. Not the breaks below."),
    Box("patience", "Patience", "s", blank="Nobody hangs up", hint="How long callers hold, on average."),
)
TARGETS = TargetBoxes(
    (
        limit("mean_wait_served", "Speed of answer at most", "s"),
        limit("utilization", "Occupancy at most", "%"),
        limit("p_abandon", "Abandoned at most", "%"),
    ),
    daily=True,
)
SHIFT = (
    Box("name", "Name"),
    Box("length", "Length", "h", default="6"),
    Box("start_every", "Starts every", "min", default="30"),
    Box("cost_per_hour", "Cost per hour", default="1"),
)
SHIFT_LIMITS = (
    Box("earliest_start", "Earliest start", kind="time"),
    Box("latest_start", "Latest start", kind="time"),
    Box("min_count", "Fewest a day", kind="whole", blank="0"),
    Box("max_count", "Most a day", kind="whole", blank="No limit"),
    Box("days", "Only on", kind="checks", choices=WEEKDAYS),
)
BREAK = (
    Box("length", "Break", "min", default="30"),
    Box("earliest", "Starts after", "h", default="3"),
    Box("latest", "Starts by", "h", default="4"),
    Box("paid", "Paid", kind="check"),
)
MORE = (
    Box("max_staff", "Most people at once", kind="whole", blank="No limit"),
    Box(
        "budget",
        "Budget",
        blank="No limit",
        hint="Buys the best service that it can. The floor and any other targets still hold.",
    ),
    Box("concurrency", "Chats per person", kind="whole", blank="1"),
    Box("volume_cv", "Forecast error", "%", blank="None", hint="How far a day's volume is typically out."),
    Box("confidence", "Confidence", "%", hint="The chance of meeting the targets despite that error."),
    Box("cyclic", "The last night runs into the first morning", kind="check"),
)
# Shorter than a job's own default, because someone is watching.
TIME_LIMIT = Box("time_limit", "Search for at most", "s", "Longer may save a little more.", "30", blank="Automatic")
PLAIN = (queue_box(None), *DATES, HOLIDAYS, *CALLS, TIME_LIMIT, *MORE)
_SHOWN = {"kind", "forecast", "history", "targets", "shifts", *(box.name for box in PLAIN)}
_LUNCH = {"length": "30min", "earliest": "3h30min", "latest": "4h30min"}
_SHIFTS = (
    {"name": "Full day", "length": "8h30min", "start_every": "30min", "cost_per_hour": 1, "breaks": [_LUNCH]},
    {"name": "Half day", "length": "4h", "start_every": "30min", "cost_per_hour": 1},
)


def calls_for(version: Version | None) -> Sequence[Box]:
    """The boxes about calls, which do not offer handle times that the forecast lacks."""
    return (replace(CALLS[0], blank="Required"), *CALLS[1:]) if version and not version.has_aht else CALLS


def fill_defaults(form: Form) -> None:
    """A usual target, and a full and a half shift."""
    form.fill((USE, *PLAIN, *TARGETS.boxes))
    _fill_shifts(form, _SHIFTS)


def fill_for(form: Form, version: Version, today: date) -> None:
    """Set the boxes that follow from the forecast: a week that it covers, and a step that suits the shifts."""
    first, last = version.first_day or today, version.last_day or today
    monday = today + timedelta(7 - today.weekday())
    if form.text("use") == "history":
        start, days = last + timedelta(7 - last.weekday()), 7
    else:
        start = (
            first if (last - first).days < 14 or first > today else monday if monday <= last else last - timedelta(6)
        )
        days = min(7, (last - start).days + 1)
    minutes = (version.interval or 0) / units.MINUTE
    step = 30 if minutes >= 30 and minutes % 30 == 0 else 15 if minutes in (1, 3, 5, 15) else 10 if minutes else ""
    queue = version.queues[0] if len(version.queues) > 1 else ""
    form.values |= {"from": start.isoformat(), "days": str(days), "interval": str(step), "queue": queue}


def fill_from(form: Form, job: Mapping[str, Any], newest: Sequence[Version]) -> None:
    """Show an earlier job."""
    use = "history" if job.get("history") is not None else "forecast"
    form.values |= {"use": use, "forecast": as_choice(job.get(use), newest)}
    form.fill(PLAIN, job)
    TARGETS.fill(form, job.get("targets", ()))
    _fill_shifts(form, job.get("shifts", ()))


def _fill_shifts(form: Form, shifts: Sequence[Mapping[str, Any]]) -> None:
    for number, shift in enumerate(shifts):
        form.fill((*SHIFT, *SHIFT_LIMITS), shift, f"shifts.{number}.")
        form.values[f"shifts.{number}.was"] = str(number)
        for index, pause in enumerate(shift.get("breaks", ())):
            form.fill(BREAK, pause, f"shifts.{number}.breaks.{index}.")


def unshown(job: Mapping[str, Any]) -> dict[str, Any]:
    """An earlier job's fields that have no box. They carry over unchanged."""
    return {name: value for name, value in job.items() if name not in _SHOWN}


def job_of(form: Form, base: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """The job that the form describes, and the boxes for those of its fields that are named otherwise."""
    targets, places = TARGETS.read(form)
    if not targets and not form.errors:
        form.errors["targets"] = "Give at least one target."
    table = form.text("forecast")
    job = {
        "kind": "plan",
        **unshown(base),
        "history" if form.text("use") == "history" else "forecast": (
            base.get("forecast", base.get("history")) if table == SAME else table
        ),
        **form.read(PLAIN),
        "targets": targets,
        "shifts": [_shift(form, row, base) for row in form.rows("shifts")],
    }
    return job, {**places, "history": "forecast"}


def _shift(form: Form, row: str, base: Mapping[str, Any]) -> dict[str, Any]:
    boxes = (*SHIFT, *SHIFT_LIMITS)
    breaks = [form.read(BREAK, pause) for pause in form.rows(row + "breaks")]
    return {**form.carried(row, base.get("shifts", ()), boxes), **form.read(boxes, row), "breaks": breaks}
