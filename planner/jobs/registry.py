"""The one table from kind to handler. A kind's module is imported only when a job needs it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from planner.errors import InvalidError, did_you_mean, shown

if TYPE_CHECKING:
    from planner.jobs.base import Job, Result
    from planner.jobs.context import Context


@dataclass(frozen=True)
class Kind:
    """A kind of job, and the modules that make it up.

    `module` holds `NameJob`. It holds `NameResult` and `run(job, context)` too, unless `result_module` or
    `run_module` names another. Checking a job imports only `module`, and reading a stored result only the result's,
    so a `run_module` may import pandas, numba or HiGHS at its top. `view` turns the result into a report.

    `argument` is the field that the command takes without a flag. A `quick` kind usually answers at once, so
    the service keeps it apart from long solves. It may still simulate, so that lane has a short deadline of its own.
    """

    name: str
    question: str
    argument: str | None = None
    quick: bool = True
    _: KW_ONLY
    module: str
    result_module: str | None = None
    run_module: str | None = None
    view: str

    @property
    def job(self) -> type[Job]:
        job: type[Job] = getattr(import_module(self.module), f"{self.name.title()}Job")
        return job

    @property
    def result(self) -> type[Result]:
        result: type[Result] = getattr(import_module(self.result_module or self.module), f"{self.name.title()}Result")
        return result

    @property
    def run(self) -> Callable[[Job, Context], Result]:
        run: Callable[[Job, Context], Result] = import_module(self.run_module or self.module).run
        return run


KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "plan",
            "Find the cheapest shifts that meet the targets.",
            "forecast",
            quick=False,
            module="planner.jobs.workforce.plan.job",
            run_module="planner.jobs.workforce.plan.answer",
            view="planner.reports.views.workforce.plan",
        ),
        Kind(
            "staff",
            "Find the head count that each interval needs.",
            "forecast",
            quick=False,
            module="planner.jobs.workforce.staff",
            view="planner.reports.views.workforce.staff",
        ),
        Kind(
            "evaluate",
            "Find the service that a given staffing delivers.",
            "forecast",
            quick=False,
            module="planner.jobs.workforce.evaluate.job",
            run_module="planner.jobs.workforce.evaluate.answer",
            view="planner.reports.views.workforce.evaluate",
        ),
        Kind(
            "roster",
            "Give named people their shifts.",
            "forecast",
            quick=False,
            module="planner.jobs.workforce.roster.job",
            result_module="planner.jobs.workforce.roster.result",
            run_module="planner.jobs.workforce.roster.answer",
            view="planner.reports.views.workforce.roster",
        ),
        Kind(
            "hire",
            "Find how many people each week needs, and when to recruit them.",
            "forecast",
            quick=False,
            module="planner.jobs.workforce.hire.job",
            result_module="planner.jobs.workforce.hire.result",
            run_module="planner.jobs.workforce.hire.answer",
            view="planner.reports.views.workforce.hire",
        ),
        Kind(
            "edit",
            "Change a plan or a roster by hand.",
            "plan",
            quick=False,
            module="planner.jobs.workforce.edit.job",
            run_module="planner.jobs.workforce.edit.answer",
            view="planner.reports.views.workforce.edit",
        ),
        Kind(
            "steer",
            "Mend the rest of a day that has begun.",
            "plan",
            quick=False,
            module="planner.jobs.workforce.steer.job",
            run_module="planner.jobs.workforce.steer.answer",
            view="planner.reports.views.workforce.steer",
        ),
        Kind(
            "review",
            "Compare a plan with what happened.",
            "plan",
            quick=False,
            module="planner.jobs.workforce.review.job",
            run_module="planner.jobs.workforce.review.answer",
            view="planner.reports.views.workforce.review",
        ),
        Kind(
            "read",
            "Show how a forecast file is read.",
            "forecast",
            module="planner.jobs.demand.read",
            view="planner.reports.views.demand.read",
        ),
        Kind(
            "fit",
            "Estimate volume, handle time and patience from a call log.",
            "log",
            quick=False,
            module="planner.jobs.demand.fit",
            view="planner.reports.views.demand.fit",
        ),
        Kind(
            "forecast",
            "Forecast demand from its history.",
            "history",
            quick=False,
            module="planner.jobs.demand.forecast",
            view="planner.reports.views.demand.forecast",
        ),
        Kind(
            "analyze",
            "Find how a queue performs.",
            "model",
            module="planner.jobs.queues.analyze",
            view="planner.reports.views.queues.analyze",
        ),
        Kind(
            "design",
            "Find the servers, places or service time that a queue needs.",
            "model",
            module="planner.jobs.queues.design",
            view="planner.reports.views.queues.design",
        ),
        Kind(
            "operate",
            "Find the most load that a queue can take.",
            "model",
            module="planner.jobs.queues.operate",
            view="planner.reports.views.queues.operate",
        ),
        Kind(
            "optimize",
            "Find the cheapest size or the best discipline for a queue.",
            "model",
            module="planner.jobs.queues.optimize",
            view="planner.reports.views.queues.optimize",
        ),
        Kind(
            "simulate",
            "Simulate a queue, a system or a plan.",
            "model",
            quick=False,
            module="planner.jobs.simulation.job",
            result_module="planner.jobs.simulation.result",
            view="planner.reports.views.simulation.simulate",
        ),
        Kind(
            "sweep",
            "Repeat a question over a range of one input.",
            "model",
            quick=False,
            module="planner.jobs.queues.sweep",
            view="planner.reports.views.queues.sweep",
        ),
        Kind(
            "system",
            "Analyse or size a system of queues.",
            quick=False,
            module="planner.jobs.queues.system.job",
            result_module="planner.jobs.queues.system.result",
            run_module="planner.jobs.queues.system.answer",
            view="planner.reports.views.queues.system",
        ),
        Kind(
            "scalability",
            "Fit the Universal Scalability Law to a load test.",
            "load_test",
            module="planner.jobs.queues.scalability",
            view="planner.reports.views.queues.scalability",
        ),
        Kind(
            "markov",
            "Solve a Markov chain.",
            module="planner.jobs.queues.markov.job",
            view="planner.reports.views.queues.markov",
        ),
        Kind(
            "little",
            "Apply Little's law.",
            module="planner.jobs.queues.little",
            view="planner.reports.views.queues.little",
        ),
        Kind(
            "poisson",
            "Find the chance of a number of arrivals.",
            module="planner.jobs.queues.poisson",
            view="planner.reports.views.queues.poisson",
        ),
        Kind(
            "link",
            "Size a network link or its buffer.",
            quick=False,
            module="planner.jobs.telecom.link.job",
            result_module="planner.jobs.telecom.link.result",
            run_module="planner.jobs.telecom.link.answer",
            view="planner.reports.views.telecom.link",
        ),
        Kind(
            "network",
            "Choose the cheapest link capacities for a network.",
            "links",
            quick=False,
            module="planner.jobs.telecom.backbone.job",
            result_module="planner.jobs.telecom.backbone.result",
            run_module="planner.jobs.telecom.backbone.answer",
            view="planner.reports.views.telecom.backbone",
        ),
    )
}


def kind_named(name: object) -> Kind:
    """The kind with this name."""
    if name is None:
        raise InvalidError(f"kind: every job needs one. Choose from {', '.join(KINDS)}.", field="kind")
    key = str(name).strip().lower()
    if key not in KINDS:
        raise InvalidError(f"kind: {shown(name)} is not a kind of job. {did_you_mean(key, KINDS)}", field="kind")
    return KINDS[key]
