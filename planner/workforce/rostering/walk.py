"""A roster with the running totals by which a move is judged quickly.

A person's diagrams are walked from the move's first day until the path rejoins the old one.
"""

import math
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.compiled import inlined
from planner.workforce.rostering.cover import Cover
from planner.workforce.rostering.cuts import LEEWAY, MISSED_AT_ALL, Cuts
from planner.workforce.rostering.fairness import NO_DAY, REFUSED, WEEKENDS, Burdens
from planner.workforce.rostering.model import Model
from planner.workforce.rostering.moves import Move
from planner.workforce.rostering.network import NO_DIAGRAM, Network
from planner.workforce.rostering.workspace import arc_of

COST, SHORTFALL, WEIGHTED = range(3)
"""The parts of a score: the cost, the people missing from hard limits, and those times their rows' weights."""


class Walk(NamedTuple):
    """The roster in hand, and the best one so far."""

    roster: Ints
    node: Ints  # By person, diagram and day.
    charged: Floats  # The same: the penalty of the arc taken.
    hours: Ints  # By person.
    used: Ints  # By person and type of shift.
    borne: Ints  # By person and burden.
    borne_in_all: Ints  # By burden.
    sharing: Ints  # By burden: how many people could bear it.
    activity: Floats  # By row.
    weight: Floats  # By row: what a person missing from a hard limit costs at present.
    cuts: Cuts
    room: Floats  # By cut: how far it is above its least.
    cut_weight: Floats
    change: Floats  # What the move in hand does to the score.
    score: Floats  # Counted from the first roster's.
    best: Ints
    best_score: Floats


def walk_from(model: Model, roster: Ints) -> Walk:
    """The totals of a lawful roster."""
    network, burdens = model.network, model.burdens
    people, days = model.shape
    chosen = model.cover.option[roster]
    node = np.zeros((people, network.diagrams.shape[1], days + 1), np.int64)
    charged = np.zeros(node.shape)
    whose, place = np.nonzero(network.diagrams != NO_DIAGRAM)
    diagram = network.diagrams[whose, place]
    for day in range(days):
        arc = network.first_arc[diagram, day] + node[whose, place, day] * network.labels[diagram, day]
        arc += network.label[diagram, chosen[whose, day]]
        node[whose, place, day + 1] = network.successor[arc]
        charged[whose, place, day] = network.penalty[arc]
    borne = (burdens.counts(chosen) + burdens.before) * burdens.shares
    return Walk(
        roster=roster.copy(),
        node=node,
        charged=charged,
        hours=network.units[chosen].sum(axis=1),
        used=np.array([np.bincount(row, minlength=network.cap.shape[1]) for row in network.shift[chosen]]),
        borne=borne,
        borne_in_all=borne.sum(axis=0),
        sharing=np.maximum(burdens.shares.sum(axis=0), 1),
        activity=model.cover.activity(roster),
        weight=np.full(len(model.cover.low), model.tuning.first_weight * model.scale.row),
        cuts=model.cuts,
        room=model.cuts.room(model.cover.activity(roster)),
        cut_weight=np.full(len(model.cuts.least), model.tuning.first_weight * model.scale.row),
        change=np.zeros(3),
        score=np.zeros(3),
        best=roster.copy(),
        best_score=np.zeros(3),
    )


@inlined
def own_change(network: Network, cover: Cover, walk: Walk, move: Move, at: int) -> float:
    """The rise in one person's wages and penalties. Infinite if the move breaks a hard rule."""
    person = move.people[at]
    first, last = move.days[0], move.days[1]
    rise = 0.0
    hours = walk.hours[person]
    for day in range(first, last):
        old, new = cover.option[walk.roster[person, day]], cover.option[move.proposal[at, day]]
        rise += network.cost[person, new] - network.cost[person, old]
        hours += network.units[new] - network.units[old]
    rise += network.hours_penalty[person, hours] - network.hours_penalty[person, walk.hours[person]]
    if rise == np.inf:
        return np.inf
    for place in range(network.diagrams.shape[1]):
        diagram = network.diagrams[person, place]
        if diagram == NO_DIAGRAM:
            break
        node = walk.node[person, place, first]
        for day in range(first, walk.roster.shape[1]):
            if day >= last and node == walk.node[person, place, day]:
                break
            variant = move.proposal[at, day] if day < last else walk.roster[person, day]
            arc = arc_of(network, diagram, day, node, cover.option[variant])
            node = network.successor[arc]
            if node < 0:
                return np.inf
            rise += network.penalty[arc] - walk.charged[person, place, day]
    excess = _count_shifts(network, cover, walk, move, at, 1)
    _count_shifts(network, cover, walk, move, at, -1)
    return float(rise + network.cap_weight[person] * excess if excess else rise)


