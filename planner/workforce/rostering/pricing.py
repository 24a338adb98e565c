"""The cheapest lawful pattern for one person at given prices: a resource-constrained shortest path.

Dynamic programming gives the exact cost to go from each node of the pricing graph and each total of hours.
`max_shifts` is relaxed into the prices by Lagrange multipliers, and side diagrams are left out, so that cost is a lower
bound. If its path breaks what was relaxed, a beam search that knows every rule follows the costs to go.
"""

from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled, inlined
from planner.workforce.rostering.network import NO_CAP, NO_DIAGRAM, Network

TOLERANCE = 1e-7
_MIXER = 6364136223846793005
"""An odd number that spreads a state over the 64 bits of its key."""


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


@compiled
def cheapest_pattern(network: Network, space: Workspace, person: int, cutoff: float, width: int) -> tuple[float, float]:
    """The cost of the pattern left in `space.path`, and a lower bound on that of any pattern.

    The cost is infinite if none was found under `cutoff`. The bound is minus infinity if the states did not fit.
    """
    _price_labels(network, space, person)
    _reach_forwards(network, space, person)
    if not _cost_backwards(network, space, person):
        return np.inf, -np.inf
    if space.least[0] > space.most[0]:
        return np.inf, np.inf
    bound = space.to_go[space.offset[0]]
    for shift in range(len(space.used)):
        bound -= space.multiplier[person, shift] * network.cap[person, shift]
    _follow(network, space, person)
    cost = pattern_cost(network, person, space.path, space.price, space.used)
    best_bound = bound
    if min(cost, cutoff) > bound + TOLERANCE:
        found, dropped = _beam_search(network, space, person, min(cost, cutoff) - TOLERANCE, width)
        cost = min(cost, found)
        best_bound = max(bound, min(cost, cutoff, dropped))
    _move_multipliers(network, space, person, min(cost, cutoff) - bound)
    return (cost if cost < cutoff else np.inf), best_bound


@inlined
def arc_of(network: Network, diagram: int, day: int, node: int, option: int) -> int:
    """The arc that an option takes from a node."""
    return network.first_arc[diagram, day] + node * network.labels[diagram, day] + network.label[diagram, option]  # type: ignore[no-any-return]


@compiled
def pattern_cost(network: Network, person: int, path: Ints, price: Floats, used: Ints) -> float:
    """A pattern's prices and penalties, or infinity if it is unlawful. Counts its types in `used`."""
    cost = 0.0
    hours = 0
    used[:] = 0
    for option in path:
        cost += price[option]
        hours += network.units[option]
        used[network.shift[option]] += 1
    cost += network.hours_penalty[person, hours]
    for shift in range(len(used)):
        if used[shift] > network.cap[person, shift]:
            cost += network.cap_weight[person] * (used[shift] - network.cap[person, shift])
    for diagram in network.diagrams[person]:
        if diagram == NO_DIAGRAM:
            break
        if network.first_node[diagram, 1] == 0:
            return np.inf
        node = 0
        for day in range(len(path)):
            arc = arc_of(network, diagram, day, node, path[day])
            node = network.successor[arc]
            if node < 0:
                return np.inf
            cost += network.penalty[arc]
    return cost


@inlined
def _units(network: Network, person: int, option: int) -> int:
    return network.units[option] if network.counts_hours[person] else 0  # type: ignore[no-any-return]


@inlined
def _price_labels(network: Network, space: Workspace, person: int) -> None:
    graph = network.diagrams[person, 0]
    for day in range(len(space.path)):
        first = network.first_option[day]
        for label in range(network.labels[graph, day]):
            space.label_price[first + label] = np.inf
        for option in range(first, network.first_option[day + 1]):
            price = space.price[option] + space.multiplier[person, network.shift[option]]
            at = first + network.label[graph, option]
            if price < space.label_price[at]:
                space.label_price[at] = price
                space.label_option[at] = option


@inlined
def _reach_forwards(network: Network, space: Workspace, person: int) -> None:
    """The range of hours with which each node can be reached."""
    graph = network.diagrams[person, 0]
    least, most = space.least, space.most
    for node in range(network.first_node[graph, -1] + 1):
        least[node] = NO_CAP
        most[node] = -1
    if network.first_node[graph, 1] == 0:
        return
    least[0] = most[0] = 0
    for day in range(len(space.path)):
        first = network.first_option[day]
        labels = network.labels[graph, day]
        here, following = network.first_node[graph, day], network.first_node[graph, day + 1]
        for node in range(here, following):
            low = least[node] = max(least[node], space.corridor[day, 0])
            high = most[node] = min(most[node], space.corridor[day, 1], network.most_units[person])
            if low > high:
                continue
            arcs = network.first_arc[graph, day] + (node - here) * labels
            space.work[0] += labels
            for label in range(labels):
                successor = network.successor[arcs + label]
                if successor >= 0 and space.label_price[first + label] < np.inf:
                    units = _units(network, person, space.label_option[first + label])
                    least[following + successor] = min(least[following + successor], low + units)
                    most[following + successor] = max(most[following + successor], high + units)


