"""The scratch arrays of pricing, and the look-ups that its steps share."""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import inlined
from planner.workforce.rostering.network import Network


class Workspace(NamedTuple):
    """One thread's scratch arrays. The caller sets `price`, and reads `path`."""

    price: Floats  # By option. Infinite where it is not allowed.
    path: Ints  # By day: the option chosen.
    multiplier: Floats  # By person and type of shift. Kept from call to call.
    used: Ints  # By type of shift.
    label_price: Floats  # By first option of the day plus label: that of its cheapest option.
    label_option: Ints  # The same: which option that is.
    least: Ints  # By node: the least total of hours from which it has a cost to go.
    most: Ints
    offset: Ints  # By node: its cost to go with h hours is at `offset + h` in `to_go`.
    to_go: Floats
    corridor: Ints  # By day: the least and the most hours before it.
    work: Ints  # One number: the arcs and labels looked at, which stands in for time.


def workspace(network: Network, most_states: int) -> Workspace:
    """Room for `most_states` costs to go. Memory that is never written is never taken."""
    options = len(network.shift)
    days = len(network.first_option) - 1
    nodes = int(network.first_node.max()) + 1
    corridor = np.zeros((days + 1, 2), np.int64)
    corridor[:, 1] = network.hours_penalty.shape[1]
    return Workspace(
        price=np.zeros(options),
        path=np.zeros(days, np.int64),
        multiplier=np.zeros(network.cap.shape),
        used=np.zeros(network.cap.shape[1], np.int64),
        label_price=np.zeros(options),
        label_option=np.zeros(options, np.int64),
        least=np.zeros(nodes, np.int64),
        most=np.zeros(nodes, np.int64),
        offset=np.zeros(nodes, np.int64),
        to_go=np.empty(most_states),
        corridor=corridor,
        work=np.zeros(1, np.int64),
    )


@inlined
def arc_of(network: Network, diagram: int, day: int, node: int, option: int) -> int:
    """The arc that an option takes from a node."""
    return network.first_arc[diagram, day] + node * network.labels[diagram, day] + network.label[diagram, option]  # type: ignore[no-any-return]


@inlined
def units_of(network: Network, person: int, option: int) -> int:
    """How far an option moves a person along the hours axis."""
    return network.units[option] if network.counts_hours[person] else 0


@inlined
def cost_to_go(space: Workspace, node: int, hours: int) -> float:
    """Infinite outside the node's range of hours."""
    return space.to_go[space.offset[node] + hours] if space.least[node] <= hours <= space.most[node] else np.inf
