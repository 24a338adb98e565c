"""A report in the terminal: the answer, its figures, the brief tables and the notes."""

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from planner.reports.document import Figure, Notes, Report, Table
from planner.reports.formatting import format_rows, format_value, printable, text_columns

MOST_ROWS = 40
_TONES = {"plain": "bold", "good": "bold green", "bad": "bold red"}


def print_report(report: Report, console: Console) -> None:
    """Print the short form of a report."""
    # Not wrapped by us, so that the sentence stays on one line for grep.
    console.print(_text(report.headline, "bold"), soft_wrap=True)
    if report.figures:
        console.print()
        console.print(_figures(list(report.figures)))
    for block in report.blocks:
        if isinstance(block, Table) and block.brief and block.rows:
            _print_table(block, console)
        elif isinstance(block, Notes) and block.items:
            _print_notes(block, console)


def _text(words: str, style: str = "") -> Text:
    """rich reads markup and emoji codes in a str, but never in a Text."""
    return Text(printable(words), style=style)


def _figures(figures: list[Figure]) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    grid.add_column(overflow="fold")
    grid.add_column(justify="right", overflow="fold")
    grid.add_column(overflow="fold")
    for figure in figures:
        value = _text(format_value(figure.value, figure.unit), _TONES[figure.tone])
        grid.add_row(_text(figure.label), value, _text(figure.note, "dim"))
    return grid


def _print_table(table: Table, console: Console) -> None:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = list(format_rows(table, MOST_ROWS))
    for index, (column, left) in enumerate(zip(table.columns, text_columns(table), strict=True)):
        # Headings and words give way on a narrow screen, and a figure is never split.
        widest = None if column.unit == "text" else max(len(row[index]) for row in rows)
        grid.add_column(_text(column.title), justify="left" if left else "right", overflow="fold", min_width=widest)
    for row in rows:
        grid.add_row(*map(Text, row))
    console.print()
    console.print(_text(table.title, "bold"))
    console.print(grid, crop=False)
    if (more := len(table.rows) - MOST_ROWS) > 0:
        console.print(_text(f"... and {more:,} more. --out DIR writes every row.", "dim"))
    if table.caption:
        console.print(_text(table.caption, "dim"))


def _print_notes(notes: Notes, console: Console) -> None:
    console.print()
    console.print(_text(notes.title, "bold"))
    for item in notes.items:
        console.print(_text(f"- {item}"), soft_wrap=True)
