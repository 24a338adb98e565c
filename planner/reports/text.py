"""A report in the terminal: the answer, its figures, the brief tables and the notes."""

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from planner.reports.document import Column, Figure, Notes, Report, TableBlock
from planner.reports.formatting import format_rows, format_value, printable, text_columns

MOST_ROWS = 40
_GAP = 2
_WIDEST_WORD = 32
_TONES = {"plain": "bold", "good": "bold green", "bad": "bold red"}


def print_report(report: Report, console: Console) -> None:
    """Print the short form of a report."""
    # Not wrapped by us, so that the sentence stays on one line for grep.
    console.print(_text(report.headline, "bold"), soft_wrap=True)
    if report.figures:
        console.print()
        console.print(_figures(list(report.figures)))
    for block in report.blocks:
        if isinstance(block, TableBlock) and block.brief and block.rows:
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


def _least_width(column: Column, cells: list[str]) -> int:
    """Headings and sentences wrap between words, and a figure is never split."""
    parts = [word for cell in cells for word in cell.split()] if column.unit == "text" else cells
    return min(_WIDEST_WORD, max(map(cell_len, (*parts, *column.title.split())), default=1))


def _groups(widths: list[int], room: int) -> list[list[int]]:
    """The columns in groups that fit the screen. Each starts with the first column, which names the row."""
    groups = [[0]]
    for index in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[other] + _GAP for other in groups[-1]) + widths[index] > room:
            groups.append([0])
        groups[-1].append(index)
    return groups


def _widths(least: list[int], wanted: list[int], room: int) -> list[int]:
    """Share the spare room, first among the columns that need least to fit on one line."""
    widths = list(least)
    spare = room - sum(least) - _GAP * (len(least) - 1)
    for index in sorted(range(len(least)), key=lambda index: wanted[index] - least[index]):
        extra = max(0, min(spare, wanted[index] - least[index]))
        widths[index] += extra
        spare -= extra
    return widths


def _print_table(table: TableBlock, console: Console) -> None:
    rows = list(format_rows(table, MOST_ROWS))
    left = text_columns(table)
    cells = [[row[index] for row in rows] for index in range(len(table.columns))]
    least = [_least_width(*pair) for pair in zip(table.columns, cells, strict=True)]
    wanted = [max(map(cell_len, (column.title, *texts))) for column, texts in zip(table.columns, cells, strict=True)]
    console.print()
    console.print(_text(table.title, "bold"))
    for number, group in enumerate(_groups(least, console.width)):
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        widths = _widths([least[index] for index in group], [wanted[index] for index in group], console.width)
        for index, width in zip(group, widths, strict=True):
            heading = _text(table.columns[index].title)
            grid.add_column(heading, justify="left" if left[index] else "right", overflow="fold", width=width)
        for row in rows:
            grid.add_row(*(Text(row[index]) for index in group))
        if number:
            console.print()
        console.print(grid)
    if (more := len(table.rows) - MOST_ROWS) > 0:
        console.print(_text(f"... and {more:,} more. --out DIR writes every row.", "dim"))
    if table.caption:
        console.print(_text(table.caption, "dim"))


def _print_notes(notes: Notes, console: Console) -> None:
    console.print()
    console.print(_text(notes.title, "bold"))
    for item in notes.items:
        console.print(_text(f"- {item}"), soft_wrap=True)
