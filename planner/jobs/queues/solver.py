"""Evaluates a job's queue by formula where there is one, and by simulation where there is none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple, Self

from pydantic import Field, ValidationInfo, model_validator

from planner.deadline import Deadline
from planner.errors import InvalidError, TimeLimitError, UnsupportedError, shown
from planner.jobs.context import Context
from planner.jobs.fields import Shrinkage, Targets
from planner.jobs.queues.fields import QueueFields, needs_service
from planner.queueing.inverse import ANY_LOAD, BELOW_CAPACITY, Answer, least_size, most_load
from planner.queueing.measurable import check_measurable
from planner.queueing.models import evaluate
from planner.queueing.performance import Method, Performance
from planner.queueing.system import MAX_PLACES, MAX_SERVERS, System
from planner.queueing.targets import COUNTS, SHARES, TIMES, Target, metric_unit
from planner.units import format_duration

if TYPE_CHECKING:
    from planner.simulation.queue import Simulation

SIMULATED_CUSTOMERS = 1_000_000
RAREST_SIMULATED = 1e-4  # About a hundred cases in one run.
_SIMULATED_PLACES = 100_000
_SIMULATED_LOADS = (1e-6, 0.3, 0.6, 0.8, 0.9, 0.95, 0.99, 1.2, 2.0, 10.0)


class QuestionFields(QueueFields):
    """A queue with what is wanted of it."""

    targets: Targets = Field([], description="What must hold, such as '80% in 20s', 'mean_wait<=30s' or 'p_loss<=1%'.")
    shrinkage: Shrinkage | None = Field(
        None, description="The share of scheduled time not on duty; it adds the head count to schedule."
    )

    @model_validator(mode="after")
    def _targets_can_be_measured(self, info: ValidationInfo) -> Self:
        # A sweep over sizes may pass through a queue with no room to wait.
        if self.is_one_queue and not (info.context or {}).get("sizes_vary"):
            for target in self.targets:
                check_measurable(target, self.model, has_patience=self.patience is not None)
        for target in self.targets:
            if (
                self.is_one_queue
                and self.has_load_only
                and (target.within or metric_unit(target.metric) in ("duration", "rate"))
            ):
                raise needs_service(shown(str(target)))
        return self

    def require_targets(self) -> None:
        """Refuse a job with nothing to aim for."""
        if not self.targets:
            raise InvalidError("targets: give at least one, such as '80% in 20s' or 'p_loss<=1%'.", field="targets")

    @property
    def threshold(self) -> float | None:
        """The time that the service_level metric refers to."""
        return next((time for time in (self.within, *(t.within for t in self.targets)) if time is not None), None)

    @property
    def thresholds(self) -> list[float]:
        """Every time that a service level is asked about."""
        return sorted({each for each in (self.within, *(target.within for target in self.targets)) if each is not None})

    @property
    def measured_percentiles(self) -> list[float]:
        """Every percentile that a simulation must measure: those asked for, and those of the targets."""
        return sorted({*self.percentiles, *(target.percentile for target in self.targets if target.percentile)})

    @property
    def reported(self) -> list[str]:
        """The metrics that a result has because the job asks for them."""
        level = [] if self.threshold is None else ["service_level"]
        return list(dict.fromkeys([*level, *self.percentile_metrics, *(target.metric for target in self.targets)]))

    @property
    def needed(self) -> list[str]:
        """What a model must give to answer in full: the `reported` metrics, and `states` if they are wanted."""
        return self.reported if self.states is None else [*self.reported, "states"]


class SizeRange(NamedTuple):
    """`closed` says that the model itself ends at `high`. Otherwise that is only a limit on the search."""

    low: int
    high: int
    closed: bool = False


class Solver:
    """One job's evaluations. Every simulation has the same seed, so that sizes are compared on the same customers."""

    def __init__(self, job: QuestionFields, context: Context) -> None:
        self.job = job
        self._context = context
        self._deadline = Deadline(context.max_seconds)
        self._runs: dict[System, Simulation] = {}

    def for_targets(self, system: System) -> Performance:
        """A performance that has the metric of every target."""
        return self._giving(system, [target.metric for target in self.job.targets])

    def in_full(self, system: System) -> Performance:
        """A performance that has everything the job asks for."""
        return self._giving(system, self.job.needed)

    def simulates(self, system: System) -> bool:
        """Whether the targets would take a simulation to test."""
        found = _by_formula(system)
        return found is None or not all(found.gives(target.metric) for target in self.job.targets)

    def size_range(self, system: System) -> SizeRange:
        """The values that the model's letter may take."""
        model = self.job.model
        at_once = self.job.concurrency
        if model.unknown == "places":
            low = system.servers or 1
            ends = [system.population]
        else:
            low = math.ceil(system.stable_servers / at_once)
            ends = [system.population and math.ceil(system.population / at_once), None if model.tied else system.places]
        if known := [end for end in ends if end is not None]:
            return SizeRange(low, max(low, min(known)), closed=True)
        simulated = self.simulates(self.job.resized(system, low + 1))
        if model.unknown == "places":
            return SizeRange(low, low + _SIMULATED_PLACES if simulated else MAX_PLACES)
        servers = min(int(100 * system.load) + 1000, MAX_SERVERS) if simulated else MAX_SERVERS
        return SizeRange(low, math.ceil(servers / at_once))

    def least_size(self, system: System) -> Answer[int]:
        """The least value of the model's letter that meets the targets."""
        low, high, closed = self.size_range(system)
        noun = str(self.job.model.unknown)
        return least_size(
            lambda size: self.for_targets(self.job.resized(system, size)),
            self.job.targets,
            low,
            high,
            noun,
            closed=closed,
        )

    def most(self, system: System, unknown: Literal["arrivals", "service"]) -> Answer[float]:
        """The highest arrival rate, or the longest service time, that meets the targets."""
        change: Callable[[float], System] = system.with_arrivals if unknown == "arrivals" else system.with_service
        other = system.service.mean if unknown == "arrivals" else system.arrivals
        full = (system.servers or 1) / (system.population or 1) / other if other else 1.0
        limited = system.can_overflow and other > 0
        shares = BELOW_CAPACITY if limited else ANY_LOAD
        tolerance = 1e-14
        if self.simulates(change(full / 2)):
            shares = tuple(share for share in _SIMULATED_LOADS if share < 1 or not limited)
            tolerance = 2e-3
        noun = "arrival rate" if unknown == "arrivals" else "service time"
        grid = [share * full for share in shares]
        return most_load(lambda value: self.for_targets(change(value)), self.job.targets, grid, noun, tolerance)

    def _giving(self, system: System, metrics: Sequence[str]) -> Performance:
        if self._deadline.passed:
            raise TimeLimitError(f"No answer was found in the {format_duration(self._context.max_seconds)} allowed.")
        system.check(self.job.concurrency)
        found = _by_formula(system)
        if found and all(found.gives(metric) for metric in metrics):
            return found
        for target in self.job.targets:
            if not (found and found.gives(target.metric)):
                _check_not_too_rare(target)
        measured = self._simulation(system).performance()
        return _completed(found, measured) if found else measured

    def _simulation(self, system: System) -> "Simulation":
        # Imported here, since the compiler that the simulator needs takes longer to load than a formula does to run.
        from planner.simulation import length
        from planner.simulation.queue import simulate

        if system not in self._runs:
            job = self.job
            self._context.progress(len(self._runs) / (len(self._runs) + 10), "Simulating")
            self._runs[system] = simulate(
                system,
                customers=SIMULATED_CUSTOMERS,
                warmup=min(length.default_warmup(system, SIMULATED_CUSTOMERS), SIMULATED_CUSTOMERS),
                within=job.thresholds,
                percentiles=job.measured_percentiles,
                max_seconds=self._deadline.left,
            )
        return self._runs[system]

    def method(self, system: System, performance: Performance) -> tuple[Method, list[str]]:
        """How far an answer can be trusted, with the notes that say why."""
        job = self.job
        method = performance.method
        notes = job.assumptions
        spread = job.states is not None or any(
            name not in (*SHARES, *TIMES, *COUNTS[:2], "throughput") for name in job.reported
        )
        sojourn = any(name.endswith("_sojourn") and name not in TIMES for name in job.reported)
        matters = {"everything": True, "spread": spread, "sojourn": sojourn, "nothing": False}[performance.shaped]
        assumed = []
        if system.service_assumed and matters:
            laws = dict.fromkeys(each.service.name for each in system.classes) or [system.service.name]
            assumed.append(f"service times were taken to be {' and '.join(laws)}")
        elif system.service_assumed and performance.shaped == "spread":
            notes.append(f"The means hold for any service law. The variances take it to be {system.service.name}.")
        if system.gaps_assumed and system.servers and system.load and method != "approximation":
            assumed.append(f"gaps between arrivals were taken to be {system.gaps.name}")
        if assumed:
            notes.append(f"The answer depends on more than a mean and a variance, so {', and '.join(assumed)}.")
        if method == "approximation" and not system.redial:
            notes.append(f"This is an approximation, by {performance.formula}. The simulate kind can check it.")
        if method == "simulation":
            notes += self._simulation_notes(system)
        if method == "exact" and (assumed or job.concurrency > 1):
            method = "approximation"
        return method, notes

    def _simulation_notes(self, system: System) -> list[str]:
        run = self._runs[system]
        found = _by_formula(system)
        lacking = [name for name in self.job.needed if found and not found.gives(name)]
        missing = [name.replace("states", "state_probabilities") for name in lacking]
        what = f"gives {', '.join(missing)} here" if missing else "covers this queue"
        notes = [
            f"No formula {what}, so {run.customers:,} customers were simulated. "
            "The simulate kind gives confidence intervals and longer runs.",
            *run.warnings,
        ]
        for target in self.job.targets:
            seen = run.metrics.get(target.metric) if target.within is None else run.service_levels.get(target.within)
            if (found and found.gives(target.metric)) or not seen or seen.low is None or seen.high is None:
                continue
            if seen.low < target.limit < seen.high:
                notes.append(
                    f"{shown(str(target))} lies within the run's 95% interval, so the true figure may miss it."
                )
        return notes


