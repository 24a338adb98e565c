"""What all jobs and all results share."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from planner.errors import InvalidError, did_you_mean
from planner.jobs.validation import explained

if TYPE_CHECKING:
    import pandas as pd


class Input(BaseModel):
    """A job or a part of one. Unknown fields are refused."""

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

    if not TYPE_CHECKING:

        def __init__(self, /, **fields: Any) -> None:
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise explained(type(self), error) from None

        # So marked, it serves callers only: pydantic does not route its own validation through it.
        __init__.__pydantic_base_init__ = True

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

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready data. A figure that has no finite value is None."""
        data: dict[str, Any] = json.loads(self.model_dump_json())
        return data

    @property
    def table_names(self) -> list[str]:
        """The names that `to_frame` takes."""
        return [name for name, _ in _tables(self)]

    def to_frame(self, name: str) -> "pd.DataFrame":
        """One of the result's tables, such as `intervals`, as a DataFrame."""
        import pandas as pd

        tables = dict(_tables(self))
        if name not in tables:
            hint = did_you_mean(name, tables) if tables else "It has no tables."
            raise InvalidError(f"This result has no table {name!r}. {hint}")
        return pd.DataFrame([row.model_dump() for row in tables[name]])

    def __str__(self) -> str:
        return self.summary


def _tables(output: Output, prefix: str = "") -> Iterator[tuple[str, Sequence[Output]]]:
    for name, value in output:
        if isinstance(value, Output):
            yield from _tables(value, f"{prefix}{name}.")
        elif isinstance(value, Sequence) and value and isinstance(value[0], Output):
            yield prefix + name, value
