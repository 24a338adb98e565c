"""The job fields that every subject of a simulation has, and the way that one job takes on the fields of others."""

import re
from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, create_model
from pydantic.fields import FieldInfo

from planner.errors import InvalidError
from planner.jobs.base import Job
from planner.jobs.fields import Count
from planner.simulation.length import MAX_CUSTOMERS

AnyJob = TypeVar("AnyJob", bound=Job)

MIN_CUSTOMERS = 100
_WITH_COMMAS = r"\d{1,3}(,\d{3})+"  # 1,000,000
_WITH_EXPONENT = r"[\d.]{1,9}[eE]\+?\d\d?"  # 1e6


def _written_out(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(f"{_WITH_COMMAS}|{_WITH_EXPONENT}", value.strip()):
        return float(value.replace(",", ""))
    return value


LargeCount = Annotated[Count, BeforeValidator(_written_out), Field(le=MAX_CUSTOMERS)]


class RunFields(Job):
    """How long to simulate, and with which random numbers."""

    kind: Literal["simulate"] = "simulate"
    customers: Annotated[LargeCount, Field(ge=MIN_CUSTOMERS)] | None = Field(
        None, description="How many customers to measure; by default a million, or more for a slow queue or a plan."
    )
    seed: Count = Field(1, description="The same seed gives the same result.")

    @property
    def given(self) -> set[str]:
        """The names of the fields that the job sets."""
        return {name for name in self.model_fields_set if getattr(self, name) is not None}

    def refuse(self, names: Iterable[str], reason: str) -> None:
        """Raise an error if the job sets any of these fields."""
        if unwanted := self.given.intersection(names):
            raise InvalidError(f"{reason} Leave it out.", field=min(unwanted).rstrip("_"))

    def values_for(self, names: Iterable[str]) -> dict[str, Any]:
        """Those of the named fields that the job sets, in a form that another job can parse."""
        wanted = self.given.intersection(names) - {"kind"}
        frames = {name: getattr(self, name) for name in wanted if hasattr(getattr(self, name), "to_json")}
        return self.model_dump(mode="json", include=wanted - frames.keys(), exclude_unset=True) | frames


def with_fields_of(*lenders: type[Job], only: Iterable[str] | None = None) -> Callable[[type[AnyJob]], type[AnyJob]]:
    """A class decorator that adds each field of the `lenders` that the job lacks, or `only` some, as optional.

    The job gets a field's type, default and description. It gets none of the lender's methods, nor its checks
    of one field against another. Where two lenders have a field, the first one's is taken.
    """

    def decorate(job: type[AnyJob]) -> type[AnyJob]:
        fields: dict[str, Any] = {}
        for lender in lenders:
            for name in only or lender.model_fields:
                if name not in job.model_fields:
                    fields.setdefault(name, as_optional(lender.model_fields[name]))
        return create_model(job.__name__, __base__=job, __module__=job.__module__, __doc__=job.__doc__, **fields)

    return decorate


def as_optional(field: FieldInfo) -> tuple[Any, Any]:
    """A field as `create_model` takes it, with a default of None if it had none."""
    parts = field.asdict()
    annotation: Any = Annotated[parts["annotation"], *parts["metadata"]] if parts["metadata"] else parts["annotation"]
    if field.is_required():
        return annotation | None, Field(**{**parts["attributes"], "default": None})
    return annotation, Field(**parts["attributes"])
