"""Calendar days as whole numbers, counted from 1 January 1970, and the days of the week, from 0 for Monday."""

from datetime import date, timedelta

from planner.arrays import Ints

WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DAY_ZERO = date(1970, 1, 1)


def day_number(day: date) -> int:
    return (day - _DAY_ZERO).days


def date_of(number: int) -> date:
    return _DAY_ZERO + timedelta(int(number))


def weekdays(numbers: Ints) -> Ints:
    return (numbers + _DAY_ZERO.weekday()) % 7
