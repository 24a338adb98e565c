"""The one table from kind to handler. A kind's module is imported only when a job needs it."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from planner.errors import InvalidError, did_you_mean, shown
from planner.jobs.base import Job, Result
from planner.jobs.context import Context


@dataclass(frozen=True)
class Kind:
    """`planner.jobs.kinds.NAME` holds `NameJob`, `NameResult` and `run(job, context)`.

    `argument` is the field that the command takes without a flag. A `quick` kind usually answers at once, so
    the service keeps it apart from long solves. It may still simulate, so that lane has a short deadline of its own.
    """

    name: str
    question: str
    argument: str | None = None
    quick: bool = True

    def _member(self, name: str) -> Any:
        return getattr(import_module(f"planner.jobs.kinds.{self.name}"), name)

    @property
    def job(self) -> type[Job]:
        job: type[Job] = self._member(f"{self.name.title()}Job")
        return job

    @property
    def result(self) -> type[Result]:
        result: type[Result] = self._member(f"{self.name.title()}Result")
        return result

    @property
    def run(self) -> Callable[[Job, Context], Result]:
        run: Callable[[Job, Context], Result] = self._member("run")
        return run


KINDS = {
    kind.name: kind
    for kind in (
        Kind("plan", "Find the cheapest shifts that meet the targets.", "forecast", quick=False),
        Kind("staff", "Find the head count that each interval needs.", "forecast", quick=False),
        Kind("evaluate", "Find the service that a given staffing delivers.", "forecast", quick=False),
        Kind("read", "Show how a forecast file is read.", "forecast"),
        Kind("fit", "Estimate volume, handle time and patience from a call log.", "log", quick=False),
        Kind("forecast", "Forecast demand from its history.", "history", quick=False),
        Kind("analyze", "Find how a queue performs.", "model"),
        Kind("design", "Find the servers, places or service time that a queue needs.", "model"),
        Kind("operate", "Find the most load that a queue can take.", "model"),
        Kind("optimize", "Find the cheapest size or the best discipline for a queue.", "model"),
        Kind("simulate", "Simulate a queue or a plan.", "model", quick=False),
        Kind("sweep", "Repeat a question over a range of one input.", "model", quick=False),
        Kind("markov", "Solve a Markov chain."),
        Kind("little", "Apply Little's law."),
        Kind("poisson", "Find the chance of a number of arrivals."),
        Kind("link", "Size a network link or its buffer.", quick=False),
        Kind("network", "Choose the cheapest link capacities for a network.", "links", quick=False),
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
