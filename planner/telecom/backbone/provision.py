"""The cheapest capacities that meet every target, at every time and in every state.

With x[l, o] = 1 where link l takes option o:

    minimise    sum over l, o of cost[l, o] x[l, o]
    subject to  sum over o of x[l, o] = 1                         for each link
                sum over l, o of delay[b, l, o] x[l, o] <= limit  for each budget b: a demand, a time and a failure

Utilization only rules out each link's small options. There are millions of delay budgets, of which few bind, so
the method is constraint generation: a budget joins the master problem only when some choice has violated it. The
master problem's bound holds throughout, and its answer is the optimum once it violates no budget at all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from planner import units
from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.errors import InfeasibleError, UnattainableError
from planner.progress import Progress, silent
from planner.queueing.targets import Target
from planner.telecom.backbone.budgets import Budgets
from planner.telecom.backbone.delays import DelayLimit, Journey
from planner.telecom.backbone.rules import Rules
from planner.telecom.backbone.study import Study
from planner.telecom.backbone.topology import Link, Option

# More budgets in a round mean fewer rounds, and a larger master problem.
_BUDGETS_PER_ROUND = 200
# The relative gaps to which the master problem is solved in turn, before the gap that was asked for.
_ROUGH_GAPS = (0.05, 0.025, 0.01)


@dataclass(frozen=True)
class Provision:
    """An option for each link, and the next `smaller` one that it could have had.

    No choice that meets the targets costs less than `lower_bound`.
    """

    options: tuple[Option, ...]
    smaller: tuple[Option | None, ...]
    cost: float
    lower_bound: float
    proven: bool

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.proven else "feasible"


def choices(link: Link, options: Sequence[Option]) -> list[Option]:
    """What a link can have, smallest first. What is installed is free, and no option is both dearer and smaller."""
    offered = list(options or link.modules)
    if link.installed:
        offered.append(Option(link.installed, 0.0))
    kept: list[Option] = []
    for option in sorted(offered, key=lambda option: (-option.capacity, option.cost)):
        if not kept or option.cost < kept[-1].cost:
            kept.append(option)
    return kept[::-1]


def provision(
    study: Study,
    options: Sequence[Option],
    rules: Rules,
    *,
    seconds: float,
    gap: float = 0.0,
    progress: Progress = silent,
) -> Provision:
    """Choose each link's option. The search stops after `seconds`, or within a relative `gap` of the bound."""
    offers = [_large_enough(study, link, options, rules.utilization) for link in range(len(study.topology.links))]
    search = _Search(study, offers, rules.delays, seconds)
    search.run(gap, progress)
    cost = search.budgets.cost(search.best)
    proven = search.within(0.0)
    chosen = tuple(offer[option] for offer, option in zip(offers, search.best, strict=True))
    smaller = tuple(
        max((other for other in choices(link, options) if other < option), default=None)
        for link, option in zip(study.topology.links, chosen, strict=True)
    )
    return Provision(chosen, smaller, cost, cost if proven else search.bound, proven)


def _large_enough(study: Study, link: int, options: Sequence[Option], target: Target) -> list[Option]:
    offered = choices(study.topology.links[link], options)
    peak = study.peaks[link]
    if enough := [option for option in offered if target.holds(peak.load / option.capacity)]:
        return enough
    needed = f"at least {units.format_bitrate(peak.load / target.limit)}"
    raise InfeasibleError(
        f"No option is large enough for {study.topology.name(link)}. It carries {units.format_bitrate(peak.load)} "
        f"{study.moment(peak.failed, peak.time)}, so {target} needs {needed}, and the largest option is "
        f"{units.format_bitrate(offered[-1].capacity)}. Add a larger option, or loosen the target.",
        **_place(study, link, peak.failed, peak.time),
    )


def _place(study: Study, link: int, failed: int | None, time: int) -> dict[str, str | None]:
    return {"link": study.topology.name(link), "failure": study.failure_name(failed), "time": study.demands.times[time]}


