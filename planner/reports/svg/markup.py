"""Elements whose text and attributes are always escaped."""

from markupsafe import Markup, escape

from planner.reports.formatting import printable


def tag(name: str, /, *children: str, **attributes: str | float | None) -> Markup:
    """An element. A child is text unless it is Markup. `class_` and `aria_label` become `class` and `aria-label`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    content = "".join(child if isinstance(child, Markup) else escape(printable(child)) for child in children)
    return Markup(f"<{name}{written}>{content}</{name}>")


def _attribute(value: str | float) -> str:
    return escape(printable(value)) if isinstance(value, str) else f"{round(value, 2):g}"


def across(share: float) -> str:
    """A share of the drawing's width as a length."""
    return f"{round(share * 100, 2):g}%"


def stretched(*children: str, columns: float, rows: float, height: float, top: float = 0) -> Markup:
    """A layer of `columns` by `rows` units that fills the width. Shapes stretch with it, so it holds no words."""
    box = f"0 0 {columns:g} {rows:g}"
    return tag("svg", *children, viewBox=box, preserveAspectRatio="none", y=top, width="100%", height=height)


def legend(*entries: tuple[Markup, str]) -> Markup:
    """Each entry is a shape in a box of 24 by 12, and what it stands for."""
    items = (tag("li", tag("svg", shape, width=24, height=12, aria_hidden="true"), name) for shape, name in entries)
    return tag("ul", *items, class_="legend")


def swatch(classes: str) -> Markup:
    """A filled box for a legend."""
    return tag("rect", width=24, height=12, rx=2, class_=classes)


def stroke(classes: str) -> Markup:
    """A stretch of line for a legend."""
    return tag("path", d="M0 6h24", class_=classes)


def gutter(labels: list[str]) -> str:
    """The class that leaves room for these labels to the left of a drawing."""
    return f"gutter-{min(7, max(3, (max(map(len, labels), default=0) + 2) // 2))}"


def shortened(text: str, length: int) -> str:
    """Text cut to fit a label."""
    return text if len(text) <= length else text[: length - 1] + "…"
