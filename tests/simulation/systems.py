"""Queues written as jobs write them, and their figures from the formulas and from the simulator, side by side."""

from planner.jobs.queues.fields import QueueFields
from planner.jobs.validation import validate
from planner.queueing.models import evaluate
from planner.simulation.queue import simulate
from planner.simulation.tally import METRICS


def system(model, load=None, **fields):
    """Service takes 2s on average, so that a slip in the simulator's unit of time shows."""
    rate = {} if load is None else {"arrivals": f"{load / 2}/s"}
    return validate(QueueFields, {"kind": "queue", "model": model, "service": "2s", **rate, **fields}).system()


def theory(queue, within, percentiles):
    """Every figure that the formulas give."""
    exact = evaluate(queue)
    assert exact.method == "exact"
    names = [*METRICS, *(f"p{each}_{time}" for each in percentiles for time in ("wait", "sojourn"))]
    if queue.servers is None:
        names.remove("utilization")
    figures = {name: exact.value(name) for name in names if exact.gives(name)}
    if exact.gives("service_level"):
        figures |= {f"service_level {each}": exact.value("service_level", each) for each in within}
    return figures | {f"class {index}": wait for index, wait in enumerate(exact.class_waits)}


def measured(queue, within, percentiles, **options):
    """The run, and its estimates under the names that `theory` uses."""
    run = simulate(queue, within=within, percentiles=percentiles, **options)
    levels = {f"service_level {each}": found for each, found in run.service_levels.items()}
    classes = {f"class {index}": each.metrics["mean_wait"] for index, each in enumerate(run.classes)}
    return run, {**run.metrics, **levels, **classes}


def covers(found, truth):
    """A missing bound claims nothing. The margin is for rounding, where an interval has no width."""
    margin = 1e-7 * abs(truth) + 1e-9
    return (found.low is None or found.low - margin <= truth) and (found.high is None or truth <= found.high + margin)
