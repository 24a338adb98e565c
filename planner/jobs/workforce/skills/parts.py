"""A queue and a group, as a job describes them."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from planner import units
from planner.errors import InvalidError, shown
from planner.jobs.base import Input
from planner.jobs.calendar_fields import OpeningHours
from planner.jobs.fields import BelowOne, Count, Number, PositiveDuration, Share, TableField, as_list, parsed
from planner.jobs.table_fields import Name
from planner.jobs.workforce.deferred_fields import DeferredFields
from planner.jobs.workforce.fields import CentreTargets

MAX_PRIORITY = 99
_SLOWEST = 10.0
_DEAREST = 1000.0
_BETWEEN_NAMES = r"\s*[+,;|]\s*"  # sales+care, or sales, care


class Queue(DeferredFields):
    """One kind of work. A field that it leaves out is the job's."""

    name: Name = Field(description="The name in skills and results.")
    forecast: TableField | None = Field(
        None, description="Its volumes; by default, the queue of this name in the job's forecast or history."
    )
    history: TableField | None = Field(None, description="Its past demand, in place of a forecast.")
    queue: Name | None = Field(None, description="Its name in that table, if it differs; 'A + B' adds two together.")
    aht: PositiveDuration | None = Field(None, description="The mean handle time.")
    patience: PositiveDuration | None = Field(None, description="The mean time that callers wait before giving up.")
    targets: CentreTargets | None = Field(None, description="What must hold for this queue's calls.")
    hours: OpeningHours | None = Field(None, description="Its opening hours.")
    concurrency: Annotated[Count, Field(ge=1, le=100)] | None = Field(
        None, description="How many of its chats one person takes at once."
    )
    redial: Annotated[Share, BelowOne] = Field(
        0.0, description="The share of those who give up who call again. The volumes are then of first attempts."
    )
    redial_after: PositiveDuration = Field(10.0 * units.MINUTE, description="The mean time until they call again.")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


def _priorities(value: Any) -> Any:
    if isinstance(value, str):
        value = re.split(_BETWEEN_NAMES, value[:5000].strip())
    if isinstance(value, list | tuple) and all(isinstance(name, str | int) for name in value):
        value = dict.fromkeys(value, 1)
    if isinstance(value, Mapping) and not value:
        raise InvalidError("a group needs at least one skill, which is the name of a queue.")
    return value


def _factor(value: Any) -> float:
    factor = units.parse_number(value)
    if not 1 / _SLOWEST <= factor <= _SLOWEST:
        raise InvalidError(f"found {shown(value)}. It must be from 0.1 to 10, such as 1.2 for 20% longer.")
    return factor


def _for_each_skill(parse: Any, write: Any, example: Any) -> Any:
    """The annotation of one value, or of a mapping with a value for some of the queues."""

    def each(convert: Any) -> Any:
        return lambda value: (
            {str(name).strip(): convert(one) for name, one in value.items()}
            if isinstance(value, Mapping)
            else convert(value)
        )

    return parsed(each(parse), each(write), {"type": ["number", "string", "object"], "examples": [example]})


Skills = Annotated[dict[Name, Annotated[Count, Field(ge=1, le=MAX_PRIORITY)]], BeforeValidator(_priorities)]
AhtFactors = Annotated[float | dict[str, float], _for_each_skill(_factor, float, 1.2)]
Delays = Annotated[
    float | dict[str, float],
    _for_each_skill(units.parse_duration, lambda seconds: f"{units.format_exact(seconds)}s", "15s"),
]


class Group(Input):
    """People with the same skills."""

    name: Name = Field(description="The name in the results.")
    skills: Skills = Field(
        description="The queues that it serves, each with a priority: 1 is served first. A list gives each priority 1."
    )
    cost_factor: Number = Field(1.0, description="What its shifts cost, as a multiple of the shift's own cost.")
    max_count: Count | None = Field(None, description="The most shifts that it works on one day.")
    shifts: Annotated[list[Name], BeforeValidator(as_list), Field(min_length=1)] | None = Field(
        None, description="The types of shift that it works; by default, all."
    )
    aht_factor: AhtFactors = Field(1.0, description="Its multiple of the handle time, for all queues or by queue.")
    overflow_after: Delays | None = Field(
        None,
        description="How long a call must have waited before this group takes it, by queue. One time holds for its "
        "skills other than those of priority 1, or for all if it has no others.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_skills(cls, value: Any) -> Any:
        """A group may be just its skills, such as `sales+care`, and is named after them by default.

        As a row of a matrix, it has no `skills`, but a priority under the name of each queue that it serves.
        """
        group = {"skills": value} if isinstance(value, str) else value
        if isinstance(group, Mapping) and "skills" not in group:
            fields = {name: cell for name, cell in group.items() if name in cls.model_fields}
            skills = {
                name: cell for name, cell in group.items() if name not in fields and isinstance(cell, int | float)
            }
            if skills and len(fields) + len(skills) == len(group):
                group = {**fields, "skills": {name: priority for name, priority in skills.items() if priority}}
        if isinstance(group, Mapping) and "name" not in group:
            skills = _priorities(group.get("skills") or None)
            if isinstance(skills, Mapping):
                return {**group, "name": "+".join(map(str, skills))[:300]}
        return group

    @model_validator(mode="after")
    def _consistent(self) -> "Group":
        if not 0 < self.cost_factor <= _DEAREST:
            found = f"found {self.cost_factor:g}"
            raise InvalidError(f"{found}. It must be above 0 and at most {_DEAREST:g}.", field="cost_factor")
        for field in ("aht_factor", "overflow_after"):
            by_queue = getattr(self, field)
            for name in by_queue if isinstance(by_queue, dict) else ():
                if name not in self.skills:
                    raise InvalidError(f"{shown(name)} is not one of this group's skills.", field=field)
        return self

    def factor_for(self, queue: str) -> float:
        """Its multiple of one queue's handle time."""
        return self.aht_factor.get(queue, 1.0) if isinstance(self.aht_factor, dict) else self.aht_factor

    def delay_for(self, queue: str) -> float:
        """How long one queue's calls wait before they overflow to it."""
        if isinstance(self.overflow_after, dict):
            return self.overflow_after.get(queue, 0.0)
        is_own_work = self.skills[queue] == 1 and max(self.skills.values()) > 1
        return 0.0 if is_own_work else self.overflow_after or 0.0
