"""The distribution of an open class's time from end to end, taking its visits to be independent.

The Laplace transforms of the visits are multiplied along the route, and the product is inverted numerically.
"""

import numpy as np

from planner.arrays import Floats
from planner.queueing.distributions import exponential
from planner.queueing.performance import Curve
from planner.queueing.systems.network import Network, Route, Station
from planner.queueing.transforms import Complexes, Inversion

_TERMS = 256


def sojourn_tail(network: Network, index: int, waits: Floats, chances: Floats) -> Curve:
    """The share of a class's requests that take longer than a time, given its mean wait on a visit to each station."""
    requests = network.classes[index]
    route = requests.route
    service = np.array(requests.service)
    # A time that every request takes is kept out of the transform, whose inversion would blur the step.
    constant = [each.scv == 0 and not (each.servers and (each.shared or each.slows)) for each in network.stations]
    fixed = service * constant if route.routing is None else np.zeros(service.size)
    least = float(np.floor(route.visits) @ fixed)

    def transform(z: Complexes, _: Complexes) -> Complexes:
        rows = zip(network.stations, service - fixed, waits, chances, strict=True)
        visit = np.array([_visit(z, *row) for row in rows])
        whole = _in_steps(route, visit, np.exp(-np.outer(fixed, z))) if route.routing is None else _routed(route, visit)
        return (1 - whole) / z

    beyond_least = Inversion(exponential(1.0), transform, _TERMS)
    return lambda time: beyond_least(time - least) if time > least else 1.0


def _gamma(z: Complexes, mean: float, scv: float) -> Complexes:
    return np.exp(-z * mean) if scv < 1e-6 else np.exp(-np.log(1 + z * mean * scv) / scv)


def _visit(z: Complexes, station: Station, service: float, wait: float, chance: float) -> Complexes:
    if service and (station.shared or station.slows):
        # Service times a slowdown, whose variability is that of M/M/1 with sharing (Coffman, Muntz and Trotter).
        lost = max(wait, 0.0) / (service + wait)
        return _gamma(z, service + wait, station.scv + (1 + station.scv) * lost / (2 - lost))
    delay = 1 - chance + chance / (1 + z * wait / chance) if chance else 1.0
    return _gamma(z, service, station.scv) * delay


def _in_steps(route: Route, visit: Complexes, fixed: Complexes) -> Complexes:
    """A visit that happens only by chance brings its `fixed` time with it."""
    whole, part = np.divmod(route.visits[:, None], 1)
    return np.asarray((visit**whole * (1 - part + part * visit * fixed)).prod(axis=0))


def _routed(route: Route, visit: Complexes) -> Complexes:
    assert route.routing is not None and route.entry is not None
    # The time still to come on reaching each station: T = visit (leaving + P T).
    used = np.flatnonzero(route.visits)
    routing = route.routing[np.ix_(used, used)]
    each = visit[used].T[:, :, None]
    onward = np.linalg.solve(np.eye(used.size) - each * routing, each * (1 - routing.sum(axis=1))[:, None])
    return np.asarray(onward[:, :, 0] @ route.entry[used])


def is_exact(network: Network, index: int) -> bool:
    """Whether a class's visits really are independent, and each has the law that `sojourn_tail` gives it.

    That is so on an overtake-free path (Walrand and Varaiya): here, a line that every class which touches it follows
    too, with exponential service in order of arrival, and single servers everywhere but at its two ends (Burke).
    """
    line = _line(network.classes[index].route)
    if line is None or not network.product_form:
        return False
    stations = [network.stations[i] for i in line]
    if any(each.servers and (each.shared or each.slows) for each in stations):
        return False
    if any(each.servers is None and each.scv != 1 for each in stations):
        return False
    sharing = [each.route for each in network.classes if each.route.visits[line].any()]
    queues = [place for place, each in enumerate(stations) if each.servers]
    between = stations[queues[0] + 1 : queues[-1]] if queues else []
    return all(_line(route) == line for route in sharing) and all(each.slots == 1 for each in between)


def _line(route: Route) -> list[int] | None:
    """The stations in order, if every request visits the same ones once each."""
    moves = route.moves
    if not np.isin(moves.round(12), (0, 1)).all() or route.visits.max() > 1 + 1e-12:
        return None
    line = [int(moves[-1].argmax())]
    while moves[line[-1]].max() > 0.5:
        line.append(int(moves[line[-1]].argmax()))
    return line
