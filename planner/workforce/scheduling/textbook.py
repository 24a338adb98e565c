"""The usual method: size each interval alone in steady state, then cover those numbers with shifts."""

import math

import numpy as np

from planner.arrays import Floats, Ints
from planner.deadline import Deadline
from planner.workforce.scheduling.catalogue import Catalogue, Rule
from planner.workforce.scheduling.cover import Cover, Effort
from planner.workforce.scheduling.problem import Problem, Schedule

_EFFORT, _LONG_EFFORT = Effort(gap=1e-4, nodes=30), Effort(gap=1e-3, nodes=1, width=1)


def textbook(problem: Problem, deadline: Deadline) -> Schedule | None:
    """The cheapest cover of `required`, or as much of it as the rules allow. None if they allow no schedule."""
    counts = []
    for _, block in problem.blocks:
        values = _solved(Cover(block.catalogue, block.required), deadline)
        values = fullest_cover(block.catalogue, block.required, deadline) if values is None else values
        if values is None:
            return None
        counts.append(values[: len(block.catalogue.cost)])
    return Schedule(problem, counts)


def fullest_cover(catalogue: Catalogue, need: Ints, deadline: Deadline) -> Floats | None:
    """The schedule that leaves the fewest people short of `need`, spread thinly, and is the cheapest such."""
    cover = Cover(catalogue, np.zeros_like(need))
    penalty = 10 * max(catalogue.cost.max(initial=0), 1e-6)
    for column, count in zip(cover.duty, need, strict=True):
        slight = cover.variable(0, math.ceil(count / 10), cost=penalty)
        deep = cover.variable(0, math.inf, cost=3 * penalty)
        cover.rules.append(Rule([int(column), slight, deep], [1, 1, 1], count, math.inf))
    return _solved(cover, deadline)


def _solved(cover: Cover, deadline: Deadline) -> Floats | None:
    return cover.solve(deadline, _LONG_EFFORT if cover.is_long else _EFFORT).values
