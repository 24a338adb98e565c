"""A report as HTML: one file that needs nothing else, or the same content for a web page."""

import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from planner.reports.document import Block, Chart, Flow, HeatMap, Notes, Report, Rota, TableBlock, Timeline, Topology
from planner.reports.formatting import format_rows, format_value, printable, text_columns
from planner.reports.svg.chart import draw_chart
from planner.reports.svg.flow import draw_flow
from planner.reports.svg.heatmap import draw_heatmap
from planner.reports.svg.timeline import draw_timeline
from planner.reports.svg.topology import draw_topology

# A month at 15 minutes has 2,976 intervals.
MOST_ROWS = 3000
# The cells of a rota: 500 people for eight weeks.
MOST_DAYS = 28_000


def to_html(report: Report) -> str:
    """The whole document, with its styles and drawings inside it."""
    return _templates().get_template("report.html").render(report=report, styles=Markup(stylesheet()))


def to_fragment(report: Report) -> Markup:
    """The answer, figures and blocks alone, for a page that loads `stylesheet`."""
    return Markup(_templates().get_template("content.html").render(report=report))


def draw_rota(rota: Rota, button: str = "") -> Markup:
    """People by days. With the name of a `button`, each day can be pressed in a form."""
    return Markup(_templates().get_template("rota.html").render(rota=rota, button=button, MOST_DAYS=MOST_DAYS))


@cache
def stylesheet() -> str:
    """The styles of a report."""
    return (files("planner.reports") / "static" / "report.css").read_text(encoding="utf-8")


def _opening(headline: str) -> tuple[str, str]:
    """The first sentence, and the rest."""
    # The space after a full stop that ends a word or a figure, and before a capital or a digit.
    first, *rest = re.split(r"(?<=[\w%)]\.) (?=[A-Z\d])", headline, maxsplit=1)
    return first, "".join(rest)


def _drawn(block: Block) -> Markup:
    match block:
        case Rota():
            return draw_rota(block)
        case Chart():
            return draw_chart(block)
        case HeatMap():
            return draw_heatmap(block)
        case Timeline():
            return draw_timeline(block)
        case Flow():
            return draw_flow(block)
        case Topology():
            return draw_topology(block)
    raise TypeError(f"{type(block).__name__} is not a drawing")


def environment(package: str) -> Environment:
    """A package's templates. Everything that they print is escaped."""
    templates = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["formatted"] = format_value
    return templates


@cache
def _templates() -> Environment:
    templates = environment("planner.reports")
    templates.finalize = lambda value: printable(value) if type(value) is str else value
    templates.filters.update(drawn=_drawn, opening=_opening, rows=format_rows, text_columns=text_columns)
    templates.tests.update(table=lambda block: type(block) is TableBlock, notes=lambda block: isinstance(block, Notes))
    templates.globals["MOST_ROWS"] = MOST_ROWS
    return templates
