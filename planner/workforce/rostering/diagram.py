"""Decision diagrams: an automaton unfolded over the days, so that a lawful pattern is a path through it.

Layer d has a node for each state before day d. Dead ends are dropped, nodes with the same future are merged, and so
are options that every node treats alike.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.arrays import Bools, Floats, Ints
from planner.errors import TooLargeError
from planner.workforce.rostering.automata import Automaton
from planner.workforce.rostering.options import Options

BARRED = -1


class Layer(NamedTuple):
    """One day. `successor` and `penalty` are by node and label, and `label` has each option's."""

    label: Ints
    successor: Ints
    penalty: Floats


@dataclass(frozen=True, eq=False)
class Diagram:
    """It starts at node 0. With no lawful pattern, its layers have no nodes."""

    layers: list[Layer]

    @property
    def arcs(self) -> int:
        return sum(layer.successor.size for layer in self.layers)

    @property
    def is_idle(self) -> bool:
        """Whether it allows everything for nothing."""
        return all(layer.successor.shape == (1, 1) and not layer.penalty.any() for layer in self.layers)


def unfolded(automaton: Automaton, options: Options, most_arcs: int) -> Diagram:
    """The diagram of one rule. Raises `TooLargeError` if it would pass through more than `most_arcs`."""
    states = np.array([automaton.initial], np.int64)
    layers = []
    arcs = 0
    for today in options.days:
        shape = len(states), len(today.works)
        arcs += shape[0] * shape[1]
        if arcs > most_arcs:
            raise TooLargeError(
                f"rules: following one rule on starts, rest or hours takes more than {most_arcs:,} steps. Use a larger "
                "start_every, fewer days or shifts of rounder lengths, or make start_spread hard.",
                field="rules",
            )
        following, penalty = automaton.step(states[:, None], today, options)
        penalty = np.broadcast_to(penalty, shape)
        states, successor = _numbered(np.broadcast_to(following, shape), np.isfinite(penalty))
        layers.append(Layer(np.arange(shape[1]), successor, penalty))
    return _reduced(layers, len(states))


def product(one: Diagram, other: Diagram, most_arcs: float) -> Diagram | None:
    """The diagram of two rules together, or None if it would pass through more than `most_arcs`."""
    left = right = np.zeros(min(len(one.layers[0].successor), len(other.layers[0].successor)), np.int64)
    layers = []
    arcs = 0
    for first, second in zip(one.layers, other.layers, strict=True):
        pairs, label = np.unique(first.label * len(first.label) + second.label, return_inverse=True)
        arcs += len(left) * len(pairs)
        if arcs > most_arcs:
            return None
        in_first = left[:, None], pairs // len(label)
        in_second = right[:, None], pairs % len(label)
        to_first, to_second = first.successor[in_first], second.successor[in_second]
        states, successor = _numbered((to_first << 32) + to_second, (to_first != BARRED) & (to_second != BARRED))
        layers.append(Layer(label, successor, first.penalty[in_first] + second.penalty[in_second]))
        left, right = np.divmod(states, 1 << 32)
    return _reduced(layers, len(left))


def _numbered(states: Ints, is_allowed: Bools) -> tuple[Ints, Ints]:
    """The distinct states that are reached, and each arc's position among them."""
    distinct, position = np.unique(states[is_allowed], return_inverse=True)
    successor = np.full(states.shape, BARRED)
    successor[is_allowed] = position
    return distinct, successor


def _reduced(layers: list[Layer], last_nodes: int) -> Diagram:
    """Works backwards, since two nodes are the same when their arcs lead to the same merged nodes."""
    merged = np.zeros(last_nodes, np.int64)
    reduced = []
    for layer in reversed(layers):
        successor = np.append(merged, BARRED)[layer.successor]
        penalty = np.where(successor == BARRED, 0.0, layer.penalty)
        alive = np.flatnonzero((successor != BARRED).any(axis=1))
        arcs = successor[alive] + 1j * penalty[alive]  # One number for both, to compare them at once.
        nodes, node_of = _distinct_rows(arcs)
        labels, label_of = _distinct_rows(arcs[nodes].T)
        kept = alive[nodes][:, None], labels
        reduced.append(Layer(label_of[layer.label], successor[kept], penalty[kept]))
        merged = np.full(len(successor), BARRED)
        merged[alive] = node_of
    return Diagram(reduced[::-1])


def _distinct_rows(table: NDArray[np.complex128]) -> tuple[Ints, Ints]:
    """The first row of each kind, and each row's kind."""
    kinds: dict[bytes, int] = {}
    kind = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in table], np.int64)
    return np.unique(kind, return_index=True)[1], kind
