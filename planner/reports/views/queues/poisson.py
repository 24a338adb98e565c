"""The report of the chance of a number of arrivals."""

from planner.jobs.queues.poisson import PoissonResult
from planner.reports.document import Chart, Column, Figure, Report, Rule, Series, table_of


def view(result: PoissonResult) -> Report:
    asked = f"{result.count:,}"
    counts = [row.count for row in result.counts]
    figures = [
        Figure("Expected arrivals", result.mean),
        Figure(f"Exactly {asked}", result.p_exactly, "fraction"),
        Figure(f"At most {asked}", result.p_at_most, "fraction"),
        Figure(f"More than {asked}", result.p_more, "fraction"),
    ]
    chart = Chart(
        "Chance of each number of arrivals",
        counts,
        "Arrivals",
        "count",
        "Chance",
        "fraction",
        [Series("Chance", [row.p_exactly for row in result.counts], "bar")],
        rules=[Rule(asked, x=result.count)] if counts[0] <= result.count <= counts[-1] else [],
    )
    columns = [
        Column("count", "Arrivals", "count"),
        Column("p_exactly", "Exactly", "fraction"),
        Column("p_at_most", "At most", "fraction"),
        Column("p_more", "More", "fraction"),
    ]
    return Report(
        "Poisson arrivals", result.summary, figures, [chart, table_of("counts", "Chances", columns, result.counts)]
    )
