"""What each person could do on one or two days while their other days stand, as columns of a `ShiftProgramme`.

A person's lawful pairs of options fall into rectangles: any of these options on the first day with any of those on
the second. One column counts the people who take a rectangle, and others share each set of options out over its
starts. People who face the same choice are counted together, so the programme hardly grows with the team.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.workforce.rostering.model import Model, pattern_costs
from planner.workforce.rostering.programme import ShiftProgramme


class _Choices(NamedTuple):
    """Options of one day, and what each costs over the cheapest of them."""

    options: tuple[int, ...]
    extra: tuple[float, ...]


class _Rectangle(NamedTuple):
    choices: tuple[_Choices, ...]
    cost: float


class Supply:
    """Adds the people to the programme."""

    def __init__(self, shifts: ShiftProgramme, model: Model, roster: Ints, days: Sequence[int]) -> None:
        self._shifts = shifts
        self._days = days
        self._taking: list[tuple[list[int], list[tuple[_Rectangle, int]]]] = []
        self._shared: dict[_Choices, tuple[int, list[int]]] = {}
        alike = defaultdict(list)
        for person, chosen in enumerate(model.cover.option[roster]):
            alike[tuple(_rectangles(model, person, chosen, days))].append(person)
        programme = shifts.programme
        for rectangles, people in alike.items():
            everyone = programme.constrain([], len(people), len(people))
            columns = []
            for rectangle in rectangles:
                rows = [(everyone, 1.0), *((self._sharing(choices), 1.0) for choices in rectangle.choices)]
                columns.append(programme.variable(cost=rectangle.cost, integer=True, rows=rows))
            self._taking.append((people, list(zip(rectangles, columns, strict=True))))

    def chosen(self, values: Floats) -> Iterator[tuple[int, int, int]]:
        """Each person, day and option in a solution."""
        left = {
            choices: np.repeat(choices.options, values[columns].round().astype(int)).tolist()
            for choices, (_, columns) in self._shared.items()
        }
        for people, rectangles in self._taking:
            taken = [rectangle for rectangle, column in rectangles for _ in range(round(values[column]))]
            for person, rectangle in zip(people, taken, strict=True):
                for day, choices in zip(self._days, rectangle.choices, strict=True):
                    yield person, day, left[choices].pop()

    def _sharing(self, choices: _Choices) -> int:
        """The constraint that shares out the people who take these choices."""
        if choices not in self._shared:
            programme, link = self._shifts.programme, self._shifts.link
            row = programme.constrain([], 0, 0)
            columns = [
                programme.variable(
                    cost=extra, integer=True, rows=[(row, -1.0), *([(link[one], 1.0)] if one in link else [])]
                )
                for one, extra in zip(*choices, strict=True)
            ]
            self._shared[choices] = row, columns
        return self._shared[choices][0]


def _rectangles(model: Model, person: int, chosen: Ints, days: Sequence[int]) -> list[_Rectangle]:
    """Their costs are counted from the cheapest, so that people who differ only on other days are alike."""
    network = model.network
    own = network.cost[person]
    options = [
        first + np.flatnonzero(np.isfinite(own[first:last]))
        for first, last in (network.first_option[day : day + 2] for day in days)
    ]
    grid = np.meshgrid(*options, indexing="ij")
    patterns = np.tile(chosen, (grid[0].size, 1))
    patterns[:, days] = np.column_stack([axis.ravel() for axis in grid])
    totals = pattern_costs(network, np.full(len(patterns), person), patterns).reshape(grid[0].shape)
    penalty = (totals - sum(own[axis] for axis in grid)).round(6).reshape(len(options[0]), -1)

    found = []
    by_row = defaultdict(list)
    for option, row in zip(options[0].tolist(), penalty, strict=True):
        by_row[network.shift[option], row.tobytes()].append(option)
    for firsts in by_row.values():
        row = penalty[options[0].searchsorted(firsts[0])]
        by_cell = defaultdict(list)
        for place, cell in enumerate(row.tolist()):
            if cell < math.inf:
                second = options[1][place] if len(days) == 2 else firsts[0]
                by_cell[cell, network.shift[second]].append(int(second))
        for (cell, _), seconds in by_cell.items():
            sides = [firsts, seconds][: len(days)]
            choices = tuple(_Choices(tuple(side), tuple((own[side] - own[side].min()).round(6))) for side in sides)
            found.append(_Rectangle(choices, cell + sum(own[side].min() for side in sides)))
    least = min(rectangle.cost for rectangle in found)
    return [rectangle._replace(cost=round(rectangle.cost - least, 6)) for rectangle in found]
