"""A column of dates. The order of day and month is settled for the column as a whole, or not at all."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from planner.arrays import Floats
from planner.days import day_number
from planner.errors import InvalidError
from planner.tables.cells import Column, distinct
from planner.tables.spelling import ORDERS, Spelt, date_readings, weekday_in

_SAID = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class DateClues:
    """What is known beyond the dates themselves. `daily` rules out that they are the first days of months."""

    order: str | None = None
    near: date | None = None
    weekdays: Column | None = None
    daily: bool = False


def day_numbers(column: Column, texts: pa.Array, clues: DateClues) -> tuple[Floats, str | None]:
    """Days since 1970 for `texts`, the date part of each cell, and their order if they could have had another."""
    values, codes = distinct(texts)
    written: list[str] = values.to_pylist()
    used = [place for place, text in enumerate(written) if text]
    # Texts are numbered as they first appear, so the running maximum of the codes rises at each new one.
    rows = np.searchsorted(np.maximum.accumulate(codes), used)
    spelt = []
    for place, row in zip(used, rows, strict=True):
        if not (found := date_readings(written[place])):
            raise column.fault(row, "is not a date. Write it like 2027-01-04, 04/01/2027 or 4 Jan 2027.")
        spelt.append(found if found.has_year else _with_year(found, column, int(row), clues.near))
    days = np.full(len(written), np.nan)
    if not spelt:
        return days[codes], None
    order, why = _Choice(column, spelt, rows.tolist(), [written[place] for place in used], clues).settle()
    days[used] = [day_number(each.readings[order]) for each in spelt]
    if all(len(each.readings) == len(ORDERS) and len(set(each.readings.values())) == 1 for each in spelt):
        return days[codes], None
    example = spelt[0].readings[order]
    how = "" if re.search("[a-z]{3}.*[a-z]{3}|^[^a-z]+[a-z]{3}", written[used[0]]) else f" {_SAID[order]}{why}"
    column.origin.note(f"Read dates{how}: {written[used[0]]} is {example.day} {example:%B %Y}.")
    return days[codes], order


def _with_year(spelt: Spelt, column: Column, row: int, near: date | None) -> Spelt:
    if near is None:
        raise column.fault(row, "has no year. Add the year, or give the first day as from.", field="from")
    readings = {}
    for order, day in spelt.readings.items():
        years = [
            year for year in range(near.year - 1, near.year + 2) if (day.month, day.day) != (2, 29) or year % 4 == 0
        ]
        if years:
            readings[order] = min((day.replace(year=year) for year in years), key=lambda each: abs(each - near))
    column.origin.note(f"The dates have no year, so each was put in the year that brings it nearest to {near}.")
    return Spelt(readings, spelt.weekday)


@dataclass(frozen=True)
class _Choice:
    column: Column
    spelt: list[Spelt]
    rows: list[int]
    written: list[str]
    clues: DateClues

    def settle(self) -> tuple[str, str]:
        """The order, and the reason for it where the dates alone allow another."""
        orders = self._possible()
        if len(orders) == 1:
            return orders[0], ""
        # Six digits in a row are YYMMDD by custom. With marks between them, the year comes last.
        compact = all(text.isdecimal() for text in self.written)
        likely = [order for order in orders if (order == "ymd") == compact] or orders
        if self._alike(orders):
            return likely[0], ""
        if len(named := self._by_weekday(orders)) == 1:
            return named[0], ", which fits the weekdays"
        monthly = any(all(each.readings[order].day == 1 for each in self.spelt) for order in likely)
        if self.clues.daily or not monthly:
            close = [order for order in orders if self._runs_on(order)]
            close = [order for order in close if order in likely] or close
            if close and self._alike(close):
                return close[0], "" if close == likely else ", since only then do the days follow one another"
        if self._alike(likely):
            return likely[0], ""
        if "dmy" in likely and all(re.search(r"\d\.\s?\d\d?\.", text) for text in self.written):
            return "dmy", ", as is the custom with dots"
        raise self._ambiguous(likely)

    def _possible(self) -> list[str]:
        orders = [self.clues.order] if self.clues.order else list(ORDERS)
        for spelt, row in zip(self.spelt, self.rows, strict=True):
            if not (left := [order for order in orders if order in spelt.readings]):
                cause = f"date_order is {orders[0]}" if self.clues.order else "the dates above it are"
                raise self.column.fault(
                    row,
                    f"is not a date when read {_SAID[orders[0]]}, as {cause}. Write all the dates in one order.",
                    field="date_order",
                    choices=list(spelt.readings),
                )
            orders = left
        return orders

    def _alike(self, orders: list[str]) -> bool:
        return all(len({each.readings[order] for order in orders}) == 1 for each in self.spelt)

    def _by_weekday(self, orders: list[str]) -> list[str]:
        beside = self.clues.weekdays
        for spelt, row in zip(self.spelt, self.rows, strict=True):
            weekday = spelt.weekday if beside is None else weekday_in(beside.text(row))
            orders = [order for order in orders if weekday in (None, spelt.readings[order].weekday())]
        return orders

    def _runs_on(self, order: str) -> bool:
        steps = np.diff(np.unique([each.readings[order].toordinal() for each in self.spelt]))
        return bool(len(steps) and steps.max() <= 7)

    def _ambiguous(self, orders: list[str]) -> InvalidError:
        place = next(n for n, each in enumerate(self.spelt) if len({each.readings[order] for order in orders}) > 1)
        meanings = " or ".join(f"{day.day} {day:%B %Y}" for day in map(self.spelt[place].readings.__getitem__, orders))
        return self.column.fault(
            self.rows[place],
            f"could be {meanings}. Set date_order to {' or '.join(orders)}.",
            field="date_order",
            choices=orders,
        )
