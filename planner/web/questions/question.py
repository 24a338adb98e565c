"""What a tab of the calculator is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from planner.web.forms import Box, Form
from planner.web.targets import TargetBoxes

Shape = Callable[[Form, dict[str, Any]], dict[str, Any]]
"""Turns what the boxes hold into a job's fields. It may mark errors in the form."""


def as_typed(form: Form, fields: dict[str, Any]) -> dict[str, Any]:
    """The shape of a question whose boxes are named as its job's fields are."""
    return fields


@dataclass(frozen=True)
class Question:
    """`kind` is the kind of job that answers it, and also its address.

    Tabs of one `family` share what is typed into boxes of the same name. `more` is folded away under `more_title`.
    A `template` of its own extends calculator.html, and fills the block `boxes`.
    """

    kind: str
    title: str
    about: str
    given: Sequence[Box]
    targets: TargetBoxes | None = None
    more: Sequence[Box] = ()
    more_title: str = "More"
    shape: Shape = as_typed
    family: str = ""
    template: str = "calculator.html"

    @property
    def boxes(self) -> list[Box]:
        return [*self.given, *self.more, *(self.targets.boxes if self.targets else ())]

    def kept_as(self, box: Box) -> str:
        """The name under which the address holds this box's text while another tab is open."""
        return f"kept.{self.family or self.kind}.{box.name.removeprefix('targets.')}"

    def job(self, form: Form) -> tuple[dict[str, Any], dict[str, str]]:
        """The job, and the boxes for those of its fields that are named otherwise."""
        targets, places = self.targets.read(form) if self.targets else ([], {})
        job = {"kind": self.kind, **self.shape(form, form.read((*self.given, *self.more)))}
        if targets:
            job["targets"] = targets
        return job, places
