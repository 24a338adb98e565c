"""Poisson packets of mixed sizes in a buffer that counts bytes, where a packet is lost if it does not fit.

The backlog falls through each level as often as arrivals lift it past that level. That gives its density
level by level, from empty upwards, on a grid of cells. Sizes here are in mean packets.
"""

import math

import numpy as np

from planner.arrays import Floats
from planner.compiled import compiled
from planner.queueing.distributions import Distribution
from planner.queueing.performance import Performance
from planner.telecom.link.port import Port

_CELL = 1 / 16


def byte_limited(port: Port, sizes: Distribution, buffer: float) -> Performance:
    """How a port with room for `buffer` bytes performs. The work grows with the buffer, so keep it small."""
    law = sizes.scaled(1.0)
    load = port.traffic / port.capacity
    whole = buffer / sizes.mean
    cells = max(math.ceil(whole / _CELL), 16)
    step = whole / cells
    edges = np.linspace(0, whole + step, cells + 2)
    backlog = np.append(0.0, edges[1:-1] - step / 2)
    refused = np.append(
        law.above(0, np.array(whole * (1 + 1e-12))), np.diff(law.excess(np.maximum(whole - edges[:-1], 0))) / step
    )
    squares = (law.above(2, edges) - 2 * edges * law.above(1, edges) + edges**2 * law.above(0, edges)) / 2
    reach = np.append(squares[1] - squares[0] + step, np.diff(squares, 2)) / step**2
    from_empty = -np.diff(law.excess(edges[:-1])) / step
    mass = _levels(load * step, reach[: 1 + np.flatnonzero(reach > 1e-18)[-1]], from_empty, refused)

    admitted = mass * np.maximum(1 - refused, 0)
    share = float(admitted.sum())
    sending = 8 * sizes.mean / port.capacity
    admitted /= share
    wait = float(admitted @ backlog) * sending
    throughput = load * share / sending
    sojourn = wait + (1 - float(mass[0])) / throughput

    def wait_tail(time: float) -> float:
        return float(admitted[1:] @ np.clip((edges[1:-1] - time / sending) / step, 0, 1))

    def sojourn_tail(time: float) -> float:
        return min(
            float(mass @ np.maximum(law.above(0, np.maximum(time / sending - backlog, 0)) - refused, 0)) / share, 1
        )

    return Performance(
        formula="M/G/1 with a limit on bytes, solved on a grid",
        method="approximation",
        utilization=1 - float(mass[0]),
        throughput=throughput,
        mean_wait=wait,
        mean_wait_served=wait,
        mean_sojourn=sojourn,
        mean_in_queue=throughput * wait,
        mean_in_system=throughput * sojourn,
        p_wait=share * (1 - float(admitted[0])),
        p_loss=min(float(mass @ refused), 1.0),
        p_full=None,
        p_empty=float(mass[0]),
        service_level=lambda within: share * (1 - wait_tail(within)),
        wait_tail=wait_tail,
        sojourn_tail=sojourn_tail,
    )


@compiled
def _levels(rate: float, reach: Floats, from_empty: Floats, refused: Floats) -> Floats:
    """The chance of an empty link, then of each cell. `reach[d]` is the chance that a packet spans `d` cells."""
    mass = np.zeros(len(refused))
    mass[0] = 1.0
    for cell in range(1, len(mass)):
        lifted = mass[0] * max(from_empty[cell - 1] - refused[0], 0.0)
        for below in range(max(1, cell - len(reach) + 1), cell):
            lifted += mass[below] * max(reach[cell - below] - refused[below], 0.0)
        mass[cell] = rate * lifted / (1 - rate * max(reach[0] - refused[cell] / 2, 0.0))
        if mass[cell] > 1e100:
            mass[: cell + 1] *= 1e-100
    mass /= mass.sum()
    return mass
