"""Systems of queues.

Times are CPU seconds for a whole job through `planner.run`, curve included, in a process that has answered one before.
The peer for analysis is line-solver's exact mean value analysis, in Python.
The peer for simulation is Ciw, on three stations with feedback; the ranges are 95% confidence intervals.
An approximation's error is relative to a simulation of a million requests, whose own error is 1% to 3%.
The trace is the Azure Public Dataset's (Patel and others, 2024), with a made-up service time of 50ms, and 0.1ms for
each token read and 25ms for each written. The load test is from the R package usl.
"""

import random
import statistics
import time
from collections.abc import Callable
from typing import Any

import ciw
import scipy

import planner
from benchmarks.harness import DATA, table

Job = dict[str, Any]
CIW_RUNS = 8


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def ours(job: Job) -> tuple[float, Any]:
    planner.run(job)
    return min((timed(lambda: planner.run(job)) for _ in range(2)), key=lambda pair: pair[0])


def line_solver_throughputs(service: list[list[float]], users: int) -> list[float]:
    import line_solver as line

    model = line.Network("closed")
    think = line.Delay(model, "think")
    queues = [line.Queue(model, f"s{i}", line.SchedStrategy.PS) for i in range(len(service[0]))]
    classes = [line.ClosedClass(model, f"c{r}", users, think) for r in range(len(service))]
    routing = model.init_routing_matrix()
    for each, times in zip(classes, service, strict=True):
        think.set_service(each, line.Exp(1.0))
        for queue, mean in zip(queues, times, strict=True):
            queue.set_service(each, line.Exp(1 / mean))
        for source, target in zip([think, *queues], [*queues, think], strict=True):
            routing.set(each, each, source, target, 1.0)
    model.link(routing)
    return list(line.SolverMVA(model, method="exact", verbose=False).getAvgTput()[0])


def analysis() -> str:
    draw = random.Random(1)
    service = [[draw.randint(2, 20) / 1000 for _ in range(10)] for _ in range(3)]
    stations = [{"name": f"s{i}", "servers": 1, "discipline": "PS"} for i in range(10)]
    classes = [
        {"name": f"c{r}", "users": 50, "think": "1s", "service": {f"s{i}": f"{mean}s" for i, mean in enumerate(times)}}
        for r, times in enumerate(service)
    ]
    seconds, result = ours({"kind": "system", "stations": stations, "classes": classes})
    line_solver_throughputs(service, 1)
    theirs, throughputs = timed(lambda: line_solver_throughputs(service, 50))
    apart = max(abs(row.throughput / other - 1) for row, other in zip(result.classes, throughputs, strict=True))
    row = [f"3 classes of 50 users, 10 stations: {result.method}", f"{seconds:.3f} s", f"{theirs:.1f} s"]
    return table(
        ["Analysis", "planner", "line-solver", "Ratio", "Apart by"], [[*row, f"{theirs / seconds:.0f}", f"{apart:.0e}"]]
    )


def design() -> str:
    draw = random.Random(2)
    service = [draw.choice((5, 8, 12, 20, 35, 60)) for _ in range(40)]
    stations = [
        {"name": f"t{i}", "service": f"{ms}ms", "server_cost": draw.uniform(1, 8)} for i, ms in enumerate(service)
    ]
    rows = []
    for count in (1, 3):
        classes = []
        for r in range(count):
            visits = {each["name"]: draw.randint(1, 3) for each in stations}
            limit = 1.05 * sum(ms * times for ms, times in zip(service, visits.values(), strict=True))
            classes.append(
                {
                    "name": f"c{r}",
                    "arrivals": f"{300 // count}/s",
                    "visits": visits,
                    "targets": f"mean_sojourn<={limit}ms",
                }
            )
        seconds, result = ours({"kind": "system", "stations": stations, "classes": classes})
        rows.append([count, result.status, f"{seconds:.2f} s"])
    return table(["Classes with a mean target, on 40 tiers", "Status", "Time"], rows)


