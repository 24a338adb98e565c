"""A network's result, worked out afresh from the capacities that were chosen or are installed."""

import math
from collections.abc import Iterator

import numpy as np

from planner import units
from planner.arrays import Floats
from planner.deadline import Deadline
from planner.errors import InvalidError, TimeLimitError, TooLargeError, UnattainableError
from planner.jobs.context import Context
from planner.jobs.telecom.backbone import wording
from planner.jobs.telecom.backbone.job import NetworkJob
from planner.jobs.telecom.backbone.result import DemandRow, LinkRow, NetworkResult, NodeRow, UnprotectedRow
from planner.jobs.telecom.notes import with_reading
from planner.jobs.verdicts import TargetCheck
from planner.queueing.targets import Target
from planner.telecom.backbone.binding import Binding, bindings
from planner.telecom.backbone.delays import DelayLimit
from planner.telecom.backbone.provision import Provision, provision
from planner.telecom.backbone.rules import Rules, rules_for
from planner.telecom.backbone.study import Study, route_all
from planner.telecom.backbone.topology import Option, Topology
from planner.telecom.link.dimension import least_places
from planner.telecom.link.poisson import Poisson
from planner.telecom.link.port import Port
from planner.telecom.reading.demand_table import read_demands
from planner.telecom.reading.link_table import read_topology
from planner.telecom.reading.quantities import Reading
from planner.telecom.reading.sndlib import is_sndlib


def run(job: NetworkJob, context: Context) -> NetworkResult:
    """Route the demands, then choose the capacities or judge those that are installed."""
    deadline = Deadline(context.max_seconds * 0.9)
    study, notes = _study(job, context, deadline)
    rules = rules_for(job.targets, job.sizes, study)
    if _as_it_is(job, study.topology):
        return _result(job, study, rules, None, notes)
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
    return _result(job, study, rules, chosen, notes)


def _study(job: NetworkJob, context: Context, deadline: Deadline) -> tuple[Study, list[str]]:

    def report(done: float) -> None:
        if deadline.passed:
            raise TimeLimitError(
                f"Routing took longer than the limit of {units.format_duration(context.max_seconds)}. "
                "Give fewer times or demands."
            )
        context.progress(0.2 * done, "Routing")

    reading = Reading(job.unit, job.decimal)
    links = context.open(job.links, "links")
    if job.demands is None and not is_sndlib(links):
        raise InvalidError(
            "demands: this field is required, unless links is an SNDlib file that has them.", field="demands"
        )
    topology, notes = read_topology(links, reading)
    _as_it_is(job, topology)  # A network with nothing to choose from is refused before the work of routing.
    demands, more = read_demands(
        links if job.demands is None else context.open(job.demands, "demands"), topology, reading
    )
    return route_all(topology, demands, survive=job.survive is not None, report=report), list(
        dict.fromkeys(notes + more)
    )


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


def _result(job: NetworkJob, study: Study, rules: Rules, chosen: Provision | None, notes: list[str]) -> NetworkResult:
    """The result for a choice of options, or with none for the network as it is."""
    topology = study.topology
    options = chosen.options if chosen else tuple(Option(link.installed or 0.0, 0.0) for link in topology.links)
    capacities = np.array([option.capacity for option in options])
    reasons = bindings(study, rules, chosen) if chosen else [None] * len(options)
    links = [_link(job, study, rules, link, *pair) for link, pair in enumerate(zip(options, reasons, strict=True))]
    targets = [_check(job, study, rules, target, capacities, links) for target in job.targets]
    summary = wording.summary(job, study, chosen, links, targets)
    summary, notes = with_reading(summary, wording.notes(job, study, rules, chosen, links), notes)
    return NetworkResult(
        summary=summary,
        notes=notes,
        status=chosen.status if chosen else "analyzed",
        cost=chosen.cost if chosen else 0.0,
        lower_bound=chosen.lower_bound if chosen else 0.0,
        method="approximation" if rules.delays or rules.loss else "exact",
        times=len(study.demands.times),
        failures=len(study.states) - 1,
        targets=targets,
        links=links,
        unprotected=list(_unprotected(study)),
        demands=list(_demands(job, study, capacities)),
        nodes=[_node(topology, name) for name in topology.nodes],
    )


def _node(topology: Topology, name: str) -> NodeRow:
    longitude, latitude = topology.positions.get(name, (None, None))
    return NodeRow(name=name, longitude=longitude, latitude=latitude)


def _link(job: NetworkJob, study: Study, rules: Rules, number: int, option: Option, reason: Binding | None) -> LinkRow:
    topology = study.topology
    peak = study.peaks[number]
    times = study.demands.times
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


def _places(job: NetworkJob, port: Port, loss: Target) -> int | None:
    if port.traffic * (1 - loss.limit) >= port.capacity:
        return None
    try:
        return least_places(Poisson(job.sizes), port, [loss]).places
    except (TooLargeError, UnattainableError):
        return None


def _check(
    job: NetworkJob, study: Study, rules: Rules, target: Target, capacities: Floats, links: list[LinkRow]
) -> TargetCheck:
    if limit := next((limit for limit in rules.delays if limit.target is target), None):
        delays, states, times = limit.longest(study, capacities)
        demand = int(delays.argmax())
        moment = study.moment(study.states[states[demand]].failed, int(times[demand]))
        value = float(delays[demand])
        where = f"{study.demand_name(demand)} {moment}"
    else:
        values = [row.utilization if target.metric == "utilization" else _loss(job, row) for row in links]
        link = int(np.argmax(values))
        value = values[link]
        peak = study.peaks[link]
        where = f"on {study.topology.name(link)} {study.moment(peak.failed, peak.time)}"
    return TargetCheck.of(target, value=value if math.isfinite(value) else None, met=target.holds(value), where=where)


def _loss(job: NetworkJob, row: LinkRow) -> float:
    """A link that no buffer suits is judged with a deep one."""
    return Poisson(job.sizes).perform(Port(row.capacity, row.load, row.places or 100_000)).p_loss


def _unprotected(study: Study) -> Iterator[UnprotectedRow]:
    for routes in study.unprotected:
        link = study.topology.links[routes.failed or 0]
        traffic = float(study.demands.rates[routes.cut].sum(axis=0).max())
        yield UnprotectedRow(from_=link.source, to=link.target, demands=int(routes.cut.sum()), traffic=traffic)


def _demands(job: NetworkJob, study: Study, capacities: Floats) -> Iterator[DemandRow]:
    demands = study.demands
    nodes = study.topology.nodes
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