@inlined
def _count_shifts(network: Network, cover: Cover, walk: Walk, move: Move, at: int, sign: int) -> int:
    """Count the proposal's shifts in place of the roster's, or with -1 the reverse. Returns the rise over the caps."""
    person = move.people[at]
    excess = 0
    for day in range(move.days[0], move.days[1]):
        for variant, step in ((walk.roster[person, day], -sign), (move.proposal[at, day], sign)):
            shift = network.shift[cover.option[variant]]
            over = walk.used[person, shift] - network.cap[person, shift]
            excess += max(over + step, 0) - max(over, 0)
            walk.used[person, shift] += step
    return excess


@inlined
def exchange(
    cover: Cover, burdens: Burdens, walk: Walk, move: Move, people: int, changes_cover: bool, weighs_fairness: bool
) -> None:
    """The proposal and the roster trade places, so doing it twice undoes it."""
    for at in range(people):
        person = move.people[at]
        for day in range(move.days[0], move.days[1]):
            old, new = walk.roster[person, day], move.proposal[at, day]
            if old == new:
                continue
            walk.roster[person, day] = new
            move.proposal[at, day] = old
            if changes_cover:
                _count_rows(cover, walk, old, -1.0)
                _count_rows(cover, walk, new, 1.0)
            if weighs_fairness:
                _count_burdens(cover, burdens, walk, person, day, cover.option[old], cover.option[new])


@inlined
def _count_rows(cover: Cover, walk: Walk, variant: int, step: float) -> None:
    for at in range(cover.first_row[variant], cover.first_row[variant + 1]):
        row = cover.rows[at]
        was = walk.activity[row]
        walk.activity[row] = was + step
        if min(was, was + step) < cover.low[row]:
            _charge(walk, row, -step, cover.under[row])
        elif max(was, was + step) > cover.high[row]:
            _charge(walk, row, step, cover.over[row])
        for entry in range(walk.cuts.first[row], walk.cuts.first[row + 1]):
            cut = walk.cuts.cut[entry]
            kept = walk.cuts.kept[cut]
            people = step if kept == 1 else math.floor((was + step) * kept + 1e-9) - math.floor(was * kept + 1e-9)
            missed = -_missed(walk.room[cut])
            walk.room[cut] += walk.cuts.slope[entry] * people
            missed += _missed(walk.room[cut])
            walk.change[SHORTFALL] += missed
            walk.change[WEIGHTED] += missed * walk.cut_weight[cut]


@inlined
def _missed(room: float) -> float:
    return MISSED_AT_ALL - room if room < -LEEWAY else 0.0


@inlined
def _charge(walk: Walk, row: int, people: float, price: float) -> None:
    if price < np.inf:
        walk.change[COST] += people * price
    else:
        walk.change[SHORTFALL] += people
        walk.change[WEIGHTED] += people * walk.weight[row]


@inlined
def _count_burdens(cover: Cover, burdens: Burdens, walk: Walk, person: int, day: int, old: int, new: int) -> None:
    for burden in range(len(burdens.weight)):
        step = burdens.of_option[new, burden] - burdens.of_option[old, burden]
        if burden == REFUSED:
            step = burdens.refusals[person, new] - burdens.refusals[person, old]
        elif burden == WEEKENDS and burdens.other_day[day] != NO_DAY:
            step *= 1 - burdens.of_option[cover.option[walk.roster[person, burdens.other_day[day]]], WEEKENDS]
        if step and burdens.shares[person, burden]:
            squares = step * (2 * walk.borne[person, burden] + step)
            square_of_sum = step * (2 * walk.borne_in_all[burden] + step)
            walk.change[COST] += burdens.weight[burden] * (squares - square_of_sum / walk.sharing[burden])
            walk.borne[person, burden] += step
            walk.borne_in_all[burden] += step


@inlined
def commit(network: Network, cover: Cover, walk: Walk, move: Move, at: int) -> None:
    """Bring a person's totals and nodes up to date. The proposal holds the old variants by this time."""
    person = move.people[at]
    first, last = move.days[0], move.days[1]
    _count_shifts(network, cover, walk, move, at, -1)
    for day in range(first, last):
        walk.hours[person] += network.units[cover.option[walk.roster[person, day]]]
        walk.hours[person] -= network.units[cover.option[move.proposal[at, day]]]
    for place in range(network.diagrams.shape[1]):
        diagram = network.diagrams[person, place]
        if diagram == NO_DIAGRAM:
            break
        for day in range(first, walk.roster.shape[1]):
            arc = arc_of(network, diagram, day, walk.node[person, place, day], cover.option[walk.roster[person, day]])
            walk.charged[person, place, day] = network.penalty[arc]
            if day >= last and walk.node[person, place, day + 1] == network.successor[arc]:
                break
            walk.node[person, place, day + 1] = network.successor[arc]
