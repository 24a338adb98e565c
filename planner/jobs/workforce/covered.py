"""From a staffing to the figures that its result shows, when the demand is a table of head counts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planner.arrays import Ints
from planner.jobs.workforce.result import DayRow, Delivered, IntervalRow
from planner.units import HOUR, format_fraction
from planner.workforce.centre import Centre
from planner.workforce.cover import required_heads

_NO_SERVICE: dict[str, Any] = dict.fromkeys(("service_level", "mean_wait", "utilization", "p_abandon"))
_NO_CALLS: dict[str, Any] = {"volume": 0.0, **_NO_SERVICE}


def cover_fields(centre: Centre, scheduled: Ints) -> dict[str, Any]:
    """The fields of a `StaffingResult`, its summary and notes aside."""
    required = required_heads(centre)
    duty = centre.on_duty(scheduled)
    met = duty >= required
    hours = scheduled * centre.step / HOUR
    columns = {
        "start": centre.start.to_pydatetime().tolist(),
        "aht": [None] * len(centre),
        "required": required.tolist(),
        "scheduled": scheduled.tolist(),
        "on_duty": duty.tolist(),
        "met": met.tolist(),
    }
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    days = [
        DayRow(
            date=centre.start[day[0]].date(),
            scheduled_hours=hours[day].sum(),
            peak_staff=int(scheduled[day].max()),
            met=bool(met[day].all()),
            **_NO_CALLS,
        )
        for day in (np.flatnonzero(centre.day == number) for number in np.unique(centre.day))
    ]
    return {
        "method": "exact",
        "from_required": True,
        "interval": centre.step,
        "within": None,
        "targets": [],
        "patience": None,
        "shrinkage": centre.shrinkage,
        "concurrency": 1,
        "cyclic": centre.cyclic and centre.wraps,
        "met": bool(met.all()),
        "metrics": Delivered(**_NO_SERVICE),
        "scheduled_hours": float(hours.sum()),
        "checks": [],
        "intervals": [IntervalRow(**row, **_NO_CALLS) for row in rows],
        "days": days,
        "sensitivity": [],
    }


def cover_notes(centre: Centre) -> Iterator[str]:
    """What the figures assume."""
    if centre.shrinkage:
        yield (
            f"The head counts are people on duty, so more are scheduled for {format_fraction(centre.shrinkage)}"
            " shrinkage. If the table already allows for it, leave shrinkage out."
        )
    yield "The head counts are taken as given. To see their service, evaluate this plan with a forecast."
