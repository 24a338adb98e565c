"""Error of the approximations

Each approximate formula is compared with a simulation of 2,000,000 customers, over a grid of queues: utilization of
70% and 90% (with a buffer, 90% and 110%), arrival variability of 0.25, 1 and 3, service variability of 0.25, 1 and 3,
and 1, 4 or 30 servers, with 5 waiting places where there is a limit. Gaps are gamma or, when bursty, hyperexponential.
Service is gamma, which is what the formulas assume, and then lognormal. Queues that have an exact formula are left
out. The mean wait's error is relative, over the queues where it is at least 1% of a service time; the loss's is
relative, where it is at least 0.1%; the others are in percentage points, with a threshold of half a service time.
The last column is the simulation's own median uncertainty, at 95%, in the same terms.
"""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Iterator

from benchmarks.harness import table
from planner.jobs.runner import parse_job
from planner.queueing.models import evaluate
from planner.queueing.system import System
from planner.simulation.queue import simulate

CUSTOMERS = 2_000_000
WITHIN = 0.5
LEAST_FOR_RELATIVE = {"mean_wait": 0.01, "p_loss": 0.001}
METRICS = ("mean_wait", "p_loss", "p_wait", "service_level")
LAWS = [(0.25, "gamma"), (1, "gamma"), (3, "gamma"), (3, "lognormal")]


def queues() -> Iterator[tuple[str, str, System]]:
    """The family, a description and the system of each queue in the grid."""
    for servers, room, gaps, (scv, law) in itertools.product((1, 4, 30), (None, 5), (0.25, 1, 3), LAWS):
        family = f"{'M' if gaps == 1 else 'G'}/G/{1 if servers == 1 else 'c'}{'/N' if room else ''}"
        for utilization in (0.9, 1.1) if room else (0.7, 0.9):
            job = {
                "kind": "analyze",
                "model": f"G/G/{servers}/{servers + room if room else 'inf'}",
                "arrivals": f"{utilization * servers:g}/s",
                "service": "1s",
                "arrival_scv": gaps,
                "service_scv": scv,
                "service_distribution": law,
            }
            yield family, f"c {servers}, {utilization:.0%}, arrivals {gaps}, {law} {scv}", parse_job(job).system()


def measure() -> str:
    errors = defaultdict(list)
    for seed, (family, description, system) in enumerate(queues()):
        formula = evaluate(system)
        if formula.method == "exact":
            continue
        run = simulate(system, customers=CUSTOMERS, seed=seed, within=[WITHIN])
        found = {**run.metrics, "service_level": run.service_levels[WITHIN]}
        for metric in METRICS:
            truth = found[metric]
            if truth.value >= LEAST_FOR_RELATIVE.get(metric, 0):
                scale = truth.value if metric in LEAST_FOR_RELATIVE else 1
                error = (formula.value(metric, WITHIN) - truth.value) / scale
                errors[family, metric].append((error, (truth.half_width or 0) / scale, description))
    rows = []
    for family, metric in sorted(errors, key=lambda key: (key[0].endswith("N"), key[0], METRICS.index(key[1]))):
        cases, unit = errors[family, metric], "%" if metric in LEAST_FOR_RELATIVE else " points"
        worst, _, where = max(cases, key=lambda case: abs(case[0]))
        median, noise = (100 * statistics.median(abs(case[column]) for case in cases) for column in (0, 1))
        figures = [f"{median:.1f}{unit}", f"{100 * worst:+.1f}{unit}", where, f"{noise:.1f}{unit}"]
        rows.append([family, metric, len(cases), *figures])
    return table(["Model", "Metric", "Queues", "Median error", "Worst", "Worst at", "Noise"], rows)
