"""The capacity, buffer or traffic at which a port just meets its targets, under any model of traffic."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from planner.errors import InvalidError, UnattainableError, UnstableError
from planner.queueing import inverse
from planner.queueing.performance import Performance
from planner.queueing.system import is_deterministic
from planner.queueing.targets import Target
from planner.search import least, tidied
from planner.telecom.link.port import Port, TrafficModel, largest_packet
from planner.units import format_bitrate, format_fraction

MAX_PLACES = 10**9
_TOLERANCE = 1e-12
# How many smaller buffers are also tried after a search by replay.
_RECOUNTS = 40


def about_loss(targets: Sequence[Target]) -> list[Target]:
    """The targets that a larger buffer helps to meet."""
    return [target for target in targets if target.metric in ("p_loss", "service_level")]


def least_capacity(model: TrafficModel, port: Port, targets: Sequence[Target], drain_time: float | None = None) -> Port:
    """The port with the least capacity that meets the targets.

    With a `drain_time`, the buffer is what the link sends in that many seconds, so it grows with the capacity.
    """
    packet = largest_packet(model.sizes)

    def with_capacity(capacity: float) -> Port:
        if drain_time is None:
            return replace(port, capacity=capacity)
        return replace(port, capacity=capacity, buffer=max(capacity * drain_time / 8, packet))

    def meets(capacity: float) -> bool:
        return all(map(model.perform(with_capacity(capacity)).meets, targets))

    def at(load: float) -> Performance:
        return model.perform(with_capacity(port.traffic / load))

    capacity = tidied(port.traffic / _heaviest(at, port, targets, "capacity", math.inf), meets)
    if drain_time is not None:
        capacity = max(capacity, 8 * packet / drain_time)  # On a slower link, the buffer would not hold one packet.
    return with_capacity(capacity)


def most_traffic(model: TrafficModel, port: Port, targets: Sequence[Target]) -> Port:
    """The port with the most traffic at which it meets the targets."""

    def at(load: float) -> Performance:
        return model.perform(replace(port, traffic=port.capacity * load))

    load = _heaviest(at, port, targets, "traffic", model.most_traffic / port.capacity)
    traffic = tidied(port.capacity * load, lambda rate: all(map(at(rate / port.capacity).meets, targets)))
    return replace(port, traffic=traffic)


def _heaviest(
    at: Callable[[float], Performance], port: Port, targets: Sequence[Target], noun: str, ceiling: float
) -> float:
    loads = [load for load in (inverse.ANY_LOAD if port.bounded else inverse.BELOW_CAPACITY) if 1e-20 <= load <= 100]
    capped = ceiling < loads[-1]
    grid = [load for load in loads if load < ceiling]
    if capped:
        grid.append(ceiling)
    try:
        return inverse.most_load(at, targets, grid, noun, _TOLERANCE).value
    except InvalidError as error:
        if error.details.get("field") != "targets":
            raise
        if capped:
            return ceiling
        reason = "however overloaded the link is" if port.bounded else "right up to a full link"
        hint = "p_loss<=0.1%" if port.bounded else "utilization<=80% or mean_sojourn<=1ms"
        unbounded = ""
        if about_loss(targets) and not port.bounded:
            unbounded = " With no places or buffer given, nothing is ever lost."
        raise InvalidError(
            f"targets: they hold {reason}, so they do not settle the {noun}.{unbounded} Add one such as {hint}.",
            field="targets",
        ) from None


def least_places(model: TrafficModel, port: Port, targets: Sequence[Target], most: int = MAX_PLACES) -> Port:
    """The port with the fewest places that meet the targets."""

    def at(places: int) -> Performance:
        return model.perform(replace(port, places=places, buffer=None))

    try:
        answer = inverse.least_size(at, targets, 1, most, "places")
    except UnattainableError as error:
        if port.traffic <= port.capacity:
            raise
        raise UnattainableError(
            f"Traffic of {format_bitrate(port.traffic)} overloads a link of {format_bitrate(port.capacity)}, so no "
            f"buffer meets {error.details['target']}: about {format_fraction(1 - port.capacity / port.traffic)} of "
            "it cannot be carried. Add capacity.",
            **error.details,
        ) from None
    places = answer.value
    if answer.performance.method == "simulation":
        # In a replay one more place can let in a large packet that then shuts out two small ones, so the loss does
        # not fall at quite every step, and a slightly smaller buffer may also do.
        nearby = range(max(1, places - min(places // 5 + 3, _RECOUNTS)), places)
        places = next((fewer for fewer in nearby if all(map(at(fewer).meets, targets))), places)
    return replace(port, places=places, buffer=None)


def least_bytes(model: TrafficModel, port: Port, targets: Sequence[Target]) -> Port:
    """The port with the fewest bytes of buffer that meet the targets."""
    step = model.sizes.mean if is_deterministic(model.sizes) else 1.0

    def at(steps: int) -> Performance:
        return model.perform(replace(port, places=None, buffer=steps * step))

    low, high = (math.ceil(packets * model.sizes.mean / step) for packets in (1, MAX_PLACES))
    return replace(port, places=None, buffer=inverse.least_size(at, targets, low, high, "bytes").value * step)


def most_places(model: TrafficModel, port: Port, targets: Sequence[Target]) -> Port:
    """The port with the largest buffer that meets targets on delay: unbounded, if that does."""
    try:
        if all(map(model.perform(port).meets, targets)):
            return port
    except UnstableError:
        pass
    too_many = least(lambda n: not all(map(model.perform(replace(port, places=n)).meets, targets)), 1, MAX_PLACES)
    if too_many == 1:
        missed = next(target for target in targets if not model.perform(replace(port, places=1)).meets(target))
        raise UnattainableError(
            f"No buffer meets {missed}: sending a packet takes longer, even with no queue. Add capacity, or relax it.",
            target=str(missed),
        )
    return replace(port, places=MAX_PLACES if too_many is None else too_many - 1)
