"""A network's result, worked out afresh from the capacities that were chosen or are installed."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from planner.arrays import Floats
from planner.errors import TooLargeError, UnattainableError
from planner.jobs.telecom.backbone import wording
from planner.jobs.telecom.backbone.result import DemandRow, LinkRow, NetworkResult, NodeRow, TargetCheck, UnprotectedRow
from planner.queueing.targets import Target
from planner.telecom.backbone.binding import Binding, bindings
from planner.telecom.backbone.delays import DelayLimit
from planner.telecom.backbone.provision import Provision
from planner.telecom.backbone.rules import Rules
from planner.telecom.backbone.study import Study
from planner.telecom.backbone.topology import Option
from planner.telecom.link.dimension import least_places
from planner.telecom.link.poisson import Poisson
from planner.telecom.link.port import Port

if TYPE_CHECKING:
    from planner.jobs.telecom.backbone.job import NetworkJob


def answer(job: "NetworkJob", study: Study, rules: Rules, chosen: Provision | None, notes: list[str]) -> NetworkResult:
    """The result for a choice of options, or with none for the network as it is."""
    topology = study.topology
    options = chosen.options if chosen else tuple(Option(link.installed or 0.0, 0.0) for link in topology.links)
    capacities = np.array([option.capacity for option in options])
    reasons = bindings(study, rules, chosen) if chosen else [None] * len(options)
    links = [_link(job, study, rules, link, *pair) for link, pair in enumerate(zip(options, reasons, strict=True))]
    targets = [_check(job, study, rules, target, capacities, links) for target in job.targets]
    return NetworkResult(
        summary=wording.summary(job, study, chosen, links, targets),
        notes=[*wording.notes(job, study, rules, chosen, links), *notes],
        status="analyzed" if chosen is None else "optimal" if chosen.proven else "feasible",
        cost=chosen.cost if chosen else 0.0,
        lower_bound=chosen.lower_bound if chosen else 0.0,
        method="approximation" if rules.delays or rules.loss else "exact",
        times=len(study.demands.times),
        failures=len(study.states) - 1,
        targets=targets,
        links=links,
        unprotected=list(_unprotected(study)),
        demands=list(_demands(job, study, capacities)),
        nodes=[
            NodeRow(name=name, longitude=longitude, latitude=latitude)
            for name in topology.nodes
            for longitude, latitude in [topology.positions.get(name, (None, None))]
        ],
    )


def _link(
    job: "NetworkJob", study: Study, rules: Rules, number: int, option: Option, reason: Binding | None
) -> LinkRow:
    topology, peak, times = study.topology, study.peaks[number], study.demands.times
    link = topology.links[number]
    places = _places(job, Port(option.capacity, peak.load), rules.loss) if rules.loss else None
    return LinkRow(
        from_=link.source,
        to=link.target,
        capacity=option.capacity,
        installed=link.installed,
        cost=option.cost,
        utilization=peak.load / option.capacity,
        normal_utilization=float(study.normal_loads[number]) / option.capacity,
        load=peak.load,
        towards=topology.nodes[topology.heads[peak.arc]],
        failure=study.failure_name(peak.failed),
        time=times[peak.time],
        binding=str(reason.target) if reason else None,
        binding_failure=study.failure_name(reason.failed) if reason else None,
        binding_time=times[reason.time] if reason else None,
        places=places,
        drain_time=places * 8 * job.sizes.mean / option.capacity if places else None,
    )


def _places(job: "NetworkJob", port: Port, loss: Target) -> int | None:
    if port.traffic * (1 - loss.limit) >= port.capacity:
        return None
    try:
        return least_places(Poisson(job.sizes), port, [loss]).places
    except (TooLargeError, UnattainableError):
        return None


def _check(
    job: "NetworkJob", study: Study, rules: Rules, target: Target, capacities: Floats, links: list[LinkRow]
) -> TargetCheck:
    if limit := next((limit for limit in rules.delays if limit.target is target), None):
        delays, states, times = limit.longest(study, capacities)
        demand = int(delays.argmax())
        moment = study.moment(study.states[states[demand]].failed, int(times[demand]))
        value, where = float(delays[demand]), f"{study.demand_name(demand)} {moment}"
    else:
        values = [row.utilization if target.metric == "utilization" else _loss(job, row) for row in links]
        link = int(np.argmax(values))
        value, peak = values[link], study.peaks[link]
        where = f"on {study.topology.name(link)} {study.moment(peak.failed, peak.time)}"
    return TargetCheck(
        target=str(target),
        metric=target.metric,
        limit=target.limit,
        value=value if math.isfinite(value) else None,
        met=target.holds(value),
        where=where,
    )


def _loss(job: "NetworkJob", row: LinkRow) -> float:
    """A link that no buffer suits is judged with a deep one."""
    return Poisson(job.sizes).perform(Port(row.capacity, row.load, row.places or 100_000)).p_loss


def _unprotected(study: Study) -> Iterator[UnprotectedRow]:
    for routes in study.unprotected:
        link = study.topology.links[routes.failed or 0]
        traffic = float(study.demands.rates[routes.cut].sum(axis=0).max())
        yield UnprotectedRow(from_=link.source, to=link.target, demands=int(routes.cut.sum()), traffic=traffic)


def _demands(job: "NetworkJob", study: Study, capacities: Floats) -> Iterator[DemandRow]:
    demands, nodes = study.demands, study.topology.nodes
    delays, states, times = DelayLimit(Target("mean_sojourn", math.inf), job.sizes).longest(study, capacities)
    failures = [study.failure_name(routes.failed) for routes in study.states]
    for demand in np.argsort(-delays, kind="stable"):
        yield DemandRow(
            from_=nodes[demands.sources[demand]],
            to=nodes[demands.targets[demand]],
            rate=float(demands.rates[demand].max()),
            mean_sojourn=float(delays[demand]) if np.isfinite(delays[demand]) else None,
            failure=failures[states[demand]],
            time=demands.times[times[demand]],
        )
