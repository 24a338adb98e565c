"""The proven optimum of a small roster by shift: branch and bound among all the lawful patterns."""

import math

import numpy as np

from planner.arrays import Ints
from planner.deadline import Deadline
from planner.solver import Programme
from planner.workforce.rostering.model import Model, pattern_costs


def best_of_all(model: Model, deadline: Deadline) -> tuple[Ints | None, float]:
    """The best roster found and a bound, which is infinite if there is none. None and 0 with too many patterns."""
    cover, tuning = model.cover, model.tuning
    kinds = model.people_alike()
    listed: list[Ints] = []
    for people in kinds:
        patterns = _patterns(model, people[0], tuning.most_patterns)
        if patterns is None or len(patterns) + sum(map(len, listed)) > tuning.most_patterns:
            return None, 0.0
        listed.append(patterns)

    programme = Programme()
    for low, high, under, over in zip(cover.low, cover.high, cover.under, cover.over, strict=True):
        row = programme.constrain([], low, high)
        for price, sign in ((under, 1.0), (over, -1.0)):
            if price < math.inf:
                programme.variable(cost=price, rows=[(row, sign)])
    columns = []
    for people, patterns in zip(kinds, listed, strict=True):
        everyone = programme.constrain([], len(people), len(people))
        costs = pattern_costs(model.network, np.full(len(patterns), people[0]), patterns)
        rows = (
            [(everyone, 1.0), *((row, 1.0) for row in np.flatnonzero(cover.activity(one)).tolist())] for one in patterns
        )
        columns.append([programme.variable(cost=c, integer=True, rows=own) for c, own in zip(costs, rows, strict=True)])
    solution = programme.solve(deadline.left, nodes=tuning.enumeration_nodes)
    if solution.values is None:
        return None, solution.bound
    roster = np.zeros(model.shape, np.int64)
    for people, patterns, own in zip(kinds, listed, columns, strict=True):
        roster[people] = np.repeat(patterns, solution.values[own].astype(int), axis=0)
    return roster, solution.bound


def _patterns(model: Model, person: int, most: int) -> Ints | None:
    """Every lawful pattern of options, or None once the partial ones are too many."""
    network = model.network
    graph = network.diagrams[person, 0]
    patterns = np.zeros((1, 0), np.int64)
    nodes = np.zeros(1, np.int64)
    for day in range(model.shape[1]):
        options = np.arange(*network.first_option[day : day + 2])
        options = options[np.isfinite(network.cost[person, options])]
        arcs = (
            network.first_arc[graph, day] + nodes[:, None] * network.labels[graph, day] + network.label[graph, options]
        )
        parents, chosen = np.nonzero(network.successor[arcs] >= 0)
        if len(parents) > most:
            return None
        patterns = np.column_stack([patterns[parents], options[chosen]])
        nodes = network.successor[arcs[parents, chosen]].astype(np.int64)
    return np.asarray(patterns[np.isfinite(pattern_costs(network, np.full(len(patterns), person), patterns))])
