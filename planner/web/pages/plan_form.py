"""The plan form's boxes, and the way between them and a plan job."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from planner import units
from planner.days import WEEKDAY_NAMES
from planner.store.records import Version
from planner.web.forms import Box, Form
from planner.web.stored import SAME, as_choice, queue_box
from planner.web.targets import CENTRE_WORDS, PERCENT, TargetBoxes, limit
from planner.web.versions import is_daily

WEEKDAYS = [(day[:3].lower(), day[:3]) for day in WEEKDAY_NAMES]

SOURCE = Box("forecast", "Forecast", kind="select")
USE = Box(
    "use",
    "Use it as",
    default="forecast",
    kind="select",
    choices=(("forecast", "The volumes to plan for"), ("history", "History to forecast from")),
)
PROFILE = Box(
    "profile",
    "Shape of the day",
    kind="select",
    choices=(("", "Upload a file"),),
    hint="Daily totals are spread by a history by interval, or by a table of times and shares.",
)
DATES = (
    Box("from", "First day", kind="date"),
    Box("days", "Days", kind="whole", blank="All"),
    Box("hours", "Opening hours", blank="As in the forecast", hint="Such as 08:00-20:00."),
    Box("interval", "Plan in steps of", "min", blank="Its own", usual=(5, 240)),
)
HOLIDAYS = Box("holidays", "Holidays", kind="list", hint="Dates such as 2027-12-25, with commas.", when="use=history")
CALLS = (
    Box(
        "aht",
        "Handle time",
        "s",
        blank="As forecast",
        hint="Talk, hold and wrap-up, such as 270 or 4:30.",
        usual=(20, 7200),
    ),
    Box(
        "shrinkage",
        "Shrinkage",
        "%",
        blank="None",
        hint="Absence, training and meetings. Not the breaks below.",
        usual=(1, math.inf),
    ),
    Box("patience", "Patience", "s", blank="Endless", hint="How long callers hold, on average.", usual=(10, math.inf)),
)
TARGETS = TargetBoxes(
    (
        limit("mean_wait_served", "Speed of answer at most", "s", usual=(3, math.inf)),
        limit("utilization", "Occupancy at most", "%", usual=PERCENT),
        limit("p_abandon", "Abandoned at most", "%", usual=(0.5, math.inf)),
    ),
    daily=True,
    words=CENTRE_WORDS,
)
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
)
BREAK = (
    Box("length", "Break", "min", default="30", usual=(5, 360)),
    Box("earliest", "Starts after", "h", default="3", usual=(0, 24)),
    Box("latest", "Starts by", "h", default="4", usual=(0, 24)),
    Box("paid", "Paid", kind="check"),
)
MORE = (
    Box("max_staff", "Most agents at once", kind="whole", blank="No limit"),
    Box(
        "budget",
        "Budget",
        blank="No limit",
        hint="Buys the best service that it can. The floor and any other targets still hold.",
    ),
    Box("concurrency", "Chats per agent", kind="whole", blank="1"),
    Box(
        "volume_cv",
        "Forecast error",
        "%",
        blank="None",
        hint="How far a day's volume is typically out.",
        usual=(1, math.inf),
    ),
    Box("confidence", "Confidence", "%", hint="The chance of meeting the targets despite that error.", usual=PERCENT),
    Box("cyclic", "The last night runs into the first morning", kind="check"),
)
# Shorter than a job's own default, because someone is watching.
TIME_LIMIT = Box("time_limit", "Search for at most", "s", "Longer may save a little more.", "30", blank="Automatic")
PLAIN = (queue_box(None), *DATES, HOLIDAYS, *CALLS, TIME_LIMIT, *MORE)
_SHOWN = {"kind", "forecast", "history", "profile", "targets", "shifts", *(box.name for box in PLAIN)}
_LONGEST_LEAP = 90
"""Days. From a history that ended longer ago than this, the week after its end is offered and not the coming one."""
_LUNCH = {"length": "30min", "earliest": "3h30min", "latest": "4h30min"}
_SHIFTS = (
    {"name": "Full day", "length": "8h30min", "start_every": "30min", "cost_per_hour": 1, "breaks": [_LUNCH]},
    {"name": "Half day", "length": "4h", "start_every": "30min", "cost_per_hour": 1},
)


def needs_handle_time(version: Version | None) -> bool:
    """Whether there are no handle times to be had from the data. For daily totals, the profile may have them."""
    return version is not None and not version.has_aht and not is_daily(version)


def calls_for(version: Version | None) -> Sequence[Box]:
    """The boxes about calls, which do not offer handle times that the forecast lacks."""
    return (replace(CALLS[0], blank="Required"), *CALLS[1:]) if needs_handle_time(version) else CALLS


def fill_defaults(form: Form) -> None:
    """A usual target, and a full and a half shift."""
    form.fill((USE, *PLAIN, *TARGETS.boxes))
    _fill_shifts(form, _SHIFTS)


def fill_for(form: Form, version: Version, today: date) -> None:
    """Set the boxes that follow from the forecast: a week that it covers, and a step that suits the shifts."""
    start, days = _week(version, today, ahead=form.text("use") == "history")
    queue = version.queues[0] if len(version.queues) > 1 else ""
    form.values |= {"from": start.isoformat(), "days": str(days), "interval": _step(version), "queue": queue}


def _next_monday(day: date) -> date:
    return day + timedelta(7 - day.weekday())


def _week(version: Version, today: date, *, ahead: bool) -> tuple[date, int]:
    """The first day and the number of days to offer: the coming week, or the nearest that the data allows."""
    first = version.first_day or today
    last = version.last_day or today
    if ahead:
        stale = (today - last).days > _LONGEST_LEAP
        return _next_monday(last if stale else max(last, today)), 7
    if first > today or (last - first).days < 14:
        start = today if first <= today <= last else first
    elif _next_monday(today) <= last:
        start = _next_monday(today)
    else:
        start = today if today <= last else last - timedelta(6)
    return start, min(7, (last - start).days + 1)


def _step(version: Version) -> str:
    """Minutes that suit both the forecast's interval and shifts that start on the half hour."""
    minutes = (version.interval or 0) / units.MINUTE
    if not minutes:
        return ""
    if minutes % 30 == 0:
        return "30"
    return "15" if minutes in (1, 3, 5, 15) else "10"


def fill_from(form: Form, job: Mapping[str, Any], newest: Sequence[Version]) -> None:
    """Show an earlier job."""
    use = "history" if job.get("history") is not None else "forecast"
    form.values |= {"use": use, "forecast": as_choice(job.get(use), newest)}
    if job.get("profile") is not None:
        form.values["profile"] = as_choice(job["profile"], newest)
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
    if profile := form.text("profile"):
        job["profile"] = base.get("profile") if profile == SAME else profile
    return job, {**places, "history": "forecast"}


def _shift(form: Form, row: str, base: Mapping[str, Any]) -> dict[str, Any]:
    boxes = (*SHIFT, *SHIFT_LIMITS)
    breaks = [form.read(BREAK, pause) for pause in form.rows(row + "breaks")]
    return {**form.carried(row, base.get("shifts", ()), boxes), **form.read(boxes, row), "breaks": breaks}
