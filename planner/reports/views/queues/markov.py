"""The report of a Markov chain."""

from collections.abc import Sequence

from planner.jobs.queues.markov.job import MarkovResult
from planner.reports.document import Chart, Column, Report, Series, TableBlock, Value

_MOST_BARS = 30


def view(result: MarkovResult) -> Report:
    shares: list[tuple[Column, list[float]]] = []
    if result.stationary is not None:
        shares.append((Column("stationary", "Stationary", "fraction"), result.stationary))
    elif result.long_run is not None:
        shares.append((Column("long_run", "Long run from the start", "fraction"), result.long_run))
    else:
        within = [state.equilibrium for state in result.states]
        shares.append((Column("equilibrium", "Equilibrium within its set", "fraction"), within))
    if result.distribution is not None:
        shares.append((Column("distribution", "At the time asked", "fraction"), result.distribution))

    names = [state.name for state in result.states]
    columns: list[tuple[Column, Sequence[Value]]] = [(Column("state", "State", "text"), names)]
    if result.stationary is None:
        columns.append((Column("closed_class", "Closed set", "count"), [each.closed_class for each in result.states]))
    columns += shares
    for key, title in (("time_to_absorption", "to absorption"), ("first_passage", "to first passage")):
        times = [getattr(state, key) for state in result.states]
        if any(time is not None for time in times):
            timed = Column(key, f"Time {title}", "duration") if result.continuous else Column(key, f"Steps {title}")
            columns.append((timed, times))
    few = len(names) <= _MOST_BARS
    rows = list(zip(*(values for _, values in columns), strict=True))
    chart = Chart(
        "Chance of each state",
        names if few else range(len(names)),
        "State",
        "text" if few else "count",
        "Chance",
        "fraction",
        [Series(column.title, values, "bar" if few else "line") for column, values in shares],
    )
    table = TableBlock("states", "States", [column for column, _ in columns], rows, brief=few)
    return Report("Markov chain", result.summary, blocks=[chart, table])
