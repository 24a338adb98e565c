"""The answer to a network job. Rates are in bit/s, and times in seconds."""

from typing import Literal

from pydantic import Field

from planner.jobs.base import Output, Result
from planner.jobs.verdicts import TargetCheck


class LinkRow(Output):
    """One link. Its worst case is the time, the direction and the failure that load it most."""

    from_: str = Field(alias="from", description="The node at one end.")
    to: str = Field(description="The node at the other.")
    capacity: float = Field(description="The capacity in each direction, in bit/s.")
    installed: float | None = Field(description="The capacity that it has today, if given.")
    cost: float = Field(description="The cost of its option. What is installed is free.")
    utilization: float = Field(description="In the worst case; above 1 where the link is overloaded.")
    normal_utilization: float = Field(description="At the busiest time with every link up.")
    load: float = Field(description="The traffic in the worst case.")
    towards: str = Field(description="The node that the traffic flows to in the worst case.")
    failure: str | None = Field(description="The link that is down in the worst case, if any.")
    time: str | None = Field(description="The time of the worst case, as the demands write it.")
    binding: str | None = Field(description="The target that the link's next smaller option would miss.")
    binding_failure: str | None = Field(description="The link that is down when that happens, if any.")
    binding_time: str | None = Field(description="The time at which it happens.")
    places: int | None = Field(description="Packets of buffer for the loss target, the one being sent included.")
    drain_time: float | None = Field(description="How long that many mean packets take to send.")


class UnprotectedRow(Output):
    """A link whose failure cuts the network."""

    from_: str = Field(alias="from", description="The node at one end.")
    to: str = Field(description="The node at the other.")
    demands: int = Field(description="How many demands it cuts off.")
    traffic: float = Field(description="Their traffic together, at its highest.")


class DemandRow(Output):
    """One demand at its slowest."""

    from_: str = Field(alias="from", description="The node at which it starts.")
    to: str = Field(description="The node at which it ends.")
    rate: float = Field(description="Its highest rate.")
    mean_sojourn: float | None = Field(description="Its worst mean delay from end to end. None across an overload.")
    failure: str | None = Field(description="The link that is down when it is slowest, if any.")
    time: str | None = Field(description="The time at which it is slowest.")


class NodeRow(Output):
    name: str = Field(description="The node's name.")
    longitude: float | None = Field(description="Degrees east, if the file of links gives them.")
    latitude: float | None = Field(description="Degrees north, if the file of links gives them.")


class NetworkResult(Result):
    kind: Literal["network"] = "network"
    status: Literal["optimal", "feasible", "analyzed"] = Field(description="optimal only when proven.")
    cost: float = Field(description="The total cost of the options chosen.")
    lower_bound: float = Field(description="No choice that meets the targets costs less.")
    method: Literal["exact", "approximation"] = Field(
        description="An approximation wherever delay or loss is a target."
    )
    times: int = Field(description="How many traffic matrices were checked.")
    failures: int = Field(description="How many link failures were checked.")
    targets: list[TargetCheck] = Field(description="How each target fares at its worst.")
    links: list[LinkRow] = Field(description="Each link's capacity and worst case.")
    unprotected: list[UnprotectedRow] = Field(description="The links whose failure cuts the network.")
    demands: list[DemandRow] = Field(description="Each demand's worst delay, slowest first.")
    nodes: list[NodeRow] = Field(description="The nodes, with their places for drawing.")
