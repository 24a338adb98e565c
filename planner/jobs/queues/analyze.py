"""How a queue performs."""

from typing import Literal, Self

from pydantic import model_validator

from planner.errors import listed
from planner.jobs.context import Context
from planner.jobs.queues.results import QueueResult, described, load_curve, with_caveat
from planner.jobs.queues.solver import QuestionFields, Solver
from planner.units import format_duration, format_fraction, format_number


class AnalyzeJob(QuestionFields):
    """Find how a queue performs, and whether it meets any targets."""

    kind: Literal["analyze"] = "analyze"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require()
        return self


class AnalyzeResult(QueueResult):
    """The metrics of a queue, with a curve over its arrival rate."""

    kind: Literal["analyze"] = "analyze"


def run(job: AnalyzeJob, context: Context, *, curve: bool = True) -> AnalyzeResult:
    system = job.system()
    drawn = load_curve(job, system, "arrivals") if curve else {}
    result = AnalyzeResult(summary="", **described(Solver(job, context), system), **drawn)
    return result.model_copy(update={"summary": with_caveat(_summary(job, result, system.can_wait), result.method)})


def _summary(job: AnalyzeJob, result: AnalyzeResult, can_wait: bool) -> str:
    metrics = result.metrics
    if result.servers is None:
        present = format_number(metrics.mean_in_system or 0)
        return f"In {result.model} nobody waits, and {present} are in service on average."
    clauses = [f"utilization is {format_fraction(metrics.utilization or 0)}"]
    if metrics.service_level is not None:
        clauses.append(f"{format_fraction(metrics.service_level)} start within {format_duration(result.within or 0)}")
    if metrics.p_loss:
        clauses.append(f"{format_fraction(metrics.p_loss)} are turned away")
    if metrics.p_abandon:
        clauses.append(f"{format_fraction(metrics.p_abandon)} give up")
    if not can_wait:
        clauses.append("nobody waits")
    elif not job.has_load_only:
        clauses.append(f"the mean wait in the queue is {format_duration(metrics.mean_wait or 0)}")
    elif metrics.p_wait is not None:
        clauses.append(f"{format_fraction(metrics.p_wait)} have to wait")
    summary = f"In {result.model}, {listed(clauses)}."
    if missed := [row.target for row in result.targets if not row.met]:
        return f"{summary} It misses {' and '.join(missed)}."
    return f"{summary} Every target holds." if result.targets else summary
