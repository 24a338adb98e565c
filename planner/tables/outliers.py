"""Questioning a single value that is orders of magnitude from the rest, such as a counter or a total among rates."""

import numpy as np

from planner.arrays import Floats
from planner.tables.cells import Column
from planner.units import format_number

_FEWEST_OTHERS = 4
_TIMES_THE_NEXT = 10
_TIMES_THE_MEDIAN = 20


def lone_outlier(values: Floats) -> int | None:
    """The position of the largest value, if it dwarfs the next and the median. Zeros and NaN do not count."""
    positive = values[values > 0]
    if len(positive) <= _FEWEST_OTHERS:
        return None
    second, largest = np.partition(positive, -2)[-2:]
    if largest < _TIMES_THE_NEXT * second or largest < _TIMES_THE_MEDIAN * np.median(positive):
        return None
    return int(np.nanargmax(values))


def question_outlier(column: Column, values: Floats, decides: str) -> str | None:
    """A warning that names the cell of a lone outlier among a column's `values`, and what it `decides`."""
    if (position := lone_outlier(values)) is None:
        return None
    times = values[position] / np.nanmax(np.delete(values, position))
    problem = f"is {format_number(round(times))} times the next largest, and decides {decides}. Check it."
    return f"Warning: {column.fault(position, problem).message}"
