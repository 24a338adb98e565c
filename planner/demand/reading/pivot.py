"""Tables whose rows take turns to give volume and handle time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.arrays import Ints
from planner.demand.reading.headings import MEASURES, is_known, meaning
from planner.tables.cells import Column, cells_of, check_size, distinct, joined
from planner.tables.table import Table


def pivot(table: Table) -> Table:
    """The table with a column for each measure. Any other table is left as it is."""
    names = next((column for column in table.columns if _names_measures(column)), None)
    figures = [c for c in table.columns if meaning(c.heading).terms == {"count"} or c.heading == "value"]
    if names is None or len(figures) != 1:
        return table
    keys = [column for column in table.columns if column is not names and column is not figures[0]]
    measures, measure = distinct(names.cells.text)
    check_size(table.name, len(table), len(measures))
    frame = pd.DataFrame({n: distinct(key.filled_down().cells.text)[1] for n, key in enumerate(keys)} | {-1: measure})
    # A measure given twice for one interval makes a second row, which is then refused as a repeat.
    frame[-1] = frame.groupby(list(frame), sort=False).cumcount()
    group = frame.groupby(list(frame), sort=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1]
    columns = [key.filled_down().take(first) for key in keys]
    for code, heading in enumerate(measures.to_pylist()):
        positions = np.full(len(first), -1)
        positions[group[measure == code]] = np.flatnonzero(measure == code)
        columns.append(replace(_or_blank(figures[0], positions, first), heading=heading))
    table.origin.note("Each measure has rows of its own, which were matched by date and time.")
    return replace(table, columns=columns)


def _names_measures(column: Column) -> bool:
    roles = {meaning(text).role for text in column.sample() if is_known(text)} & set(MEASURES)
    return len(roles) >= 2


def _or_blank(column: Column, positions: Ints, near: Ints) -> Column:
    padded = joined([column.cells, cells_of([""])])
    taken = column.take(np.where(positions < 0, near, positions))
    return replace(taken, cells=padded.take(np.where(positions < 0, len(column), positions)))
