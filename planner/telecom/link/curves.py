"""How loss falls with the buffer, and how capacity can stand in for buffer."""

from dataclasses import replace

import numpy as np

from planner.errors import TooLargeError, UnattainableError
from planner.queueing.targets import Target
from planner.telecom.link.dimension import least_places
from planner.telecom.link.port import Port, TrafficModel

_CAPACITY_STEPS = (0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0)
_POINTS = 40


def buffer_sizes(middle: int) -> list[int]:
    """Places from one to twice `middle`, closer together at the small end, where Poisson loss falls."""
    top = max(2 * middle, 8)
    spread = np.concatenate([np.geomspace(1, top, _POINTS // 2), np.linspace(1, top, _POINTS // 2), [middle]])
    return sorted({round(places) for places in spread.tolist()})


def loss_with(model: TrafficModel, port: Port, places: int) -> float | None:
    """The loss with another buffer, or None where that is past the model's limit."""
    try:
        return model.perform(replace(port, places=places, buffer=None)).p_loss
    except TooLargeError:
        return None


def capacities_around(port: Port) -> list[float]:
    """Capacities on either side of a port's own, all with room for its traffic."""
    middle = max(port.capacity, port.traffic)
    return [middle * step for step in _CAPACITY_STEPS if middle * step > port.traffic * (1 if step == 1 else 1.02)]


def places_for(model: TrafficModel, port: Port, capacity: float, loss: Target, most: int) -> int | None:
    """The places that hold a loss target at another capacity, or None if more than `most` are needed."""
    try:
        return least_places(model, replace(port, capacity=capacity), [loss], most).places
    except (TooLargeError, UnattainableError):
        return None
