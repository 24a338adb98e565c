"""The Universal Scalability Law, fitted to a load test."""

from typing import Literal

import numpy as np
from pydantic import Field

from planner.arrays import Floats
from planner.errors import InvalidError
from planner.jobs.base import Job, Output, Result
from planner.jobs.context import Context
from planner.jobs.fields import TableField
from planner.queueing.systems.scalability import Law, fit
from planner.units import format_number

_LEAST_LEVELS = 4  # One more than the law has parameters.
_POOR_FIT = 0.9
_HEADINGS = {
    "concurrency": (
        "concurrency",
        "load",
        "users",
        "threads",
        "clients",
        "connections",
        "vus",
        "processors",
        "nodes",
        "n",
    ),
    "throughput": ("throughput", "rps", "tps", "qps", "rate", "requests", "ops", "x"),
}


class ScalabilityJob(Job):
    """Fit the Universal Scalability Law to a load test."""

    kind: Literal["scalability"] = "scalability"
    load_test: TableField = Field(description="A table with a column of concurrency and one of throughput.")


class Measurement(Output):
    """One row of the load test."""

    concurrency: float = Field(description="The requests, users or nodes at work at once.")
    throughput: float = Field(description="The throughput measured, in the table's own unit.")
    fitted: float = Field(description="The throughput by the law.")


class ScalabilityResult(Result):
    """Throughput is gamma n / (1 + alpha (n - 1) + beta n (n - 1)) at concurrency n, in the table's own unit."""

    kind: Literal["scalability"] = "scalability"
    alpha: float = Field(description="Contention: the share of the work that cannot overlap.")
    beta: float = Field(description="Coherency: what each pair of requests costs.")
    gamma: float = Field(description="The throughput at a concurrency of 1.")
    peak_concurrency: float | None = Field(description="Where throughput is highest; none if it never falls.")
    peak_throughput: float | None = Field(description="The highest throughput, or its limit; none if there is none.")
    r_squared: float = Field(description="The share of the variance in throughput that the law explains.")
    measurements: list[Measurement] = Field(description="Each row, beside the law.")


def run(job: ScalabilityJob, context: Context) -> ScalabilityResult:
    concurrency, throughput, notes = _read(job, context)
    law = fit(concurrency, throughput)
    fitted = law.throughput(concurrency)
    variance = throughput.var()
    r_squared = 1 - np.mean((fitted - throughput) ** 2) / variance if variance else 1.0
    if r_squared < _POOR_FIT:
        notes.append(f"Warning: the law explains only {max(r_squared, 0):.0%} of the variance. Use the table itself.")
    if law.peak and law.peak > concurrency.max():
        notes.append("The peak lies beyond the highest concurrency tested, so it is an extrapolation.")
    most = _most(law)
    return ScalabilityResult(
        summary=_summary(law, most),
        notes=notes,
        alpha=law.alpha,
        beta=law.beta,
        gamma=law.gamma,
        peak_concurrency=law.peak,
        peak_throughput=most,
        r_squared=r_squared,
        measurements=[
            Measurement(concurrency=concurrency[row], throughput=throughput[row], fitted=fitted[row])
            for row in np.argsort(concurrency, kind="stable")
        ],
    )


def _read(job: ScalabilityJob, context: Context) -> tuple[Floats, Floats, list[str]]:
    from planner.tables.columns import find_columns
    from planner.tables.headings import Vocabulary
    from planner.tables.numbers import numbers
    from planner.tables.table import read_table

    vocabulary = Vocabulary(_HEADINGS)
    table = read_table(context.open(job.load_test, "load_test"), vocabulary=vocabulary)
    columns = find_columns(table, vocabulary)
    levels, rates = (columns.require(role, what=f"the {role}", field="load_test") for role in _HEADINGS)
    concurrency = numbers(levels)
    throughput = numbers(rates)
    levels.refuse(~((concurrency >= 1) & (concurrency <= 1e9)), "should be a concurrency, from 1 to a billion.")
    rates.refuse(~(throughput > 0), "should be a throughput above zero.")
    columns.note_unused()
    if (count := np.unique(concurrency).size) < _LEAST_LEVELS:
        raise InvalidError(
            f"load_test: it has {count} different concurrencies, and the fit needs {_LEAST_LEVELS} or more.",
            field="load_test",
        )
    return concurrency, throughput, list(table.notes)


def _most(law: Law) -> float | None:
    if law.peak:
        return float(law.throughput(np.array(law.peak)))
    return law.gamma / law.alpha if law.alpha else None


def _summary(law: Law, most: float | None) -> str:
    if most is None:
        shape = "Throughput grows in proportion to concurrency."
    elif law.peak is None:
        shape = f"Throughput levels off towards {format_number(most, 4)}."
    else:
        shape = f"Throughput peaks at {format_number(most, 4)}, at a concurrency of {format_number(law.peak)}."
    alpha, beta, gamma = (format_number(each, 4) for each in (law.alpha, law.beta, law.gamma))
    return f"{shape} The fit has alpha {alpha}, beta {beta} and gamma {gamma}."
