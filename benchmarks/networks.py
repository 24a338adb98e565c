"""Links and networks.

Replay sends 2 million Poisson packets of IMIX sizes through a link at 90% load, with a buffer that loses some.
Its peer is the same drop-tail rule as a plain Python loop over lists, and the two must lose the same packets.

A network's time runs from the job to its result, reading the tables and routing every failure included. Abilene's
also includes starting Python and loading the libraries. It has 12 nodes, 15 links and 288 five-minute traffic matrices
(Yin Zhang's data of 2004). The larger networks are made up: 50 nodes at random, 90 short links that leave no
bridge, and 2,450 demands by a gravity model at 24 times of day. Their delay target is set where it decides the
cost, which the column for utilization alone shows.
"""

from collections import deque
from itertools import combinations

import numpy as np

import planner
from benchmarks.harness import DATA, best_time, peak_memory, table
from planner.simulation.trace import Trace, replay

OPTIONS = [
    {"capacity": f"{capacity}Gbit/s", "cost": cost}
    for capacity, cost in ((1, 1), (2.5, 2), (10, 5), (40, 12), (100, 22))
]


def python_loop(times, sizes, capacity, places):
    leaving, lost, free_at = deque(), 0, 0.0
    for now, size in zip(times, sizes, strict=True):
        while leaving and leaving[0] <= now:
            leaving.popleft()
        if len(leaving) >= places:
            lost += 1
        else:
            free_at = max(free_at, now) + size * 8 / capacity
            leaving.append(free_at)
    return lost


def replay_speed():
    random, count = np.random.default_rng(1), 2_000_000
    sizes = random.choice([40.0, 576.0, 1500.0], count, p=[7 / 12, 4 / 12, 1 / 12])
    trace = Trace(np.cumsum(random.exponential(sizes.mean() * 8 / 9e8, count)), sizes)
    lists = trace.times.tolist(), sizes.tolist()
    assert replay(trace, 1e9, 50).lost == python_loop(*lists, 1e9, 50) > 0
    loop = best_time(lambda: python_loop(*lists, 1e9, 50))
    packets, in_bytes = (
        best_time(lambda: replay(trace, 1e9, 50), 15),
        best_time(lambda: replay(trace, 1e9, None, 17e3), 15),
    )
    return table(
        ["Replay", "Million packets a second", "Times the Python loop"],
        [
            ["Buffer in packets", f"{count / packets / 1e6:.0f}", f"{loop / packets:.0f}"],
            ["Buffer in bytes", f"{count / in_bytes / 1e6:.0f}", ""],
            ["Python loop, buffer in packets", f"{count / loop / 1e6:.1f}", "1"],
        ],
    )


def made_up(seed, nodes=50, links=90, times=24):
    """A ring through nearby nodes, then the shortest chords, with gravity demands that peak at different hours."""
    random = np.random.default_rng(seed)
    places = random.random((nodes, 2))
    apart = np.linalg.norm(places[:, None] - places[None], axis=2)
    ring = [0]
    while len(ring) < nodes:
        ring.append(min(set(range(nodes)) - set(ring), key=lambda node: apart[ring[-1], node]))
    pairs = [tuple(sorted(pair)) for pair in zip(ring, [*ring[1:], ring[0]], strict=True)]
    pairs += sorted(set(combinations(range(nodes), 2)) - set(pairs), key=lambda pair: apart[pair])[: links - nodes]
    mass, phase = random.lognormal(0, 0.7, nodes), random.random(nodes)
    source, target, hour = np.indices((nodes, nodes, times)).reshape(3, -1)
    rate = 4 * mass[source] * mass[target] * (1 + 0.4 * np.sin(2 * np.pi * hour / times + 2 * phase[source]))
    between = source != target
    return {
        "links": [{"from": f"n{a}", "to": f"n{b}", "weight": round(100 * apart[a, b]) + 1} for a, b in pairs],
        "demands": {
            "time": hour[between].tolist(),
            "from": [f"n{node}" for node in source[between]],
            "to": [f"n{node}" for node in target[between]],
            "Mbit/s": rate[between].tolist(),
        },
    }


def network_row(name, tables, delay, gap, afresh=False):
    job = {"kind": "network", **tables, "packet_size": "exponential 1000B", "options": OPTIONS, "survive": "link"}
    alone = planner.run({**job, "targets": ["utilization<=80%"]})
    job |= {"targets": ["utilization<=80%", f"mean_sojourn<={delay}"], "gap": gap, "time_limit": "55s"}
    results = []
    seconds = best_time(lambda: results.append(planner.run(job)), 1)
    if afresh:
        seconds = peak_memory(f"import planner\nplanner.run({job!r})")[0]
    cost, bound = results[0].cost, results[0].lower_bound
    return [
        name,
        delay,
        f"{alone.cost:g}",
        f"{cost:g}",
        results[0].status,
        f"{1 - bound / cost:.1%}",
        f"{seconds:.1f}",
    ]


def measure() -> str:
    rows, absent = [], ""
    if (DATA / "abilene-links.csv").exists():
        tables = {part: str(DATA / f"abilene-{part}.csv") for part in ("links", "demands")}
        rows.append(network_row("Abilene", tables, "0.03ms", 0, afresh=True))
    else:
        absent = "\n\nThe Abilene data is not here, so it was skipped."
    for seed, delay in ((1, "0.03ms"), (2, "0.015ms"), (3, "0.008ms")):
        rows.append(network_row(f"50 nodes, seed {seed}", made_up(seed), delay, 0.01))
    headings = ["Network", "Delay target", "Cost for utilization alone", "Cost", "Status", "Gap", "Seconds"]
    return f"{replay_speed()}\n\n{table(headings, rows)}{absent}"
