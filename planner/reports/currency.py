"""A report with its costs labelled by their currency. The numbers stay plain, so spreadsheets can add them."""

from dataclasses import replace

from planner.reports.document import Block, Chart, Report, TableBlock


def in_currency(report: Report, currency: str) -> Report:
    """Each figure, column and axis of costs, with the currency after its label."""
    figures = [
        replace(figure, label=f"{figure.label} ({currency})") if figure.unit == "cost" else figure
        for figure in report.figures
    ]
    return replace(report, figures=figures, blocks=[_labelled(block, currency) for block in report.blocks])


def _labelled(block: Block, currency: str) -> Block:
    if isinstance(block, TableBlock):
        columns = [
            replace(column, title=f"{column.title} ({currency})") if column.unit == "cost" else column
            for column in block.columns
        ]
        return replace(block, columns=columns)
    if isinstance(block, Chart) and block.y_unit == "cost":
        return replace(block, y_label=f"{block.y_label} ({currency})")
    return block