def ciw_run(seed: int) -> tuple[int, float]:
    """The requests finished, and the mean time of those after the first tenth."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(2), None, None],
        service_distributions=[ciw.dists.Exponential(1), ciw.dists.Deterministic(0.3), ciw.dists.Gamma(0.5, 1)],
        number_of_servers=[4, 1, 2],
        routing=[[0.0, 0.7, 0.3], [0.0, 0.0, 1.0], [0.2, 0.0, 0.0]],
    )
    ciw.seed(seed)
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(4000)
    done = [each.data_records for each in run.nodes[-1].all_individuals]
    return len(done), statistics.mean(each[-1].exit_date - each[0].arrival_date for each in done[400:])


def simulator() -> str:
    stations = [
        {"name": "a", "servers": 4, "service": "1s"},
        {"name": "b", "servers": 1, "service": "0.3s", "service_scv": 0},
        {"name": "c", "servers": 2, "service": "0.5s", "service_scv": 2},
    ]
    routing = {"a": {"b": 0.7, "c": 0.3}, "b": {"c": 1}, "c": {"a": 0.2}}
    classes = [{"name": "r", "arrivals": "2/s", "enters": "a", "routing": routing}]
    seconds, result = ours({"kind": "simulate", "stations": stations, "classes": classes, "customers": 1_000_000})
    theirs, runs = timed(lambda: [ciw_run(seed) for seed in range(CIW_RUNS)])
    counts, means = zip(*runs, strict=True)
    margin = scipy.special.stdtrit(CIW_RUNS - 1, 0.975) * statistics.stdev(means) / CIW_RUNS**0.5
    bounds = result.confidence_intervals["mean_sojourn"]
    rate = (result.customers + result.warmup) / seconds
    their_rate = sum(counts) / theirs
    mean = statistics.mean(means)
    rows = [
        ["planner", f"{bounds.low:.3f} to {bounds.high:.3f} s", f"{rate:,.0f}", f"{rate / their_rate:.0f}"],
        ["Ciw", f"{mean - margin:.3f} to {mean + margin:.3f} s", f"{their_rate:,.0f}", 1],
    ]
    return table(["Simulator", "Mean time", "Requests a second", "Ratio"], rows)


def tiers(load: float, station: Job, request: Job) -> Job:
    """Three tiers of 8, 2 and 1 servers, all equally loaded by one request a second."""
    visits = request.get("visits", {})
    stations = [
        {"name": name, "servers": servers, "service": f"{load * servers / visits.get(name, 1)}s", **station}
        for name, servers in (("a", 8), ("b", 2), ("c", 1))
    ]
    arrivals = {} if "users" in request else {"arrivals": "1/s"}
    return {"stations": stations, "classes": [{"name": "r", **arrivals, **request}]}


def errors() -> str:
    cases: dict[str, tuple[Job, Job]] = {
        "Product form, one visit each": ({}, {}),
        "Product form, 5 visits to the last tier": ({}, {"visits": {"a": 1, "b": 1, "c": 5}}),
        "Processor sharing": ({"discipline": "PS"}, {}),
        "Service scv 0.25": ({"service_scv": 0.25}, {}),
        "Service scv 4": ({"service_scv": 4}, {}),
        "Arrival scv 4": ({}, {"arrival_scv": 4}),
        "30 users, service scv 0.25": ({"service_scv": 0.25}, {"users": 30, "think": "20s"}),
        "30 users, service scv 4": ({"service_scv": 4}, {"users": 30, "think": "20s"}),
    }
    rows = []
    for name, (station, request) in cases.items():
        row = [name]
        for load in (0.5, 0.8):
            job = tiers(load, station, request) | {"percentiles": [] if "users" in request else [95, 99]}
            formula = planner.run({"kind": "system", **job}).classes[0].model_dump()
            run = planner.run({"kind": "simulate", "customers": 1_000_000, **job}).metrics.model_dump()
            for metric in ("mean_sojourn", "p95_sojourn", "p99_sojourn"):
                row.append(f"{formula[metric] / run[metric] - 1:+.0%}" if metric in formula else "simulated")
        rows.append(row)
    headings = [f"{metric} at {load}" for load in ("50%", "80%") for metric in ("Mean", "p95", "p99")]
    return table(["Error of the formulas on three tiers", *headings], rows)


def real_data() -> str:
    folder = DATA / "services"
    if not folder.is_dir():
        return "The real data sets were not found."
    model = {"name": "model", "service": "50ms", "service_per": {"ContextTokens": "0.1ms", "GeneratedTokens": "25ms"}}
    job = {"kind": "system", "stations": [model], "classes": [{"name": "r"}], "trace": str(folder / "llm-requests.csv")}
    result = planner.run(job | {"targets": "p95_sojourn<=5s"})
    poisson = result.poisson
    sized = [
        ["The trace", result.stations[0].servers, *[f"{result.classes[0].p95_sojourn:.2f} s"] * 2],
        [
            "Poisson arrivals",
            poisson.servers["model"],
            *(f"{each['p95_sojourn']:.2f} s" for each in (poisson.promised, poisson.replayed)),
        ],
    ]
    fit = planner.run({"kind": "scalability", "load_test": str(folder / "specsdm91.csv")})
    fits = [
        ["planner", f"{fit.alpha:.7f}", f"{fit.beta:.7f}", f"{fit.gamma:.4f}"],
        ["Published", 0.0277285, 0.0001044, 89.9952],
    ]
    return "\n\n".join(
        [
            table(["Sized for a p95 of 5 s on", "Servers", "p95 promised", "p95 on the trace"], sized),
            table(["Fit of specsdm91", "alpha", "beta", "gamma"], fits),
        ]
    )


def measure() -> str:
    return "\n\n".join(part() for part in (analysis, design, simulator, errors, real_data))