class _Search:
    """`best` always meets every target, and `bound` is always valid, so the search can stop at any time."""

    def __init__(self, study: Study, offers: list[list[Option]], delays: Sequence[DelayLimit], seconds: float) -> None:
        self.study = study
        self.delays = delays
        self.deadline = Deadline(seconds)
        width = max(map(len, offers))
        self.capacities = np.array([[offer[min(n, len(offer) - 1)].capacity for n in range(width)] for offer in offers])
        costs = np.full(self.capacities.shape, np.inf)
        for link, offer in enumerate(offers):
            costs[link, : len(offer)] = [option.cost for option in offer]
        self.budgets = Budgets(costs)
        self.best = self.budgets.largest
        self.bound = self.budgets.cost(self.budgets.least)
        self._known: set[Journey] = set()

    def within(self, gap: float) -> bool:
        return self.budgets.cost(self.best) * (1 - gap - 1e-9) <= self.bound

    def run(self, gap: float, progress: Progress) -> None:
        if late := self._late(self.best):
            raise self._refusal(late[0])
        self._generate_constraints(self.budgets.least)
        # Rough solves find most of the budgets that bind, and leave a good choice behind if time runs out.
        for stage in (*(rough for rough in _ROUGH_GAPS if rough > gap), gap):
            self._solve_to_gap(stage, progress)

    def _solve_to_gap(self, gap: float, progress: Progress) -> None:
        while not self.within(gap) and (left := self.deadline.left) > 0:
            standing = f"cost {self.budgets.cost(self.best):g}, lower bound {self.bound:g}"
            progress(1 - left / self.deadline.seconds, f"Choosing capacities: {standing}")
            # Time is kept back to check and repair what the solver finds.
            choice, solution = self.budgets.cheapest(left * 0.9, gap, self.best)
            exact = solution.status == "optimal" and not gap
            self.bound = max(self.bound, self.budgets.cost(choice) if choice is not None and exact else solution.bound)
            known = self.budgets.count
            if choice is not None:
                self._generate_constraints(choice)
            if self.budgets.count == known:
                break

    def _generate_constraints(self, choice: Ints) -> None:
        """Add the budgets that a choice violates, and repair it, until it violates none."""
        while late := self._late(choice):
            self.budgets.add([self._budget(journey) for journey in late if journey not in self._known])
            self._known.update(late)
            self.bound = max(self.bound, self.budgets.cost(self.budgets.least))
            if self.deadline.passed:
                return
            choice = self.budgets.repaired(choice)
        if self.budgets.cost(choice) < self.budgets.cost(self.best):
            self.best = choice.copy()

    def _chosen(self, choice: Ints) -> Floats:
        return self.capacities[np.arange(len(choice)), choice]

    def _late(self, choice: Ints) -> list[Journey]:
        capacities = self._chosen(choice)
        late = [journey for limit in self.delays for journey in limit.late(self.study, capacities, _BUDGETS_PER_ROUND)]
        return sorted(late, key=lambda journey: -journey.delay / journey.limit.target.limit)

    def _budget(self, journey: Journey) -> tuple[Ints, Floats]:
        links, delays = journey.parts(self.capacities)
        # Half of the allowance that a target makes for rounding, so that what meets the budget meets the target.
        slack = journey.limit.target.limit * (1 + 5e-13) - delays[:, -1].sum()
        return links, (delays - delays[:, -1:]) / max(slack, 1e-30)

    def _refusal(self, journey: Journey) -> InfeasibleError | UnattainableError:
        study = self.study
        target = journey.limit.target
        links, delays = journey.parts(self.capacities)
        slowest = int(links[delays[:, -1].argmax()])
        where = f"Traffic {study.demand_name(journey.demand)} {study.moment(journey.routes.failed, journey.time)}"
        place = _place(study, slowest, journey.routes.failed, journey.time)
        if journey.propagation >= target.limit:
            return UnattainableError(
                f"No capacity meets {target}. {where} spends {units.format_duration(journey.propagation)} on distance "
                f"alone, and {place['link']} is its slowest link. Loosen the target, or give it a shorter route.",
                **place,
            )
        takes = f"takes {units.format_duration(journey.delay)}" if np.isfinite(journey.delay) else "queues without end"
        return InfeasibleError(
            f"No option is large enough for {target}. {where} {takes} with the largest option on every link, "
            f"and {place['link']} is its slowest link. Add a larger option, or loosen the target.",
            **place,
        )
