"""The cheapest link capacities for a network, or how it performs as it is."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from planner.errors import InvalidError, shown
from planner.jobs.base import Input, Job
from planner.jobs.fields import BelowOne, Number, PositiveDuration, Share, TableField, Targets, as_list
from planner.jobs.telecom.fields import IMIX, DecimalField, PacketSizeField, Speed, UnitField, check_targets
from planner.queueing.distributions import Distribution

_METRICS = ("utilization", "p_loss", "mean_wait", "mean_sojourn")
_EXAMPLES = "utilization<=80%, mean_sojourn<=20ms, p99_sojourn<=30ms or p_loss<=1e-6"


class OptionFields(Input):
    """A capacity that any link can be given."""

    capacity: Speed = Field(description="The capacity in each direction.")
    cost: Annotated[Number, Field(le=1e12)] = Field(description="What it costs to give one link this capacity.")

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        capacity, mark, cost = value.replace("=", ":").partition(":")
        if not mark:
            raise InvalidError(f"{shown(value)} needs a capacity and a cost. Write it like 10Gbit/s:5.")
        return {"capacity": capacity, "cost": cost}


class NetworkJob(Job):
    """Choose each link's capacity at least cost. With no options, analyse the capacities that are installed."""

    kind: Literal["network"] = "network"
    links: TableField = Field(
        description="A row for each link: from, to, weight, and optionally distance and capacity. Or GraphML or SNDlib."
    )
    demands: TableField | None = Field(
        None, description="A row for each demand: from, to, rate, and optionally time; an SNDlib file may hold its own."
    )
    options: Annotated[list[OptionFields], BeforeValidator(as_list)] = Field(
        [], max_length=50, description="The capacities that a link can be given, each with its cost, like 10Gbit/s:5."
    )
    targets: Targets = Field([], description="Utilization and loss on each link, and delay from end to end.")
    survive: Literal["link"] | None = Field(None, description="'link' to meet the targets with any one link down.")
    packet_size: PacketSizeField = None
    time_limit: PositiveDuration = Field(60.0, description="How long to search before giving the best choice found.")
    gap: Annotated[Share, BelowOne] = Field(
        0.0, description="Stop once the cost is proven within this share of the least."
    )
    unit: UnitField = None
    decimal: DecimalField = None

    @property
    def sizes(self) -> Distribution:
        """The law of a packet's size in bytes."""
        return (self.packet_size or IMIX).law

    @model_validator(mode="after")
    def _asks_a_question(self) -> Self:
        check_targets(self.targets, _METRICS, _EXAMPLES)
        for number, target in enumerate(self.targets):
            if target.limit == 0:
                raise InvalidError(
                    f"no link that carries traffic meets {target}. Allow more than 0.", field=f"targets.{number}"
                )
        if self.unit and not self.unit.per_second:
            raise InvalidError(f"unit: found {self.unit}, but demands are rates. Write it like Mbit/s.", field="unit")
        return self
