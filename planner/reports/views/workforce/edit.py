"""The report of kind `edit`."""

from planner.jobs.workforce.edit.job import EditResult
from planner.reports.document import Block, Column, Figure, Notes, Report, TableBlock, Value
from planner.reports.views.workforce import staffing
from planner.reports.views.workforce.charts import charts
from planner.reports.views.workforce.tables import interval_table


def view(result: EditResult) -> Report:
    """What the changes cost and break, the service after them, and the rows of shifts."""
    whole = result.plan or (result.roster.staffing() if result.roster else None)
    assert whole is not None
    figures = [
        Figure("Cost", result.cost, "cost"),
        Figure("Change in cost", result.cost_change, "cost"),
        Figure("Broken rules", len(result.broken), "count", tone="bad" if result.broken else "plain"),
        *staffing.service_figures(whole)[:2],
    ]
    blocks: list[Block] = [*charts(whole), _rows(result), interval_table(whole)]
    if result.broken:
        blocks.insert(0, Notes("Broken rules", [rule.message for rule in result.broken]))
    title = f"Changes to {result.source or 'a plan'}, {staffing.period(whole)}"
    return Report(title, result.summary, figures, blocks)


def _rows(result: EditResult) -> TableBlock:
    columns = [
        Column("row", "Row", "count"),
        Column("name", "Shift", "text"),
        Column("start", "Start", "time"),
        Column("end", "End", "time"),
        Column("person", "Person", "text") if result.roster else Column("count", "Agents", "count"),
        *([Column("group", "Group", "text")] if any(row.group for row in result.rows) else []),
        Column("cost", "Cost", "cost"),
        Column("changed", "Changed", "text"),
    ]
    rows: list[list[Value]] = [
        [
            *(getattr(row, column.key) for column in columns),
            ", ".join(f"{pause.start:%H:%M}-{pause.end:%H:%M}" for pause in row.breaks),
        ]
        for row in result.rows
    ]
    is_listing = not any(row.changed for row in result.rows) and not result.cost_change
    return TableBlock("rows", "Rows of shifts", [*columns, Column("breaks", "Breaks", "text")], rows, brief=is_listing)
