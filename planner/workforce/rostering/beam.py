"""The beam search of pricing. It knows every rule, and follows the costs to go of the relaxed problem."""

import numpy as np

from planner.arrays import Ints
from planner.compiled import compiled, inlined
from planner.workforce.rostering.network import NO_CAP, NO_DIAGRAM, Network
from planner.workforce.rostering.workspace import Workspace, arc_of, cost_to_go, units_of

_MIXER = 6364136223846793005
"""An odd number that spreads a state over the 64 bits of its key."""


@compiled
def beam_search(network: Network, space: Workspace, person: int, cutoff: float, width: int) -> tuple[float, float]:
    """The cost of the best pattern found under `cutoff`, and the least estimate of any partial pattern dropped.

    A partial pattern's estimate is its cost, plus the cost to go, less the multipliers on what is left of its caps.
    """
    days = len(space.path)
    diagrams = network.diagrams[person]
    graph = diagrams[0]
    types = len(space.used)
    # A state has the shifts of each capped type, then the node of each diagram, then the hours.
    state = np.zeros((2, width, types + len(diagrams) + 1), np.int64)
    key = np.zeros(width, np.int64)
    estimate = np.zeros(width)
    spent = np.zeros((2, width))  # The estimate, less the cost to go.
    parent = np.zeros((days, width), np.int64)
    chosen = np.zeros((days, width), np.int64)
    child = np.zeros(state.shape[2], np.int64)
    for shift in range(types):
        spent[0, 0] -= space.multiplier[person, shift] * network.cap[person, shift]
    for diagram in diagrams:
        if diagram != NO_DIAGRAM and network.first_node[diagram, 1] == 0:
            return np.inf, np.inf
    dropped = np.inf
    size = 1
    for day in range(days):
        old, new = day % 2, 1 - day % 2
        kept = worst = 0
        for option in range(network.first_option[day], network.first_option[day + 1]):
            if space.price[option] == np.inf:
                continue
            shift = network.shift[option]
            cap = network.cap[person, shift]
            space.work[0] += 2 * size
            for one in range(size):
                arc = arc_of(network, graph, day, state[old, one, types], option)
                if network.successor[arc] < 0:
                    continue
                hours = state[old, one, -1] + units_of(network, person, option)
                rest = cost_to_go(space, network.first_node[graph, day + 1] + network.successor[arc], hours)
                is_over = state[old, one, shift] >= cap
                cost = spent[old, one] + space.price[option]
                cost += network.cap_weight[person] if is_over else space.multiplier[person, shift]
                if cost + rest >= cutoff:
                    continue
                if kept == width and cost + rest >= estimate[worst]:
                    dropped = min(dropped, cost + rest)
                    continue
                cost += _extend(network, person, day, option, state[old, one], child)
                child[-1] = hours
                child_key = 0
                for value in child:
                    child_key = (child_key + int(value)) * _MIXER + 1
                    child_key ^= child_key >> 29
                if day == days - 1:
                    for other in range(types):
                        rest += space.multiplier[person, other] * (network.cap[person, other] - child[other])
                if cost + rest >= cutoff:
                    continue
                space.work[0] += 8
                place = 0
                while place < kept and key[place] != child_key:
                    place += 1
                if place == width:
                    place = worst
                    dropped = min(dropped, max(cost + rest, estimate[worst]))
                if place < kept and estimate[place] <= cost + rest:
                    continue
                kept = max(kept, place + 1)
                for part in range(len(child)):
                    state[new, place, part] = child[part]
                key[place] = child_key
                estimate[place] = cost + rest
                spent[new, place] = cost
                parent[day, place] = one
                chosen[day, place] = option
                if kept == width:
                    for other in range(width):
                        if estimate[other] > estimate[worst]:
                            worst = other
        size = kept
        if size == 0:
            return np.inf, dropped
    best = 0
    for one in range(size):
        if estimate[one] < estimate[best]:
            best = one
    cost = estimate[best]
    for day in range(days - 1, -1, -1):
        space.path[day] = chosen[day, best]
        best = parent[day, best]
    return cost, dropped


@inlined
def _extend(network: Network, person: int, day: int, option: int, state: Ints, child: Ints) -> float:
    """Write the counts and nodes that follow a state, and return the penalties on the way."""
    types = network.cap.shape[1]
    for part in range(len(state)):
        child[part] = state[part]
    shift = network.shift[option]
    if child[shift] < network.cap[person, shift] < NO_CAP:
        child[shift] += 1
    penalty = 0.0
    for place in range(network.diagrams.shape[1]):
        diagram = network.diagrams[person, place]
        if diagram == NO_DIAGRAM:
            break
        arc = arc_of(network, diagram, day, state[types + place], option)
        if network.successor[arc] < 0:
            return np.inf
        child[types + place] = network.successor[arc]
        penalty += network.penalty[arc]
    return penalty
