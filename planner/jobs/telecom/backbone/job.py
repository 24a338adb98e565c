"""The cheapest link capacities for a network, or how it performs as it is."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from planner import units
from planner.deadline import Deadline
from planner.errors import InvalidError, TimeLimitError, shown
from planner.jobs.base import Input, Job
from planner.jobs.context import Context
from planner.jobs.fields import BelowOne, Number, PositiveDuration, Share, TableField, Targets, as_list
from planner.jobs.telecom.backbone.result import NetworkResult
from planner.jobs.telecom.fields import IMIX, DecimalField, PacketSizeField, Speed, UnitField, check_targets
from planner.queueing.distributions import Distribution
from planner.telecom.backbone.topology import Option, Topology

if TYPE_CHECKING:
    from planner.telecom.backbone.study import Study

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
        description="A row for each link: from, to, weight, and optionally distance and capacity."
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


def run(job: NetworkJob, context: Context) -> NetworkResult:
    # Imported here, since they load pandas and the solver, which checking a job does not need.
    from planner.jobs.telecom.backbone.answer import answer
    from planner.telecom.backbone.provision import provision
    from planner.telecom.backbone.rules import rules_for

    deadline = Deadline(context.max_seconds * 0.9)
    study, notes = _study(job, context, deadline)
    rules = rules_for(job.targets, job.sizes, study)
    if _as_it_is(job, study.topology):
        return answer(job, study, rules, None, notes)
    options = [Option(option.capacity, option.cost) for option in job.options]
    seconds = min(job.time_limit, deadline.left)
    chosen = provision(
        study,
        options,
        rules,
        seconds=seconds,
        gap=job.gap,
        progress=lambda done, step: context.progress(0.2 + 0.7 * done, step),
    )
    context.progress(0.9, "Checking the answer")
    return answer(job, study, rules, chosen, notes)


def _study(job: NetworkJob, context: Context, deadline: Deadline) -> tuple["Study", list[str]]:
    from planner.telecom.backbone.study import study
    from planner.telecom.reading.columns import Reading
    from planner.telecom.reading.demand_table import read_demands
    from planner.telecom.reading.link_table import read_topology
    from planner.telecom.reading.sndlib import is_sndlib

    def tick(done: float) -> None:
        if deadline.passed:
            raise TimeLimitError(
                f"Routing took longer than the limit of {units.format_duration(context.max_seconds)}. "
                "Give fewer times or demands."
            )
        context.progress(0.2 * done, "Routing")

    reading, links = Reading(job.unit, job.decimal), context.open(job.links, "links")
    if job.demands is None and not is_sndlib(links):
        raise InvalidError(
            "demands: this field is required, unless links is an SNDlib file that has them.", field="demands"
        )
    topology, notes = read_topology(links, reading)
    _as_it_is(job, topology)
    demands, more = read_demands(
        links if job.demands is None else context.open(job.demands, "demands"), topology, reading
    )
    return study(topology, demands, survive=job.survive is not None, tick=tick), list(dict.fromkeys(notes + more))


def _as_it_is(job: NetworkJob, topology: Topology) -> bool:
    """Whether there is nothing to choose. Raises if a link has neither a capacity nor anything to buy."""
    if job.options:
        return False
    for number, link in enumerate(topology.links):
        if not link.installed and not link.modules:
            raise InvalidError(
                f"options: {topology.name(number)} has no capacity installed. Give options to choose from, "
                "or give every link a capacity to analyse the network as it is.",
                field="options",
            )
    return all(link.installed for link in topology.links)
