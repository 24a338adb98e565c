"""The cheapest size, the best discipline or the best order of priority for a queue."""

import math
from dataclasses import replace
from functools import cache
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from planner.errors import InvalidError, UnattainableError, UnsupportedError, shown
from planner.jobs.base import Output
from planner.jobs.context import Context
from planner.jobs.fields import Number
from planner.jobs.queues.fields import CostRate
from planner.jobs.queues.results import QueueResult, described, size_curve, with_caveat
from planner.jobs.queues.solver import QuestionFields, Solver
from planner.queueing.costs import Prices, cheapest_places, cheapest_servers, ranked
from planner.queueing.disciplines import CLASSLESS, PRIORITIES, TITLES, Discipline
from planner.queueing.performance import Method, Performance
from planner.queueing.system import System
from planner.units import HOUR, counted, format_duration, format_number

Choice = Literal["servers", "places", "discipline", "priority"]


class CostFields(QuestionFields):
    """A queue with prices."""

    choose: Choice | None = Field(
        None, description="What to choose: servers, places, discipline or priority; by default, the model's letter."
    )
    server_cost: CostRate | None = Field(None, description="What a server on duty costs, such as 25/h.")
    place_cost: CostRate | None = Field(None, description="What a place costs, such as 0.5/h.")
    wait_cost: CostRate | None = Field(None, description="What one customer waiting in the queue costs, such as 60/h.")
    loss_cost: Number | None = Field(None, description="What it costs when a customer is turned away or gives up.")


class OptimizeJob(CostFields):
    """Find the size or the order of service that costs least, among those that meet any targets."""

    kind: Literal["optimize"] = "optimize"

    @property
    def choice(self) -> Choice:
        if self.choose or self.model.unknown:
            return self.choose or self.model.unknown or "servers"
        raise InvalidError(
            "choose: say discipline or priority, or put a letter in the model, as in M/M/c or M/M/1/N.", field="choose"
        )

    @property
    def prices(self) -> Prices:
        each_at_once = (self.server_cost or 0) / self.concurrency
        return Prices(each_at_once, self.place_cost or 0, self.wait_cost or 0, self.loss_cost or 0)

    @property
    def prices_waits(self) -> bool:
        return bool(self.wait_cost) or any(each.wait_cost for each in self.classes)

    @model_validator(mode="after")
    def _has_a_trade_off(self) -> Self:
        sizing = self.choice in ("servers", "places")
        self.require(sizes=not sizing)
        if sizing and self.model.unknown != self.choice:
            example = "M/M/c" if self.choice == "servers" else "M/M/1/N"
            raise InvalidError(
                f"model: {self.model} needs a letter for its {self.choice}, as in {example}.", field="model"
            )
        if self.choice == "servers" and not self.server_cost:
            raise InvalidError("server_cost: give what a server costs, above zero, such as 25/h.", field="server_cost")
        if self.choice == "places" and not (self.place_cost or self.prices_waits):
            raise InvalidError(
                "place_cost: give it or a wait_cost, or more places are always better.", field="place_cost"
            )
        if sizing and not (self.prices_waits or self.loss_cost or self.targets):
            raise InvalidError(
                f"wait_cost: give it, a loss_cost or a target, or fewer {self.choice} are always better.",
                field="wait_cost",
            )
        if self.choice == "priority" and (len(self.classes) < 2 or not self.prices_waits):
            raise InvalidError("classes: an order needs two or more, with a wait_cost.", field="classes")
        if self.choice == "priority" and self.discipline not in ("FIFO", *PRIORITIES):
            raise InvalidError(
                f"discipline: {self.discipline} has no order of classes. Choose priority or preemptive.",
                field="discipline",
            )
        if self.place_cost and self.model.places is None:
            raise InvalidError(f"place_cost: {self.model} has no limit on places to pay for.", field="place_cost")
        return self


class DisciplineRow(Output):
    """The queue under one order of service."""

    mean_wait: float = Field(description="The mean time in the queue.")
    mean_sojourn: float = Field(description="The mean time in the system.")
    cost_per_hour: float | None = Field(None, description="The cost per hour, if the job has prices.")
    meets_targets: bool = Field(True, description="Whether every target holds.")
    method: Method = Field(description="Whether the figures are exact, an approximation or from simulation.")


class OptimizeResult(QueueResult):
    """The best choice, and the queue under it."""

    kind: Literal["optimize"] = "optimize"
    choose: Choice = Field(description="What was chosen.")
    cost_per_hour: float | None = Field(
        None, description="The cost per hour of the best choice, if the job has prices."
    )
    costs: dict[str, float] = Field({}, description="The cost per hour of servers, places, waiting and losses.")
    disciplines: dict[str, DisciplineRow] = Field({}, description="Every discipline that was compared, best first.")
    order: list[str] = Field([], description="The classes, highest priority first.")


def run(job: OptimizeJob, context: Context, *, curve: bool = True) -> OptimizeResult:
    solver = Solver(job, context)
    system = job.system()
    priced = zip(system.classes, job.classes, strict=True)
    classes = [
        replace(each, wait_cost=job.wait_cost or 0) if given.wait_cost is None else each for each, given in priced
    ]
    system = replace(system, classes=tuple(classes))
    if job.choice in ("servers", "places"):
        return _size(job, solver, system, curve)
    if job.choice == "discipline":
        return _discipline(job, solver, system)
    return _priority(job, solver, system)


