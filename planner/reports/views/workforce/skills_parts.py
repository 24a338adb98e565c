"""The tables and charts of queues and groups, for any result that has them."""

from collections.abc import Iterator, Sequence

from planner.jobs.verdicts import SimulatedTarget
from planner.jobs.workforce.skills.rows import GroupRow, QueueRow
from planner.queueing.targets import Target, parse_target
from planner.reports.document import Block, Chart, Column, HeatMap, Quantity, Rule, Series, TableBlock, Value
from planner.reports.formatting import format_value
from planner.reports.views.queues.parts import quantity
from planner.reports.views.workforce import backlog
from planner.units import format_duration

_MOST_SERIES = 4
_QUEUE = Column("queue", "Queue", "text")
_GROUP = Column("group", "Group", "text")
_SERVICE = (
    Column("volume", "Calls", "count"),
    Column("service_level", "Service level", "fraction", coarse=True),
    Column("mean_wait", "Mean wait", "duration", coarse=True),
    Column("p_abandon", "Abandoned", "fraction", coarse=True),
)
_MET = Column("met", "Met", "text")
_OCCUPANCY = Column("utilization", "Occupancy", "fraction", coarse=True)


def blocks(queues: Sequence[QueueRow], groups: Sequence[GroupRow], overall: Sequence[SimulatedTarget]) -> list[Block]:
    """All that can be shown from these alone."""
    return [
        queue_table(queues),
        group_table(groups),
        who_answers(queues, groups),
        *charts(queues, groups),
        *target_tables(queues, overall),
        *detail_tables(queues, groups),
    ]


def queue_table(queues: Sequence[QueueRow]) -> TableBlock:
    """Each queue over the whole horizon."""
    service = [*_SERVICE, *([Column("redials", "Redials", "count")] if any(one.redial for one in queues) else [])]
    rows = [
        [queue.name, ", ".join(queue.targets) or f"({_answered(queue)})", *_cells(queue.metrics, service), queue.met]
        for queue in queues
    ]
    return TableBlock("queues", "Queues", [_QUEUE, Column("targets", "Targets", "text"), *service, _MET], rows, True)


def group_table(groups: Sequence[GroupRow]) -> TableBlock:
    """Each group's size and occupancy."""
    size = [Column("peak_staff", "Most at once", "count"), Column("scheduled_hours", "Hours")]
    if groups[0].shifts is not None:
        size = [
            Column("head_count", "Most shifts a day", "count"),
            Column("paid_hours", "Paid hours"),
            Column("cost", "Cost", "cost"),
        ]
    rows = [
        [group.name, _skills(group), *_cells(group, size), group.utilization if group.scheduled_hours else None]
        for group in groups
    ]
    return TableBlock("groups", "Groups", [_GROUP, Column("skills", "Skills", "text"), *size, _OCCUPANCY], rows, True)


def who_answers(queues: Sequence[QueueRow], groups: Sequence[GroupRow]) -> TableBlock:
    """The matrix of groups by queues, as shares of each queue's answered calls."""
    answered = {queue.name: sum(group.answered.get(queue.name, 0) for group in groups) for queue in queues}
    rows: list[list[Value]] = [
        [
            group.name,
            *(
                group.answered[name] / all_ if all_ and name in group.answered else None
                for name, all_ in answered.items()
            ),
        ]
        for group in groups
        if group.scheduled_hours
    ]
    columns = [_GROUP, *(Column(name, name, "fraction", coarse=True) for name in answered)]
    caption = "Each group's share of a queue's answered calls. A dash means that it lacks the skill."
    return TableBlock("answered", "Who takes which calls", columns, rows, caption=caption)


def charts(queues: Sequence[QueueRow], groups: Sequence[GroupRow]) -> Iterator[Block]:
    """The groups through time, then each queue's service."""
    working = sorted((group for group in groups if group.scheduled_hours), key=lambda group: -group.scheduled_hours)
    times = [row.start for row in groups[0].intervals]
    for first in range(0, len(working), _MOST_SERIES):
        some = working[first : first + _MOST_SERIES]
        series = [Series(group.name, [row.scheduled for row in group.intervals], "step") for group in some]
        title = "Agents by group" if not first else "Agents by group, continued"
        yield Chart(title, times, "Time", "time", "Agents scheduled", "count", series)
    for queue in queues:
        targets = [parse_target(text).as_service_level() for text in queue.targets]
        yield _service(queue, [target for target in targets if target.within == queue.within])
        yield from backlog.charts(queue.intervals, targets, queue.name)


