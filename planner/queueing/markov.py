"""Finite Markov chains in discrete or continuous time.

Every method here adds, multiplies and divides positive numbers only, so tiny probabilities keep their relative
accuracy and rates may differ by many orders of magnitude.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from planner.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Chain:
    """`flows[i, j]` is the chance of a step from i to j or, when `continuous`, the rate of that move."""

    flows: "sparse.csr_array[np.float64]"
    continuous: bool

    @classmethod
    def from_transitions(cls, rows: Sequence[Sequence[float]]) -> Self:
        matrix = np.array(rows, float)
        return cls(sparse.csr_array(_normalised(matrix)), continuous=False)

    @classmethod
    def from_rates(cls, rows: Sequence[Sequence[float]]) -> Self:
        matrix = np.array(rows, float)
        np.fill_diagonal(matrix, 0)
        return cls(sparse.csr_array(matrix), continuous=True)

    @classmethod
    def from_births_and_deaths(cls, births: Sequence[float], deaths: Sequence[float]) -> Self:
        """`births[n]` leads from n to n + 1, and `deaths[n]` back again."""
        lower = np.arange(len(births))
        moves = np.concatenate([lower, lower + 1]), np.concatenate([lower + 1, lower])
        flows = sparse.csr_array((np.array([*births, *deaths], float), moves), shape=(len(births) + 1,) * 2)
        flows.eliminate_zeros()
        return cls(flows, continuous=True)

    @property
    def size(self) -> int:
        return int(self.flows.shape[0])

    @cached_property
    def closed_classes(self) -> list[Ints]:
        """Each set of states that all reach one another and nothing else. There is at least one."""
        count, labels = csgraph.connected_components(self.flows, connection="strong")
        sources, targets = (labels[states] for states in self.flows.nonzero())
        leaking = set(sources[sources != targets].tolist())
        members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
        return sorted((members[label] for label in range(count) if label not in leaking), key=lambda each: each[0])

    @cached_property
    def equilibria(self) -> Floats:
        """Each state's long-run share once the chain is in its closed class, and 0 for a state in none."""
        shares = np.zeros(self.size)
        for members in self.closed_classes:
            shares[members] = _equilibrium(self.flows[members][:, members]) if len(members) > 1 else 1.0
        return shares

    def period(self, members: Ints) -> int:
        """The number of steps of which every return within a closed class takes a multiple."""
        if self.continuous or len(members) == 1:
            return 1
        moves = self.flows[members][:, members]
        depth = csgraph.shortest_path(moves, unweighted=True, indices=0).astype(int)
        sources, targets = moves.nonzero()
        return int(np.gcd.reduce(depth[sources] + 1 - depth[targets]))

    def long_run(self, start: Floats) -> Floats:
        """The share of time in each state, in the long run, from a starting distribution."""
        flows = np.vstack([self.flows.toarray(), start])
        for state in sorted(set(range(self.size)).difference(*(each.tolist() for each in self.closed_classes))):
            # Whatever enters a transient state goes straight on to where it would go next.
            flows[state, state] = 0
            flows += np.outer(flows[:, state], flows[state] / flows[state].sum())
            flows[:, state] = 0
        shares = np.zeros(self.size)
        for members in self.closed_classes:
            shares[members] = flows[-1, members].sum() * self.equilibria[members]
        return shares

    def passage_times(self, targets: Ints) -> Floats:
        """The mean time or steps from each state until the chain is first in one of `targets`.

        It is infinite from any state that might never get there. The other states are removed one by one, each
        handing its time and its flows on to those that lead to it.
        """
        flows = self.flows.toarray()
        flows[targets] = 0
        steps = csgraph.shortest_path(sparse.csr_array(flows), unweighted=True)
        stranded = np.isinf(steps[:, targets]).all(axis=1)
        times = np.where(np.isfinite(steps[:, stranded]).any(axis=1), np.inf, 0.0)
        others = np.setdiff1d(np.flatnonzero(times == 0), targets)
        among = flows[np.ix_(others, others)]
        arriving = flows[np.ix_(others, targets)].sum(axis=1)
        spent = np.ones(others.size)
        leaving = np.zeros(others.size)
        with np.errstate(all="ignore"):  # A time beyond the range of a float comes out as infinite.
            for state in reversed(range(others.size)):
                leaving[state] = among[state, :state].sum() + arriving[state]
                shares = among[:state, state] / leaving[state]
                among[:state, :state] += np.outer(shares, among[state, :state])
                arriving[:state] += shares * arriving[state]
                spent[:state] += shares * spent[state]
            for state in range(others.size):
                spent[state] = (spent[state] + among[state, :state] @ spent[:state]) / leaving[state]
        times[others] = np.where(np.isnan(spent), np.inf, spent)
        return times

    def after_steps(self, start: Floats, steps: int) -> Floats:
        """The distribution of a discrete-time chain, by repeated squaring."""
        power = self.flows.toarray()
        shares = start
        while steps:
            if steps & 1:
                shares = shares @ power
            steps >>= 1
            power = _normalised(power @ power)
        return shares

    def after_time(self, start: Floats, time: float) -> Floats:
        """The distribution of a continuous-time chain: uniformization over a short time, then repeated squaring."""
        rates = self.flows.toarray()
        leaving = rates.sum(axis=1)
        fastest = float(leaving.max())
        if fastest * time == 0:
            return start
        # Many short slices, so that even a path through every state needs few jumps in any one of them.
        squarings = math.ceil(math.log2(max(fastest * time, self.size))) + 1
        jumps = (rates + np.diag(fastest - leaving)) * (time / 2.0**squarings)
        power = identity = np.eye(self.size)
        for term in range(18, 0, -1):
            power = identity + jumps @ power / term
        power = _normalised(power)
        for _ in range(squarings):
            power = _normalised(power @ power)
        return start @ power


def _normalised(matrix: Floats) -> Floats:
    """Rows that sum to 1. Squaring would otherwise double any excess each time."""
    scaled: Floats = matrix / matrix.sum(axis=1, keepdims=True)
    return scaled


def _equilibrium(flows: "sparse.csr_array[np.float64]") -> Floats:
    """The stationary distribution of a chain whose states all reach one another."""
    sources, targets = flows.nonzero()
    if np.abs(sources - targets).max() == 1:
        logs = np.append(0.0, np.cumsum(np.log(flows.diagonal(1)) - np.log(flows.diagonal(-1))))
        shares = np.exp(logs - logs.max())
    else:
        shares = _by_state_reduction(flows.toarray())
    return np.asarray(shares / shares.sum())


def _by_state_reduction(flows: Floats) -> Floats:
    """The method of Grassmann, Taksar and Heyman: remove states from the last, then put them back."""
    size = len(flows)
    leaving = np.zeros(size)
    for state in range(size - 1, 0, -1):
        leaving[state] = flows[state, :state].sum()
        if leaving[state]:
            flows[:state, :state] += np.outer(flows[:state, state], flows[state, :state] / leaving[state])
    shares = np.ones(size)
    for state in range(1, size):
        entering = shares[:state] @ flows[:state, state]
        # The largest share is kept at 1, so that a steep chain underflows where it should and never overflows.
        if entering > leaving[state]:
            shares[:state] *= leaving[state] / entering
        else:
            shares[state] = entering / leaving[state] if entering else 0.0
    return shares
