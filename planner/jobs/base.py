"""What all jobs and all results share."""

import json
from collections.abc import Iterator, Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from planner.errors import InvalidError, did_you_mean
from planner.jobs.validation import explained, incomplete, is_only_incomplete

if TYPE_CHECKING:
    import pandas as pd

    _Checked = BaseModel
else:

    class _Explaining(type(BaseModel)):
        """Only a caller's `Shift(...)` comes through here. pydantic builds the parts of a job without calling."""

        def __call__(self, /, **fields):
            try:
                return super().__call__(**fields)
            except ValidationError as error:
                if fields.get("centre") and is_only_incomplete(error):
                    return incomplete(self, fields)  # Its centre gives the rest, and it is checked whole when it runs.
                raise explained(self, error) from None

    class _Checked(BaseModel, metaclass=_Explaining):
        model_config = ConfigDict(defer_build=True)


# Reports lie a layer above results, so a result finds them by name, as the registry finds a kind's view.
_REPORTS = "planner.reports.render"


class Input(_Checked):
    """A job or a part of one. A wrong or unknown field raises `InvalidError`, and too long a list `TooLargeError`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_by_name=True,
        serialize_by_alias=True,
        str_strip_whitespace=True,
        defer_build=True,
    )


class Job(Input):
    """A question. Each kind adds its own fields."""

    kind: str

    def to_dict(self) -> dict[str, Any]:
        """The job as JSON-ready data, with units, which parses back to an equal job."""
        return {"kind": self.kind, **self.model_dump(mode="json", exclude_unset=True)}


class Output(BaseModel):
    """A result or a part of one. Stored results are read back into these, so a new field needs a default."""

    model_config = ConfigDict(frozen=True, validate_by_name=True, serialize_by_alias=True, defer_build=True)


class Result(Output):
    """An answer, in seconds, per second, bits per second, bytes and fractions."""

    kind: str
    summary: str = Field(description="The answer in a sentence.")
    notes: list[str] = Field(default=[], description="Assumptions, warnings, and how the input was read.")
    currency: str | None = Field(
        None, description="What costs are in. It is left out unless the job says.", exclude_if=lambda value: not value
    )

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready data. A figure that has no finite value is None."""
        data: dict[str, Any] = json.loads(self.model_dump_json())
        return data

    @property
    def table_names(self) -> list[str]:
        """The names that `to_frame` takes."""
        return [name for name, _ in _tables(self)]

    def to_frame(self, name: str) -> "pd.DataFrame":
        """One of the result's tables as a DataFrame, in the units of the result.

        Args:
            name: One of `table_names`, such as `intervals`.

        Raises:
            InvalidError: The result has no such table.
        """
        import pandas as pd

        tables = dict(_tables(self))
        if name not in tables:
            hint = did_you_mean(name, tables) if tables else "It has no tables."
            raise InvalidError(f"This result has no table {name!r}. {hint}")
        return pd.DataFrame([row.model_dump() for row in tables[name]])

    def report(self, format: str = "html", *, table: str | None = None, person: str | None = None) -> bytes:
        """The report as the content of one file.

        Args:
            format: `html`, `xlsx` or `csv`. Of a roster, `ics` is a calendar and `zip` has everybody's.
            table: For CSV, the table to give; by default `assignments` or `intervals`, or else the first.
            person: For `ics`, whose calendar to give.

        Raises:
            InvalidError: There is no such format or table.
        """
        content: bytes = import_module(_REPORTS).render(self, format, table, person)
        return content

    def write_reports(self, folder: str | PathLike[str]) -> list[Path]:
        """Write result.json, report.html, report.xlsx and a CSV file for each table, as `--out` does.

        Args:
            folder: Where to write. It is made if need be, and files of those names are replaced.

        Returns:
            The paths written.

        Raises:
            InvalidError: A file cannot be written.
        """
        paths: list[Path] = import_module(_REPORTS).write_files(self, Path(folder))
        return paths

    def __str__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        """A notebook shows the report."""
        frame: str = import_module(_REPORTS).framed(self)
        return frame

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Where IPython cannot show HTML, it shows the summary and not every row."""
        printer.text(self.summary)


Answer = TypeVar("Answer", bound=Result, covariant=True)


class AnsweredBy(Protocol[Answer]):
    """For type checkers only: a job whose result is an `Answer`. `planner/__init__.pyi` says so of each job."""

    def _answered_by(self) -> Answer: ...


def _tables(output: Output, prefix: str = "") -> Iterator[tuple[str, Sequence[Output]]]:
    for name, value in output:
        if isinstance(value, Output):
            yield from _tables(value, f"{prefix}{name}.")
        elif isinstance(value, Sequence) and value and isinstance(value[0], Output):
            yield prefix + name, value