def target_tables(queues: Sequence[QueueRow], overall: Sequence[SimulatedTarget]) -> Iterator[TableBlock]:
    """Each target at its worst, if there are any."""
    checks = [(queue.name, check) for queue in queues for check in queue.checks]
    rows: list[list[Value]] = [
        [
            name,
            check.target,
            _figure(check, check.value),
            " to ".join(end.text for end in (_figure(check, check.low), _figure(check, check.high)) if end),
            format_value(check.at.date(), "date") if check.at and check.per_day else format_value(check.at, "time"),
            check.verdict,
        ]
        for name, check in (*checks, *(("All together", check) for check in overall))
    ]
    titles = {"target": "Target", "worst": "At its worst", "range": "95% range", "at": "When", "verdict": "Verdict"}
    columns = [_QUEUE, *(Column(key, title, "text") for key, title in titles.items())]
    if rows:
        yield TableBlock("checks", "Targets, played out", columns, rows)


def detail_tables(queues: Sequence[QueueRow], groups: Sequence[GroupRow]) -> Iterator[TableBlock]:
    """Each queue by day and by interval, and each group by interval, in a form that `evaluate` reads as staffing."""
    if any(len(queue.days) > 1 for queue in queues):
        by_day = [Column("date", "Day", "date"), *_SERVICE, _MET]
        rows = [[queue.name, *_cells(day, by_day)] for queue in queues for day in queue.days]
        yield TableBlock("queue_days", "Each queue's days", [_QUEUE, *by_day], rows)
    start = Column("start", "Start", "time")
    columns = [
        start,
        Column("volume", "Calls"),
        Column("aht", "Handle time", "duration"),
        Column("on_duty", "On duty with the skill", "count"),
        *_SERVICE[1:],
        *(backlog.COLUMNS if any(queue.deferred for queue in queues) else ()),
        _MET,
    ]
    rows = [[queue.name, *_cells(row, columns)] for queue in queues for row in queue.intervals]
    yield TableBlock("intervals", "Intervals", [_QUEUE, *columns], rows)
    columns = [start, Column("scheduled", "Scheduled", "count"), _OCCUPANCY]
    rows = [[group.name, *_cells(row, columns)] for group in groups for row in group.intervals]
    yield TableBlock("staffing", "Each group's intervals", [_GROUP, *columns], rows)


def _cells(row: object, columns: Sequence[Column]) -> list[Value]:
    return [getattr(row, column.key) for column in columns]


def _skills(group: GroupRow) -> str:
    """Such as `sales, care, then email`."""
    ranks = sorted(set(group.skills.values()))
    return ", then ".join(", ".join(name for name in group.skills if group.skills[name] == rank) for rank in ranks)


def _answered(queue: QueueRow) -> str:
    return f"in {format_duration(queue.within)}" + (" of open time" if queue.open_time else "")


def _figure(check: SimulatedTarget, value: float | None) -> Quantity | None:
    metric = "mean_wait" if check.metric == "work_after_closing" else check.metric
    return None if value is None else quantity(metric, round(value, 3))


def _service(queue: QueueRow, targets: Sequence[Target]) -> Block:
    """A line for one day, and a heat map for more."""
    times = [row.start for row in queue.intervals]
    levels = [row.service_level if row.volume else None for row in queue.intervals]
    title = f"Service level: {queue.name}"
    if len(queue.days) > 1:
        floor = max((target.limit for target in targets if not target.per_day), default=None)
        aim = max((target.limit for target in targets), default=None)
        return HeatMap(f"{title}, {_answered(queue)}", times, levels, "fraction", floor, target=aim)
    rules = [Rule(f"Target {target.text}", y=target.limit) for target in targets]
    series = [Series("Service level", levels)]
    return Chart(title, times, "Time", "time", f"Answered {_answered(queue)}", "fraction", series, rules)
