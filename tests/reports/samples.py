"""A made-up report that holds every type of block."""

import math
from datetime import datetime, timedelta

from planner.reports.document import (
    Chart,
    Column,
    Edge,
    Figure,
    HeatMap,
    Node,
    Notes,
    Report,
    Rule,
    Series,
    Span,
    TableBlock,
    Timeline,
    Topology,
)

MONDAY = datetime(2027, 1, 4)


def starts(days, opens=8, closes=20):
    return [MONDAY + timedelta(days=day, minutes=15 * n) for day in range(days) for n in range(opens * 4, closes * 4)]


def spans(days, name):
    for day in range(days):
        for n in range(36):
            start = MONDAY + timedelta(days=day, hours=8 + n // 3 / 2)
            pause = start + timedelta(hours=3 + n % 3 / 2)
            gaps = [(pause, pause + timedelta(minutes=30))] if n < 21 else []
            yield Span(name if gaps else "short", start, start + timedelta(hours=8.5 if gaps else 4), 1 + n % 4, gaps)


def everything(days=7, name="Billing", opens=8, closes=20):
    """`name` stands wherever a user's own text can."""
    times = starts(days, opens, closes)
    calls = [40 + 25 * math.sin(t.hour / 2 + t.minute / 120) + t.day for t in times]
    levels = [0.88 + 0.1 * math.sin(n / 3) for n in range(len(times))]
    staff = [round(volume / 3) + 3 for volume in calls]
    servers = list(range(8, 20))
    columns = [Column("start", "Start", "time"), Column("name", name, "text"), Column("volume", "Calls")]
    columns += [Column("level", "Service level", "fraction"), Column("wait", "Mean wait", "duration")]
    rows = [(t, name, volume, level, volume / 4) for t, volume, level in zip(times, calls, levels, strict=True)]
    people = [Series("Calls", [c / 4 for c in calls], "area"), Series(name, staff, "step")]
    people.append(Series("Textbook", [n - 1 for n in staff], "step"))
    band = Series("Range", [c * 1.2 for c in calls], low=[c * 0.8 for c in calls])
    losses = [
        Series(name, [10 ** (4 - n / 2) for n in servers]),
        Series("Simulated", [2 * 10 ** (3 - n / 2) for n in servers], "points"),
    ]
    nodes = [Node(name, 0, 0.2), Node("B", 0.5, 0), Node("C", 1, 0.6), Node("D", 0.4, 1)]
    edges = [Edge(name, "B", 0.2, name), Edge("B", "C", 0.6, "10 Gbit/s"), Edge("C", "D", 1.2, "1 Gbit/s", dashed=True)]
    figures = [Figure("Cost", 12345.5, "cost", name), Figure(name, 0.812, "fraction", "every day", "good")]
    figures += [Figure("Worst interval", MONDAY, "time", tone="bad"), Figure("Queue", name, "text")]
    return Report(
        name,
        f"{name} needs 21 people, and holds 80% in 20s in every interval.",
        figures,
        [
            Chart(name, times, "Time", "time", name, "count", people, caption=name),
            Chart("Forecast", times, "Time", "time", "Calls", "number", [band, Series("Forecast", calls)]),
            Chart(
                "Service", times, "Time", "time", "Answered", "fraction", [Series("Plan", levels)], [Rule(name, y=0.8)]
            ),
            Chart("Loss", servers, name, "count", "Lost", "fraction", losses, [Rule(name, x=12)], log_y=True),
            Chart(
                "Bars",
                [name, "fifo"],
                "Discipline",
                "text",
                "Wait",
                "duration",
                [Series(name, [30, 200], "bar"), Series("p95", [90, 400], "bar")],
            ),
            HeatMap(name, times, levels, "fraction", floor=0.8),
            Timeline(name, list(spans(days, name))),
            Topology(name, nodes, edges),
            TableBlock("days", name, columns, rows[:5], brief=True, caption=name),
            TableBlock("intervals", "Intervals", columns, rows),
            Notes(name, [name, "Calls arrive at random."]),
        ],
    )