def _costs(job: OptimizeJob, system: System, performance: Performance) -> dict[str, Any]:
    parts = {name: cost * HOUR for name, cost in job.prices.parts(system, performance).items() if cost}
    return {"cost_per_hour": math.fsum(parts.values()) if parts or job.model.unknown else None, "costs": parts}


def _size(job: OptimizeJob, solver: Solver, system: System, curve: bool) -> OptimizeResult:
    low, high, _ = solver.size_range(system)

    @cache
    def cost(size: int) -> float:
        sized = job.resized(system, size)
        performance = solver.for_targets(sized)
        return job.prices.total(sized, performance) if all(map(performance.meets, job.targets)) else math.inf

    if job.choice == "servers" and system.arrivals == 0:
        size = 0
        curve = False
    elif job.choice == "servers":
        place_cost = job.prices.place if job.model.tied else 0.0
        each = (job.prices.server + place_cost) * job.concurrency
        size = cheapest_servers(cost, solver.least_size(system).value, high, each)
    else:
        size = cheapest_places(cost, solver.least_size(system).value, high, job.prices.place)
    best = job.resized(system, size)
    fields = described(solver, best, size)
    costs = _costs(job, best, solver.for_targets(best))
    total = format_number(costs["cost_per_hour"] or 0, 5)
    summary = f"The cheapest is {counted(size, job.choice.removesuffix('s'))}, at {total} an hour"
    if len(costs["costs"]) > 1:
        summary += ": " + ", ".join(f"{format_number(part, 4)} for {name}" for name, part in costs["costs"].items())

    def priced(each: System, performance: Performance) -> dict[str, float]:
        return {"cost_per_hour": job.prices.total(each, performance) * HOUR}

    drawn = size_curve(job, system, size, low, high, priced) if curve else {}
    return OptimizeResult(
        summary=with_caveat(summary + ".", fields["method"]), choose=job.choice, **fields, **costs, **drawn
    )


def _compared(job: OptimizeJob, solver: Solver, system: System) -> tuple[dict[Discipline, DisciplineRow], list[str]]:
    """Every discipline that can be worked out, best first, with a note on each that cannot."""
    options: tuple[Discipline, ...] = ("FIFO", "LIFO", "PS", *PRIORITIES) if len(system.classes) > 1 else CLASSLESS
    rows = {}
    notes = []
    for name in options:
        each = ranked(replace(system, discipline=name))
        try:
            found = solver.for_targets(each)
        except UnsupportedError as error:
            notes.append(f"{name} was left out. {error.message.removeprefix('discipline: ')}")
            continue
        rows[name] = DisciplineRow(
            mean_wait=found.mean_wait,
            mean_sojourn=found.mean_sojourn,
            cost_per_hour=_costs(job, each, found)["cost_per_hour"],
            meets_targets=all(map(found.meets, job.targets)),
            method=solver.method(each, found)[0],
        )
    if not rows:
        raise UnsupportedError(notes[0])

    def rank(name: Discipline) -> tuple[bool, float, float]:
        # Rounded, so that among equals the simplest discipline, which comes first, wins.
        row = rows[name]
        return not row.meets_targets, float(f"{row.cost_per_hour or 0:.9g}"), float(f"{row.mean_sojourn:.9g}")

    return {name: rows[name] for name in sorted(rows, key=rank)}, notes


def _discipline(job: OptimizeJob, solver: Solver, system: System) -> OptimizeResult:
    rows, notes = _compared(job, solver, system)
    best = next(iter(rows))
    system = ranked(replace(system, discipline=best))
    if not rows[best].meets_targets:
        raise UnattainableError(f"No discipline meets {_targets(job)}. Add capacity or relax a target.")
    fields = described(solver, system, notes=notes)
    if any(row.method == "simulation" for row in rows.values()) and fields["method"] != "simulation":
        fields["method"] = "simulation"
        fields["notes"].append("Some disciplines have no formula for this queue, so they were simulated.")
    costs = _costs(job, system, solver.for_targets(system))
    sojourn = format_duration(rows[best].mean_sojourn)
    title = TITLES[best] if best in PRIORITIES else f"{best} ({TITLES[best]})"
    summary = f"The best discipline is {title}, with a mean time in the system of {sojourn}"
    if best != "FIFO" and "FIFO" in rows:
        summary += f", against {format_duration(rows['FIFO'].mean_sojourn)} under FIFO"
    return OptimizeResult(
        summary=with_caveat(summary + ".", fields["method"]),
        choose="discipline",
        disciplines={str(name): row for name, row in rows.items()},
        order=[each.name for each in system.classes] if best in PRIORITIES else [],
        **fields,
        **costs,
    )


def _priority(job: OptimizeJob, solver: Solver, system: System) -> OptimizeResult:
    best = ranked(replace(system, discipline="preemptive" if system.discipline == "preemptive" else "priority"))
    found = solver.for_targets(best)
    if not all(map(found.meets, job.targets)):
        raise UnattainableError(f"The cheapest order does not meet {_targets(job)}. Add capacity or relax a target.")
    proven = best.servers == 1 and best.can_overflow
    caveat = "The order is the best for one fast server. For this queue that is a guide, not a proof."
    fields = described(solver, best, notes=[] if proven else [caveat])
    costs = _costs(job, best, found)
    names = [each.name for each in best.classes]
    summary = f"Serve {', then '.join(names)}, which costs {format_number(costs['cost_per_hour'] or 0, 5)} an hour."
    return OptimizeResult(
        summary=with_caveat(summary, fields["method"]), choose="priority", order=names, **fields, **costs
    )


def _targets(job: OptimizeJob) -> str:
    return " and ".join(shown(str(target)) for target in job.targets)
