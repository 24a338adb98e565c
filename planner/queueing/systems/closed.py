"""Exact analysis of closed and mixed product-form networks.

Both methods give each station's stretch, its time per visit over the bare service time. By the arrival theorem, a
closed class meets the stretch of the network with one of its own users taken out, and an open class that of the
whole. Neither method subtracts: load-dependent mean value analysis does, and fails with a few dozen servers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
import scipy

from planner.arrays import Floats, Ints
from planner.queueing.systems.network import Network, Station


@dataclass(frozen=True)
class _Lattice:
    """Every population up to the full one, in order of total users, so that the full one is last.

    `fewer[r]` is the position with one user of class r less, or `size` if there is none. `levels` has a slice for
    each total from 1 up.
    """

    users: Ints
    fewer: Ints
    levels: list[slice]

    @property
    def size(self) -> int:
        return int(self.users.shape[1])


@lru_cache(maxsize=2)
def _lattice(population: tuple[int, ...]) -> _Lattice:
    shape = [users + 1 for users in population]
    grid = np.indices(shape).reshape(len(shape), -1)
    totals = grid.sum(axis=0)
    order = np.argsort(totals, kind="stable")
    position = np.empty_like(order)
    position[order] = np.arange(order.size)
    strides = np.array([math.prod(shape[r + 1 :]) for r in range(len(shape))])
    users = grid[:, order]
    fewer = np.where(users > 0, position[order - strides[:, None]], order.size)
    ends = np.cumsum(np.bincount(totals)).tolist()
    return _Lattice(users, fewer, [slice(*pair) for pair in pairwise(ends)])


def work(network: Network) -> float:
    """Roughly the nanoseconds that `stretches` takes."""
    population = [each.users for each in network.classes if each.users]
    total = sum(population)
    cells = math.prod(users + 1.0 for users in population) * len(population)
    slots = [station.slots for station in network.stations if station.servers]
    if all(count == 1 for count in slots):
        return 10 * cells * (len(slots) + 5) + 20_000 * total
    mixing = sum(min(count, total) * count for count in slots) if network.arrivals.any() else sum(slots)
    by_level = 50_000 * total * len(slots) if len(population) > 1 else 0
    return 60 * cells * sum(min(count, total) + 3 for count in slots) + 50 * mixing + by_level


def stretches(network: Network) -> tuple[Floats, str]:
    """The stretch that each class meets at each station, and the name of the method."""
    closed = [r for r, each in enumerate(network.classes) if each.users]
    queues = [i for i, station in enumerate(network.stations) if station.servers]
    lattice = _lattice(tuple(network.classes[r].users for r in closed))
    demands = network.demands[closed]
    away = np.array([network.classes[r].think for r in closed]) + np.delete(demands, queues, axis=1).sum(axis=1)
    stations = [network.stations[i] for i in queues]
    load = network.open_load[queues]
    if all(station.slots == 1 for station in stations):
        found = _mean_value_analysis(lattice, demands[:, queues], away, load)
        name = "mean value analysis"
    else:
        found = _convolution(lattice, demands[:, queues], away, load, stations)
        name = "convolution"
    rows = [closed.index(r) if r in closed else -1 for r in range(len(network.classes))]
    result = np.ones(network.demands.shape)
    result[:, queues] = found[rows]
    return result, name


def _mean_value_analysis(lattice: _Lattice, demands: Floats, away: Floats, load: Floats) -> Floats:
    """Reiser and Lavenberg's recursion for single servers, over all populations of one total at a time.

    The result has a row for each closed class, and a last one for the open classes.
    """
    slowed = demands / (1 - load)
    found = np.ones((lattice.size + 1, len(load)))  # One more than the closed queue at each station.
    for level in lattice.levels:
        for r in range(len(away)):
            met = found.take(lattice.fewer[r, level], axis=0)
            throughput = lattice.users[r, level] / (away[r] + met @ slowed[r])
            met *= throughput[:, None]
            met *= slowed[r]
            found[level] += met
    return found[[*lattice.fewer[:, -1], lattice.size - 1]] / (1 - load)


class _Factor:
    """A station's generating function F(y) = sum of f(k) y^k, where y = sum of demand[r] z[r], in logarithms.

    From k = `head` on, f is geometric. So multiplying a series by F takes one recursion and `head` Horner steps.
    """

    def __init__(self, lattice: _Lattice, station: Station, demands: Floats, load: float) -> None:
        rates = station.rates()
        self.lattice = lattice
        self.head = min(station.slots, len(lattice.levels) + 1)
        self.weights = _closed_weights(rates, load, self.head)
        self.ratio = -math.log(rates[-1] - load)
        self.demands = np.log(demands)[:, None]

    def times(self, series: Floats) -> Floats:
        """The series times F."""
        return self._horner(series, self._geometric(series) + self.weights[-1], self.weights[:-1])

    def derivative_times(self, series: Floats) -> Floats:
        """The series times F'."""
        once = self._geometric(series)
        rest = np.logaddexp(once + math.log(self.head), self._geometric(once)) + self.weights[-1] + self.ratio
        return self._horner(series, rest, self.weights[1:] + np.log(np.arange(1, self.head + 1)))

    def _horner(self, series: Floats, rest: Floats, weights: Floats) -> Floats:
        for weight in weights[::-1]:
            shifted = np.logaddexp.reduce(np.append(rest, -np.inf)[self.lattice.fewer] + self.demands)
            rest = np.logaddexp(shifted, series + weight)
        return rest

    def _geometric(self, series: Floats) -> Floats:
        """The series over 1 - ratio y, by Buzen's recursion."""
        steps = self.demands + self.ratio
        if len(steps) == 1 and np.isfinite(steps).all():
            powers = np.arange(series.size) * steps[0]
            return np.asarray(np.logaddexp.accumulate(series - powers) + powers)
        result = np.append(series, -np.inf)
        for level in self.lattice.levels:
            earlier = np.logaddexp.reduce(result[self.lattice.fewer[:, level]] + steps)
            result[level] = np.logaddexp(result[level], earlier)
        return result[:-1]


