"""Shift tables as people head them."""

import pytest

from planner.jobs.workforce.shift_table import shifts_in
from planner.tables.source import Source

SHIFT = {"name": "Early", "length": "27000s", "cost_per_hour": 14.5, "max_count": 6, "breaks": [{"length": "1800s"}]}


@pytest.mark.parametrize(
    "headings",
    [
        "name,length,cost per hour,max count,break length\n,h,£/h,people,min",
        "Shift,Duration,Cost,Max,Lunch\nUnits,(hours),EUR per hour,#,(minutes)",
        "ShiftName,Hours,Hourly Pay Rate,Agents max,Length of break (min)",
        "Type of shift,shift_length_hrs,Cost (£/h),maximum,unpaid break mins",
    ],
)
def test_headings_by_their_words_and_a_row_of_units(headings):
    assert shifts_in(Source("shifts", f"{headings}\nEarly,7.5,14.5,6,30\n".encode())) == [SHIFT]
