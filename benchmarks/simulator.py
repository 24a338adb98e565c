"""The simulator

Customers simulated per second on M/M/c, beside Ciw on the same queue. Each queue has one more server than its load
for every root of the load. Our time is that of a whole `simulate` job, with its confidence intervals, once the
machine code is loaded; Ciw's is its event loop alone. Both are the best of three runs, timed after their queues
have filled. Peak memory is that of a new process. Coverage is the share of runs, each with its own seed, whose 95%
interval holds the exact figure; an interval that declines to give a bound is counted apart.
"""

import math
import time

import ciw

import planner
from benchmarks.harness import best_time, peak_memory, table

COVERAGE_RUNS = 400


def job(model: str, load: float, **fields: object) -> dict[str, object]:
    return {"kind": "simulate", "model": model, "arrivals": f"{load}/s", "service": "1s", **fields}


def our_rate(servers: int, load: float) -> float:
    warmup = max(10 * servers, 1000)
    task = job(f"M/M/{servers}", load, customers=3_000_000, warmup=warmup)
    return (3_000_000 + warmup) / best_time(lambda: planner.run(task))


def ciw_rate(servers: int, load: float) -> float:
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(load)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[servers],
    )
    ciw.seed(1)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(3)
    rates = []
    for _ in range(3):
        before, began = simulation.nodes[0].number_of_individuals, time.perf_counter()
        simulation.simulate_until_max_customers(before + min(20_000, 2_000_000 // servers), method="Arrive")
        rates.append((simulation.nodes[0].number_of_individuals - before) / (time.perf_counter() - began))
    return max(rates)


def speed() -> str:
    rows = []
    for servers in (1, 10, 100, 1000, 10_000, 100_400):
        load = round((math.sqrt(servers + 0.25) - 0.5) ** 2, 1 if servers < 100 else None)
        ours = our_rate(servers, load)
        peer = ciw_rate(servers, load) if servers <= 1000 else None
        beside = [f"{peer:,.0f}", f"{ours / peer:,.0f}"] if peer else ["not run", ""]
        rows.append([f"M/M/{servers}", f"{load:,}", f"{ours:,.0f}", *beside])
    return table(["Queue", "Erlangs", "planner, per second", "Ciw, per second", "Ratio"], rows)


def memory() -> str:
    rows = []
    for servers, load, customers in [(100, 90, 10**5), (100, 90, 10**6), (100, 90, 10**8), (100_400, 10**5, 10**6)]:
        task = job(f"M/M/{servers}", load, customers=customers, warmup=10 * servers, percentiles=[95])
        seconds, megabytes, _ = peak_memory(f"import planner; planner.run({task!r})")
        rows.append([f"M/M/{servers}", f"{customers:,}", f"{seconds:.1f}", f"{megabytes:.0f}"])
    return table(["Queue", "Customers", "Seconds", "Peak MB"], rows)


def coverage() -> str:
    rows = []
    for model, load, fields, names in [
        ("M/M/1", 0.8, {}, ("mean_wait", "var_in_system", "p95_wait")),
        ("M/M/50", 48, {"patience": "2s", "within": "0.1s"}, ("service_level", "p_abandon")),
        ("M/M/10/10", 2.5, {}, ("p_loss",)),
    ]:
        task = job(model, load, percentiles=[95] if "p95_wait" in names else [], **fields)
        exact = planner.run({**task, "kind": "analyze"}).to_dict()["metrics"]
        runs = [planner.run({**task, "customers": 50_000, "seed": seed}).to_dict() for seed in range(COVERAGE_RUNS)]
        for name in names:
            bounds = [(each["low"], each["high"]) for each in (run["confidence_intervals"][name] for run in runs)]
            held = [low <= exact[name] <= high for low, high in bounds if None not in (low, high)]
            rows.append([model, load, name, f"{sum(held) / len(held):.1%}", len(runs) - len(held)])
    heading = f"Coverage of 95% intervals in {COVERAGE_RUNS} runs of 50,000"
    return table(["Queue", "Erlangs", "Metric", heading, "Runs with no bound"], rows)


def measure() -> str:
    planner.run(job("M/M/1", 0.5, customers=1000, percentiles=[95]))
    return "\n\n".join([speed(), memory(), coverage()])
