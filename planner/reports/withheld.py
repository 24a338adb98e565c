"""A result whose pay was withheld has NaN for each such figure. Its report leaves out what would only be blank."""

import math
from dataclasses import replace

from planner.reports.document import Report, TableBlock, Value


def without_unknown_costs(report: Report) -> Report:
    figures = [figure for figure in report.figures if not (figure.unit == "cost" and _is_unknown(figure.value))]
    blocks = [_without_unknown_columns(block) if isinstance(block, TableBlock) else block for block in report.blocks]
    return replace(report, figures=figures, blocks=blocks)


def _is_unknown(value: Value) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _without_unknown_columns(table: TableBlock) -> TableBlock:
    kept = [
        position
        for position, column in enumerate(table.columns)
        if not (column.unit == "cost" and table.rows and all(_is_unknown(row[position]) for row in table.rows))
    ]
    if len(kept) == len(table.columns):
        return table
    rows = [[row[position] for position in kept] for row in table.rows]
    return replace(table, columns=[table.columns[position] for position in kept], rows=rows)
