"""What confidence costs."""

from planner.jobs.workforce.plan.job import PlanResult
from planner.reports.document import Column, TableBlock, Value


def confidence_table(result: PlanResult) -> TableBlock:
    """Each step of confidence against the plan."""
    columns = [
        Column("confidence", "Days that meet the targets", "fraction"),
        Column("volume", "Volume planned for", "fraction"),
        Column("cost", "Cost", "cost"),
        Column("extra", "Against this plan", "fraction"),
    ]
    rows: list[list[Value]] = [
        [step.confidence, step.volume, step.cost, step.cost / result.cost - 1 if step.cost and result.cost else None]
        for step in result.confidence_steps
    ]
    caption = "Costs other than this plan's come from a quicker search."
    if any(step.cost is None for step in result.confidence_steps):
        caption += " A dash means that no search finished with a plan. The notes say why."
    return TableBlock("confidence", "What confidence costs", columns, rows, brief=True, caption=caption)
