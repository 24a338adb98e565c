"""The people's side of a roster in flat arrays, for the compiled searches.

A person's rules are one large diagram, the pricing graph, and a side diagram for each rule that did not fit in it.
Total hours are counted along an axis of their own, and `max_shifts` by counters.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.deadline import Deadline
from planner.units import HOUR
from planner.workforce.rostering.automata import Automaton, charge
from planner.workforce.rostering.contract import automata_of, total_hours_automata
from planner.workforce.rostering.diagram import Diagram, Layer, product, unfolded
from planner.workforce.rostering.options import Options
from planner.workforce.rostering.team import Person, Team
from planner.workforce.rostering.tuning import Tuning

NO_CAP = 10**6
NO_DIAGRAM = -1
MAX_RULE_ARCS = 20_000_000


class Network(NamedTuple):
    """The arc from a node with a label is at `first_arc[diagram, day] + node * labels[diagram, day] + label`."""

    first_option: Ints  # By day.
    shift: Ints  # By option. A day off has the last type, which is never capped.
    units: Ints  # By option: its paid time, in steps of the hours axis.
    cost: Floats  # By person and option. Infinite where it is not allowed.
    diagrams: Ints  # By person: the pricing graph, the side diagrams, then NO_DIAGRAM.
    counts_hours: Bools  # By person.
    hours_penalty: Floats  # By person and total on the hours axis.
    most_units: Ints  # By person.
    cap: Ints  # By person and type of shift.
    cap_weight: Floats  # By person.
    label: Ints  # By diagram and option.
    labels: Ints  # By diagram and day.
    first_node: Ints  # By diagram and day, with the end as one more day.
    first_arc: Ints  # By diagram and day.
    successor: Ints  # By arc.
    penalty: Floats  # By arc.


def network_of(team: Team, options: Options, cost: Floats, tuning: Tuning, deadline: Deadline) -> Network:
    """`cost` is by person and option."""
    people = team.people
    days = len(team.dates)
    unit = int(np.gcd.reduce(options.paid)) or HOUR
    has_axis = options.paid.max() // unit <= tuning.most_units_a_shift
    units = options.paid // unit if has_axis else np.zeros(len(options), np.int64)
    contracts = [
        (*automata_of(person, team, options), *([] if has_axis else total_hours_automata(person, days)))
        for person in people
    ]
    most_arcs = min(tuning.most_arcs_a_day * days, tuning.most_arcs / len(set(contracts)))
    builder = _Builder(options, units, most_arcs, deadline)
    chosen = [builder.diagrams_for(contract) for contract in contracts]
    diagrams = np.full((len(people), max(map(len, chosen))), NO_DIAGRAM)
    for row, numbers in zip(diagrams, chosen, strict=True):
        row[: len(numbers)] = numbers

    hours = np.arange(np.maximum.reduceat(units, options.first[:-1]).sum() + 1) * unit / HOUR
    hours_penalty = np.array([_hours_penalty(person, hours) if has_axis else np.zeros(1) for person in people])
    cap = np.array([_caps(person, options) for person in people])
    cap_weight = np.array([person.rules.weight("max_shifts") for person in people], float)
    is_barred = (cap[:, options.shift] == 0) & np.isinf(cap_weight)[:, None]
    return Network(
        options.first,
        options.shift % cap.shape[1],
        units,
        np.ascontiguousarray(np.where(is_barred, math.inf, cost)),
        diagrams,
        np.asarray(hours_penalty.any(axis=1)),
        hours_penalty,
        np.array([np.flatnonzero(np.isfinite(row)).max(initial=0) for row in hours_penalty]),
        cap,
        cap_weight,
        *_packed(builder.used),
    )


def _hours_penalty(person: Person, hours: Floats) -> Floats:
    rules = person.rules
    most = math.inf if rules.max_hours is None else rules.max_hours
    over = charge(np.maximum(hours - most, 0), rules.weight("max_hours"))
    return over + charge((rules.min_hours or 0) - hours, rules.weight("min_hours"))


def _caps(person: Person, options: Options) -> list[int]:
    caps = [(person.rules.max_shifts or {}).get(name, NO_CAP) for name in options.shift_names]
    return [*(cap if cap < len(options.dates) else NO_CAP for cap in caps), NO_CAP]


class _Builder:
    """Makes each diagram once, however many contracts have it or begin with it."""

    def __init__(self, options: Options, units: Ints, most_arcs: float, deadline: Deadline) -> None:
        self.used: list[Diagram] = []
        self._options = options
        self._units = np.split(units, options.first[1:-1])
        self._most_arcs = most_arcs
        self._deadline = deadline
        self._rules: dict[Automaton, Diagram] = {}
        self._products: dict[tuple[Diagram, Diagram], Diagram | None] = {}
        self._numbers: dict[Diagram, int] = {}

    def diagrams_for(self, contract: Sequence[Automaton]) -> list[int]:
        """Positions in `used`: the pricing graph, then the side diagrams."""
        graph, *others = map(self._rule, contract)
        sides = []
        for other in others:
            if (graph, other) not in self._products:
                self._deadline.check()
                self._products[graph, other] = graph if other.is_idle else product(graph, other, self._most_arcs)
            if joined := self._products[graph, other]:
                graph = joined
            else:
                sides.append(other)
        return [self._number(diagram) for diagram in (graph, *sides)]

    def _rule(self, automaton: Automaton) -> Diagram:
        if automaton not in self._rules:
            self._rules[automaton] = unfolded(automaton, self._options, MAX_RULE_ARCS)
        return self._rules[automaton]

    def _number(self, diagram: Diagram) -> int:
        if diagram not in self._numbers:
            self._numbers[diagram] = len(self.used)
            self.used.append(Diagram(list(map(_labelled_by_hours, diagram.layers, self._units))))
        return self._numbers[diagram]


def _labelled_by_hours(layer: Layer, units: Ints) -> Layer:
    """Options share a label only if they also move equally far along the hours axis."""
    _, first, label = np.unique(layer.label * (units.max() + 1) + units, return_index=True, return_inverse=True)
    return Layer(label, layer.successor[:, layer.label[first]].astype(np.int32), layer.penalty[:, layer.label[first]])


def _packed(diagrams: list[Diagram]) -> tuple[Ints, Ints, Ints, Ints, Ints, Floats]:
    """The last six fields of a `Network`."""
    shapes = np.array([[layer.successor.shape for layer in diagram.layers] for diagram in diagrams])
    nodes, labels = shapes[:, :, 0], shapes[:, :, 1].copy()
    arcs = nodes * labels
    layers = [layer for diagram in diagrams for layer in diagram.layers]
    return (
        np.array([np.concatenate([layer.label for layer in diagram.layers]) for diagram in diagrams]),
        labels,
        np.pad(nodes.cumsum(axis=1), ((0, 0), (1, 0))),
        arcs.cumsum().reshape(arcs.shape) - arcs,
        np.concatenate([layer.successor.ravel() for layer in layers]),
        np.concatenate([layer.penalty.ravel() for layer in layers]),
    )
