"""The answer to a network job. A link's answer shares its `TargetCheck`."""

from typing import Literal

from pydantic import Field

from planner.jobs.base import Output, Result


class TargetCheck(Output):
    """How one target fares."""

    target: str
    metric: str
    limit: float
    value: float | None = Field(description="The metric at its worst. None where the queue grows without limit.")
    met: bool
    where: str | None = Field(None, description="In a network: the link or demand, the time and the failure.")


class LinkRow(Output):
    """One link. Its worst case is the time, the direction and the failure that load it most."""

    from_: str = Field(alias="from")
    to: str
    capacity: float
    installed: float | None
    cost: float
    utilization: float = Field(description="In the worst case; above 1 where the link is overloaded.")
    normal_utilization: float = Field(description="At the busiest time with every link up.")
    load: float = Field(description="The traffic in the worst case.")
    towards: str = Field(description="The node that the traffic flows to in the worst case.")
    failure: str | None = Field(description="The link that is down in the worst case, if any.")
    time: str | None = Field(description="The time of the worst case, as the demands write it.")
    binding: str | None = Field(description="The target that the link's next smaller option would miss.")
    binding_failure: str | None = Field(description="The link that is down when that happens, if any.")
    binding_time: str | None
    places: int | None = Field(description="Packets of buffer for the loss target, the one being sent included.")
    drain_time: float | None = Field(description="How long that many mean packets take to send.")


class UnprotectedRow(Output):
    """A link whose failure cuts the network."""

    from_: str = Field(alias="from")
    to: str
    demands: int = Field(description="How many demands it cuts off.")
    traffic: float = Field(description="Their traffic together, at its highest.")


class DemandRow(Output):
    """One demand at its slowest."""

    from_: str = Field(alias="from")
    to: str
    rate: float = Field(description="Its highest rate.")
    mean_sojourn: float | None = Field(description="Its worst mean delay from end to end. None across an overload.")
    failure: str | None
    time: str | None


class NodeRow(Output):
    name: str
    longitude: float | None
    latitude: float | None


class NetworkResult(Result):
    kind: Literal["network"] = "network"
    status: Literal["optimal", "feasible", "analyzed"] = Field(description="optimal only when proven.")
    cost: float
    lower_bound: float = Field(description="No choice that meets the targets costs less.")
    method: Literal["exact", "approximation"] = Field(
        description="An approximation wherever delay or loss is a target."
    )
    times: int = Field(description="How many traffic matrices were checked.")
    failures: int = Field(description="How many link failures were checked.")
    targets: list[TargetCheck]
    links: list[LinkRow]
    unprotected: list[UnprotectedRow]
    demands: list[DemandRow]
    nodes: list[NodeRow]
