"""The cheapest lawful pattern for one person at given prices: a resource-constrained shortest path.

Dynamic programming gives the exact cost to go from each node of the pricing graph and each total of hours.
`max_shifts` is relaxed into the prices by Lagrange multipliers, and side diagrams are left out, so that cost is a lower
bound. If its path breaks what was relaxed, a beam search that knows every rule follows the costs to go.
"""

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import compiled, inlined
from planner.workforce.rostering.beam import beam_search
from planner.workforce.rostering.network import NO_CAP, NO_DIAGRAM, Network
from planner.workforce.rostering.workspace import Workspace, arc_of, cost_to_go, units_of

TOLERANCE = 1e-7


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
        found, dropped = beam_search(network, space, person, min(cost, cutoff) - TOLERANCE, width)
        cost = min(cost, found)
        best_bound = max(bound, min(cost, cutoff, dropped))
    _move_multipliers(network, space, person, min(cost, cutoff) - bound)
    return (cost if cost < cutoff else np.inf), best_bound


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
    return float(cost)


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
                    units = units_of(network, person, space.label_option[first + label])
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
                units = units_of(network, person, space.label_option[first + label])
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
                rest = cost_to_go(space, successor, hours + units_of(network, person, option))
                if space.label_price[at] + network.penalty[arc] + rest < best:
                    best = space.label_price[at] + network.penalty[arc] + rest
                    space.path[day] = option
        node = network.successor[arc_of(network, graph, day, node, space.path[day])]
        hours += units_of(network, person, space.path[day])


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