def _closed_weights(rates: Floats, load: float, last: int) -> Floats:
    """log f(k) for k from 0 to `last`: the weight of k closed requests, summed over any number of open ones."""
    special = scipy.special
    plain = np.append(0.0, -np.cumsum(np.log(rates)))
    if not load:
        return plain[: last + 1]
    slots = len(rates)
    k = np.arange(last + 1)
    n = np.arange(slots)
    others = (n - k[:, None]).clip(0)
    choose = special.gammaln(n + 1) - special.gammaln(k + 1)[:, None] - special.gammaln(others + 1)
    terms = np.where(n >= k[:, None], choose + others * math.log(load) + plain[:-1], -np.inf)
    # With every slot taken, the sum is the tail of a negative binomial law.
    busy = load / rates[-1]
    beyond = np.where(k < slots, special.betainc((slots - k).clip(1), k + 1, busy), 1.0)
    full = plain[-1] + (slots - k) * math.log(rates[-1]) - (k + 1) * math.log1p(-busy) + np.log(beyond)
    return np.asarray(np.logaddexp(special.logsumexp(terms, axis=1), full))


def _convolution(lattice: _Lattice, demands: Floats, away: Floats, load: Floats, stations: Sequence[Station]) -> Floats:
    """The stretch at population n is the coefficient of z^n with the station's F' for its F, over that with F."""
    users = lattice.users
    with np.errstate(divide="ignore"):
        factors = [_Factor(lattice, each, demands[:, i], load[i]) for i, each in enumerate(stations)]
        before = [(scipy.special.xlogy(users, away[:, None]) - scipy.special.gammaln(users + 1)).sum(axis=0)]
    for factor in factors:
        before.append(factor.times(before[-1]))
    # The lattice is symmetric: reversed, it lists what each population leaves of the full one.
    left = [*lattice.fewer[:, ::-1], np.arange(lattice.size)[::-1]]
    constants = before[-1][[each[0] for each in left]]
    result = np.empty((len(left), len(factors)))
    after = np.append(0.0, np.full(lattice.size - 1, -np.inf))
    for i in reversed(range(len(factors))):
        marked = np.append(factors[i].derivative_times(before[i]), -np.inf)
        result[:, i] = np.exp([scipy.special.logsumexp(after + marked[each]) for each in left] - constants)
        if i:
            after = factors[i].times(after)
    return result
