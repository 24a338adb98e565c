"""A first roster: each person in turn takes their cheapest lawful pattern, given what is still uncovered."""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.errors import PlannerError
from planner.workforce.rostering.diving import Diver
from planner.workforce.rostering.model import Model


class NoPatternError(PlannerError):
    """No lawful pattern was found for the people at these positions. If `proven`, none exists."""

    def __init__(self, people: list[int], proven: bool) -> None:
        super().__init__("Somebody's rules leave no lawful pattern.")
        self.people = people
        self.proven = proven


def first_roster(diver: Diver, deadline: Deadline, heeds_cover: bool = True) -> Ints:
    """Everybody's rules hold in it, though the cover may not."""
    model, cover = diver.model, diver.model.elastic
    roster = np.tile(model.network.first_option[:-1], (model.shape[0], 1))
    activity = np.zeros(len(cover.low))
    price = np.minimum(cover.under, 2 * model.scale.row)
    bounds = {}
    for person in range(len(roster)):
        deadline.check()
        # A row is worth more the emptier it is, which spreads the first people over the days.
        emptiness = np.maximum(cover.low - activity, 0) / np.maximum(cover.low, 1)
        duals = np.where(activity >= cover.high, -cover.over, np.sign(emptiness) * price * (1 + emptiness) / 2)
        worth, variant = cover.best_variants(duals if heeds_cover else np.zeros(len(duals)))
        pattern, cost, bound = _lawful_pattern(diver, person, worth)
        if cost == math.inf:
            bounds[person] = bound
            continue
        roster[person] = variant[pattern]
        activity += cover.activity(roster[person])
    if bounds:
        raise NoPatternError(list(bounds), proven=min(bounds.values()) == math.inf)
    return roster


def is_too_long(model: Model, person: int) -> bool:
    """Whether pricing the person's whole roster at once would take too many states."""
    network = model.network
    nodes = network.first_node[network.diagrams[person, 0], -1]
    return bool(network.counts_hours[person] and nodes * network.most_units[person] > model.tuning.corridor_from)


def _lawful_pattern(diver: Diver, person: int, worth: Floats) -> tuple[Ints, float, float]:
    """As `Diver.cheapest_at`. Each try has a wider beam, and a wider corridor if there is one."""
    tuning, corridor = diver.model.tuning, diver.space.corridor
    whole_range = corridor.copy()
    is_narrowed = is_too_long(diver.model, person)
    for attempt in range(tuning.first_tries):
        if is_narrowed:
            corridor[:] = _corridor(diver, person, tuning.corridor_shifts * (1 + attempt))
        pattern, cost, bound = diver.cheapest_at(person, worth, tuning.beam << attempt // 2)
        corridor[:] = whole_range
        if cost < math.inf or (bound == math.inf and not is_narrowed):
            return pattern, cost, bound
        is_narrowed |= bound == -math.inf
    return pattern, math.inf, -math.inf


def _corridor(diver: Diver, person: int, shifts: int) -> Ints:
    """By day, the hours within so many shifts of an even pace, over the days when the person can work."""
    network = diver.model.network
    can_work = np.maximum.reduceat(np.isfinite(network.cost[person]) * network.units, network.first_option[:-1]) > 0
    penalty = network.hours_penalty[person]
    totals = np.flatnonzero(penalty == penalty.min())
    pace = np.append(0, can_work.cumsum()) / max(can_work.sum(), 1)
    leeway = shifts * network.units.max()
    return np.column_stack([pace * totals[0] - leeway, pace * totals[-1] + leeway]).astype(np.int64)
