"""The fewest servers for many intervals at once, by Erlang C or Erlang A."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from planner.arrays import Bools, Floats, Ints
from planner.errors import InvalidError, TooLargeError, UnattainableError, shown
from planner.queueing.distributions import exponential
from planner.queueing.erlang import ErlangA, ErlangC, erlang_b
from planner.queueing.inverse import ABOVE_FLUID, SATURATED, least_size
from planner.queueing.models import evaluate
from planner.queueing.system import FULL, MAX_LOAD, MAX_SERVERS, System
from planner.queueing.targets import Target, parse_target
from planner.search import least_each
from planner.units import format_duration

_BLOCK = 8192  # Intervals sized together: few enough for their arrays to stay in the processor's cache.
_WALK = 24  # Steps of Erlang's recurrence to try before bisecting, which costs more for each step.
_FALLING = ("utilization", "p_wait", "p_abandon", "p_loss", "p_full", "mean_wait", "mean_wait_served", "mean_in_queue")


def min_servers(
    arrivals: ArrayLike,
    service: ArrayLike,
    targets: Iterable[str | Target] | str | Target,
    patience: ArrayLike | None = None,
) -> Ints:
    """The fewest servers that meet every target in steady state, for each element of the inputs.

    The model is Erlang C, or Erlang A when there is a `patience`. No load needs no servers.
    Neither model turns anyone away, and in Erlang C nobody gives up. A target on what cannot happen is refused when
    there is no other target, and otherwise gives a warning.

    Args:
        arrivals: Arrival rates, per second.
        service: Mean service times, in seconds.
        targets: What must hold, such as `["80% in 20s", "occupancy<=85%"]`.
        patience: Mean times before giving up, in seconds.

    Returns:
        Integers, in the shape that `arrivals`, `service` and `patience` broadcast to.

    Raises:
        InvalidError: A number is negative or not finite, the shapes do not broadcast, or a target is malformed.
        TooLargeError: A load is past the limit.
        UnattainableError: No number of servers meets a target.
    """
    listed = targets if isinstance(targets, Iterable) and not isinstance(targets, str) else [targets]
    tests = [parse_target(item) for item in listed]
    if not tests:
        raise InvalidError("targets: give at least one, such as '80% in 20s'.", field="targets")
    _check_measured(tests, has_patience=patience is not None)
    inputs = _checked(arrivals, service, patience)
    shape = inputs[0].shape
    rate, mean, mean_patience = (values.ravel() for values in inputs)
    load = rate * mean
    servers = np.zeros(rate.size, dtype=np.int64)
    if load.size and load.max() > MAX_LOAD:
        raise TooLargeError(f"A load of {load.max():,.0f} Erlangs is more than the limit of {MAX_LOAD:,.0f}.")
    busy = np.flatnonzero(load > 0)
    load = np.maximum(load, 1e-100)  # One server does for any such load, and the formulas stay clear of underflow.
    for begin in range(0, busy.size, _BLOCK):
        at = busy[begin : begin + _BLOCK]
        servers[at] = _size(load[at], mean[at], None if patience is None else mean_patience[at], tests)
    return servers.reshape(shape)


def _check_measured(targets: list[Target], has_patience: bool) -> None:
    problems = []
    for target in targets:
        if target.metric in ("p_loss", "p_full"):
            problems.append(
                f"{shown(str(target))} cannot be measured, since nobody is turned away. "
                "For Erlang B, run a design job with the model M/M/c/c."
            )
        elif target.metric == "p_abandon" and not has_patience:
            problems.append(f"{shown(str(target))} cannot be measured without a patience. Give one, in seconds.")
    if len(problems) == len(targets):
        raise InvalidError(f"targets: {problems[0]}", field="targets")
    for problem in problems:
        warnings.warn(problem, stacklevel=3)


def _checked(arrivals: ArrayLike, service: ArrayLike, patience: ArrayLike | None) -> Sequence[Floats]:
    given = {"arrivals": arrivals, "service": service, "patience": 1.0 if patience is None else patience}
    arrays = []
    for name, value in given.items():
        try:
            arrays.append(np.asarray(value, dtype=float))
        except (TypeError, ValueError):
            raise InvalidError(f"{name}: found {shown(value)}. Give plain numbers, in seconds or per second.") from None
    try:
        rate, mean, mean_patience = np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(given, arrays, strict=True))
        raise InvalidError(f"The shapes do not match: {shapes}. Give arrays of one length, or scalars.") from None
    idle = rate == 0  # An interval with no calls often has no handle time either.
    for name, values, good, need in (
        ("arrivals", rate, (rate >= 0) & (rate <= 1e18), "from 0 to 1e18"),
        ("service", mean, idle | ((mean >= 0) & (mean <= 1e18)), "from 0 to 1e18"),
        ("patience", mean_patience, idle | ((mean_patience > 0) & (mean_patience <= 1e18)), "above 0, up to 1e18"),
    ):
        if not good.all():
            index = int(np.argmin(good))
            raise InvalidError(f"{name}: item {index} is {values.flat[index]:g}. It must be {need}.", field=name)
    return rate, np.where(idle, 0.0, mean), mean_patience


def _size(load: Floats, service: Floats, patience: Floats | None, targets: list[Target]) -> Floats:
    if not all(_in_closed_form(target, patience is not None) for target in targets):
        return _size_singly(load, service, patience, targets)
    for target in targets:
        _check_attainable(target, service, patience is not None)
    if patience is None:
        return _size_patient(load, service, targets)

    def passes(servers: Floats, at: Ints) -> Bools:
        return _meets(ErlangA(servers, load[at], service[at], patience[at]), targets)

    return least_each(passes, np.zeros(load.size), _guess(load, patience, targets))


def _in_closed_form(target: Target, impatient: bool) -> bool:
    """Whether the formulas here give the metric, and more servers can only help to meet the target."""
    if target.at_least:
        return target.metric == "service_level"
    waits = target.percentile is not None and target.metric.endswith("wait")
    return target.metric in _FALLING or waits or (target.metric == "mean_sojourn" and not impatient)


def _check_attainable(target: Target, service: Floats, impatient: bool) -> None:
    never_happens = target.metric in ("p_loss", "p_full") or (target.metric == "p_abandon" and not impatient)
    if never_happens or target.percentile is not None:
        return
    limit = {"service_level": 1.0, "mean_sojourn": float(service.max())}.get(target.metric, 0.0)
    if target.equals(limit) or not target.holds(limit):
        words = {"service_level": "100%", "mean_sojourn": f"the service time of {format_duration(limit)}"}
        raise UnattainableError(
            f"No number of servers meets {shown(str(target))}: {target.metric} only tends to "
            f"{words.get(target.metric, 'zero')}. Relax the target.",
            target=str(target),
            limit=limit,
        )


def _meets(queues: ErlangC | ErlangA, targets: list[Target]) -> Bools:
    met = np.ones(queues.load.size, dtype=bool)
    for target in targets:
        if target.percentile is not None:
            met &= target.tail.holds_each(queues.wait_tail(target.limit))
        elif target.metric not in ("p_loss", "p_full"):
            met &= target.holds_each(values := _metric(queues, target))
            if isinstance(queues, ErlangA) and target.metric in ABOVE_FLUID:
                saturated = queues.load * (1 - queues.p_abandon) > SATURATED * queues.servers
                met &= ~(saturated & np.isclose(values, target.limit, rtol=1e-12, atol=0))
    return met


def _metric(queues: ErlangC | ErlangA, target: Target) -> Floats:
    match target.metric:
        case "service_level":
            return queues.service_level(target.within or 0.0)
        case "utilization":
            return np.minimum(queues.load * (1 - queues.p_abandon) / queues.servers, 1)
        case "mean_in_queue":
            return queues.mean_wait * queues.load / queues.service
        case "mean_sojourn":
            return queues.mean_wait + queues.service
    values: Floats = getattr(queues, target.metric)
    return values


def _size_patient(load: Floats, service: Floats, targets: list[Target]) -> Floats:
    """Erlang B once from the gamma function, then its recurrence, one server at a time."""
    servers = np.floor(load / FULL) + 1
    for target in targets:
        if target.metric == "utilization":
            servers = np.maximum(servers, np.floor(load / target.limit))
    left = np.arange(load.size)
    extra = np.zeros(load.size)
    queues = ErlangC(servers.copy(), load, service, erlang_b(servers, load))
    for step in range(_WALK + 1):
        done = _meets(queues, targets)
        extra += ~done
        if step == _WALK or 2 * np.count_nonzero(done) > done.size:  # Dropping the finished costs a step or two.
            servers[left] += extra
            short = np.flatnonzero(~done)
            if not short.size:
                return servers
            left = left[short]
            extra = np.zeros(short.size)
            queues = ErlangC(queues.servers[short], queues.load[short], queues.service[short], queues.blocking[short])
        queues = queues.one_more()

    def passes(count: Floats, at: Ints) -> Bools:
        offered = queues.load[at]
        return _meets(ErlangC(count, offered, queues.service[at], erlang_b(count, offered)), targets)

    servers[left] = least_each(passes, queues.servers - 1, queues.servers)
    return servers


def _guess(load: Floats, patience: Floats, targets: list[Target]) -> Floats:
    """Where to start looking: the fluid limit, in which the staff serve just those who outlast the allowed wait."""
    shares = [np.zeros(load.size)]
    for target in targets:
        if target.metric == "p_abandon":
            shares.append(np.full(load.size, 1 - target.limit))
        elif target.metric == "utilization":
            shares.append(np.full(load.size, 1 / target.limit))
        elif target.metric == "service_level" or target.metric.endswith(("_wait", "_served")):
            shares.append(np.exp(-(target.limit if target.within is None else target.within) / patience))
    guess: Floats = np.ceil(load * np.max(shares, axis=0) + 0.8 * np.sqrt(load))
    return guess


def _size_singly(load: Floats, service: Floats, patience: Floats | None, targets: list[Target]) -> Floats:
    """The general search, once for each distinct interval."""
    columns = np.column_stack([load, service, np.zeros(load.size) if patience is None else patience])
    distinct, places = np.unique(columns, axis=0, return_inverse=True)

    def size(offered: float, mean: float, mean_patience: float) -> int:
        system = System(offered / mean, exponential(mean), patience=mean_patience or None)
        low = system.stable_servers
        return least_size(lambda n: evaluate(replace(system, servers=n)), targets, low, MAX_SERVERS, "servers").value

    return np.array([size(*row) for row in distinct.tolist()], dtype=float)[places]


def scheduled(servers: int, shrinkage: float) -> int:
    """The head count that leaves `servers` on duty. 21 at 30% is 30, though the floats divide to a hair more."""
    return math.ceil(servers / (1 - shrinkage) * (1 - 1e-13))
