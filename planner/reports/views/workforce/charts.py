"""The charts that plan, staff and evaluate share."""

from collections.abc import Sequence

from planner.jobs.workforce.result import StaffingResult
from planner.queueing.targets import parse_target
from planner.reports.document import (
    Block,
    Chart,
    HeatMap,
    Rule,
    Series,
)
from planner.reports.views.workforce import backlog, cover
from planner.reports.views.workforce.words import in_time, words_for
from planner.units import counted, format_duration

_DAILY = "A daily target holds for each day's calls taken together, so single intervals may fall below it."


def charts(result: StaffingResult, textbook: Sequence[float] = ()) -> list[Block]:
    """Staff, service and volume through time, and the service as a heat map."""
    if result.from_required:
        return list(cover.charts(result))
    rows = result.intervals
    times = [row.start for row in rows]
    targets = [parse_target(text).as_service_level() for text in result.targets]
    targets = [target for target in targets if target.within == result.within]
    rules = [Rule(f"Target {target.text}", y=target.limit) for target in targets]
    floor = max((target.limit for target in targets if not target.per_day), default=None)
    aim = max((target.limit for target in targets), default=None)
    levels = [row.service_level if row.volume else None for row in rows]
    service = [Series("This plan" if textbook else "Service level", levels)]
    misses = [
        level if row.volume and level < (floor or 0) else None for level, row in zip(textbook, rows, strict=False)
    ]
    if any(level is not None for level in misses):
        service.append(Series("Where the textbook plan misses", misses, "points"))
    answered = in_time(result).capitalize()
    caption = _DAILY if any(target.per_day for target in targets) else ""
    volume = [Series("Offered", [row.volume - (row.arrived_closed or 0) for row in rows], "area")]
    per_interval = f"{words_for(result).things.capitalize()} per {format_duration(result.interval)}"
    closed = round(sum(row.arrived_closed or 0 for row in rows))
    unseen = f"Another {counted(closed, 'item')} in all arrive while the centre is closed." if closed else ""
    return [
        *cover.charts(result),
        *backlog.charts(rows, targets),
        Chart("Service level", times, "Time", "time", answered, "fraction", service, rules, caption=caption),
        Chart("Volume", times, "Time", "time", per_interval, "number", volume, caption=unseen),
        HeatMap("Service level by day and time", times, levels, "fraction", floor, target=aim),
    ]