@inlined
def _cost_backwards(network: Network, space: Workspace, person: int) -> bool:
    """The costs to go. Each node's range of hours narrows to where they are finite. False if there is no room."""
    graph = network.diagrams[person, 0]
    least, most, offset, to_go = space.least, space.most, space.offset, space.to_go
    end = network.first_node[graph, -1]
    offset[end] = 0
    most[end] = min(most[end], network.most_units[person])
    for hours in range(least[end], most[end] + 1):
        to_go[hours] = network.hours_penalty[person, hours]
    _trim(space, end)
    filled = network.hours_penalty.shape[1]
    for day in range(len(space.path) - 1, -1, -1):
        first = network.first_option[day]
        labels = network.labels[graph, day]
        here, following = network.first_node[graph, day], network.first_node[graph, day + 1]
        for node in range(here, following):
            low, high = least[node], most[node]
            if low > high:
                continue
            if filled + high - low >= len(to_go):
                return False
            base = offset[node] = filled - low
            to_go[filled : base + high + 1] = np.inf
            arcs = network.first_arc[graph, day] + (node - here) * labels
            space.work[0] += labels * (1 + (high - low) // 16)
            for label in range(labels):
                price = space.label_price[first + label]
                if network.successor[arcs + label] < 0 or price == np.inf:
                    continue
                successor = following + network.successor[arcs + label]
                units = _units(network, person, space.label_option[first + label])
                begin = max(low, least[successor] - units)
                count = min(high, most[successor] - units) + 1 - begin
                if count > 0:
                    price += network.penalty[arcs + label]
                    _relax(to_go, base + begin, offset[successor] + begin + units, count, price)
            _trim(space, node)
            if least[node] <= most[node]:
                filled = base + most[node] + 1
    return True


@inlined
def _relax(to_go: Floats, target: int, source: int, count: int, price: float) -> None:
    # Unsigned positions need no test for counting from the end, which lets the loop be vectorised.
    for step in range(np.uint64(count)):
        through = to_go[np.uint64(source) + step] + price
        known = to_go[np.uint64(target) + step]
        to_go[np.uint64(target) + step] = through if through < known else known


@inlined
def _trim(space: Workspace, node: int) -> None:
    base = space.offset[node]
    while space.least[node] <= space.most[node] and space.to_go[base + space.least[node]] == np.inf:
        space.least[node] += 1
    while space.least[node] <= space.most[node] and space.to_go[base + space.most[node]] == np.inf:
        space.most[node] -= 1


@inlined
def _to_go(space: Workspace, node: int, hours: int) -> float:
    return space.to_go[space.offset[node] + hours] if space.least[node] <= hours <= space.most[node] else np.inf


@inlined
def _follow(network: Network, space: Workspace, person: int) -> None:
    """Write the shortest path of the relaxed problem."""
    graph = network.diagrams[person, 0]
    node = hours = 0
    for day in range(len(space.path)):
        first = network.first_option[day]
        best = np.inf
        for at in range(first, first + network.labels[graph, day]):
            if space.label_price[at] == np.inf:
                continue
            option = space.label_option[at]
            arc = arc_of(network, graph, day, node, option)
            if network.successor[arc] >= 0:
                successor = network.first_node[graph, day + 1] + network.successor[arc]
                rest = _to_go(space, successor, hours + _units(network, person, option))
                if space.label_price[at] + network.penalty[arc] + rest < best:
                    best = space.label_price[at] + network.penalty[arc] + rest
                    space.path[day] = option
        node = network.successor[arc_of(network, graph, day, node, space.path[day])]
        hours += _units(network, person, space.path[day])


@inlined
def _move_multipliers(network: Network, space: Workspace, person: int, gap: float) -> None:
    """One subgradient step of Polyak's length. With no pattern to measure the gap by, the multipliers grow."""
    norm = 0.0
    for shift in range(len(space.used)):
        excess = space.used[shift] - network.cap[person, shift]
        if excess > 0 or space.multiplier[person, shift] > 0:
            norm += excess * excess
    if norm == 0 or gap <= 0:
        return
    for shift in range(len(space.used)):
        excess = space.used[shift] - network.cap[person, shift]
        multiplier = space.multiplier[person, shift]
        if gap < np.inf:
            multiplier += gap * excess / norm
        elif excess > 0:
            multiplier = 2 * multiplier + 1
        space.multiplier[person, shift] = min(max(multiplier, 0.0), network.cap_weight[person])


@compiled
def _beam_search(network: Network, space: Workspace, person: int, cutoff: float, width: int) -> tuple[float, float]:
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
                hours = state[old, one, -1] + _units(network, person, option)
                rest = _to_go(space, network.first_node[graph, day + 1] + network.successor[arc], hours)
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
                for part in child:
                    child_key = (child_key + part) * _MIXER + 1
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