def _by_formula(system: System) -> Performance | None:
    try:
        return evaluate(system)
    except UnsupportedError:
        return None


def _check_not_too_rare(target: Target) -> None:
    if target.percentile is not None:
        rarity = target.tail.limit
    elif target.metric == "service_level":
        rarity = 1 - target.limit
    else:
        rarity = target.limit if target.metric.startswith("p_") and not target.at_least else 1.0
    if 0 < rarity < RAREST_SIMULATED * (1 - 1e-9):
        raise UnsupportedError(
            f"targets: no formula gives {target.metric} for this queue, and {shown(str(target))} is too rare an event "
            f"to simulate; the limit is a chance of {RAREST_SIMULATED:g}. Try M/M/c with FIFO.",
            field="targets",
        )


def _completed(found: Performance, measured: Performance) -> Performance:
    """A formula's figures, with its gaps filled from a simulation."""
    names = (*SHARES, *TIMES, *COUNTS, "service_level", "states")
    gaps = {name: getattr(measured, name) for name in names if not found.gives(name)}
    percentiles = {name: value for name, value in measured.percentiles.items() if not found.gives(name)}
    formula = f"{found.formula}, with a {measured.formula}"
    return replace(found, **gaps, percentiles=percentiles, formula=formula, method="simulation", shaped="everything")
