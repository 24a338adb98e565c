"""The rows of a plan's shifts, and the textbook plan beside them."""

import datetime as dt

from pydantic import Field

from planner.jobs.base import Output


class BreakRow(Output):
    """When a break is taken."""

    start: dt.datetime = Field(description="When the break begins.")
    end: dt.datetime = Field(description="When it ends.")


class ShiftRow(Output):
    """People with the same start and the same breaks."""

    name: str = Field(description="The type of shift.")
    start: dt.datetime = Field(description="When the shift begins.")
    end: dt.datetime = Field(description="When it ends.")
    count: int = Field(description="How many people work it.")
    paid_hours: float = Field(description="For all of them together.")
    cost: float = Field(description="For all of them together.")
    breaks: list[BreakRow] = Field(description="Their breaks, in the order in which the job lists them.")
    group: str | None = Field(None, description="With several queues, the group that they belong to.")


class Textbook(Output):
    """The cheapest cover of `required`, played out in the same way."""

    cost: float = Field(description="The cost of its shifts.")
    paid_hours: float = Field(description="The paid hours of its shifts.")
    missed_intervals: int = Field(description="The intervals that miss a target for every interval.")
    missed_days: int = Field(description="The days on which any target is missed.")
    service_level: float = Field(description="Over the whole horizon.")
    worst_interval: float = Field(description="The lowest service level of any interval.")
    service_levels: list[float] = Field(description="By interval.")
