"""From a system to the best formula that there is for it."""

from dataclasses import replace
from functools import cache

import numpy as np

from planner.arrays import Floats
from planner.queueing.performance import Method
from planner.queueing.systems import closed, decomposition, latency, schweitzer
from planner.queueing.systems.network import Network
from planner.queueing.systems.outcome import Outcome

MOST_WORK = 5e9
"""The `closed.work` beyond which an exact answer gives way to an approximate one."""


def analyse(network: Network, most_work: float = MOST_WORK) -> Outcome | None:
    """The steady state, or None if no formula gives it. Raises `UnstableError` if there is none."""
    network.check()
    if network.beyond_formulas:
        return None
    slows = any(station.slows for station in network.stations)
    if slows and not network.product_form:
        return None
    if not network.has_users:
        return _open(network)
    if network.product_form and closed.work(network) <= most_work:
        stretch, name = closed.stretches(network)
        return _outcome(network, network.service * (stretch - 1), "exact", name)
    if slows:
        return None
    name = "Bard and Schweitzer's approximate mean value analysis"
    return _outcome(network, _within_capacity(network, schweitzer.waits(network)), "approximation", name)


def _open(network: Network) -> Outcome:
    waits, chances = decomposition.waits(network)
    if network.product_form:
        found = _outcome(network, waits, "exact", "the product form of Jackson and BCMP networks")
    else:
        found = _outcome(network, waits, "approximation", "Whitt's Queueing Network Analyzer")
    return replace(
        found,
        tail=cache(lambda index: latency.sojourn_tail(network, index, waits[index], chances)),
        exact_tails=[latency.is_exact(network, index) for index in range(len(network.classes))],
    )


def _throughput(network: Network, waits: Floats) -> Floats:
    sojourns = (network.visits * (network.service + waits)).sum(axis=1)
    pairs = zip(network.classes, sojourns, strict=True)
    return np.array([each.users / (each.think + time) if each.users else each.arrivals for each, time in pairs])


def _within_capacity(network: Network, waits: Floats) -> Floats:
    """The waits, longer at the busiest station if the approximation would have it do more than it can."""
    throughput = _throughput(network, waits)
    excess = (throughput @ network.demands - network.open_load) / (network.capacities - network.open_load)
    busiest = int(excess.argmax())
    for r, each in enumerate(network.classes):
        if excess[busiest] > 1 and each.users and network.visits[r, busiest]:
            waits[r, busiest] += each.users / throughput[r] * (excess[busiest] - 1) / network.visits[r, busiest]
    return waits


def _outcome(network: Network, waits: Floats, method: Method, formula: str) -> Outcome:
    residence = network.visits * (network.service + waits)
    throughput = _throughput(network, waits)
    return Outcome(
        method=method,
        formula=formula,
        throughput=throughput,
        mean_sojourn=residence.sum(axis=1),
        p_loss=np.zeros(throughput.size),
        residence=residence,
        waiting=(network.visits * waits).clip(0),
        utilization=(throughput @ network.demands / network.capacities).clip(0, 1),
        station_throughput=throughput @ network.visits,
        in_system=throughput @ residence,
    )
