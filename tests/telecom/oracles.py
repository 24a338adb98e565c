"""Slow and plain versions of replay, routing and provisioning, which share no code with the product."""

import itertools
import math
from collections import defaultdict, deque

import networkx
import numpy as np

from planner.simulation.trace import Trace

IMIX = {40: 7 / 12, 576: 4 / 12, 1500: 1 / 12}


def send(times, sizes, capacity, places=None, buffer=None):
    """Each packet's wait, or None where it is lost."""
    held, waits = deque(), []
    for now, size in zip(times, sizes, strict=True):
        while held and held[0] <= now:
            held.popleft()
        unsent = (held[-1] - now) * capacity / 8 if held else 0
        if len(held) >= (places or math.inf) or size + unsent > (buffer or math.inf):
            waits.append(None)
            continue
        start = held[-1] if held else now
        held.append(start + size * 8 / capacity)
        waits.append(start - now)
    return waits


def poisson_trace(seed, count, rate, sizes):
    """`sizes` maps a size to its chance, or is the mean of exponential sizes."""
    random = np.random.default_rng(seed)
    mixed = isinstance(sizes, dict)
    drawn = random.choice(list(sizes), count, p=list(sizes.values())) if mixed else random.exponential(sizes, count)
    times = np.cumsum(random.exponential(drawn.mean() * 8 / rate, count))
    return Trace(times - times[0], drawn.astype(float))


def on_off_trace(seed, bursts, rate, peak, burst, size):
    """Packets paced at the peak rate while a burst is on."""
    random = np.random.default_rng(seed)
    on, off = np.cumsum(random.exponential(burst, bursts)), random.exponential(burst * (peak / rate - 1), bursts)
    clock = np.arange(0, on[-1], size * 8 / peak)
    times = clock + np.cumsum(off)[np.searchsorted(on, clock)]
    return Trace(times - times[0], np.full(len(times), float(size)))


def shares(links, source, target, failed=None):
    """The share of a demand on each (link, start node), or None if it has no path."""
    live = [(number, link) for number, link in enumerate(links) if number != failed]
    graph = networkx.MultiGraph([(link["from"], link["to"], {"weight": link["weight"]}) for _, link in live])
    graph.add_node(target)
    to_go = networkx.single_source_dijkstra_path_length(graph, target)
    if source not in to_go:
        return None
    found = defaultdict(float)

    def forward(node, share):
        hops = [
            (number, far)
            for number, link in live
            for near, far in ((link["from"], link["to"]), (link["to"], link["from"]))
            if near == node and to_go[far] + link["weight"] == to_go[node]
        ]
        for number, far in hops:
            found[number, node] += share / len(hops)
            forward(far, share / len(hops))

    forward(source, 1.0)
    return found


def cheapest(links, demands, options, utilization, delay, survive, size=1000):
    """The least cost over every choice of options, with M/M/1 links. Rates are in Mbit/s. None if no choice will do."""
    offers = [[*options, *([(link["capacity (Mbit/s)"], 0)] if link["capacity (Mbit/s)"] else [])] for link in links]
    capacity, cost = np.array(list(itertools.product(*offers)), float).T
    good = np.ones(capacity.shape[1], bool)
    for failed in [None, *range(len(links) * survive)]:
        paths = {(row["from"], row["to"]): shares(links, row["from"], row["to"], failed) or {} for row in demands}
        for time in {row["time"] for row in demands}:
            loads = defaultdict(float)
            for row in (row for row in demands if row["time"] == time):
                for arc, share in paths[row["from"], row["to"]].items():
                    loads[arc] += share * row["Mbit/s"]
            for path in paths.values():
                total = 0
                for (link, node), share in path.items():
                    good &= loads[link, node] <= utilization * capacity[link]
                    spare = np.maximum(capacity[link] - loads[link, node], 1e-9)
                    total = total + share * (size * 8 / (spare * 1e6) + links[link]["km"] * 5e-6)
                good &= total <= delay
    return cost.sum(axis=0)[good].min() if good.any() else None


def small_network(seed):
    """Five nodes with ties in their weights, sometimes a bridge or a parallel link, and some capacity installed."""
    random = np.random.default_rng(seed)
    pairs = [(int(random.integers(node)), node) for node in range(1, 5)]
    pairs += [tuple(sorted(random.choice(5, 2, replace=False).tolist())) for _ in range(3)]
    links = [
        {
            "from": f"n{a}",
            "to": f"n{b}",
            "weight": int(random.integers(1, 3)),
            "km": int(random.integers(0, 3)),
            "capacity (Mbit/s)": [None, None, 400, 1500][random.integers(4)],
        }
        for a, b in pairs
    ]
    demands = [
        {"time": time, "from": f"n{a}", "to": f"n{b}", "Mbit/s": round(float(random.exponential(70)), 2)}
        for time in ("08:00", "20:00")
        for a, b in itertools.permutations(range(5), 2)
    ]
    return links, demands
