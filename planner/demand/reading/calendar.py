"""Days, weeks and months that are named or numbered, such as `Jan 2027`, `2027-W05` and `Day 3`, as their dates."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from planner.demand.reading.headings import period_named
from planner.demand.reading.options import Period, ReadOptions
from planner.tables.cells import Column, cells_of
from planner.tables.names import plain
from planner.tables.spelling import YEARS, date_readings
from planner.tables.words import MONTHS

# 2027-W05, 2027 wk 5, and W05 2027.
_ISO_WEEKS = (
    re.compile(r"(?P<year>\d{4})[-/ ]?(?:w|wk|week|kw) ?(?P<number>\d\d?)"),
    re.compile(r"(?:w|wk|week|kw) ?(?P<number>\d\d?)[-/, ]+(?P<year>\d{4})"),
)
# 2027-01, 2027M01, 202701 and 2027 Jan; 01/2027 and January 2027.
_YEAR_AND_NUMBER = (
    re.compile(r"(?P<year>\d{4})(?:[-/. ]|m(?=\d)|(?=\d\d$))(?P<number>\d\d?|[a-z]+)"),
    re.compile(r"(?P<number>\d\d?|[a-z]+)(?:[-/., ]+| de )(?P<year>\d{4})"),
)
# Jan-27, as a spreadsheet shows a month.
_SHORT_MONTH = re.compile(r"(?P<number>[a-z]+)[-/ ']+(?P<year>\d\d)")
# 3, or Day 3.
_NUMBERED = re.compile(r"(?:[a-z]+\.? ?)?(\d{1,4})")
_MOST_SHORT_YEARS = 10
_MOST_CELLS = 10_000
_LONGEST_SKIP = {"day": 7, "week": 4, "month": 1}


def period_in(column: Column) -> Period | None:
    """What each cell of a column names or numbers, if they are all days, all weeks or all months and not dates."""
    headed = period_named(column.heading)
    # A few cells rule out most columns cheaply.
    if _period_of(column.sample(5), headed, few=True) is None:
        return None
    return _period_of(column.cells.coded[0][:_MOST_CELLS].to_pylist(), headed, few=False)


def _period_of(cells: list[str], headed: Period | None, few: bool) -> Period | None:
    texts = [plain(text) for text in cells if text]
    if not texts:
        return None
    if all(_match(_ISO_WEEKS, text) for text in texts):
        return "week"
    if headed in ("week", "month") and all(_match(_YEAR_AND_NUMBER, text) for text in texts):
        return headed
    if all(not text.replace(".", "").isdecimal() and _first_day(text, "month", short=False) for text in texts):
        return "month"
    if all(text in MONTHS for text in texts) or _are_short_months(texts, few or headed == "month"):
        return "month"
    if headed and all(_NUMBERED.fullmatch(text) and not date_readings(text) for text in texts):
        return headed
    return None


def _are_short_months(texts: list[str], headed: bool) -> bool:
    """Jan-27 could be a day, but not beside Feb-27 and Mar-27."""
    found = [match for text in texts if (match := _SHORT_MONTH.fullmatch(text)) and match["number"] in MONTHS]
    if len(found) < len(texts):
        return False
    years = [int(match["year"]) for match in found]
    return headed or (len({match["number"] for match in found}) > 2 and max(years) - min(years) < _MOST_SHORT_YEARS)


def first_days(column: Column, period: Period, year: Column | None, options: ReadOptions) -> Column:
    """The column with the first day of each cell's period in its place."""
    texts = [plain(text) for text in column.texts()]
    if year is not None and period != "day":
        numbers = (numbered[1] if (numbered := _NUMBERED.fullmatch(text)) else text for text in texts)
        years = year.filled_down().texts()
        texts = [f"{year} {number}" if number else "" for year, number in zip(years, numbers, strict=True)]
    written = list(dict.fromkeys(filter(None, texts)))
    days = {text: _first_day(text, period) for text in written}
    if not any(days.values()) and all(text in MONTHS or _NUMBERED.fullmatch(text) for text in written):
        days = dict(zip(written, _counted_from(column, written, period, options), strict=True))
    column.refuse(np.array([bool(text) and not days[text] for text in texts]), f"is not a {period} of the calendar.")
    return replace(column, cells=cells_of(days.get(text) for text in texts))


def _match(patterns: tuple[re.Pattern[str], ...], text: str) -> re.Match[str] | None:
    return next((found for pattern in patterns if (found := pattern.fullmatch(text))), None)


def _first_day(text: str, period: Period, short: bool = True) -> date | None:
    """Of a week or month that is written with its year. Weeks are those of ISO 8601."""
    found = _match((*_ISO_WEEKS, *_YEAR_AND_NUMBER), text)
    if found is None and short and period == "month":
        found = _SHORT_MONTH.fullmatch(text)
    if found is None or period == "day":
        return None
    year = int(found["year"]) if len(found["year"]) == 4 else 2000 + int(found["year"])
    number = int(found["number"]) if found["number"].isdecimal() else MONTHS.get(found["number"], 0)
    with suppress(ValueError):
        if year in YEARS:
            return date.fromisocalendar(year, number, 1) if period == "week" else date(year, number, 1)
    return None


def _counted_from(column: Column, written: list[str], period: Period, options: ReadOptions) -> list[date]:
    """Periods with no year, of which the first is the one at `from`."""
    first = options.first
    if first is None:
        raise column.fault(0, f"names a {period}, but not its date. {options.how_to_date}", field="from")
    if all(text in MONTHS for text in written):
        return _named_months([MONTHS[text] for text in written], first)
    numbers = np.array([int(re.sub(r"\D", "", text) or 0) for text in written])
    lowest = int(numbers.min())
    comes_round = numbers[0] not in (lowest, numbers.max())
    if comes_round or np.diff(np.unique(numbers)).max(initial=0) > _LONGEST_SKIP[period]:
        raise column.fault(0, f"is one of {period}s that are not numbered in one run. Give dates in their place.")
    if period == "month" and lowest not in (0, 1, first.month):
        raise column.fault(0, f"is not the month of {first}. Set from to a day in month {lowest}.", field="from")
    column.origin.note(f"The {period}s are numbered, so {period} {lowest} was taken to be that of {first}.")
    after = (numbers - lowest).tolist()
    if period == "month":
        return [_months_after(first, count) for count in after]
    return [first + timedelta(count * (7 if period == "week" else 1)) for count in after]


def _named_months(months: list[int], first: date) -> list[date]:
    """A year at most, from the month of the first row, and with `first` in it where that can be."""
    began_last_year = months[0] > first.month and first.month in months
    begins = date(first.year - 1 if began_last_year else first.year, months[0], 1)
    return [_months_after(begins, (month - months[0]) % 12) for month in months]


def _months_after(day: date, count: int) -> date:
    years, month = divmod(day.month - 1 + count, 12)
    return date(day.year + years, month + 1, 1)
