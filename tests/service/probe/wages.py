"""A job that knows nothing of roles, and repeats a person's pay wherever it can."""

from typing import Any, Literal

from planner.jobs.base import Job, Output, Result
from planner.reports.document import Column, Figure, Notes, Report, table_of


class WagesJob(Job):
    kind: Literal["wages"] = "wages"
    people: list[dict[str, Any]]
    budget: float


class WageRow(Output):
    name: str
    hours: float
    cost: float
    remark: str


class WagesResult(Result):
    kind: Literal["wages"] = "wages"
    people: list[WageRow]
    costs: dict[str, float]
    objective: float


def run(job, context):
    name, rate = job.people[0].values()
    row = WageRow(name=name, hours=1, cost=rate, remark=f"Costs {rate} an hour.")
    return WagesResult(
        summary=f"It is {rate}.", notes=[f"Read {rate}."], people=[row], costs={name: rate}, objective=rate
    )


def view(result):
    columns = [Column("name", "Name", "text"), Column("hours", "Hours"), Column("cost", "Wages", "cost")]
    remarks = Notes("Remarks", [row.remark for row in result.people])
    blocks = [table_of("people", "People", columns, result.people), remarks]
    return Report("Wages", result.summary, [Figure("In all", result.objective, "cost")], blocks)
