"""What an upload would change in a stored forecast, as a report."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime

from planner.reports.document import Block, Chart, Column, Figure, Notes, Report, Series, TableBlock, table_of
from planner.store.records import Changes
from planner.units import counted
from planner.web.subjects import period

_MOST_ROWS = 14


def changes_report(changes: Changes) -> Report:
    figures = [
        Figure("Added", changes.added, "count", "intervals"),
        Figure("Corrected", changes.corrected, "count", "intervals"),
        Figure("The same", changes.unchanged, "count", "intervals"),
    ]
    return Report(f"Changes to {changes.name}", _headline(changes), figures, list(_blocks(changes)))


def _headline(changes: Changes) -> str:
    if not changes.days:
        return f"{changes.name} has all of this already."
    verbs = [f"adds {counted(changes.added, 'interval')}"] if changes.added else []
    if changes.corrected:
        verbs.append(f"corrects {counted(changes.corrected, 'interval')}")
    days = period(changes.days[0].day, changes.days[-1].day)
    return f"This {' and '.join(verbs)}, for {days}. The rest of {changes.name} stays as it is."


def _blocks(changes: Changes) -> Iterator[Block]:
    if changes.new_queues:
        yield Notes("Check the queues", [f"{queue} is not stored yet, so it is added." for queue in changes.new_queues])
    if len({day.day for day in changes.days}) > 1:
        yield _totals(changes)
    queue = [Column("queue", "Queue", "text")] if any(day.queue for day in changes.days) else []
    if changes.days:
        columns = [
            Column("day", "Day", "date"),
            *queue,
            Column("added", "Added", "count"),
            Column("corrected", "Corrected", "count"),
            Column("old_volume", "Total before", "count"),
            Column("volume", "Total after", "count"),
        ]
        title = "By day" if len(changes.days) <= _MOST_ROWS else "The first days"
        yield table_of("days", title, columns, changes.days[:_MOST_ROWS])
    if changes.corrections:
        yield _corrections(changes, queue)
    if changes.notes:
        yield Notes("How it was read", changes.notes)


def _totals(changes: Changes) -> Chart:
    before: dict[date, float] = defaultdict(float)
    after: dict[date, float] = defaultdict(float)
    for day in changes.days:
        before[day.day] += day.old_volume
        after[day.day] += day.volume
    series = [Series("After", list(after.values()), "bar")]
    if any(before.values()):
        series.append(Series("Before", [total or None for total in before.values()], "points"))
    return Chart("The days that change", list(after), "Day", "date", "Volume", "count", series)


def _corrections(changes: Changes, queue: list[Column]) -> TableBlock:
    shown = changes.corrections[:_MOST_ROWS]
    columns = [*queue, Column("old_volume", "Volume before", "count"), Column("volume", "After", "count")]
    if any(row.aht != row.old_aht for row in shown):
        columns += [Column("old_aht", "Handle time before", "duration"), Column("aht", "After", "duration")]
    rows = [[datetime.fromisoformat(row.start), *(getattr(row, column.key) for column in columns)] for row in shown]
    title = "Corrections" if changes.corrected <= _MOST_ROWS else "The first corrections"
    return TableBlock("corrections", title, [Column("start", "Interval", "time"), *columns], rows)
