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

Row = TypeVar("Row", bound=Output)

_BATCH = 20_000


class Rows(Sequence[Row], Generic[Row]):
    """`columns` gives the values of some of the rows, as a list for each field."""

    def __init__(self, row: type[Row], count: int, columns: Callable[[slice], dict[str, list[Any]]]) -> None:
        self._row, self._count, self._columns = row, count, columns

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [self._row(**values) for values in self._values(index)]
        place = range(self._count)[index]
        return self[place : place + 1][0]

    def __iter__(self) -> Iterator[Row]:
        return (self._row(**values) for values in self.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(other) == len(self) and all(map(Output.__eq__, self, other))

    def values(self) -> Iterator[dict[str, Any]]:
        """Each row's fields."""
        for first in range(0, self._count, _BATCH):
            yield from self._values(slice(first, first + _BATCH))

    def _values(self, part: slice) -> Iterator[dict[str, Any]]:
        columns = self._columns(part)
        return (dict(zip(columns, values)) for values in zip(*columns.values(), strict=True))  # noqa: B905


def _checked(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, Rows):
        return value if len(value) > _BATCH else list(value)
    return check(value)


def _written(value: Any, write: SerializerFunctionWrapHandler, info: SerializationInfo):  # type: ignore[no-untyped-def]
    # With no return type, the published schema stays that of the list.
    if not isinstance(value, Rows):
        return write(value)
    return value.values() if info.mode_is_json() else list(value.values())


TakesRows = WrapValidator(_checked)
WritesRows = WrapSerializer(_written)
