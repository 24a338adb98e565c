"""A result's table that may run to millions of rows. A row object is large, so each is made only when asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar, overload

from pydantic import (
    SerializationInfo,
    SerializerFunctionWrapHandler,
    ValidatorFunctionWrapHandler,
    WrapSerializer,
    WrapValidator,
)

from planner.jobs.base import Output

Row = TypeVar("Row")
Columns = dict[str, list[Any]]

_BATCH = 20_000


class Rows(Sequence[Row], Generic[Row]):
    """`columns` gives the values of some of the rows, as a list for each field, and `row` makes a row of them."""

    def __init__(self, row: Callable[..., Row], count: int, columns: Callable[[slice], Columns]) -> None:
        self.row = row
        self.size = count
        self.columns = columns

    def __len__(self) -> int:
        return self.size

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [self.row(**fields) for fields in _records(self.columns(index))]
        place = range(self.size)[index]
        return self[place : place + 1][0]

    def __iter__(self) -> Iterator[Row]:
        return (self.row(**fields) for batch in self.batches() for fields in _records(batch))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(other) == len(self) and list(self) == list(other)

    def batches(self) -> Iterator[Columns]:
        return (self.columns(slice(first, first + _BATCH)) for first in range(0, self.size, _BATCH))


def _records(columns: Columns) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [{} for _ in next(iter(columns.values()))]
    for name, values in columns.items():
        for record, value in zip(records, values, strict=True):
            record[name] = value
    return records


def by_column(rows: Sequence[Output], row: Callable[..., Row]) -> Rows[Row]:
    """A result's table with rows of another form, whether it is a list or `Rows`."""
    if isinstance(rows, Rows):
        return Rows(row, len(rows), rows.columns)
    names = list(type(rows[0]).model_fields)
    return Rows(row, len(rows), lambda part: {name: [getattr(each, name) for each in rows[part]] for name in names})


def _checked(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, Rows):
        return value if len(value) > _BATCH else list(value)
    return check(value)


def _written(value: Any, write: SerializerFunctionWrapHandler, info: SerializationInfo):  # type: ignore[no-untyped-def]
    # With no return type, the published schema stays that of the list.
    if not isinstance(value, Rows):
        return write(value)
    records = (record for batch in value.batches() for record in _records(batch))
    return records if info.mode_is_json() else list(records)


TakesRows = WrapValidator(_checked)
WritesRows = WrapSerializer(_written)
