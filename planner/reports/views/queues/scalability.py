"""The report of a fit of the Universal Scalability Law."""

import numpy as np

from planner.jobs.queues.scalability import ScalabilityResult
from planner.queueing.systems.scalability import Law
from planner.reports.document import Chart, Column, Figure, Report, Series, table_of


def view(result: ScalabilityResult) -> Report:
    measured = {row.concurrency: row.throughput for row in result.measurements}
    levels = np.union1d(list(measured), np.linspace(1, 1.1 * max(measured), 60))
    law = Law(result.alpha, result.beta, result.gamma)
    series = [
        Series("The law", law.throughput(levels).tolist()),
        Series("Measured", [measured.get(level) for level in levels.tolist()], "points"),
    ]
    figures = [
        Figure("Contention", result.alpha, note="alpha"),
        Figure("Coherency", result.beta, note="beta"),
        Figure("Throughput of one", result.gamma, note="gamma"),
        Figure("Variance explained", result.r_squared, "fraction"),
    ]
    chart = Chart("Throughput by concurrency", levels.tolist(), "Concurrency", "number", "Throughput", "number", series)
    columns = [Column("concurrency", "Concurrency"), Column("throughput", "Measured"), Column("fitted", "By the law")]
    table = table_of("measurements", "The load test", columns, result.measurements, brief=True)
    return Report("Universal Scalability Law", result.summary, figures, [chart, table])
